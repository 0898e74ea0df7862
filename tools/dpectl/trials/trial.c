// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <errno.h>
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/param.h>

#include "dpectl/data/array.h"
#include "dpectl/device/device.h"
#include "dpectl/device/matrix.h"
#include "dpectl/device/setting.h"
#include "dpectl/report/report.h"
#include "libdpe-codec.h"
#include "parallel.h"
#include "trial.h"

#define MAX_CODES 64
#define SECONDS_A_DAY 86400

struct trial_settings trial_settings = {
	.recover = true,
	.verify = true,
	.age = SECONDS_A_DAY,
};

int add_trial_code(const char *spec)
{
	static const char *codes[MAX_CODES];
	struct dpe_code code;

	if (!is_auto(spec) && dpe_code_parse(spec, &code))
		return fail_usage("%s", dpe_last_error());
	if (trial_settings.code_count == MAX_CODES)
		return fail_usage("too many codes: the limit is %d", MAX_CODES);
	codes[trial_settings.code_count++] = spec;
	trial_settings.codes = codes;
	return EXIT_DONE;
}

static int add_layout(const char *arg)
{
	if (trial_settings.layout_count == MAX_LAYOUTS)
		return fail_usage("too many --cell-levels: the limit is %d",
				  MAX_LAYOUTS);
	return parse_cell_levels(
		arg, &trial_settings.layouts[trial_settings.layout_count++]);
}

const struct cli_option trial_options[] = {
	OPT_CALL(0, "code", "SPEC", add_trial_code,
		 "a code to measure, or auto; repeat it for each"),
	OPT_CALL(
		0, "cell-levels", "N|auto", add_layout,
		"how many of a cell's levels to use; repeat it for each layout to measure"),
	OPT_GROUP(setting_options),
	OPT_SWITCH(0, "recover", &trial_settings.recover,
		   "off leaves errors to the code alone (default: on)"),
	OPT_SWITCH(0, "verify", &trial_settings.verify,
		   "off drops the end-to-end check (default: on)"),
	OPT_FLAG(0, "strict", &trial_settings.strict,
		 "fail the vectors that the host would have to assist"),
	OPT_NUMBER(
		0, "age", "SECONDS", &trial_settings.age, 0, UINT32_MAX,
		"how long cells drift between the upload and the run (default: 86400, a day)"),
	OPT_GROUP(cost_options),
	OPT_GROUP(workload_options),
	OPT_GROUP(parallel_options),
	OPT_GROUP(table_options),
	OPT_END,
};

int check_trial_options(void)
{
	bool protected = trial_settings.recover && trial_settings.verify;
	int status = EXIT_DONE;

	for (size_t i = 0; !status && i < trial_settings.code_count; i++)
		status = check_code(trial_settings.codes[i], protected);
	return status ?: load_cost_table();
}

int base_device(const char **spec)
{
	*spec = is_simulated(chosen_device()) ? chosen_device() : "sim:";
	if (globals.device && !is_simulated(globals.device))
		return fail_usage(
			"%s works on simulated devices: use -d sim:OPTIONS, not %s",
			globals.command->name, globals.device);
	return EXIT_DONE;
}

int check_device(const char *spec, struct dpe_device_info *info)
{
	struct dpe_device *device;
	int status;

	if (dpe_open(spec, &device))
		return fail_libdpe();
	status = get_device_info(device, info);
	dpe_close(device);
	return status;
}

/**
 * struct series - trials that run together
 * @work: their workload
 * @vectors: how much of it
 * @input_bits: the width of its inputs
 * @trials: the trials
 * @threads: for the device of each
 * @total: vectors in all of them
 * @done: those that are done
 * @stopped: a trial met an error, and has reported it
 */
struct series {
	const struct workload *work;
	size_t vectors;
	uint32_t input_bits;
	struct trial *trials;
	size_t threads;
	uint64_t total;
	atomic_uint_fast64_t done;
	atomic_bool stopped;
};

