// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "locator.h"

/* A table this long is worth its memory however few locators there are. */
#define SMALL_RANGE 8192

int dpe_locators_init(struct locators *loc, struct table_pool *pool, u32 count,
		      u32 range)
{
	loc->count = count;
	loc->value = dpe_pool_alloc(pool, count, sizeof(u32));
	if (!loc->value)
		return -ENOMEM;
	if (range > SMALL_RANGE && range > 4 * count)
		return 0;
	loc->number = dpe_pool_alloc(pool, range, sizeof(u32));
	return loc->number ? 0 : -ENOMEM;
}

void dpe_poly_add_root(const struct gf *f, u32 *poly, u32 degree, u32 root)
{
	u32 factor = gf_neg(f, root);

	poly[degree + 1] = 0;
	for (u32 i = degree + 1; i; i--)
		poly[i] = gf_mac(f, poly[i - 1], factor, poly[i]);
}

/* Four terms of a recurrence of degree 2 give it by Cramer's rule. */
static bool second_order(const struct gf *f, const u32 s[4], u32 *poly)
{
	u32 minus_s1 = gf_neg(f, s[1]), minus_s2 = gf_neg(f, s[2]);
	u32 scale = gf_mul2(f, s[0], s[2], minus_s1, s[1]);

	if (!scale)
		return false;
	scale = gf_inv(f, scale);
	poly[0] = 1;
	poly[1] = gf_mul(f, gf_mul2(f, s[1], s[2], gf_neg(f, s[0]), s[3]),
			 scale);
	poly[2] = gf_mul(f, gf_mul2(f, s[1], s[3], minus_s2, s[2]), scale);
	return true;
}

/*
 * Berlekamp and Massey's algorithm. @old is the polynomial from before the last
 * change of degree, which missed its term by 1 / @scale, @gap terms ago.
 */
static u32 any_order(const struct gf *f, const u32 *seq, u32 length, u32 *poly,
		     u32 *temp)
{
	u32 *old = temp, *spare = temp + length + 1;
	u32 degree = 0, old_degree = 0, scale = 1, gap = 1;

	memset(poly, 0, (length + 1) * sizeof(*poly));
	poly[0] = 1;
	old[0] = 1;
	for (u32 n = 0; n < length; n++, gap++) {
		u32 miss = seq[n], factor, *before = spare;

		for (u32 i = 1; i <= degree; i++)
			miss = gf_mac(f, poly[i], seq[n - i], miss);
		if (!miss)
			continue;
		memcpy(before, poly, (degree + 1) * sizeof(*poly));
		factor = gf_neg(f, gf_mul(f, miss, scale));
		for (u32 i = 0; i <= old_degree; i++)
			poly[gap + i] = gf_mac(f, factor, old[i],
					       poly[gap + i]);
		if (2 * degree > n)
			continue;
		spare = old;
		old = before;
		old_degree = degree;
		degree = n + 1 - degree;
		scale = gf_inv(f, miss);
		gap = 0;
	}
	return degree;
}

u32 dpe_poly_recurrence(const struct gf *f, const u32 *seq, u32 length,
			u32 *poly, u32 *temp)
{
	if (length == 4 && second_order(f, seq, poly))
		return 2;
	return any_order(f, seq, length, poly, temp);
}

/* Divide @poly by x - @x if @x is a root. */
static bool remove_root(const struct gf *f, u32 *poly, u32 degree, u32 x)
{
	u32 value = gf_add(f, x, poly[1]);

	for (u32 i = 2; i <= degree; i++)
		value = gf_mac(f, value, x, poly[i]);
	if (value)
		return false;
	for (u32 i = 1; i < degree; i++)
		poly[i] = gf_mac(f, poly[i - 1], x, poly[i]);
	return true;
}

bool dpe_poly_roots(const struct gf *f, const struct locators *loc, u32 *poly,
		    u32 degree, u32 *numbers)
{
	u32 closed_form = f->root ? 2 : 1;
	u32 next = 0;

	/* For the strongest codes on the widest tiles, a scan takes milliseconds. */
	if (degree > closed_form)
		dpe_relax();
	while (degree > closed_form) {
		if (next == loc->count)
			return false;
		if (remove_root(f, poly, degree, loc->value[next]))
			numbers[--degree] = next;
		else
			next++;
	}
	if (degree == 2) {
		u32 mean = gf_mul(f, gf_neg(f, poly[1]), f->half);

		return quadratic_roots(
			f, loc, mean, gf_mac(f, mean, mean, gf_neg(f, poly[2])),
			numbers);
	}
	if (degree == 0)
		return true;
	numbers[0] = locator_find(loc, gf_neg(f, poly[1]));
	return numbers[0] < loc->count;
}
