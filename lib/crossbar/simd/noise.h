/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Part of kernels.h: random draws, and a read's noise. */
#ifndef DPE_CROSSBAR_NOISE_H
#define DPE_CROSSBAR_NOISE_H

#include <float.h>
#include <math.h>

#include "input.h"

/* MurmurHash3's finaliser on the column, with half the key before each round. */
static __always_inline vu32 draw_uniform(u64 key, vu32 col)
{
	vu32 x = col * 0x9e3779b9 + (u32)key;

	x = (x ^ x >> 16) * 0x85ebca6b + (u32)(key >> 32);
	x = (x ^ x >> 13) * 0xc2b2ae35;
	return x ^ x >> 16;
}

static __always_inline vs32 to_gauss(const struct xbar_gauss *table, vu32 bits)
{
	const int mantissa = FLT_MANT_DIG - 1;
	vs32 negative = -(vs32)(bits & 1);
	vu32 u = (vu32) __builtin_convertvector((vs32)(bits >> 1 | 1), vf32);
	vu32 octave = (u >> mantissa) - (FLT_MAX_EXP - 1);
	vu32 t = u >> (mantissa - XBAR_FRACTION) & U16_MAX;
	vu32 ab = look_up(table->ab, octave);
	vu32 cd = look_up(table->cd, octave);
	vu32 z = (cd >> 16) - (t * (cd & U16_MAX) >> XBAR_FRACTION);

	z = (ab & U16_MAX) - (t * z >> XBAR_FRACTION);
	z = (ab >> 16 << (XBAR_FRACTION - XBAR_GAUSS_A_BITS)) -
	    (t * z >> XBAR_FRACTION);
	return ((vs32)z ^ negative) - negative;
}

static void fill_uniform(u64 key, u32 count, u32 *out)
{
	for (u32 col = 0; col < count; col += LANES32) {
		vu32 draws = draw_uniform(key, lane_numbers() + col);

		memcpy(out + col, &draws, sizeof(draws));
	}
}

static void fill_gauss(const struct xbar_gauss *table, u64 key, u32 count,
		       s32 *out)
{
	for (u32 col = 0; col < count; col += LANES32) {
		vs32 draws = to_gauss(table,
				      draw_uniform(key, lane_numbers() + col));

		memcpy(out + col, &draws, sizeof(draws));
	}
}

/*
 * The noise of a column's cells and of its converter adds up to one normal draw
 * times @gain, the root of @variance. An image's variances come on top of that.
 */
struct noise {
	u64 key;
	float gain;
	float variance;
};

static __always_inline bool is_noisy(const struct dpe_xbar *xbar,
				     const struct xbar_image *image)
{
	return xbar->config.read_sigma > 0 || xbar->config.adc_sigma > 0 ||
	       image->variance.least > 0 || image->variances;
}

static __always_inline struct noise noise_of(const struct dpe_xbar *xbar,
					     const struct dpe_xbar_reads *job,
					     u32 read)
{
	u64 key = xbar_key(xbar->config.seed, job->index, XBAR_STREAM_READ);
	struct shape shape = shape_of(job);
	const u8 *input = job->inputs + read * input_size(shape);
	double least = xbar->tiles[job->index].image.variance.least;
	/* In levels: a fine step removes no noise, and a coarse one adds some. */
	double adc = xbar->config.adc_sigma *
		     max((double)job->adc_step / DPE_HW_ADC_STEP_ONE, 1);
	double gain, variance;
	u32 squares = 0;

	if (!is_noisy(xbar, &xbar->tiles[job->index].image))
		return (struct noise){};
	for (u32 word = 0; word < shape.words; word++)
		for (u32 p = 0; p < shape.planes; p++)
			for (u32 q = 0; q < shape.planes; q++)
				squares += hweight64(input_word(shape, input, p,
								word) &
						     input_word(shape, input, q,
								word))
					   << (p + q);
	gain = xbar_read_noise(xbar) * sqrt(squares);
	variance = gain * gain + least * squares + adc * adc;
	return (struct noise){
		.key = xbar_subkey(key, job->first + read),
		.gain = least > 0 || adc > 0 ? sqrt(variance) : gain,
		.variance = variance,
	};
}

/*
 * Add up a panel's variances in the driven rows, each times the square of its
 * input. @sums gets a vector of low columns, then one of high, and so on.
 */
static __always_inline void sum_variances(vf32 *sums,
					  const struct dpe_xbar_reads *job,
					  const u16 *panel)
{
	vf32 low[PANEL_VECTORS] = {}, high[PANEL_VECTORS] = {};

	for (const struct xbar_driven *row = job->scratch->driven; row->level;
	     row++) {
		float square = (float)(row->level * row->level);

#pragma GCC unroll 4
		for (size_t i = 0; i < PANEL_VECTORS; i++) {
			vu32 pairs =
				(vu32)load_u16(&panel[row->cell + i * LANES16]);

			low[i] += to_f32(pairs & U16_MAX) * square;
			high[i] += to_f32(pairs >> 16) * square;
		}
	}
#pragma GCC unroll 4
	for (size_t i = 0; i < PANEL_VECTORS; i++) {
		sums[2 * i] = low[i];
		sums[2 * i + 1] = high[i];
	}
}

/* Return: the deviations of columns whose variances add up to @sums. */
static __always_inline vf32 gains_of(const struct xbar_image *image,
				     struct noise noise, vf32 sums)
{
	return sqrt_f32(sums * (float)image->variance.unit + noise.variance);
}

#endif /* DPE_CROSSBAR_NOISE_H */
