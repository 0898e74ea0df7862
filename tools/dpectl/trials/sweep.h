/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* A sweep's measurements, and their chart. */
#ifndef DPECTL_SWEEP_H
#define DPECTL_SWEEP_H

#include "sweep_axis.h"
#include "trial.h"

/**
 * struct sweep - the work in hand
 * @base: the device without the varied option
 * @varied: that option
 * @ages: it is the age, and no option of the device
 * @devices: the device at each value
 * @adc_bits: the least and the greatest width of their ADCs
 * @trials: for each value, a trial for each layout and code
 * @lines: trials for each value
 * @count: entries of @trials
 * @work: weights and inputs
 */
struct sweep {
	const char *base;
	const struct varied *varied;
	bool ages;
	char *devices[MAX_VALUES];
	uint32_t adc_bits[2];
	struct trial *trials;
	size_t lines;
	size_t count;
	struct workload work;
};

/* Return: whether the ADC's default width changes along with the option. */
static inline bool moves_adc(const struct sweep *sweep)
{
	return sweep->adc_bits[0] != sweep->adc_bits[1] &&
	       strcmp(sweep->varied->option, "adc-bits") != 0;
}

/* Write SVG: lines over numbers, or bars for names. */
void draw_sweep(const struct sweep *sweep, FILE *out);

#endif /* DPECTL_SWEEP_H */
