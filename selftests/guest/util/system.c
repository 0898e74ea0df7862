// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/pci_regs.h>
#include <sched.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "system.h"

#define FORMAT(buffer, format)                                   \
	do {                                                     \
		va_list list;                                    \
		va_start(list, format);                          \
		vsnprintf(buffer, sizeof(buffer), format, list); \
		va_end(list);                                    \
	} while (0)

int read_text(char *text, size_t size, const char *path, ...)
{
	char name[PATH_MAX];
	ssize_t length;
	int fd, err;

	FORMAT(name, path);
	text[0] = '\0';
	fd = open(name, O_RDONLY);
	if (fd < 0)
		return -errno;
	length = read(fd, text, size - 1);
	err = length < 0 ? -errno : 0;
	close(fd);

	if (length > 0)
		text[length - (text[length - 1] == '\n')] = '\0';
	return err;
}

long long read_number(const char *path, ...)
{
	char name[PATH_MAX], text[32];

	FORMAT(name, path);
	return read_text(text, sizeof(text), "%s", name) ?:
							   strtoll(text, NULL, 0);
}

int write_text(const char *path, const char *text, ...)
{
	char line[256];
	int fd, err;

	FORMAT(line, text);
	fd = open(path, O_WRONLY | O_TRUNC);
	if (fd < 0)
		return -errno;
	err = write(fd, line, strlen(line)) < 0 ? -errno : 0;
	close(fd);
	return err;
}

bool exists(const char *path)
{
	return !access(path, F_OK);
}

int open_log(void)
{
	int log = open("/dev/kmsg", O_RDONLY | O_NONBLOCK);

	lseek(log, 0, SEEK_END);
	return log;
}

int count_log_lines(int log, const char *text)
{
	char line[8192];
	ssize_t length;
	int count = 0;

	while ((length = read(log, line, sizeof(line))) > 0)
		count += !!memmem(line, length, text, strlen(text));
	return count;
}

/* Polled, so that a lost wake-up costs nothing and a lost reply fails the test. */
static bool read_line(int port, char *line, size_t size)
{
	size_t length = 0;

	do {
		if (!EVENTUALLY(read(port, line + length, 1) == 1))
			return false;
	} while (line[length++] != '\n' && length < size - 1);
	line[length] = '\0';
	return true;
}

/* QEMU's events come on the same stream, without an id. */
static int await_reply(int port)
{
	char line[1024];

	while (read_line(port, line, sizeof(line))) {
		if (!strstr(line, "\"id\": \"selftest\""))
			continue;
		if (strstr(line, "\"return\""))
			return 0;
		fprintf(stderr, "# QEMU: %s", line);
		return -EINVAL;
	}
	return -ETIMEDOUT;
}

int ask_qemu(const char *command, const char *arguments, ...)
{
	int port = open("/dev/dpe-vm-monitor", O_RDWR);
	char members[256];
	int err;

	if (port < 0)
		return -errno;
	FORMAT(members, arguments);
	dprintf(port,
		"{\"id\": \"selftest\", \"execute\": \"%s\", \"arguments\": {%s}}\n",
		command, members);
	fcntl(port, F_SETFL, O_NONBLOCK);
	err = await_reply(port);
	close(port);
	return err;
}

bool is_asleep(pid_t pid)
{
	char text[256];

	return !read_text(text, sizeof(text), "/proc/%d/stat", pid) &&
	       strstr(text, ") S ");
}

int pin_to_cpu(int cpu)
{
	cpu_set_t set;

	CPU_ZERO(&set);
	CPU_SET(cpu, &set);
	return sched_setaffinity(0, sizeof(set), &set) ? -errno : 0;
}

int read_config(const char *device, int offset)
{
	char path[PATH_MAX];
	uint16_t word;
	int fd, got;

	snprintf(path, sizeof(path), "%sconfig", device);
	fd = open(path, O_RDONLY);
	got = pread(fd, &word, sizeof(word), offset);
	close(fd);
	return got == sizeof(word) ? word : -EIO;
}

int number_devices_in_order(void)
{
	static const char *const steps[][2] = {
		{ PCI_DRIVER "unbind", PCI_ADDRESS },
		{ PCI_DRIVER "unbind", SECOND_PCI_ADDRESS },
		{ PCI_DRIVER "bind", PCI_ADDRESS },
		{ PCI_DRIVER "bind", SECOND_PCI_ADDRESS },
	};
	int err = 0;

	if (exists(PCI_DEVICE "dpe/dpe0"))
		return 0;
	for (size_t i = 0; !err && i < sizeof(steps) / sizeof(*steps); i++)
		err = write_text(steps[i][0], "%s", steps[i][1]);
	return err;
}

/* Linux puts the slot's light out last, and that ejects whatever is in it. */
static int await_empty_slot(void)
{
	int cap = read_config(PCI_PORT, PCI_CAPABILITY_LIST);

	while (cap > 0 && (read_config(PCI_PORT, cap) & 0xff) != PCI_CAP_ID_EXP)
		cap = read_config(PCI_PORT, cap) >> 8;
	if (cap <= 0)
		return -EIO;

	if (!EVENTUALLY(!exists(PCI_DEVICE) &&
			(read_config(PCI_PORT, cap + PCI_EXP_SLTCTL) &
			 PCI_EXP_SLTCTL_PIC) == PCI_EXP_SLTCTL_PWR_IND_OFF))
		return -ETIMEDOUT;
	return 0;
}

/*
 * pciehp takes its reset_lock and pci_rescan_remove_lock in both orders, for any
 * card. Lockdep reports that and then stops checking. So under lockdep the slot
 * driver is unbound, and sysfs tells the PCI core what has come and gone.
 */
static bool slot_is_manual(void)
{
	if (!exists("/proc/lockdep"))
		return false;
	write_text("/sys/bus/pci_express/drivers/pciehp/unbind",
		   PCI_PORT_ADDRESS ":pcie004");
	return true;
}

static int make_absent(void)
{
	return ask_qemu(
		"qom-set",
		"'path': 'dpe0', 'property': 'present', 'value': false");
}

int eject_device(void)
{
	if (slot_is_manual())
		return write_text(PCI_DEVICE "remove", "1") ?: make_absent();
	return ask_qemu("device_del", "'id': 'dpe0'") ?: await_empty_slot();
}

int pull_device(void)
{
	if (slot_is_manual())
		return make_absent() ?: write_text(PCI_DEVICE "remove", "1");
	return make_absent() ?: await_empty_slot();
}

int insert_device(const char *options)
{
	int err = ask_qemu("device_add",
			   "'driver': 'dpe', 'id': 'dpe0', 'bus': 'port0' %s",
			   options);

	if (err || !slot_is_manual())
		return err;
	return write_text("/sys/class/pci_bus/0000:01/rescan", "1");
}

int replug_device(void)
{
	int err = insert_device("");

	if (err)
		return err;
	/* The test hooks are the last thing that the driver adds. */
	return EVENTUALLY(exists(DEBUGFS "misbehave")) ? 0 : -ETIMEDOUT;
}
