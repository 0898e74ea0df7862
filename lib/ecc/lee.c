// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * The decoder of Berlekamp codes (Section IV-A), over any field with 2t < p.
 *
 * Write an error as a multiset of signed locators X, so that an error of -3 is
 * the negative of its column's locator three times. The syndromes are the power
 * sums S_j of that multiset for odd j < 2t. With L(x) the product of 1 - X x,
 *
 *	R(x) = L(-x) / L(x) = exp(2 sum of S_j x^j / j over odd j),
 *
 * so the sums give R up to x^2t, through k R_k = 2 sum of S_j R_(k-j). From R_1
 * on, those coefficients obey the recurrence L, and no shorter one, because X
 * and -X are never both in error.
 *
 * Conversely, R(x) R(-x) = 1 forces the numerator that belongs to a recurrence L
 * of degree at most t to be L(-x). So if L splits over the locators, its roots
 * explain every syndrome, and there is nothing left to verify.
 */
#include "code.h"

static void expand_ratio(const struct gf *f, const u32 *sums, u32 terms,
			 u32 *ratio)
{
	ratio[0] = 1;
	for (u32 k = 1; k <= terms; k++) {
		u32 sum = 0;

		for (u32 j = 1; j <= k; j += 2)
			sum = gf_mac(f, sums[j / 2], ratio[k - j], sum);
		ratio[k] = gf_mul(f, gf_add(f, sum, sum),
				  gf_inv(f, gf_from_prime(f, k)));
	}
}

bool dpe_lee_locate(const struct dpe_ecc *ecc, const struct ecc_stage *stage,
		    struct ecc_work *work)
{
	const struct gf *f = &stage->field;
	u32 terms = 2 * shape_radius(&stage->shape);
	u32 weight;

	expand_ratio(f, work->sums, terms, work->seq);
	weight = dpe_poly_recurrence(f, work->seq + 1, terms, work->poly,
				     work->temp);
	if (weight > ecc->info.correctable ||
	    !dpe_poly_roots(f, &stage->loc, work->poly, weight, work->numbers))
		return false;
	for (u32 i = 0; i < weight; i++)
		if (!stage_blame_unit(ecc, stage, work, work->numbers[i]))
			return false;
	return true;
}
