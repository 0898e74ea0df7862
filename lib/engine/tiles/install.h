/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Bringing blocks into their tiles, and measuring them there. */
#ifndef DPE_TILES_INSTALL_H
#define DPE_TILES_INSTALL_H

#include "block.h"

int dpe_blocks_install(const struct dpe_task *task,
		       struct dpe_eng_block *blocks, u32 count, bool read_back);
int dpe_block_measure(const struct dpe_task *task, struct dpe_eng_block *block,
		      bool read_back);

#endif /* DPE_TILES_INSTALL_H */
