/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * Part of kernels.h: from a column's sum and its noise to a sample.
 *
 * A step of one level takes only shifts. Any other divides, in doubles, which
 * hold every sum exactly.
 */
#ifndef DPE_CROSSBAR_CONVERTER_H
#define DPE_CROSSBAR_CONVERTER_H

#include "noise.h"

/* As many doubles as the other vectors have lanes of 32 bits. */
typedef double vd64 __attribute__((vector_size(2 * VECTOR_BYTES)));

/*
 * A sum s with XBAR_FRACTION gives the sample (s + @half) x @inverse, rounded down.
 * @half is half a unit more than half the step, so that the rounding of @inverse
 * cannot carry a sum that lies just between two samples to the lower one. A sum of
 * more than @most levels is far beyond full scale, and its count beyond 32 bits.
 */
struct converter {
	double half;
	double inverse;
	u64 most;
};

static __always_inline struct converter converter_of(
	const struct dpe_xbar_reads *job)
{
	double step = (double)job->adc_step * (1 << XBAR_FRACTION) /
		      DPE_HW_ADC_STEP_ONE;

	return (struct converter){
		.half = (step + 1) / 2,
		.inverse = 1 / step,
		.most = (u64)job->adc_step * ((1 << 24) / DPE_HW_ADC_STEP_ONE),
	};
}

/* Convert one @sum and its @noise, both with XBAR_FRACTION. */
static __always_inline u16 convert_one(const struct dpe_xbar_reads *job,
				       struct converter converter, s64 sum,
				       float noise)
{
	s64 sample;

	if (xbar_is_ranged(job))
		sample = (s64)(((double)sum + noise + converter.half) *
			       converter.inverse);
	else
		sample = (sum + (s64)noise + (1 << (XBAR_FRACTION - 1))) >>
			 XBAR_FRACTION;
	return clamp_t(s64, sample, 0, xbar_full_scale(job));
}

/* Round @sums, with @fraction bits, plus @noise, with XBAR_FRACTION, to levels. */
static __always_inline vu32 to_levels(vu32 sums, u32 fraction, vf32 noise)
{
	vs32 whole = __builtin_convertvector(noise, vs32);

	/* Rounding down twice is the same as rounding down once. */
	whole = (whole + (1 << (XBAR_FRACTION - 1))) >>
		(XBAR_FRACTION - fraction);
	return (vu32)clamp_s32(((vs32)sums + whole) >> fraction,
			       (vs32){} + U16_MAX);
}

/* The same for any step. */
static __always_inline vu32 to_steps(vu32 sums, u32 fraction, vf32 noise,
				     struct converter converter)
{
	double unit = 1 << (XBAR_FRACTION - fraction);
	s32 most = min_t(u64, converter.most << fraction, S32_MAX);
	vu32 excess = (sums - most) & (vu32)((vs32)sums > most);
	vd64 counts = __builtin_convertvector((vs32)(sums - excess), vd64) *
			      unit +
		      __builtin_convertvector(noise, vd64);

	counts = (counts + converter.half) * converter.inverse;
	return (vu32)clamp_s32(__builtin_convertvector(counts, vs32),
			       (vs32){} + U16_MAX);
}

static __always_inline vu32 convert(const struct dpe_xbar_reads *job,
				    struct converter converter, vu32 sums,
				    u32 fraction, vf32 noise)
{
	return xbar_is_ranged(job) ?
		       to_steps(sums, fraction, noise, converter) :
		       to_levels(sums, fraction, noise);
}

#endif /* DPE_CROSSBAR_CONVERTER_H */
