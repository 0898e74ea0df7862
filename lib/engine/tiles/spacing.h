/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* How digits stand in cells, and how the ADC sees their sums. */
#ifndef DPE_TILES_SPACING_H
#define DPE_TILES_SPACING_H

#include "device.h"

/**
 * struct dpe_spacing - the way from a digit to a sample
 * @levels: the digits' base
 * @step: digit d is written as level d x @step
 * @adc: the ADC's setting for products and raw reads
 * @coarse: its step is wider than @step, so a sample cannot tell a sum of digits
 *	from the next. Such samples are added up as they are, and the result is
 *	scaled at the end.
 * @fraction: fraction bits that calibration gives a coarse sample
 * @max_sample: the largest that a fault-free read can give the code
 * @max_input_sum: bound on the sum of a read's inputs that keeps its samples
 *	within the ADC's range and the code's; 0 if one cell is beyond them
 * @test_adc: the setting for reads that measure a tile: @adc, unless it is coarse
 * @test_rows: the most rows that they drive
 * @calibrated: blocks are calibrated whenever they are written
 */
struct dpe_spacing {
	u32 levels;
	u32 step;
	struct dpe_adc adc;
	bool coarse;
	u32 fraction;
	u32 max_sample;
	u32 max_input_sum;
	struct dpe_adc test_adc;
	u32 test_rows;
	bool calibrated;
};

/* Return: the distance from one digit to the next, in the unit of the ADC's step. */
static inline u32 dpe_digit_size(const struct dpe_spacing *spacing)
{
	return spacing->step * DPE_ADC_STEP_ONE;
}

/* Return: whether an ideal cell's samples need no arithmetic to go to the code. */
static inline bool dpe_samples_are_ready(const struct dpe_spacing *spacing)
{
	return spacing->coarse ? !spacing->fraction :
				 spacing->adc.step == dpe_digit_size(spacing);
}

/* Return: the largest sum, in levels, that @adc does not clip. */
static inline u32 dpe_adc_range(struct dpe_adc adc)
{
	return min_t(u64,
		     (u64)dpe_full_scale(adc.bits) * adc.step /
			     DPE_ADC_STEP_ONE,
		     S32_MAX);
}

int dpe_adc_check(const struct dpe_geometry *geo, struct dpe_adc adc,
		  struct dpe_refusal *refusal);
struct dpe_spacing dpe_spacing_of(const struct dpe_geometry *geo, u32 levels,
				  struct dpe_adc adc, u32 max_sample);

#endif /* DPE_TILES_SPACING_H */
