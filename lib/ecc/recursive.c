// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * A level of the recursive scheme (Section IV-C). Its k data columns have the
 * locators 1..k in the smallest GF(p) with p > 2k and p > 2t, and its check cells
 * spell their t odd power sums: all the least significant digits, then the next.
 *
 * A level cannot correct its own check cells. They are the data of the next
 * stage, which is decoded first. plan.c chooses the chain.
 */
#include "code.h"

static bool level_shape(struct ecc_shape *shape)
{
	shape->rows = shape_radius(shape);
	shape->modulus =
		dpe_next_prime(2 * max(shape->data_cols, shape->rows) + 1);
	shape->digits = dpe_shape_digits(shape, shape->modulus);
	shape->check_cols = shape->rows * shape->digits;
	shape->parity = shape->distance % 2 == 0;
	return true;
}

static int level_build(struct dpe_ecc *ecc, struct ecc_stage *stage)
{
	const struct ecc_shape *shape = &stage->shape;
	const struct gf *f = &stage->field;
	int err = dpe_stage_add_field(ecc, stage, shape->modulus, 1,
				      2 * shape->data_cols);

	if (err)
		return err;
	for (u32 row = 0; row < shape->rows; row++) {
		struct ecc_cells cells = { shape->data_cols + row, shape->rows,
					   shape->digits, true };

		dpe_stage_add_row(ecc, stage, row, shape->modulus, cells);
	}
	for (u32 col = 0; col < shape->data_cols; col++) {
		u32 power = col + 1, square = gf_mul(f, power, power);

		stage_set_locator(stage, col, power);
		for (u32 row = 0; row < shape->rows; row++) {
			stage_set(ecc, stage, row, col, power);
			power = gf_mul(f, power, square);
		}
	}
	return 0;
}

static bool level_locate(const struct dpe_ecc *ecc,
			 const struct ecc_stage *stage, const u32 *syndromes,
			 struct ecc_work *work)
{
	memcpy(work->sums, syndromes, stage->shape.rows * sizeof(*syndromes));
	return dpe_lee_locate(ecc, stage, work);
}

const struct ecc_scheme dpe_level_scheme = {
	.shape = level_shape,
	.build = level_build,
	.locate = level_locate,
};
