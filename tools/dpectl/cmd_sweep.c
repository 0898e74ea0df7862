// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* sweep: a trial for each value of one device option and each code. */
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "libdpe/file/output.h"
#include "plot.h"
#include "report.h"
#include "trial.h"
#include "values.h"

static const char *const usual_codes[] = { "none", "dected", "hamming:tau=2" };

static char varied[64];
static struct values values;
static const char *plot_path;

/**
 * struct sweep - the work in hand
 * @base: the device without the varied option
 * @devices: the device at each value
 * @trials: for each value, a trial for each code
 * @count: entries of @trials
 * @work: weights and inputs
 * @plot: the file of --plot
 */
struct sweep {
	const char *base;
	char *devices[MAX_VALUES];
	struct trial *trials;
	size_t count;
	struct workload work;
	struct dpe_output plot;
};

static int set_varied(const char *arg)
{
	int length = (int)strcspn(arg, "=,");

	if (*varied)
		return fail_usage(
			"only one option can vary; put the others after -d sim:");
	if (!length || arg[length] != '=')
		return fail_usage(
			"--vary takes OPTION=VALUES, such as program-sigma=0:0.02:0.005, not '%s'",
			arg);
	snprintf(varied, sizeof(varied), "%.*s", length, arg);
	return parse_values(arg + length + 1, &values);
}

static int lay_out(struct sweep *sweep)
{
	const char *comma = strcmp(sweep->base, "sim:") ? "," : "";
	size_t codes = trial_settings.code_count;
	int status = EXIT_DONE;

	sweep->count = values.count * codes;
	sweep->trials = xcalloc(sweep->count, sizeof(*sweep->trials));
	for (size_t i = 0; !status && i < values.count; i++) {
		sweep->devices[i] = xasprintf("%s%s%s=%.*g", sweep->base, comma,
					      varied, VALUE_DIGITS,
					      values.value[i]);
		status = check_device(sweep->devices[i]);
	}
	for (size_t i = 0; i < sweep->count; i++) {
		sweep->trials[i].device = sweep->devices[i / codes];
		sweep->trials[i].code = trial_settings.codes[i % codes];
	}
	return status;
}

static void report_sweep(const struct sweep *sweep)
{
	struct json_object *report = report_new(), *table;

	report_settings(report, sweep->base);
	if (globals.json)
		report_string(report, "option", varied);
	table = report_list(report, "results");
	for (size_t i = 0; i < sweep->count; i++) {
		struct json_object *row = report_row(table);

		report_real(row, globals.json ? "value" : varied,
			    values.value[i / trial_settings.code_count],
			    VALUE_DIGITS);
		report_trial(row, &sweep->trials[i]);
	}
	report_print(report);
}

/* A code that does not fit is likely not to at any value: say so once. */
static void note_refusals(const struct sweep *sweep)
{
	size_t codes = trial_settings.code_count;

	for (size_t i = 0; i < sweep->count; i++) {
		const struct trial *trial = &sweep->trials[i];

		if (trial->refusal &&
		    (i < codes || !sweep->trials[i - codes].refusal))
			note("%s at %s=%.*g: %s", trial->code, varied,
			     VALUE_DIGITS, values.value[i / codes],
			     trial->refusal);
	}
}

static double cost(const struct trial *trial, size_t cols)
{
	(void)cols;
	return ratio(trial->counters.reads, exact_vectors(trial));
}

static double failed_percent(const struct trial *trial, size_t cols)
{
	(void)cols;
	return 100 * ratio(trial->counters.failed, trial->counters.vectors);
}

static double wrong_percent(const struct trial *trial, size_t cols)
{
	return 100 *
	       ratio(trial->wrong_outputs, trial->counters.vectors * cols);
}

static const struct quantity {
	const char *label;
	double (*of)(const struct trial *trial, size_t cols);
} quantities[] = {
	{ "reads for each exact vector", cost },
	{ "failed vectors (%)", failed_percent },
	{ "wrong outputs (%)", wrong_percent },
};

/* Return: whether any value is above zero. */
static bool fill_panel(const struct sweep *sweep,
		       const struct quantity *quantity,
		       struct plot_panel *panel)
{
	bool any = false;

	panel->label = quantity->label;
	panel->logarithmic = quantity->of == cost;
	for (size_t i = 0; i < sweep->count; i++) {
		panel->values[i] = quantity->of(&sweep->trials[i],
						sweep->work.weights.array.cols);
		any |= panel->values[i] > 0;
	}
	return any;
}

