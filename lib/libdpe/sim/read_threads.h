/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The reads of a simulated device's slots, and the threads that help make them. */
#ifndef DPE_SIM_READ_THREADS_H
#define DPE_SIM_READ_THREADS_H

#include <stdatomic.h>

#include "crossbar/crossbar.h"
#include "engine/engine.h"

#define DPE_CACHE_LINE 64

/**
 * struct dpe_sim_order - the reads of one slot
 * @jobs: its commands, all reserved
 * @job_count: entries of @jobs
 * @reads: reads in all of them
 * @apart: keeps what threads only read off the cache line that they write
 * @unclaimed: pieces that no thread has taken
 * @unfinished: pieces whose samples are not there yet
 */
struct dpe_sim_order {
	struct dpe_xbar_reads jobs[DPE_SLOT_CMDS];
	u32 job_count;
	u32 reads;
	u8 apart[DPE_CACHE_LINE];
	atomic_uint unclaimed;
	atomic_uint unfinished;
};

/**
 * struct dpe_sim_crew - all that works on a crossbar's reads
 * @xbar: the crossbar
 * @threads: how many may, with the caller
 * @helpers: NULL until an order is large enough to share
 * @orders: one for each slot
 */
struct dpe_sim_crew {
	const struct dpe_xbar *xbar;
	u32 threads;
	struct dpe_sim_helpers *helpers;
	struct dpe_sim_order orders[DPE_SLOTS];
};

/* @crew must be zeroed. No @threads means one for each core that may be used. */
void dpe_sim_crew_init(struct dpe_sim_crew *crew, const struct dpe_xbar *xbar,
		       u32 threads);
void dpe_sim_crew_free(struct dpe_sim_crew *crew);

/* Once an order is filled in and started, it must be finished before a fork. */
void dpe_sim_crew_start(struct dpe_sim_crew *crew, u32 slot);
void dpe_sim_crew_finish(struct dpe_sim_crew *crew, u32 slot);

#endif /* DPE_SIM_READ_THREADS_H */
