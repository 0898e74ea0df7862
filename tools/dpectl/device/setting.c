// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <math.h>
#include <stdlib.h>

#include "dpectl/report/cost.h"
#include "dpectl/report/report.h"
#include "libdpe-codec.h"
#include "setting.h"

#define MAX_ADC_BITS 15
/* Enough for any number of 256ths up to the widest step. */
#define STEP_DIGITS 15

static const char *const goals[] = {
	[DPE_LEAST_ENERGY] = "energy",
	[DPE_FEWEST_READS] = "reads",
};

static uint32_t adc_bits, chosen_goal;
static double adc_step;

/* The help gives the finest step as 1/16, so take a fraction too. */
static int set_step(const char *arg)
{
	char *end;

	adc_step = strtod(arg, &end);
	if (*end == '/')
		adc_step /= strtod(end + 1, &end);
	if (*end || !(adc_step * DPE_ADC_STEP_ONE >= DPE_MIN_ADC_STEP &&
		      adc_step * DPE_ADC_STEP_ONE <= DPE_MAX_ADC_STEP))
		return fail_usage(
			"--adc-step takes a number of levels from 1/16 to %d, not '%s'",
			DPE_MAX_ADC_STEP / DPE_ADC_STEP_ONE, arg);
	return EXIT_DONE;
}

static int set_goal(const char *arg)
{
	for (chosen_goal = 0; chosen_goal < ARRAY_SIZE(goals); chosen_goal++)
		if (!strcmp(arg, goals[chosen_goal]))
			return EXIT_DONE;
	return fail_usage("--optimize takes energy or reads, not '%s'", arg);
}

const struct cli_option setting_options[] = {
	OPT_NUMBER(
		0, "adc-bits", "N", &adc_bits, 1, MAX_ADC_BITS,
		"bits of each sample. Fewer take less energy, and fewer rows at once (default: all that the ADC has)"),
	OPT_CALL(
		0, "adc-step", "LEVELS", set_step,
		"the sum that one count of a sample stands for, from 1/16. A step wider than from one digit to the next gives no exact product (default: 1)"),
	OPT_CALL(
		0, "optimize", "energy|reads", set_goal,
		"what the search of --code auto keeps least; auto alone means energy"),
	OPT_END,
};

void apply_setting(struct dpe_upload_options *options)
{
	options->adc_bits = adc_bits;
	options->adc_step = adc_step;
	options->optimize = chosen_goal;
	options->cost_table = loaded_cost_table();
}

bool optimizes(enum dpe_goal goal)
{
	return option_given("optimize") && chosen_goal == goal;
}

bool is_auto(const char *code)
{
	return code && !strcmp(code, DPE_CODE_AUTO);
}

int check_code(const char *code, bool protected)
{
	struct dpe_code parsed;

	if (!is_auto(code))
		return dpe_code_parse(code, &parsed) ? fail_libdpe() :
						       EXIT_DONE;
	if (!protected)
		return fail_usage(
			"--code auto relies on recovery and on the end-to-end check; with either off, name a code");
	return EXIT_DONE;
}

static double adc_step_of(const struct dpe_matrix_info *info)
{
	return info->out_adc_step ?
		       (double)info->out_adc_step / DPE_ADC_STEP_ONE :
		       NAN;
}

void report_code(struct json_object *parent, const char *key,
		 const struct dpe_matrix_info *info)
{
	char code[DPE_CODE_SPEC_SIZE];
	bool known = info->out_blocks &&
		     dpe_code_format(&info->out_code, code, sizeof(code)) >= 0;

	report_string(parent, key, known ? code : NULL);
}

void report_adc_step(struct json_object *parent, const char *key,
		     const struct dpe_matrix_info *info)
{
	report_real(parent, key, adc_step_of(info), STEP_DIGITS);
}

void report_adc(struct json_object *parent, const struct dpe_matrix_info *info)
{
	report_count(parent, "adc_bits", info->out_adc_bits,
		     info->out_adc_bits);
	report_adc_step(parent, "adc_step", info);
}

char *setting_words(const struct dpe_matrix_info *info)
{
	char code[DPE_CODE_SPEC_SIZE];

	dpe_code_format(&info->out_code, code, sizeof(code));
	return xasprintf(
		"--code %s --cell-levels %u --adc-bits %u --adc-step %.*g",
		code, info->out_cell_levels, info->out_adc_bits, STEP_DIGITS,
		adc_step_of(info));
}
