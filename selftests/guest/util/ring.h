/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * Just enough of io_uring. Debian has no liburing for the 32-bit tests, short of
 * a second architecture. Functions return 0 or a negative errno.
 */
#ifndef GUEST_RING_H
#define GUEST_RING_H

#include <linux/io_uring.h>

#include "device.h"

struct ring {
	int fd;
	struct io_uring_params params;
	char *rings;
	size_t rings_size;
	struct io_uring_sqe *entries;
	uint32_t queued;
};

int ring_open(struct ring *ring, uint32_t entries);
void ring_close(struct ring *ring);

/* Return: the entry, which may be changed until ring_submit(). */
struct io_uring_sqe *ring_add_run(struct ring *ring, int fd,
				  struct dpe_run *args, uint64_t tag);
struct io_uring_sqe *ring_add_read(struct ring *ring, int fd, void *byte,
				   uint64_t tag);
void ring_add_cancel(struct ring *ring, uint64_t victim, uint64_t tag);
int ring_submit(struct ring *ring);
int ring_wait(struct ring *ring, struct io_uring_cqe *completion);

#endif /* GUEST_RING_H */
