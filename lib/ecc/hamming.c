// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * The scheme for the Hamming metric (Section V). A row taken modulo p, with each
 * check symbol gathered from its digits, is a word of a code with the roots 0, 1,
 * ..., distance - 2: Reed-Solomon if h = 1, else BCH. A wrong column spoils at
 * most one symbol.
 *
 * The power sums S_i = sum e X^i of the errors obey the recurrence whose zeros
 * are the locators X in error. Erased symbols are known zeros; we filter them out
 * of the sequence, find the others, and then solve for every value e.
 */
#include "code.h"

#define TOO_FAR 255

static struct cyclic_roots roots_of(const struct ecc_shape *shape)
{
	return (struct cyclic_roots){ 0, 1, shape->distance - 1 };
}

static u64 field_size(u32 p, u32 degree)
{
	u64 size = p;

	while (--degree && size <= GF_MAX_SIZE)
		size *= p;
	return degree ? U32_MAX : size;
}

static void consider(struct ecc_shape *shape, u32 p, u32 degree, u32 rows)
{
	u32 digits = dpe_shape_digits(shape, p);

	if (shape->rows && rows * digits >= shape->check_cols)
		return;
	shape->modulus = p;
	shape->degree = degree;
	shape->digits = digits;
	shape->rows = rows;
	shape->check_cols = rows * digits;
}

/* Return: whether the first prime tried already has enough locators. */
static bool consider_bch(struct ecc_shape *shape, u32 first, u32 degree)
{
	struct cyclic_roots roots = roots_of(shape);
	bool first_fits = false;

	for (u32 p = first; field_size(p, degree) <= GF_MAX_SIZE;
	     p = dpe_next_prime(p + 2)) {
		u32 size = field_size(p, degree), rows;

		if (size < shape->data_cols + roots.count)
			continue;
		rows = dpe_cyclic_checks(roots, p, size);
		if (size < shape->data_cols + rows)
			continue;
		consider(shape, p, degree, rows);
		first_fits |= p == first;
		/* From here on no root is another's conjugate: nothing is saved. */
		if (p >= roots.count)
			break;
	}
	return first_fits;
}

/* The fewest check columns win; then the smallest h; then the smallest p. */
static bool hamming_shape(struct ecc_shape *shape)
{
	u32 first = dpe_next_prime(shape->min_prime);
	u32 rows = shape->distance - 1, symbols = shape->data_cols + rows;

	/* A plain sum locates nothing, so its locators need not differ. */
	if (first >= symbols || rows == 1) {
		consider(shape, first, 1, rows);
		return true;
	}
	consider(shape, dpe_next_prime(symbols), 1, rows);
	for (u32 degree = 2; degree <= GF_MAX_DEGREE; degree++)
		if (consider_bch(shape, first, degree))
			break;
	return true;
}

static void set_locator(struct ecc_stage *stage, u32 symbol, u32 value)
{
	locator_set(&stage->loc, symbol, value);
}

/* Search outwards from 0, one step of +1 or -1 in one digit at a time. */
static int weigh_symbols(struct dpe_ecc *ecc, struct ecc_stage *stage)
{
	const struct ecc_shape *shape = &stage->shape;
	const struct modulus *p = &stage->field.p;
	u8 *cost = dpe_pool_alloc(&ecc->pool, p->value, sizeof(*cost));

	if (!cost)
		return -ENOMEM;
	memset(cost + 1, TOO_FAR, p->value - 1);
	for (u32 reached = 0; reached < ecc->info.correctable; reached++) {
		for (u32 from = 0; from < p->value; from++) {
			if (cost[from] != reached)
				continue;
			for (u32 step = 1; step < p->value;
			     step *= shape->levels) {
				u32 to = mod_wrap(p, from + step);

				if (cost[to] == TOO_FAR)
					cost[to] = cost[p->value - to] =
						reached + 1;
			}
		}
	}
	stage->cost = cost;
	return 0;
}

static int hamming_build(struct dpe_ecc *ecc, struct ecc_stage *stage)
{
	const struct ecc_shape *shape = &stage->shape;
	int err = dpe_stage_add_field(ecc, stage, shape->modulus, shape->degree,
				      shape->data_cols + shape->rows);

	if (!err && ecc->info.scheme != DPE_SCHEME_HAMMING)
		err = weigh_symbols(ecc, stage);
	if (err)
		return err;
	return dpe_cyclic_build(ecc, stage, roots_of(shape), set_locator);
}

/* Return: the symbol that column @col of a read belongs to, or U32_MAX. */
static u32 symbol_of(const struct ecc_stage *stage, u32 col)
{
	u32 checks = stage->first_col + stage->shape.data_cols;

	if (col < stage->first_col)
		return U32_MAX;
	if (col < checks)
		return col - stage->first_col;
	return stage->shape.data_cols + (col - checks) % stage->shape.rows;
}

