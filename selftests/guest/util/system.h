/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * The guest around the device: sysfs, the kernel's log and QEMU's monitor.
 * Functions return 0 or a negative errno unless stated otherwise.
 */
#ifndef GUEST_SYSTEM_H
#define GUEST_SYSTEM_H

#include <stdbool.h>
#include <stddef.h>
#include <unistd.h>

#define SYSFS "/sys/class/dpe/dpe0/"
#define DEBUGFS "/sys/kernel/debug/dpe/dpe0/"
#define FDINFO "/proc/self/fdinfo/"
#define PCI_DRIVER "/sys/bus/pci/drivers/dpe/"

/* Where dpe-vm puts its first device. */
#define PCI_ADDRESS "0000:01:00.0"
#define PCI_DEVICE "/sys/bus/pci/devices/" PCI_ADDRESS "/"
#define SECOND_PCI_ADDRESS "0000:02:00.0"
#define SECOND_PCI_DEVICE "/sys/bus/pci/devices/" SECOND_PCI_ADDRESS "/"
#define PCI_PORT_ADDRESS "0000:00:08.0"
#define PCI_PORT "/sys/bus/pci/devices/" PCI_PORT_ADDRESS "/"

/* Whether @condition comes true. The limit of a minute only ends a hang. */
#define EVENTUALLY(condition)                        \
	({                                           \
		int tries_left = 6000;               \
		while (!(condition) && --tries_left) \
			usleep(10000);               \
		tries_left > 0;                      \
	})

#define PRINTF_LIKE(n) __attribute__((format(printf, n, n + 1)))

/* @text gets the start of the file, without a final newline. */
int read_text(char *text, size_t size, const char *path, ...) PRINTF_LIKE(3);

/* Return: the number in the file, or a negative errno. */
long long read_number(const char *path, ...) PRINTF_LIKE(1);

int write_text(const char *path, const char *text, ...) PRINTF_LIKE(2);

bool exists(const char *path);

/* Return: whether @pid is in a sleep that a signal would end. */
bool is_asleep(pid_t pid);

/* Keep the calling thread on one CPU. */
int pin_to_cpu(int cpu);

/* Return: 16 bits of the configuration space of the sysfs directory @device. */
int read_config(const char *device, int offset);

/* Return: a descriptor that reads the kernel's log from now on. */
int open_log(void);

/* Read on in @log. Return: the lines that hold @text. */
int count_log_lines(int log, const char *text);

/* Have QEMU execute @command, with @arguments as the members of a JSON object. */
int ask_qemu(const char *command, const char *arguments, ...) PRINTF_LIKE(2);

/* Make the first of two devices dpe0. After a replug, a new module finds it last. */
int number_devices_in_order(void);

/* Take the first device out, after asking or without, and wait for its slot. */
int eject_device(void);
int pull_device(void);

/* Put a new one in its slot, with the JSON members @options, each after a comma. */
int insert_device(const char *options);

/* The same with no options, and wait until the driver has taken it. */
int replug_device(void);

#endif /* GUEST_SYSTEM_H */
