// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "ring.h"

static uint32_t *word(const struct ring *ring, uint32_t offset)
{
	return (uint32_t *)(ring->rings + offset);
}

static size_t entries_size(const struct ring *ring)
{
	return ring->params.sq_entries * sizeof(*ring->entries);
}

static void *map(const struct ring *ring, size_t size, off_t offset)
{
	return mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, ring->fd,
		    offset);
}

int ring_open(struct ring *ring, uint32_t entries)
{
	const struct io_uring_params *params = &ring->params;

	*ring = (struct ring){};
	ring->fd = syscall(__NR_io_uring_setup, entries, params);
	if (ring->fd < 0)
		return -errno;

	/* One mapping holds both rings, and ends with the array of indices. */
	ring->rings_size = params->sq_off.array +
			   params->sq_entries * sizeof(uint32_t);
	ring->rings = map(ring, ring->rings_size, IORING_OFF_SQ_RING);
	ring->entries = map(ring, entries_size(ring), IORING_OFF_SQES);
	if (ring->rings == MAP_FAILED || ring->entries == MAP_FAILED) {
		ring_close(ring);
		return -ENOMEM;
	}
	for (uint32_t i = 0; i < params->sq_entries; i++)
		word(ring, params->sq_off.array)[i] = i;
	return 0;
}

void ring_close(struct ring *ring)
{
	munmap(ring->entries, entries_size(ring));
	munmap(ring->rings, ring->rings_size);
	close(ring->fd);
}

static struct io_uring_sqe *add(struct ring *ring, uint8_t opcode, uint64_t tag)
{
	uint32_t next = *word(ring, ring->params.sq_off.tail) + ring->queued++;
	struct io_uring_sqe *entry =
		&ring->entries[next % ring->params.sq_entries];

	memset(entry, 0, sizeof(*entry));
	entry->opcode = opcode;
	entry->user_data = tag;
	return entry;
}

struct io_uring_sqe *ring_add_run(struct ring *ring, int fd,
				  struct dpe_run *args, uint64_t tag)
{
	struct io_uring_sqe *entry = add(ring, IORING_OP_URING_CMD, tag);

	entry->fd = fd;
	entry->cmd_op = DPE_RUN;
	entry->addr3 = USER_POINTER(args); /* the first 8 bytes of cmd */
	return entry;
}

struct io_uring_sqe *ring_add_read(struct ring *ring, int fd, void *byte,
				   uint64_t tag)
{
	struct io_uring_sqe *entry = add(ring, IORING_OP_READ, tag);

	entry->fd = fd;
	entry->addr = USER_POINTER(byte);
	entry->len = 1;
	return entry;
}

void ring_add_cancel(struct ring *ring, uint64_t victim, uint64_t tag)
{
	add(ring, IORING_OP_ASYNC_CANCEL, tag)->addr = victim;
}

static long enter(struct ring *ring, uint32_t submit, uint32_t wait)
{
	long done = syscall(__NR_io_uring_enter, ring->fd, submit, wait,
			    wait ? IORING_ENTER_GETEVENTS : 0, NULL, 0);

	return done < 0 ? -errno : done;
}

int ring_submit(struct ring *ring)
{
	uint32_t count = ring->queued;
	long done;

	__atomic_fetch_add(word(ring, ring->params.sq_off.tail), count,
			   __ATOMIC_RELEASE);
	ring->queued = 0;
	done = enter(ring, count, 0);
	if (done < 0)
		return done;
	return (uint32_t)done == count ? 0 : -EIO;
}

int ring_wait(struct ring *ring, struct io_uring_cqe *completion)
{
	const struct io_cqring_offsets *at = &ring->params.cq_off;
	const struct io_uring_cqe *all = (void *)(ring->rings + at->cqes);
	uint32_t head = *word(ring, at->head);

	while (__atomic_load_n(word(ring, at->tail), __ATOMIC_ACQUIRE) ==
	       head) {
		long err = enter(ring, 0, 1);

		if (err < 0 && err != -EINTR)
			return err;
	}
	*completion = all[head % ring->params.cq_entries];
	__atomic_store_n(word(ring, at->head), head + 1, __ATOMIC_RELEASE);
	return 0;
}