/* List each erased symbol once in work->numbers. Return: how many there are. */
static u32 list_erasures(const struct ecc_stage *stage, struct ecc_work *work)
{
	u32 count = 0;

	for (u32 i = 0; i < work->count; i++) {
		u32 seen = 0;

		if (!work->error[i].erased)
			continue;
		work->numbers[count] = symbol_of(stage, work->error[i].col);
		while (work->numbers[seen] != work->numbers[count])
			seen++;
		count += seen == count;
	}
	return count;
}

/* Add the wrong symbols to the @erased ones. Return: their total, or -1. */
static int find_symbols(const struct dpe_ecc *ecc,
			const struct ecc_stage *stage, u32 erased,
			struct ecc_work *work)
{
	u32 terms = stage->shape.distance - 1, wrong;
	const struct gf *f = &stage->field;

	memcpy(work->seq, work->sums, terms * sizeof(*work->sums));
	for (u32 i = 0; i < erased; i++) {
		u32 factor = gf_neg(f, stage->loc.value[work->numbers[i]]);

		terms--;
		for (u32 j = 0; j < terms; j++)
			work->seq[j] = gf_mac(f, work->seq[j], factor,
					      work->seq[j + 1]);
	}
	wrong = dpe_poly_recurrence(f, work->seq, terms, work->poly,
				    work->temp);
	if (!work_charge(ecc, work, wrong) ||
	    !dpe_poly_roots(f, &stage->loc, work->poly, wrong,
			    work->numbers + erased))
		return -1;
	return (int)(erased + wrong);
}

/*
 * Dividing @poly by x - @x leaves a polynomial u that vanishes at every other
 * locator in error, so sum u_i S_i = e u(@x). Return: e as a residue, or GF_NONE.
 */
static u32 error_value(const struct gf *f, const u32 *poly, u32 degree,
		       const u32 *sums, u32 x)
{
	u32 u = 1, above = sums[degree - 1], below = 1;

	for (u32 i = 1; i < degree; i++) {
		u = gf_mac(f, u, x, poly[i]);
		above = gf_mac(f, u, sums[degree - 1 - i], above);
		below = gf_mac(f, below, x, u);
	}
	if (!below)
		return GF_NONE;
	return gf_to_prime(f, gf_mul(f, above, gf_inv(f, below)));
}

/* Which digit of a check symbol is wrong is unknown, unless one is marked. */
static void blame_check(const struct ecc_stage *stage, struct ecc_work *work,
			u32 symbol)
{
	for (u32 i = 0; i < work->count; i++)
		if (symbol_of(stage, work->error[i].col) == symbol)
			return;
	work->unplaced++;
}

static bool blame_symbol(const struct dpe_ecc *ecc,
			 const struct ecc_stage *stage, struct ecc_work *work,
			 u32 symbol, u32 value)
{
	s32 delta = mod_centre(&stage->field.p, value);
	bool check = symbol >= stage->shape.data_cols;

	if (check && stage->shape.digits > 1)
		blame_check(stage, work, symbol);
	else
		work_blame(work, stage->first_col + symbol, delta);
	if (!stage->cost)
		return true;
	/* In the L1 metric, the rest of its size counts too. */
	return work_charge(ecc, work,
			   (check ? stage->cost[value] : abs(delta)) - 1);
}

static bool hamming_locate(const struct dpe_ecc *ecc,
			   const struct ecc_stage *stage, const u32 *syndromes,
			   struct ecc_work *work)
{
	const struct gf *f = &stage->field;
	u32 erased = list_erasures(stage, work);
	int count;

	/* An erasure beyond rho is one more wrong column. */
	if (!work_charge(ecc, work, erased - min(erased, ecc->info.erasures)))
		return false;
	dpe_cyclic_sums(stage, syndromes, stage->shape.distance - 1,
			work->sums);
	count = find_symbols(ecc, stage, erased, work);
	work->poly[0] = 1;
	for (int i = 0; i < count; i++)
		dpe_poly_add_root(f, work->poly, i,
				  stage->loc.value[work->numbers[i]]);
	for (int i = 0; i < count; i++) {
		u32 symbol = work->numbers[i];
		u32 value = error_value(f, work->poly, count, work->sums,
					stage->loc.value[symbol]);

		if (value == GF_NONE ||
		    !blame_symbol(ecc, stage, work, symbol, value))
			return false;
	}
	return count >= 0;
}

const struct ecc_scheme dpe_hamming_scheme = {
	.shape = hamming_shape,
	.build = hamming_build,
	.locate = hamming_locate,
};
