/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* A small matrix under every scheme and under faults from none to hopeless. */
#ifndef DPE_GAUNTLET_H
#define DPE_GAUNTLET_H

#include "workload.h"

/* The device that it needs. It injects the faults itself, and removes them. */
#define GAUNTLET_DEVICE "rows=8,cols=48,tiles=4,levels=7"

/* Vectors in each case that make half a million in all. */
#define GAUNTLET_VECTORS 4000

/**
 * struct gauntlet - totals over all cases
 * @errors: cases that ended in any error but failed vectors
 * @wrong: as in struct outcome
 * @counters: the events of all runs
 */
struct gauntlet {
	size_t errors;
	size_t wrong;
	struct dpe_counters counters;
};

struct gauntlet gauntlet_run(struct dpe_device *device, uint32_t flags,
			     size_t vectors);

/* The geometry for the next function, to which a cell and wires may be added. */
#define GAUNTLET_AGEING_DEVICE "rows=16,cols=64,tiles=6,levels=5"

/* Every layout with several codes: fresh, a day old and a year old. */
struct gauntlet gauntlet_age(struct dpe_device *device, uint32_t flags,
			     size_t vectors);

/* The same ages, for so many random @settings of code, layout and ADC. */
struct gauntlet gauntlet_convert(struct dpe_device *device, uint32_t flags,
				 size_t settings, size_t vectors);

#endif /* DPE_GAUNTLET_H */
