// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * The scheme for large alphabets (Section IV-D). With p the largest prime up to
 * q, a row taken modulo p is a word of a Berlekamp code over GF(p^h), and each
 * check symbol fits in one cell. The roots are 1, 3, ..., 2t - 1. The locators
 * stay among the first (p^h - 1) / 2 powers, none of which is another's negative.
 */
#include "code.h"

static struct cyclic_roots roots_of(const struct ecc_shape *shape)
{
	return (struct cyclic_roots){ 1, 2, shape_radius(shape) };
}

static bool berlekamp_shape(struct ecc_shape *shape)
{
	u32 p = shape->levels, radius = shape_radius(shape);

	while (dpe_least_factor(p) != p)
		p--;
	if (p <= 2 * radius)
		return false;
	shape->modulus = p;
	shape->digits = 1;
	shape->parity = shape->distance % 2 == 0;
	/* An exponent below p has h conjugates. */
	for (u32 size = p; size <= GF_MAX_SIZE; size *= p) {
		shape->rows = ++shape->degree * radius;
		shape->check_cols = shape->rows;
		if (shape->data_cols + shape->rows <= size / 2)
			return true;
	}
	return false;
}

static int berlekamp_build(struct dpe_ecc *ecc, struct ecc_stage *stage)
{
	const struct ecc_shape *shape = &stage->shape;
	int err = dpe_stage_add_field(ecc, stage, shape->modulus, shape->degree,
				      2 * (shape->data_cols + shape->rows));

	if (err)
		return err;
	return dpe_cyclic_build(ecc, stage, roots_of(shape), stage_set_locator);
}

static bool berlekamp_locate(const struct dpe_ecc *ecc,
			     const struct ecc_stage *stage,
			     const u32 *syndromes, struct ecc_work *work)
{
	dpe_cyclic_sums(stage, syndromes, shape_radius(&stage->shape),
			work->sums);
	return dpe_lee_locate(ecc, stage, work);
}

const struct ecc_scheme dpe_berlekamp_scheme = {
	.shape = berlekamp_shape,
	.build = berlekamp_build,
	.locate = berlekamp_locate,
};
