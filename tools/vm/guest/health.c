// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Ask the kernel whether all went well. The host also reads its log. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "guest.h"

#define KMEMLEAK "/sys/kernel/debug/kmemleak"
#define KMEMLEAK_MIN_AGE_S 5

/* A bad page, an oops, a warning, a soft lockup. */
#define BAD_TAINTS (1UL << 5 | 1UL << 7 | 1UL << 9 | 1UL << 14)

static bool has_kmemleak;

static void trouble(const char *text)
{
	port_send(FRAME_TROUBLE, text, strlen(text));
}

/* Return: the start of the file, valid until the next call. */
static const char *read_text(const char *path)
{
	static char text[FRAME_MAX];
	int fd = open(path, O_RDONLY);
	ssize_t size = fd < 0 ? -1 : read(fd, text, sizeof(text) - 1);

	if (size < 0)
		die(path);
	close(fd);
	text[size] = '\0';
	return text;
}

/* This fails if kmemleak has given up, and then it would find nothing. */
static void tell_kmemleak(const char *order)
{
	int fd = open(KMEMLEAK, O_WRONLY);

	if (fd < 0 || !write_all(fd, order, strlen(order)))
		die(KMEMLEAK);
	close(fd);
}

void health_start(void)
{
	has_kmemleak = !access(KMEMLEAK, F_OK);
	if (has_kmemleak)
		tell_kmemleak("scan=off");
}

/*
 * Some leaks show only once the module is gone. Its symbols go with it, so the
 * report says where it lay.
 */
static void check_leaks(void)
{
	char *modules = strdup(read_text("/proc/modules"));
	const char *report;

	if (!modules)
		die("strdup");
	if (syscall(SYS_delete_module, "dpe", O_NONBLOCK) && errno != ENOENT)
		trouble("dpe.ko cannot be unloaded, though no process is left");

	/* An object is reported once it is old, and two scans found it unchanged. */
	tell_kmemleak("scan");
	sleep(KMEMLEAK_MIN_AGE_S);
	tell_kmemleak("scan");
	report = read_text(KMEMLEAK);
	if (*report) {
		trouble("kmemleak found leaks; the modules were at:");
		trouble(modules);
		trouble(report);
	}
	free(modules);
}

void health_check(void)
{
	if (has_kmemleak)
		check_leaks();
	if (strtoul(read_text("/proc/sys/kernel/tainted"), NULL, 10) &
	    BAD_TAINTS)
		trouble("the kernel is tainted by a warning, an oops or a lockup");
}
