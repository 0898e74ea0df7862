/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * Letting other callers in. A turn is bounded by work and not by time, and ends
 * only if someone waits, so a lone caller's results never depend on it.
 *
 * After any of these, whatever the call does not own may have changed: the slots,
 * which tiles are free, and unless it was pinned the state of its blocks.
 */
#ifndef DPE_TILES_TURN_H
#define DPE_TILES_TURN_H

#include "device.h"

/* Every call into the engine begins a turn. */
static inline void dpe_turn_begin(struct dpe_engine *engine)
{
	engine->turn_start = engine->work;
}

bool dpe_turn_is_over(const struct dpe_engine *engine);
int dpe_aside(struct dpe_engine *engine, bool pinned, int (*work)(void *data),
	      void *data);
int dpe_yield(struct dpe_engine *engine, bool pinned);
void *dpe_calloc_aside(struct dpe_engine *engine, size_t size, int *err);

#endif /* DPE_TILES_TURN_H */