static void draw(const struct sweep *sweep, FILE *out)
{
	const struct dpe_array *weights = &sweep->work.weights.array;
	double *numbers = xcalloc(ARRAY_SIZE(quantities) * sweep->count,
				  sizeof(*numbers));
	struct plot_panel panels[ARRAY_SIZE(quantities)];
	char *title = xasprintf(
		"%zu x %zu matrix, %zu vectors, %s, recover %s, verify %s",
		weights->rows, weights->cols, sweep->work.inputs.array.rows,
		strcmp(sweep->base, "sim:") ? sweep->base : "simulated",
		trial_settings.recover ? "on" : "off",
		trial_settings.verify ? "on" : "off");
	struct plot plot = {
		.title = title,
		.x_label = varied,
		.x = values.value,
		.points = values.count,
		.names = trial_settings.codes,
		.lines = trial_settings.code_count,
		.panels = panels,
	};

	/* Failed vectors and wrong outputs get a panel only if there are some. */
	for (size_t i = 0; i < ARRAY_SIZE(quantities); i++) {
		struct plot_panel *panel = &panels[plot.panel_count];

		panel->values = numbers + i * sweep->count;
		if (fill_panel(sweep, &quantities[i], panel) || !i)
			plot.panel_count++;
	}
	write_plot(&plot, out);
	free(title);
	free(numbers);
}

static int fail_plot(int err)
{
	return fail("cannot write %s: %s", plot_path, strerror(-err));
}

static int open_plot(struct sweep *sweep)
{
	const char *extension = strrchr(plot_path, '.');
	int err;

	if (!extension || strcasecmp(extension, ".svg") != 0)
		return fail_usage("a plot is SVG, so '%s' should end in .svg",
				  plot_path);
	err = dpe_output_open(&sweep->plot, plot_path);
	return err ? fail_plot(err) : EXIT_DONE;
}

static int save_plot(struct sweep *sweep)
{
	FILE *out = fdopen(dup(sweep->plot.fd), "w");
	int err;

	if (!out)
		return fail_plot(-errno);
	draw(sweep, out);
	err = fflush(out) || ferror(out) ? -errno :
					   dpe_output_commit(&sweep->plot);
	fclose(out);
	return err ? fail_plot(err) : EXIT_DONE;
}

static int measure(struct sweep *sweep, char **args)
{
	int status = base_device(&sweep->base) ?: lay_out(sweep);

	if (!status && plot_path)
		status = open_plot(sweep);
	if (!status)
		status = load_workload(args, &sweep->work);
	if (!status)
		status = run_trials(&sweep->work, sweep->work.inputs.array.rows,
				    sweep->trials, sweep->count);
	if (status)
		return status;
	note_refusals(sweep);
	report_sweep(sweep);
	return plot_path ? save_plot(sweep) : EXIT_DONE;
}

static int run_sweep(char **args)
{
	struct sweep sweep = { .plot = DPE_OUTPUT_CLOSED };
	int status;

	if (!*varied)
		return fail_usage(
			"say what to sweep, such as --vary program-sigma=0:0.02:0.005");
	if (!trial_settings.codes) {
		trial_settings.codes = usual_codes;
		trial_settings.code_count = ARRAY_SIZE(usual_codes);
	}
	status = measure(&sweep, args);

	dpe_output_close(&sweep.plot);
	close_workload(&sweep.work);
	free_trials(sweep.trials, sweep.count);
	for (size_t i = 0; i < values.count; i++)
		free(sweep.devices[i]);
	return status;
}

static const struct cli_option options[] = {
	OPT_CALL(
		0, "vary", "OPTION=VALUES", set_varied,
		"a device option, and its values: numbers and ranges FROM:TO:STEP, joined by commas"),
	OPT_STRING(0, "plot", "FILE", &plot_path,
		   "also draw the results in an .svg file"),
	OPT_GROUP(trial_options),
	OPT_END,
};

const struct command cmd_sweep = {
	.name = "sweep",
	.usage = "W X --vary OPTION=VALUES [--code SPEC]... [OPTION]...",
	.summary = "measure codes over a range of faults, in simulation",
	.description =
		"For each value of one device option and each code, upload W to a new simulated device, multiply X by it, and compare with the CPU's product. The other device options come from -d sim:OPTIONS. The default codes are none, dected and hamming:tau=2.\n"
		"Each row gives the tiles used, the vectors that failed, the wrong outputs in the vectors that did not, and the tile reads for each vector. CSV and JSON add reads_per_exact_vector, wrong_vectors, clean, corrected, recovered, reads, reprograms, and refusal, which says why a code has no figures.\n"
		"The plot shows reads for each exact vector, and failed vectors and wrong outputs if there are any. Failed vectors are a result here, so the exit status is 0.\n",
	.examples =
		"dpectl sweep w.npy x.npy --vary program-sigma=0:0.02:0.005 --plot noise.svg\n"
		"# Two codes on their own, against stuck cells in a noisy array\n"
		"dpectl -d sim:read-sigma=0.004 sweep w.npy x.npy --recover off \\\n"
		"    --vary stuck-low=0,1e-4,1e-3 --code dected --code l1:tau=4 --csv\n"
		"# A year of drift\n"
		"dpectl sweep w.npy x.npy --vary drift=0.001,0.01 --age 31536000\n",
	.options = options,
	.min_args = 2,
	.max_args = 2,
	.run = run_sweep,
};
