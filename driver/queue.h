/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The command queue. Unless stated otherwise, its functions need engine_lock.
 *
 * Those that wait return -EINTR if the caller is killed, and -EAGAIN if the
 * queue has stopped, so that the work can only be done again after a reset.
 */
#ifndef DPE_QUEUE_H
#define DPE_QUEUE_H

#include <linux/atomic.h>
#include <linux/interrupt.h>
#include <linux/wait.h>

#include "dpe_hw.h"
#include "engine/engine.h"

#define DPE_RING_ENTRIES 1024

struct dpe_device;

enum dpe_queue_stat {
	DPE_STAT_COMMANDS,
	DPE_STAT_INTERRUPTS,
	DPE_STAT_TIMEOUTS,
	DPE_STAT_BAD_COMPLETIONS,
	DPE_STAT_RESETS,
	DPE_STAT_COUNT,
};

struct dpe_dma {
	void *cpu;
	dma_addr_t bus;
};

/* @end is the number of the command after the slot's last. */
struct dpe_slot {
	struct dpe_dma inputs;
	struct dpe_dma samples;
	u32 end;
};

/* What a completion must say, kept where the device cannot change it. */
struct dpe_expected {
	u32 bytes;
	bool may_refuse;
};

/**
 * struct dpe_queue - the rings and every buffer that the device can reach
 * @commands: the command ring
 * @completions: the completion ring
 * @cells: staging for the levels of one tile
 * @slots: the engine's read buffers
 * @head: number of the oldest unfinished command. Numbers run freely, and
 *	command n uses entry n % DPE_RING_ENTRIES of both rings.
 * @tail: number of the next command
 * @reads: tile reads submitted so far
 * @running: false from a fault or a hold until the next reset
 * @refused: the device turned down an INJECT
 * @deadline_ms: longest time without a completion; needs no lock
 * @test: test hook: the value for DPE_REG_TEST
 * @test_repeats: test hook: resets after which @test is written again
 * @wait: woken by interrupts, holds and kills
 * @stats: indexed by enum dpe_queue_stat; needs no lock
 * @expected: one for each ring entry
 */
struct dpe_queue {
	struct dpe_dma commands;
	struct dpe_dma completions;
	struct dpe_dma cells;
	struct dpe_slot slots[DPE_SLOTS];
	u32 head;
	u32 tail;
	u64 reads;
	bool running;
	bool refused;
	u32 deadline_ms;
	u32 test;
	u32 test_repeats;
	wait_queue_head_t wait;
	atomic_long_t stats[DPE_STAT_COUNT];
	struct dpe_expected expected[DPE_RING_ENTRIES];
};

/* Needs no lock. The buffers last until the driver is unbound. */
int dpe_queue_init(struct dpe_device *dpe);
irqreturn_t dpe_queue_interrupt(int irq, void *data);

/* The device must have been reset. */
int dpe_queue_start(struct dpe_device *dpe);

/* On return the device does no more DMA, unless it has had a PCI error. */
void dpe_queue_stop(struct dpe_device *dpe);

/* Wait for all commands, such as those that a killed caller left behind. */
int dpe_queue_drain(struct dpe_device *dpe);

/* Return: also -EINVAL, if the device refuses the fault. */
int dpe_queue_inject(struct dpe_device *dpe, const struct dpe_inject *fault);

/* Those of struct dpe_engine_ops. Their host is the struct dpe_device. */
int dpe_op_program(void *host, u32 tile, u32 rows, u32 cols, const u8 *cells);
int dpe_op_submit(void *host, u32 index, const struct dpe_read_cmd *reads,
		  u32 count);
int dpe_op_wait(void *host, u32 index);

#endif /* DPE_QUEUE_H */
