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

/*
 * Berlekamp and Massey's algorithm. @old is the polynomial from before the last
 * change of degree, which missed its term by 1 / @scale, @gap terms ago.
 */
u32 dpe_poly_recurrence(const struct gf *f, const u32 *seq, u32 length,
			u32 *poly, u32 *temp)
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

	while (degree > closed_form) {
		if (next == loc->count)
			return false;
		if (remove_root(f, poly, degree, loc->value[next]))
			numbers[--degree] = next;
		else
			next++;
	}
	if (degree == 2)
		return quadratic_roots(f, loc, gf_neg(f, poly[1]), poly[2],
				       numbers);
	if (degree == 0)
		return true;
	numbers[0] = locator_find(loc, gf_neg(f, poly[1]));
	return numbers[0] < loc->count;
}
