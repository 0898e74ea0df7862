// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * sec and secded (Section III). Column j has a locator a_j, and every read
 * satisfies sum y_j a_j = 0 modulo 2n + 1. No locator is another or its negative,
 * so the syndrome of one error names its column and its sign.
 *
 * Distance 4 needs the parity of the number of errors as well. With q > 2 the
 * syndrome carries it, since the locators are odd and the modulus is 4n + 2.
 *
 * Two check locators can turn out to be each other's negatives, and one can be
 * its own. A syndrome then has two explanations, but neither touches the data.
 */
#include "code.h"

void dpe_sec_shape_parity(struct ecc_shape *shape)
{
	if (shape->distance % 2)
		return;
	shape->parity = shape->levels == 2;
	shape->doubled = !shape->parity;
}

static bool sec_shape(struct ecc_shape *shape)
{
	dpe_sec_shape_parity(shape);
	do {
		u32 length = shape->data_cols + ++shape->digits;

		shape->modulus = (2 * length + 1) << shape->doubled;
	} while (dpe_shape_digits(shape, shape->modulus) > shape->digits);
	shape->check_cols = shape->digits;
	shape->rows = 1;
	return true;
}

static bool is_check_locator(const struct dpe_ecc *ecc,
			     const struct ecc_stage *stage, u32 value)
{
	const struct ecc_shape *shape = &stage->shape;

	for (u32 digit = 0; digit < shape->digits; digit++) {
		u32 check = stage_get(ecc, stage, 0, shape->data_cols + digit);

		if (value == check || value == shape->modulus - check)
			return true;
	}
	return false;
}

void dpe_sec_add_row(struct dpe_ecc *ecc, const struct ecc_stage *stage)
{
	const struct ecc_shape *shape = &stage->shape;
	struct ecc_cells cells = { shape->data_cols, 1, shape->digits, false };

	dpe_stage_add_row(ecc, stage, 0, shape->modulus, cells);
	for (u32 col = 0, value = 1; col < shape->data_cols;
	     value += 1 + shape->doubled)
		if (!is_check_locator(ecc, stage, value))
			stage_set(ecc, stage, 0, col++, value);
}

static int sec_build(struct dpe_ecc *ecc, struct ecc_stage *stage)
{
	const struct ecc_shape *shape = &stage->shape;
	u32 length = shape->data_cols + shape->digits;
	int err = dpe_locators_init(&stage->loc, &ecc->pool, 2 * length,
				    shape->modulus);

	if (err)
		return err;
	dpe_sec_add_row(ecc, stage);
	for (u32 col = 0; col < length; col++) {
		u32 value = stage_get(ecc, stage, 0, col);

		locator_set(&stage->loc, 2 * col, value);
		locator_set(&stage->loc, 2 * col + 1, shape->modulus - value);
	}
	return 0;
}

static bool sec_locate(const struct dpe_ecc *ecc, const struct ecc_stage *stage,
		       const u32 *syndromes, struct ecc_work *work)
{
	int number;

	if (!syndromes[0])
		return true;
	number = locator_find(&stage->loc, syndromes[0]);
	return number >= 0 && stage_blame_unit(ecc, stage, work, number);
}

const struct ecc_scheme dpe_sec_scheme = {
	.shape = sec_shape,
	.build = sec_build,
	.locate = sec_locate,
};
