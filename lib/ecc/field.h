/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * GF(p^h) for an odd prime p. With h = 1 an element is its residue. Otherwise 0
 * is zero and e + 1 is the e-th power of the primitive element, so that products
 * add exponents and sums take one look-up. Either way 0 and 1 are themselves,
 * and elements are below the field's size.
 */
#ifndef DPE_ECC_FIELD_H
#define DPE_ECC_FIELD_H

#include "modulus.h"
#include "pool.h"

/* Bounds on an extension field. A prime field can be of any size. */
#define GF_MAX_SIZE (1U << 24)
#define GF_MAX_DEGREE 15

#define GF_NONE U32_MAX

/**
 * struct gf - a finite field
 * @p: its characteristic
 * @size: its elements
 * @primitive: generates all of them but zero
 * @half: the inverse of 2
 * @zech: 1 + primitive^e for each e; NULL in a prime field
 * @from_prime: the element that is each integer below p; likewise
 * @to_prime: the integer that is each power of primitive^((size - 1) / (p - 1));
 *	likewise
 * @inverse: of each element; optional
 * @root: a square root of each element, or GF_NONE; optional
 */
struct gf {
	struct modulus p;
	u32 size;
	u32 primitive;
	u32 half;
	u32 *zech;
	u32 *from_prime;
	u32 *to_prime;
	u32 *inverse;
	u32 *root;
};

int dpe_gf_init(struct gf *f, struct table_pool *pool, u32 p, u32 degree);

/* Add the optional tables. */
int dpe_gf_tabulate(struct gf *f, struct table_pool *pool);

u32 dpe_gf_pow(const struct gf *f, u32 x, u32 exponent);

static inline u32 gf_mul(const struct gf *f, u32 a, u32 b)
{
	u32 product = a + b - 1;

	if (!f->zech)
		return mod_mac(&f->p, a, b, 0);
	if (!a || !b)
		return 0;
	return product >= f->size ? product - (f->size - 1) : product;
}

static inline u32 gf_add(const struct gf *f, u32 a, u32 b)
{
	if (!f->zech)
		return mod_wrap(&f->p, a + b);
	if (!a || !b)
		return a | b;
	/* a + b = a (1 + b / a) */
	return gf_mul(f, min(a, b), f->zech[max(a, b) - min(a, b)]);
}

/* Return: @a x @b + @c. */
static inline u32 gf_mac(const struct gf *f, u32 a, u32 b, u32 c)
{
	if (!f->zech)
		return mod_mac(&f->p, a, b, c);
	return gf_add(f, gf_mul(f, a, b), c);
}

/* Return: @a x @b + @c x @d. */
static inline u32 gf_mul2(const struct gf *f, u32 a, u32 b, u32 c, u32 d)
{
	if (!f->zech)
		return mod_reduce(&f->p, (u64)a * b + (u64)c * d);
	return gf_add(f, gf_mul(f, a, b), gf_mul(f, c, d));
}

static inline u32 gf_neg(const struct gf *f, u32 x)
{
	if (!f->zech)
		return mod_sub(&f->p, 0, x);
	return gf_mul(f, x, f->size / 2 + 1);
}

static inline u32 gf_sub(const struct gf *f, u32 a, u32 b)
{
	return f->zech ? gf_add(f, a, gf_neg(f, b)) : mod_sub(&f->p, a, b);
}

/* @x must not be zero. */
static inline u32 gf_inv(const struct gf *f, u32 x)
{
	if (f->inverse)
		return f->inverse[x];
	if (f->zech)
		return x == 1 ? 1 : f->size + 1 - x;
	return dpe_gf_pow(f, x, f->size - 2);
}

/* Return: the element that is @n, an integer below p. */
static inline u32 gf_from_prime(const struct gf *f, u32 n)
{
	return f->zech ? f->from_prime[n] : n;
}

/* Return: the integer below p that @x is, or GF_NONE. */
static inline u32 gf_to_prime(const struct gf *f, u32 x)
{
	u32 step;

	if (!f->zech || !x)
		return x;
	step = (f->size - 1) / (f->p.value - 1);
	return (x - 1) % step ? GF_NONE : f->to_prime[(x - 1) / step];
}

#endif /* DPE_ECC_FIELD_H */
