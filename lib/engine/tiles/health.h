/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Watching how a block fares in its tile. */
#ifndef DPE_TILES_HEALTH_H
#define DPE_TILES_HEALTH_H

#include "block.h"

#define DPE_DRIFTED 1
#define DPE_SHORTED 2

int dpe_block_take_witness(const struct dpe_task *task,
			   struct dpe_eng_block *block);
int dpe_block_watch(const struct dpe_task *task,
		    const struct dpe_eng_block *block);
bool dpe_block_has_spread(const struct dpe_eng_block *block);

#endif /* DPE_TILES_HEALTH_H */
