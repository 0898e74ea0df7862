/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Temporary files that have no name, so that no crash leaves one behind. */
#ifndef DPE_FILE_SCRATCH_H
#define DPE_FILE_SCRATCH_H

#include <errno.h>
#include <stddef.h>
#include <stdint.h>

/* Return: a descriptor, in $TMPDIR or /tmp if possible and else in memory. */
int dpe_scratch_open(void);

/* Write to such a file. A failure names its directory, not the user's file. */
int dpe_scratch_write(int fd, const void *data, size_t size);

int dpe_write_fully(int fd, const void *data, size_t size);
int dpe_pread_fully(int fd, void *data, size_t size, uint64_t offset);

/* Write all of the file @from to @to. */
int dpe_scratch_copy(int from, int to);

#endif /* DPE_FILE_SCRATCH_H */
