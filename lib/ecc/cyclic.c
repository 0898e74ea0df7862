// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * The codes over GF(p) behind the Berlekamp and Hamming schemes. Each symbol has
 * a locator X in GF(p^h), and a word y satisfies sum y X^e = 0 for some exponents
 * e, the code's roots.
 *
 * Locators are consecutive powers of the primitive element a, first the check
 * symbols' and then the data's. Read as a polynomial in that order, a word is a
 * multiple of the generator g(x), whose zeros are the a^e and their conjugates.
 * So the rows are the coefficients of x^j mod g(x). They are in systematic form
 * as they stand: no matrix is inverted, and none can be singular.
 *
 * If 0 is a root, one more check symbol comes before the others. Its locator is
 * 0, so it takes part in the plain sum only, and a word can have p^h symbols.
 *
 * Check symbol v is spelt in base q, with digit j in column k + v + j x rows.
 */
#include "code.h"

/* Return: the conjugates of a^@e, or 0 if one has a smaller positive exponent. */
static u32 conjugates(u32 e, u32 p, u32 order)
{
	struct modulus mod = modulus_of(order);
	u32 count = 0, next = e;

	do {
		next = mod_mac(&mod, next, p, 0);
		count++;
	} while (next > e);
	return next == e ? count : 0;
}

/*
 * With roots 0, 1, 2, ... a smaller conjugate is a root as well. With roots 1, 3,
 * 5, ... all below p there is none. Either way each is counted once.
 */
u32 dpe_cyclic_checks(struct cyclic_roots roots, u32 p, u32 size)
{
	u32 checks = 0;

	for (u32 i = 0; i < roots.count; i++)
		checks += conjugates(roots.first + i * roots.step, p, size - 1);
	return checks;
}

/* Find g(x), leading coefficient first, as residues. Return: its degree. */
static u32 find_generator(const struct gf *f, struct cyclic_roots roots, u32 *g)
{
	u32 degree = 0;

	g[0] = 1;
	for (u32 i = !roots.first; i < roots.count; i++) {
		u32 e = roots.first + i * roots.step;
		u32 zero = dpe_gf_pow(f, f->primitive, e);

		for (u32 left = conjugates(e, f->p.value, f->size - 1); left;
		     left--) {
			dpe_poly_add_root(f, g, degree++, zero);
			zero = dpe_gf_pow(f, zero, f->p.value);
		}
	}
	for (u32 i = 0; i <= degree; i++)
		g[i] = gf_to_prime(f, g[i]);
	return degree;
}

/* @rest is room for a remainder, constant term first, and starts as zero. */
static void write_data_columns(struct dpe_ecc *ecc,
			       const struct ecc_stage *stage, const u32 *g,
			       u32 degree, u32 *rest)
{
	const struct modulus *p = &stage->field.p;
	u32 extended = stage->shape.rows - degree;

	if (degree)
		rest[degree - 1] = 1;
	for (u32 col = 0; col < stage->shape.data_cols; col++) {
		u32 carry = degree ? mod_sub(p, 0, rest[degree - 1]) : 0;
		/* The plain sum, less the other rows, has one check symbol. */
		u32 plain = 1;

		for (u32 i = degree; i--;) {
			rest[i] = mod_mac(p, carry, g[degree - i],
					  i ? rest[i - 1] : 0);
			stage_set(ecc, stage, extended + i, col, rest[i]);
			plain = mod_sub(p, plain, rest[i]);
		}
		if (extended)
			stage_set(ecc, stage, 0, col, plain);
	}
}

static int write_rows(struct dpe_ecc *ecc, const struct ecc_stage *stage,
		      struct cyclic_roots roots)
{
	const struct ecc_shape *shape = &stage->shape;
	u32 *g = dpe_calloc(2 * shape->rows + 1, sizeof(*g));

	if (!g)
		return -ENOMEM;
	for (u32 row = 0; row < shape->rows; row++) {
		struct ecc_cells cells = { shape->data_cols + row, shape->rows,
					   shape->digits, false };

		dpe_stage_add_row(ecc, stage, row, shape->modulus, cells);
	}
	write_data_columns(ecc, stage, g,
			   find_generator(&stage->field, roots, g),
			   g + shape->rows + 1);
	dpe_free(g);
	return 0;
}

int dpe_cyclic_build(struct dpe_ecc *ecc, struct ecc_stage *stage,
		     struct cyclic_roots roots,
		     void (*set_locator)(struct ecc_stage *stage, u32 symbol,
					 u32 value))
{
	u32 data_cols = stage->shape.data_cols, rows = stage->shape.rows;
	const struct gf *f = &stage->field;
	u32 value = roots.first;

	stage->powers = dpe_pool_alloc(&ecc->pool, (size_t)roots.count * rows,
				       sizeof(u32));
	if (!stage->powers)
		return -ENOMEM;
	for (u32 row = 0; row < rows; row++) {
		set_locator(stage, data_cols + row, value);
		for (u32 i = 0; i < roots.count; i++)
			stage->powers[i * rows + row] = dpe_gf_pow(
				f, value, roots.first + i * roots.step);
		value = value ? gf_mul(f, value, f->primitive) : 1;
	}
	for (u32 col = 0; col < data_cols; col++) {
		set_locator(stage, col, value);
		value = gf_mul(f, value, f->primitive);
	}
	return write_rows(ecc, stage, roots);
}

/* Return: the sum of @count products of a residue and an element. */
static u32 dot(const struct gf *f, const u32 *residues, const u32 *elements,
	       u32 count)
{
	u64 sum = 0;

	if (f->zech) {
		for (u32 i = 0; i < count; i++)
			sum = gf_mac(f, gf_from_prime(f, residues[i]),
				     elements[i], sum);
		return sum;
	}
	for (u32 i = 0; i < count; i++) {
		sum += (u64)residues[i] * elements[i];
		if (unlikely(sum >> 63))
			sum = mod_reduce(&f->p, sum);
	}
	return mod_reduce(&f->p, sum);
}

/*
 * The syndromes, taken as an error in the check symbols, have the same power
 * sums as the true error. stage->powers holds those symbols' X^e for each root.
 */
void dpe_cyclic_sums(const struct ecc_stage *stage, const u32 *syndromes,
		     u32 count, u32 *sums)
{
	size_t rows = stage->shape.rows;

	for (u32 i = 0; i < count; i++)
		sums[i] = dot(&stage->field, syndromes,
			      stage->powers + i * rows, rows);
}
