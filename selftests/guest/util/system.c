// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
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

/* QEMU's events come on the same stream, without an id. */
static int await_reply(FILE *port)
{
	char line[1024];

	while (fgets(line, sizeof(line), port)) {
		if (!strstr(line, "\"id\": \"selftest\""))
			continue;
		if (strstr(line, "\"return\""))
			return 0;
		fprintf(stderr, "# QEMU: %s", line);
		return -EINVAL;
	}
	return -EIO;
}

int monitor(const char *command, const char *arguments, ...)
{
	FILE *port = fopen("/dev/dpe-vm-monitor", "r+");
	char members[256];
	int err;

	if (!port)
		return -errno;
	FORMAT(members, arguments);
	dprintf(fileno(port),
		"{\"id\": \"selftest\", \"execute\": \"%s\", \"arguments\": {%s}}\n",
		command, members);
	err = await_reply(port);
	fclose(port);
	return err;
}

int pull_device(void)
{
	int err;

	err = monitor("qom-set",
		      "'path': 'dpe0', 'property': 'present', 'value': false");
	if (err)
		return err;
	return EVENTUALLY(!exists(PCI_DEVICE)) ? 0 : -ETIMEDOUT;
}

int insert_device(const char *options)
{
	return monitor("device_add",
		       "'driver': 'dpe', 'id': 'dpe0', 'bus': 'port0' %s",
		       options);
}

int replug_device(void)
{
	int err = insert_device("");

	if (err)
		return err;
	/* The test hooks are the last thing that the driver adds. */
	return EVENTUALLY(exists(DEBUGFS "misbehave")) ? 0 : -ETIMEDOUT;
}
