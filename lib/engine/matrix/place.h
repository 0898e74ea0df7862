/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Finding tiles for a matrix's blocks. */
#ifndef DPE_MATRIX_PLACE_H
#define DPE_MATRIX_PLACE_H

#include "matrix.h"

int dpe_place_blocks(struct dpe_eng_matrix *matrix, u32 spares,
		     struct dpe_refusal *refusal);
int dpe_place_move(struct dpe_eng_matrix *matrix, struct dpe_eng_block *block,
		   u32 spare, const struct dpe_task *task);
void dpe_place_resume_hunt(struct dpe_eng_matrix *matrix);
int dpe_place_trial(struct dpe_eng_matrix *matrix, const struct dpe_task *task);
int dpe_place_if_worn(struct dpe_eng_matrix *matrix,
		      struct dpe_eng_block *block, const struct dpe_task *task);
int dpe_place_install(struct dpe_eng_matrix *matrix,
		      struct dpe_eng_block *blocks, u32 count,
		      const struct dpe_task *task);
int dpe_place_refresh(struct dpe_eng_matrix *matrix,
		      struct dpe_eng_block *block, const struct dpe_task *task);

#endif /* DPE_MATRIX_PLACE_H */
