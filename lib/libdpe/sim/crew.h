/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The threads of a simulated device, which share work that comes in parts. */
#ifndef DPE_SIM_CREW_H
#define DPE_SIM_CREW_H

#include <stdatomic.h>

#include "engine/engine.h"

#define DPE_CACHE_LINE 64

/**
 * struct dpe_sim_order - work whose parts any thread may take
 * @work: does one part, on the thread with this number
 * @data: its first argument
 * @count: parts
 * @apart: keeps what threads only read off the cache line that they write
 * @unclaimed: parts that no thread has taken
 * @unfinished: parts that are not done yet
 */
struct dpe_sim_order {
	void (*work)(void *data, u32 part, u32 thread);
	void *data;
	u32 count;
	u8 apart[DPE_CACHE_LINE];
	atomic_uint unclaimed;
	atomic_uint unfinished;
};

/* One order for each slot, and one for the engine's own work. */
#define DPE_SIM_ORDERS (DPE_SLOTS + 1)

/**
 * struct dpe_sim_crew - the caller, as thread 0, and its helpers
 * @threads: how many there may be in all
 * @helpers: NULL until the first order
 * @orders: what they can have in hand at once
 */
struct dpe_sim_crew {
	u32 threads;
	struct dpe_sim_helpers *helpers;
	struct dpe_sim_order orders[DPE_SIM_ORDERS];
};

/* @crew must be zeroed. No @threads means one for each core that may be used. */
void dpe_sim_crew_init(struct dpe_sim_crew *crew, u32 threads);
void dpe_sim_crew_free(struct dpe_sim_crew *crew);

/* Once order @index is started, it must be finished before a fork. */
void dpe_sim_crew_start(struct dpe_sim_crew *crew, u32 index,
			void (*work)(void *data, u32 part, u32 thread),
			void *data, u32 count);
void dpe_sim_crew_finish(struct dpe_sim_crew *crew, u32 index);

#endif /* DPE_SIM_CREW_H */
