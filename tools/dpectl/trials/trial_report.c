// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <math.h>

#include "dpectl/device/setting.h"
#include "dpectl/report/report.h"
#include "trial_report.h"

unsigned int outcome_columns(const struct trial *trials, size_t count)
{
	const struct dpe_matrix_info *first = NULL;
	unsigned int columns = 0;

	if (!report_is_text())
		return ~0U;
	for (const struct trial *trial = trials; trial < trials + count;
	     trial++) {
		const struct dpe_matrix_info *matrix = &trial->matrix;

		if (trial->refusal)
			continue;
		first = first ?: matrix;
		if (is_auto(trial->code))
			columns |= SHOW_CODE | SHOW_ADC;
		if (matrix->out_adc_bits != first->out_adc_bits)
			columns |= SHOW_ADC;
		if (!matrix->out_calibrated_blocks !=
		    !first->out_calibrated_blocks)
			columns |= SHOW_CALIBRATION;
		if (trial->counters.clipped && !trial_settings.recover)
			columns |= SHOW_CLIPPED;
	}
	return columns;
}

void report_settings(struct json_object *report, const char *device,
		     bool one_age)
{
	if (!globals.json)
		return;
	report_string(report, "device", device);
	report_bool(report, "recover", trial_settings.recover);
	report_bool(report, "verify", trial_settings.verify);
	report_bool(report, "strict", trial_settings.strict);
	report_count(report, "age", one_age, trial_settings.age);
}

/* People get three digits, or the whole part if that is longer. */
static void report_ratio(struct json_object *row, const char *key,
			 uint64_t count, uint64_t total)
{
	double value = ratio(count, total);

	if (report_is_text() && value < 100)
		report_real(row, key, value, 3);
	else
		report_real(row, key, report_is_text() ? round(value) : value,
			    12);
}

void report_trial(struct json_object *row, const struct trial *trial)
{
	const struct dpe_counters *counters = &trial->counters;
	bool ran = !trial->refusal;

	report_string(row, "code", trial->code);
	report_count(row, "tiles", ran, trial->matrix.out_blocks);
	report_count(row, "vectors", ran, counters->vectors);
	report_count(row, "failed", ran, counters->failed);
	report_count(row, "wrong_outputs", ran, trial->wrong_outputs);
	report_ratio(row, "reads_per_vector", counters->reads,
		     counters->vectors);
	if (report_is_text())
		return;
	report_ratio(row, "reads_per_exact_vector", counters->reads,
		     exact_vectors(trial));
	report_count(row, "wrong_vectors", ran, trial->wrong_vectors);
	report_count(row, "clean", ran, counters->clean);
	report_count(row, "corrected", ran, counters->corrected);
	report_count(row, "recovered", ran, counters->recovered);
	report_count(row, "reads", ran, counters->reads);
	report_count(row, "reprograms", ran, counters->reprograms);
	report_string(row, "refusal", trial->refusal);
}

void report_trial_details(struct json_object *row, const struct trial *trial,
			  unsigned int columns)
{
	const struct dpe_counters *counters = &trial->counters;
	uint32_t levels = trial->matrix.out_cell_levels ?: trial->cell_levels;
	bool ran = !trial->refusal;

	report_count(row, "cell_levels",
		     levels && levels != DPE_CELL_LEVELS_AUTO, levels);
	report_count(row, "assisted", ran, counters->assisted);
	if (!report_is_text()) {
		report_count(row, "compensations", ran,
			     counters->compensations);
		report_count(row, "conversions", ran, counters->conversions);
		report_count(row, "driven_rows", ran, counters->driven_rows);
		report_count(row, "cell_reads", ran, counters->cell_reads);
		report_count(row, "cell_writes", ran, counters->cell_writes);
		report_count(row, "checksums", ran, counters->checksums);
	}
	if (wants_cost())
		report_cost_columns(row, ran ? &trial->cost : NULL);
	if (columns & SHOW_CODE)
		report_code(row, "code_used", &trial->matrix);
	if (columns & SHOW_ADC)
		report_adc(row, &trial->matrix);
	if (columns & SHOW_CALIBRATION)
		report_count(row, "calibrated_blocks", ran,
			     trial->matrix.out_calibrated_blocks);
	if (columns & SHOW_CLIPPED)
		report_count(row, "clipped", ran, counters->clipped);
}