/* Bad data fails every trial alike, so only the first to meet it speaks. */
static void stop(struct series *series, const struct operand *operand, int err)
{
	if (!atomic_exchange(&series->stopped, true))
		fail_operand(operand, err);
}

static uint32_t run_flags(void)
{
	return (trial_settings.recover ? 0 : DPE_RUN_NO_RECOVER) |
	       (trial_settings.verify ? 0 : DPE_RUN_NO_VERIFY) |
	       (trial_settings.strict ? DPE_RUN_STRICT : 0);
}

static void compare(struct trial *trial, const int64_t *results,
		    const int64_t *product, size_t cols)
{
	if (!memcmp(results, product, cols * sizeof(*results)))
		return;
	trial->wrong_vectors++;
	for (size_t col = 0; col < cols; col++)
		trial->wrong_outputs += results[col] != product[col];
}

static int run_batch(const struct workload *work, struct trial *trial,
		     struct dpe_matrix *matrix, size_t first, size_t count)
{
	struct dpe_array batch = slice_rows(&work->inputs.array, first, count);
	struct dpe_run_options options = {
		.size = sizeof(options),
		.flags = run_flags(),
		.first_row = first,
	};
	size_t cols = work->weights.array.cols;
	int64_t *results = xcalloc(count * cols, sizeof(*results));
	uint8_t *status = xcalloc(count, sizeof(*status));
	struct dpe_counters counters;
	int err;

	err = dpe_multiply(matrix, &batch, &options, results, status,
			   &counters);
	if (err == -EBADMSG)
		err = 0;
	dpe_counters_add(&trial->counters, &counters);
	for (size_t i = 0; !err && i < count; i++)
		if (status[i] != DPE_STATUS_FAILED)
			compare(trial, &results[i * cols],
				&work->product[(first + i) * cols], cols);
	free(status);
	free(results);
	return err;
}

static void run_vectors(struct series *series, struct trial *trial,
			struct dpe_matrix *matrix)
{
	const struct dpe_array *weights = &series->work->weights.array;
	size_t most = batch_vectors(weights->rows, weights->cols);

	for (size_t first = 0; first < series->vectors && !series->stopped;
	     first += most) {
		size_t count = MIN(most, series->vectors - first);
		int err = run_batch(series->work, trial, matrix, first, count);

		if (err)
			stop(series, &series->work->inputs, err);
		else
			progress("vectors",
				 atomic_fetch_add(&series->done, count) + count,
				 series->total);
	}
}

static int prepare(const struct series *series, const struct trial *trial,
		   struct dpe_device **device, struct dpe_matrix **matrix,
		   struct usage *usage)
{
	const struct dpe_array *weights = &series->work->weights.array;
	const struct dpe_array *inputs = &series->work->inputs.array;
	/* The first batch, which is all that matmul has at its upload. */
	const struct dpe_array typical = slice_rows(
		inputs, 0,
		MIN(inputs->rows, batch_vectors(weights->rows, weights->cols)));
	struct dpe_upload_options options = {
		.size = sizeof(options),
		.flags = trial_settings.recover ? 0 : DPE_CREATE_NO_READBACK,
		.code = trial->code,
		.cell_levels = trial->cell_levels,
		.inputs = is_auto(trial->code) ? &typical : NULL,
	};
	/* The user's own threads= comes later, and so prevails. */
	char *spec = xasprintf("sim:threads=%zu,%s", series->threads,
			       trial->device + strlen("sim:"));
	int err = dpe_open(spec, device);

	free(spec);
	apply_setting(&options);
	if (!err)
		err = dpe_get_device_info(*device, &usage->device);
	if (!err)
		err = upload_array(*device, weights, options, matrix);
	if (!err)
		err = dpe_get_matrix_info(*matrix, &usage->matrix);
	usage->upload = usage->matrix.out_counters;
	return err ?: advance_clock(*device, trial->age);
}

