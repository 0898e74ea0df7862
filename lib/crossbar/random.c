// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The table of the inverse normal distribution. */
#include <math.h>

#include "random.h"

/* Solve erfc(z / sqrt(2)) = @tail by Newton's method, from a nearby @z. */
static double tail_point(double tail, double z)
{
	for (int i = 0; i < 4; i++) {
		double density = M_2_SQRTPI * M_SQRT1_2 * exp(-z * z / 2);

		z += (erfc(z * M_SQRT1_2) - tail) / density;
	}
	return z;
}

/*
 * libm's last bits may vary, but no point lies near enough to a rounding
 * boundary for that to reach the table.
 */
void dpe_xbar_gauss_table(u32 table[XBAR_GAUSS_ENTRIES])
{
	u32 next = 0;
	double z = 0;

	for (int i = XBAR_GAUSS_ENTRIES - 1; i >= 0; i--) {
		int octave = i / XBAR_GAUSS_STEPS - 31 - XBAR_GAUSS_STEP_BITS;
		int step = XBAR_GAUSS_STEPS + i % XBAR_GAUSS_STEPS;
		u32 point;

		z = tail_point(ldexp(step, octave), z);
		point = lround(ldexp(z, XBAR_GAUSS_BITS));
		table[i] = point << XBAR_GAUSS_DROP_BITS | (point - next);
		next = point;
	}
}
