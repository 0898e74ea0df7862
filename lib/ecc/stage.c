// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The parts that schemes build their stages from. */
#include "code.h"

/*
 * Check cells count in base q. Where all locators must be odd and q is even,
 * digit j weighs f_j = q f_(j-1) + (-1)^j instead, with f_0 = 1.
 */
static u64 next_weight(const struct ecc_shape *shape, u64 weight, u32 digit)
{
	weight *= shape->levels;
	if (!shape->doubled || shape->levels % 2)
		return weight;
	return digit % 2 ? weight + 1 : weight - 1;
}

u32 dpe_shape_digits(const struct ecc_shape *shape, u32 modulus)
{
	u64 weight = 1, reach = 0;
	u32 digits;

	for (digits = 0; reach < modulus - 1; digits++) {
		reach += weight * (shape->levels - 1);
		weight = next_weight(shape, weight, digits);
	}
	return digits;
}

void dpe_stage_add_row(struct dpe_ecc *ecc, const struct ecc_stage *stage,
		       u32 row, u32 modulus, struct ecc_cells cells)
{
	u64 weight = 1;

	ecc->checks.row[stage->first_row + row].mod = modulus_of(modulus);
	for (u32 digit = 0; digit < cells.count; digit++) {
		stage_set(ecc, stage, row, cells.first + digit * cells.step,
			  cells.negative ? modulus - weight : weight);
		weight = next_weight(&stage->shape, weight, digit);
	}
	cells.first += stage->first_col;
	ecc->cells[stage->first_row + row] = cells;
}

void dpe_stage_add_parity(struct dpe_ecc *ecc, const struct ecc_stage *stage,
			  u32 row, u32 first, u32 last)
{
	dpe_stage_add_row(ecc, stage, row, 2,
			  (struct ecc_cells){ .first = last, .count = 1 });
	for (u32 col = first; col < last; col++)
		stage_set(ecc, stage, row, col, 1);
}

int dpe_stage_add_field(struct dpe_ecc *ecc, struct ecc_stage *stage, u32 p,
			u32 degree, u32 count)
{
	int err = dpe_gf_init(&stage->field, &ecc->pool, p, degree);

	if (err)
		return err;
	err = dpe_locators_init(&stage->loc, &ecc->pool, count,
				stage->field.size);
	if (err || !stage->loc.number)
		return err;
	return dpe_gf_tabulate(&stage->field, &ecc->pool);
}
