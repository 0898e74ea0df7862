// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The table of the inverse normal distribution. */
#include <math.h>

#include "random.h"

/*
 * Solve erfc(z / sqrt(2)) = (1 + @t) 2^(@octave - 31) by Newton's method on the
 * logarithm, which is concave, from an upper bound.
 */
static double tail_point(int octave, double t)
{
	double wanted = log(ldexp(1 + t, octave - 31));
	double z = sqrt(-2 * wanted);

	for (int i = 0; i < 6; i++) {
		double density = M_2_SQRTPI * M_SQRT1_2 * exp(-z * z / 2);
		double tail = erfc(z * M_SQRT1_2);

		z += (log(tail) - wanted) * tail / density;
	}
	return z;
}

static u32 fixed(double value, int bits)
{
	return lround(ldexp(value, bits));
}

/*
 * Each cubic meets the curve at t = 0, 1/4, 3/4 and 1. libm's last bits may
 * vary, but no coefficient is that near to a rounding boundary.
 */
void dpe_xbar_gauss_init(struct xbar_gauss *gauss)
{
	for (int octave = 0; octave < XBAR_GAUSS_OCTAVES - 1; octave++) {
		double a = tail_point(octave, 0);
		/* (a - z) / t is the parabola b - c t + d t^2. */
		double early = (a - tail_point(octave, 0.25)) / 0.25;
		double late = (a - tail_point(octave, 0.75)) / 0.75;
		double end = a - tail_point(octave, 1);
		double d = ((end - late) / 0.25 - (late - early) / 0.5) / 0.75;
		double c = d - (late - early) / 0.5;
		double b = end + c - d;

		gauss->ab[octave] = fixed(a, XBAR_GAUSS_A_BITS) << 16 |
				    fixed(b, XBAR_FRACTION);
		gauss->cd[octave] = fixed(c, XBAR_FRACTION) << 16 |
				    fixed(d, XBAR_FRACTION);
	}
	/* As a float, u can round up to 2^31. */
	gauss->ab[XBAR_GAUSS_OCTAVES - 1] = 0;
	gauss->cd[XBAR_GAUSS_OCTAVES - 1] = 0;
}
