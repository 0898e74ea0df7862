/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Who uses a card, as the driver tells in /proc and /sys. */
#ifndef DPECTL_FDINFO_H
#define DPECTL_FDINFO_H

#include <sys/types.h>

#include "dpectl/dpectl.h"

/* An open file of a card: the fields of its fdinfo, and a process that has it. */
struct file_usage {
	pid_t pid;
	char device[16];
	uint64_t id;
	uint64_t tiles;
	uint64_t memory;
	uint64_t reads;
	uint64_t busy_ns;
	uint64_t upload_tiles;
	uint64_t upload_written;
};

/* Files by process, each once. free() @files. */
struct usage {
	struct file_usage *files;
	size_t count;
};

/* Return: the card's directory in sysfs, to free(), or NULL if it has none. */
char *sysfs_directory(struct dpe_device *device);

/*
 * Find the open files of the card with the sysfs @directory, in the processes
 * that may be examined and that match the pattern @pids, such as "self".
 */
struct usage find_usage(const char *directory, const char *pids);

/* Return: NULL if @usage lacks the file. */
const struct file_usage *find_file(const struct usage *usage, uint64_t id);

/* stats_watch.c: report the use by process every @seconds, @count times or for ever. */
int watch_device(struct dpe_device *device, uint32_t seconds, uint32_t count);

#endif /* DPECTL_FDINFO_H */
