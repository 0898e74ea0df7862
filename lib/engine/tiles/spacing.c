// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* What follows from a number of levels and a setting of the ADC. */
#include "engine/base/values.h"

#include "spacing.h"

/* Calibration adds so many bits to a coarse sample, lest its rounding add error. */
#define COARSE_FRACTION 4
/* And leaves it a bit to grow into, where the tile's gain is low. */
#define COARSE_BITS (DPE_HW_MAX_ADC_BITS - 1)

/* A coarse step may hide a whole test read, so those take a range of this many cells. */
#define COARSE_TEST_ROWS 32

_Static_assert(DPE_ADC_STEP_ONE == DPE_HW_ADC_STEP_ONE,
	       "steps pass to the device unchanged");

/* Check a caller's setting, in which 0 stands for the default. */
int dpe_adc_check(const struct dpe_geometry *geo, struct dpe_adc adc,
		  struct dpe_refusal *refusal)
{
	u32 bits = adc.bits ?: geo->adc_bits;
	u32 step = adc.step ?: DPE_ADC_STEP_ONE;
	u32 nearest = clamp_t(u32, step, DPE_MIN_ADC_STEP, DPE_MAX_ADC_STEP);

	if (!geo->adc_ranging &&
	    (bits != geo->adc_bits || step != DPE_ADC_STEP_ONE))
		return dpe_refuse(refusal, DPE_REASON_ADC_FIXED, 0,
				  geo->adc_bits);
	if (bits > geo->adc_bits)
		return dpe_refuse(refusal, DPE_REASON_ADC_BITS, bits,
				  geo->adc_bits);
	if (step != nearest)
		return dpe_refuse(refusal, DPE_REASON_ADC_STEP, step, nearest);
	return 0;
}

/* Return: how many cells at the top digit @adc takes. */
static u32 cells_in_range(const struct dpe_spacing *spacing, struct dpe_adc adc)
{
	return dpe_adc_range(adc) / spacing->step / (spacing->levels - 1);
}

/* Test reads step by whole digits, so that their samples are easily made digits. */
static void set_coarse(struct dpe_spacing *spacing)
{
	u32 bits = spacing->adc.bits, size = dpe_digit_size(spacing);
	u32 digits = DIV_ROUND_UP(COARSE_TEST_ROWS * (spacing->levels - 1),
				  dpe_full_scale(bits));

	spacing->test_adc.step = min(digits, spacing->adc.step / size) * size;
	spacing->test_rows = max(cells_in_range(spacing, spacing->test_adc),
				 1U);
	spacing->max_sample = dpe_full_scale(bits);
	if (!spacing->calibrated)
		return;
	spacing->fraction = clamp_t(s32, COARSE_BITS - (s32)bits, 0,
				    COARSE_FRACTION);
	spacing->max_sample = DPE_SAMPLE_MAX;
}

/**
 * dpe_spacing_of() - spread digits over a cell's levels
 * @geo: the device
 * @levels: the digits' base
 * @adc: a setting that dpe_adc_check() takes
 * @max_sample: the code's bound on a sum of digits, or 0 for none
 */
struct dpe_spacing dpe_spacing_of(const struct dpe_geometry *geo, u32 levels,
				  struct dpe_adc adc, u32 max_sample)
{
	struct dpe_spacing spacing = {
		.levels = levels,
		.step = (geo->levels - 1) / (levels - 1),
		.adc.bits = adc.bits ?: geo->adc_bits,
		.adc.step = adc.step ?: DPE_ADC_STEP_ONE,
	};
	u32 most = dpe_max_digit_sum(geo, levels);

	spacing.coarse = spacing.adc.step > dpe_digit_size(&spacing);
	spacing.calibrated = geo->nonideal ||
			     !dpe_samples_are_ready(&spacing) ||
			     (spacing.step != 1 && !spacing.coarse);
	spacing.max_input_sum = min(cells_in_range(&spacing, spacing.adc),
				    (max_sample ?: most) / (levels - 1));
	spacing.max_sample = min(most, min(dpe_adc_range(spacing.adc),
					   dpe_full_scale(spacing.adc.bits)));
	spacing.test_adc = spacing.adc;
	spacing.test_rows = spacing.max_input_sum;
	if (spacing.coarse)
		set_coarse(&spacing);
	return spacing;
}
