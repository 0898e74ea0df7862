// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* sweep: a trial for each value of one device option and each code and layout. */
#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

#include "dpectl/device/setting.h"
#include "dpectl/plot/file.h"
#include "dpectl/report/report.h"
#include "dpectl/trials/sweep.h"
#include "dpectl/trials/trial_report.h"

static const char *const usual_codes[] = { "none", "dected", "hamming:tau=2" };

static struct varied varied;
static struct plot_file plot = PLOT_FILE_CLOSED;

static int set_varied(const char *arg)
{
	return parse_varied(arg, &varied);
}

static int check_ages(void)
{
	if (option_given("age"))
		return fail_usage("--age contradicts --vary age");
	for (size_t i = 0; i < varied.count; i++) {
		double age = varied.numbers.value[i];

		if (!(age >= 0 && age <= UINT32_MAX && age == floor(age)))
			return fail_usage(
				"an age is a whole number of seconds from 0 to %u, not %s",
				UINT32_MAX, varied.texts[i]);
	}
	return EXIT_DONE;
}

static int add_device(struct sweep *sweep, size_t index)
{
	const char *comma = strcmp(sweep->base, "sim:") ? "," : "";
	struct dpe_device_info info;
	int status;

	sweep->devices[index] = sweep->ages ?
					xasprintf("%s", sweep->base) :
					xasprintf("%s%s%s=%s", sweep->base,
						  comma, varied.option,
						  varied.texts[index]);
	status = check_device(sweep->devices[index], &info);
	if (status)
		return status;
	sweep->adc_bits[0] = MIN(sweep->adc_bits[0] ?: UINT32_MAX,
				 info.out_adc_bits);
	sweep->adc_bits[1] = MAX(sweep->adc_bits[1], info.out_adc_bits);
	return EXIT_DONE;
}

static int lay_out(struct sweep *sweep)
{
	size_t codes = trial_settings.code_count;
	int status = sweep->ages ? check_ages() : EXIT_DONE;

	sweep->lines = codes * MAX(trial_settings.layout_count, 1);
	sweep->count = varied.count * sweep->lines;
	sweep->trials = xcalloc(sweep->count, sizeof(*sweep->trials));
	for (size_t i = 0; !status && i < varied.count; i++)
		status = add_device(sweep, i);
	for (size_t i = 0; !status && i < sweep->count; i++) {
		struct trial *trial = &sweep->trials[i];
		size_t line = i % sweep->lines;

		trial->device = sweep->devices[i / sweep->lines];
		trial->code = trial_settings.codes[line % codes];
		trial->cell_levels = trial_settings.layouts[line / codes];
		trial->age = sweep->ages ? (uint32_t)varied.numbers
						   .value[i / sweep->lines] :
					   trial_settings.age;
	}
	return status;
}

static void report_sweep(const struct sweep *sweep)
{
	unsigned int columns = outcome_columns(sweep->trials, sweep->count);
	struct json_object *report = report_new(), *table;

	report_settings(report, sweep->base, !sweep->ages);
	if (globals.json)
		report_string(report, "option", varied.option);
	table = report_list(report, "results");
	for (size_t i = 0; i < sweep->count; i++) {
		struct json_object *row = report_row(table);

		report_varied(row, globals.json ? "value" : varied.option,
			      &varied, i / sweep->lines);
		report_trial(row, &sweep->trials[i]);
		report_trial_details(row, &sweep->trials[i], columns);
	}
	report_print(report);
	caption_cost_columns();
	if (moves_adc(sweep) && report_is_text())
		printf("\nThe device's adc-bits changes along with %s, from %u to %u. Give it in -d sim: to hold it.\n",
		       varied.option, sweep->adc_bits[0], sweep->adc_bits[1]);
}

/* A code that does not fit is likely not to at any value: say so once. */
static void note_refusals(const struct sweep *sweep)
{
	for (size_t i = 0; i < sweep->count; i++) {
		const struct trial *trial = &sweep->trials[i];
		char *name;

		if (!trial->refusal ||
		    (i >= sweep->lines &&
		     sweep->trials[i - sweep->lines].refusal))
			continue;
		name = trial_name(trial);
		note("%s at %s=%s: %s", name, varied.option,
		     varied.texts[i / sweep->lines], trial->refusal);
		free(name);
	}
}