static int sum_up(struct trial *trial, struct dpe_matrix *matrix,
		  struct usage *usage)
{
	int err = dpe_get_matrix_info(matrix, &usage->matrix);

	trial->matrix = usage->matrix;
	usage->trials = dpe_get_trials(matrix, NULL);
	if (err || !wants_cost())
		return err;
	return estimate_cost(usage, &trial->counters, &trial->cost);
}

static void run_trial(void *context, size_t index)
{
	struct series *series = context;
	struct trial *trial = &series->trials[index];
	struct dpe_device *device = NULL;
	struct dpe_matrix *matrix = NULL;
	struct usage usage = {
		.device.size = sizeof(usage.device),
		.matrix.size = sizeof(usage.matrix),
		.uploaded = true,
		.run_flags = run_flags(),
		.input_bits = series->input_bits,
	};
	int err;

	if (trial->skip || series->stopped)
		return;
	free(trial->refusal);
	*trial = (struct trial){ .device = trial->device,
				 .code = trial->code,
				 .cell_levels = trial->cell_levels,
				 .age = trial->age };

	err = prepare(series, trial, &device, &matrix, &usage);
	if (!err) {
		run_vectors(series, trial, matrix);
		err = sum_up(trial, matrix, &usage);
		if (err)
			stop(series, &series->work->weights, err);
	} else if (err == -ERANGE || err == -ENOMEM) {
		stop(series, &series->work->weights, err);
	} else {
		trial->refusal = xasprintf("%s", dpe_last_error());
		series->done += series->vectors;
	}
	dpe_close_matrix(matrix);
	dpe_close(device);
}

int run_trials(const struct workload *work, size_t vectors,
	       struct trial *trials, size_t count)
{
	struct series series = { .work = work,
				 .vectors = vectors,
				 .trials = trials,
				 .threads = threads_for_each(count) };
	struct range inputs = {};

	widen_range(&inputs, &work->inputs.array);
	series.input_bits = range_bits(inputs);
	for (size_t i = 0; i < count; i++)
		series.total += trials[i].skip ? 0 : vectors;
	progress("vectors", 0, series.total);
	run_in_parallel(count, run_trial, &series);
	progress_end();

	if (series.stopped)
		return EXIT_ERROR;
	for (size_t i = 0; i < count; i++)
		if (!trials[i].refusal)
			return EXIT_DONE;
	return fail("%s", trials[0].refusal);
}

void free_trials(struct trial *trials, size_t count)
{
	for (size_t i = 0; i < count; i++)
		free(trials[i].refusal);
	free(trials);
}

/*
 * With --verify off a vector can be both wrong and assisted. It is then taken off
 * twice, so that the array gets too little credit and never too much.
 */
uint64_t exact_vectors(const struct trial *trial)
{
	const struct dpe_counters *counters = &trial->counters;
	uint64_t delivered = counters->vectors - counters->failed;
	uint64_t assisted = trial_settings.strict ? 0 : counters->assisted;

	return delivered - MIN(trial->wrong_vectors + assisted, delivered);
}

char *trial_name(const struct trial *trial)
{
	if (!trial->cell_levels)
		return xasprintf("%s", trial->code);
	if (trial->cell_levels == DPE_CELL_LEVELS_AUTO)
		return xasprintf("%s, auto levels", trial->code);
	return xasprintf("%s, %u levels", trial->code, trial->cell_levels);
}

void note_assisted(const struct trial *trials, size_t count)
{
	size_t assisted = 0;

	for (size_t i = 0; i < count; i++)
		assisted += trials[i].counters.assisted > 0;
	if (assisted)
		note("%zu of %zu trials have assisted vectors: blocks are worn, and what the host multiplies does not count as exact",
		     assisted, count);
}

double ratio(uint64_t count, uint64_t total)
{
	return total ? (double)count / (double)total : NAN;
}
