// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Repetition, which ends the recursive scheme when few columns are left: as many
 * copies of the data, one after the other, as the distance. Each check cell has
 * a row that compares it with its original.
 */
#include "code.h"

/* Above any level, and any difference between two errors within a promise. */
#define MODULUS 257

static bool repeat_shape(struct ecc_shape *shape)
{
	shape->modulus = MODULUS;
	shape->rows = (shape->distance - 1) * shape->data_cols;
	shape->check_cols = shape->rows;
	return true;
}

static int repeat_build(struct dpe_ecc *ecc, struct ecc_stage *stage)
{
	u32 data_cols = stage->shape.data_cols;

	for (u32 row = 0; row < stage->shape.rows; row++) {
		struct ecc_cells cells = { .first = data_cols + row,
					   .count = 1 };

		dpe_stage_add_row(ecc, stage, row, MODULUS, cells);
		stage_set(ecc, stage, row, row % data_cols, MODULUS - 1);
	}
	return 0;
}

/* Return: the error of column @col less that of its original. */
static s32 difference(const struct dpe_ecc *ecc, const struct ecc_stage *stage,
		      const u32 *syndromes, u32 col)
{
	if (col < stage->shape.data_cols)
		return 0;
	return mod_centre(stage_modulus(ecc, stage, 0),
			  syndromes[col - stage->shape.data_cols]);
}

/* Most copies are right, so Boyer and Moore's vote finds their difference. */
static bool locate_copies(const struct dpe_ecc *ecc,
			  const struct ecc_stage *stage, const u32 *syndromes,
			  u32 original, struct ecc_work *work)
{
	u32 step = stage->shape.data_cols, end = step * stage->shape.distance;
	s32 right = 0, lead = 0;

	for (u32 col = original; col < end; col += step) {
		s32 vote = difference(ecc, stage, syndromes, col);

		if (!lead)
			right = vote;
		lead += vote == right ? 1 : -1;
	}
	for (u32 col = original; col < end; col += step) {
		s32 delta = difference(ecc, stage, syndromes, col) - right;

		if (!work_charge(ecc, work, abs(delta)))
			return false;
		if (delta)
			work_blame(work, stage->first_col + col, delta);
	}
	return true;
}

static bool repeat_locate(const struct dpe_ecc *ecc,
			  const struct ecc_stage *stage, const u32 *syndromes,
			  struct ecc_work *work)
{
	for (u32 col = 0; col < stage->shape.data_cols; col++)
		if (!locate_copies(ecc, stage, syndromes, col, work))
			return false;
	return true;
}

const struct ecc_scheme dpe_repeat_scheme = {
	.shape = repeat_shape,
	.build = repeat_build,
	.locate = repeat_locate,
};