static int measure(struct sweep *sweep, char **args)
{
	int status = base_device(&sweep->base) ?: lay_out(sweep);

	if (!status && plot.path)
		status = open_plot_file(&plot);
	if (!status)
		status = load_workload(args, &sweep->work);
	if (!status)
		status = run_trials(&sweep->work, sweep->work.inputs.array.rows,
				    sweep->trials, sweep->count);
	if (status)
		return status;
	note_refusals(sweep);
	note_assisted(sweep->trials, sweep->count);
	report_sweep(sweep);
	if (!plot.path)
		return EXIT_DONE;
	draw_sweep(sweep, plot.stream);
	return commit_plot_file(&plot);
}

static bool has_auto(void)
{
	for (size_t i = 0; i < trial_settings.code_count; i++)
		if (is_auto(trial_settings.codes[i]))
			return true;
	return false;
}

static int run_sweep(char **args)
{
	struct sweep sweep = { .varied = &varied,
			       .ages = !strcmp(varied.option, "age") };
	int status;

	if (!*varied.option)
		return fail_usage(
			"say what to sweep, such as --vary program-sigma=0:0.02:0.005");
	if (option_given("optimize") && !has_auto())
		return fail_usage("--optimize needs --code auto");
	if (!trial_settings.codes) {
		trial_settings.codes = usual_codes;
		trial_settings.code_count = ARRAY_SIZE(usual_codes);
	}
	status = check_trial_options() ?: measure(&sweep, args);

	close_plot_file(&plot);
	close_workload(&sweep.work);
	free_trials(sweep.trials, sweep.count);
	for (size_t i = 0; i < varied.count; i++)
		free(sweep.devices[i]);
	free_varied(&varied);
	return status;
}

static const struct cli_option options[] = {
	OPT_CALL(
		0, "vary", "OPTION=VALUES", set_varied,
		"a device option or age, and its values: numbers and ranges FROM:TO:STEP, or for cell kinds and tables' paths, joined by commas"),
	OPT_STRING(0, "plot", "FILE", &plot.path,
		   "also draw the results in an .svg file"),
	OPT_GROUP(trial_options),
	OPT_END,
};

const struct command cmd_sweep = {
	.name = "sweep",
	.usage = "W X --vary OPTION=VALUES [--code SPEC]... [OPTION]...",
	.summary = "measure codes over a range of faults, in simulation",
	.description =
		"For each value of one device option and each code, upload W to a new simulated device, multiply X by it, and compare with the CPU's product. The other device options come from -d sim:OPTIONS. The default codes are none, dected and hamming:tau=2. Matrices use all levels, or auto on a device that says that it is not ideal; each --cell-levels is measured with each code.\n"
		"Each row gives the tiles used, the vectors that failed, the wrong outputs in the vectors that did not, the tile reads for each vector, the cell levels used, and the vectors that the host assisted. An assisted vector is never counted as exact, because the array did not multiply it. CSV and JSON add reads_per_exact_vector, wrong_vectors, clean, corrected, recovered, reads, reprograms, the counters that --cost prices, and refusal, which says why a code has no figures.\n"
		"Some settings follow from the varied one, or are chosen by --code auto: code_used, adc_bits, adc_step and calibrated_blocks. CSV and JSON always end with them and with clipped. The table shows those that change. Trials of auto are made on fresh cells, whatever the age.\n" COST_HELP
		"The plot shows reads for each exact vector, their energy with --cost, and failed and assisted vectors and wrong outputs if there are any. Kinds of cell are drawn as bars. Failed vectors are a result here, so the exit status is 0.\n",
	.examples =
		"dpectl sweep w.npy x.npy --vary program-sigma=0:0.02:0.005 --plot noise.svg\n"
		"# Two codes on their own, against stuck cells in a noisy array\n"
		"dpectl -d sim:read-sigma=0.004 sweep w.npy x.npy --recover off \\\n"
		"    --vary stuck-low=0,1e-4,1e-3 --code dected --code l1:tau=4 --csv\n"
		"# A year of drift\n"
		"dpectl sweep w.npy x.npy --vary drift=0.001,0.01 --age 31536000\n"
		"# The setting of least energy, as its cells grow old\n"
		"dpectl -d sim:cell=pcm sweep w.npy x.npy --vary age=0,3600,86400 --code auto --cost\n"
		"# What exactness costs on three kinds of cell and on your own\n"
		"dpectl sweep w.npy x.npy --vary cell=sonos,rram-wan,pcm,mine.csv \\\n"
		"    --code auto --cost --plot cells.svg\n",
	.options = options,
	.min_args = 2,
	.max_args = 2,
	.run = run_sweep,
};
