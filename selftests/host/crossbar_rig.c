// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <math.h>
#include <stdio.h>

#include "crossbar_rig.h"

struct rig *rig_open(const char *format, ...)
{
	struct rig *rig = calloc(1, sizeof(*rig));
	struct dpe_xbar_error error;
	char options[256];
	va_list args;

	assert_non_null(rig);
	va_start(args, format);
	vsnprintf(options, sizeof(options), format, args);
	va_end(args);
	if (dpe_xbar_config_parse(&rig->config, options, &error))
		fail_msg("%s: %s", options, error.text);
	rig->rows = rig->config.rows;
	rig->cols = rig->config.cols;
	rig->xbar = dpe_xbar_create(&rig->config);
	rig->cells = calloc(rig->rows, rig->cols);
	assert_true(rig->xbar && rig->cells);
	return rig;
}

void rig_close(struct rig *rig)
{
	dpe_xbar_destroy(rig->xbar);
	dpe_xbar_config_release(&rig->config);
	free(rig->cells);
	free(rig);
}

static void write_cells(struct rig *rig)
{
	assert_int_equal(dpe_xbar_program(rig->xbar, rig->tile,
					  rig->config.rows, rig->config.cols,
					  rig->cells),
			 0);
}

void rig_write_random(struct rig *rig)
{
	for (u32 i = 0; i < rig->config.rows * rig->config.cols; i++)
		rig->cells[i] = unit_random(&rig->random) % rig->config.levels;
	write_cells(rig);
}

void rig_write_level(struct rig *rig, u8 level)
{
	memset(rig->cells, level, (size_t)rig->config.rows * rig->config.cols);
	write_cells(rig);
}

void rig_drive(struct rig *rig, u32 first, u32 count, u8 level)
{
	memset(rig->input, 0, rig->config.rows);
	memset(rig->input + first, level, count);
}

void rig_drive_random(struct rig *rig, u32 percent)
{
	s64 top = (1 << rig->config.dac_bits) - 1;

	for (u32 row = 0; row < rig->config.rows; row++) {
		bool driven = unit_random(&rig->random) % 100 < percent;

		rig->input[row] = driven * unit_between(&rig->random, 1, top);
	}
}

void rig_read(struct rig *rig)
{
	u32 words = DPE_HW_PLANE_WORDS(rig->rows);
	u32 planes = rig->config.dac_bits;
	u32 stride = DPE_HW_STRIDE(rig->cols);
	/* Exactly as large as promised, so that ASan sees any overrun. */
	u64 *bits = calloc((size_t)planes * words, sizeof(*bits));
	u16 *samples = malloc(stride * sizeof(*samples));
	struct dpe_xbar_reads job = {
		.index = rig->tile,
		.rows = rig->rows,
		.cols = rig->cols,
		.planes = planes,
		.count = 1,
		.adc_bits = rig->adc_bits,
		.adc_step = rig->adc_step,
		.inputs = (const u8 *)bits,
		.samples = samples,
	};

	assert_true(bits && samples);
	for (u32 plane = 0; plane < planes; plane++) {
		for (u32 row = 0; row < words * 64; row++) {
			/* The bits past the last row must be ignored. */
			u64 bit = row >= rig->rows ||
				  rig->input[row] >> plane & 1;

			bits[plane * words + row / 64] |= bit << row % 64;
		}
	}
	memset(samples, 0xa5, stride * sizeof(*samples));
	assert_int_equal(dpe_xbar_reserve(rig->xbar, &job), 0);
	dpe_xbar_make(rig->xbar, job, 0, 1, NULL);
	for (u32 col = rig->cols; col < stride; col++)
		assert_int_equal(samples[col], 0);
	memcpy(rig->samples, samples, stride * sizeof(*samples));
	free(samples);
	free(bits);
}

s32 rig_ideal(const struct rig *rig, u32 col)
{
	u64 step = rig->adc_step ?: DPE_HW_ADC_STEP_ONE, sum = 0;

	for (u32 row = 0; row < rig->rows; row++)
		sum += (u64)rig->input[row] *
		       rig->cells[row * rig->config.cols + col];
	return min_t(u64, (2 * sum * DPE_HW_ADC_STEP_ONE + step) / (2 * step),
		     (1U << (rig->adc_bits ?: rig->config.adc_bits)) - 1);
}

void rig_inject(struct rig *rig, u32 fault, u64 value)
{
	assert_int_equal(dpe_xbar_inject(rig->xbar, fault, 0, 0, 0, value), 0);
}

void assert_binomial(u64 count, u64 trials, double chance)
{
	double mean = trials * chance;

	/* The 1 allows for a count being whole when the mean is tiny. */
	if (fabs(count - mean) > 5 * sqrt(mean * (1 - chance)) + 1)
		fail_msg("%llu of %llu, where %.1f are expected", count, trials,
			 mean);
}
