// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

#include "dpectl/data/array.h"
#include "dpectl/report/report.h"
#include "device.h"
#include "matrix.h"
#include "product.h"
#include "setting.h"

struct product_settings product = { .recover = true, .verify = true };

const struct cli_option product_options[] = {
	OPT_STRING(
		'o', "output", "Y", &product.output,
		"write Y to a file: .npy, .csv, .tsv, .mtx, else text (default: text on standard output)"),
	OPT_SWITCH(
		0, "recover", &product.recover,
		"off leaves errors to the code alone: no defect map, second read or repair (default: on)"),
	OPT_SWITCH(
		0, "verify", &product.verify,
		"off drops the end-to-end check, so that results can be wrong (default: on)"),
	OPT_FLAG(0, "unprotected", &product.unprotected,
		 "--recover off --verify off, with the code none"),
	OPT_FLAG(0, "strict", &product.strict,
		 "fail the vectors that the host would have to assist"),
	OPT_FLAG(0, "partial", &product.partial,
		 "write Y even if vectors fail, with their rows zeroed"),
	OPT_GROUP(cost_options),
	OPT_END,
};

int check_product_options(void)
{
	if (!product.unprotected)
		return load_cost_table();
	if (option_given("recover") && product.recover)
		return fail_usage("--unprotected contradicts --recover on");
	if (option_given("verify") && product.verify)
		return fail_usage("--unprotected contradicts --verify on");
	product.recover = false;
	product.verify = false;
	return load_cost_table();
}

enum {
	FAILED_ROWS,
	RESULTS,
	LISTS
};

struct job {
	struct dpe_matrix *matrix;
	struct usage usage;
	size_t cols;
	const double *weight_scales;
	struct operand *inputs;

	/* One batch */
	size_t capacity;
	int64_t *results;
	double *scaled; /* NULL if Y is integers */
	uint8_t *status;

	struct dpe_writer *writer; /* NULL if Y goes into the JSON object */
	struct long_list lists[LISTS];
	struct dpe_counters total;
	uint64_t first_failed;
	struct range input_range; /* for --cost */
};

static bool wants_results(const struct job *job)
{
	return !job->total.failed || product.partial;
}

static void scale_back(struct job *job, size_t rows)
{
	const double *input_scales = dpe_reader_scales(job->inputs->reader);

	for (size_t row = 0, i = 0; row < rows; row++) {
		for (size_t col = 0; col < job->cols; col++, i++) {
			job->scaled[i] = (double)job->results[i];
			if (input_scales)
				job->scaled[i] *= input_scales[row];
			if (job->weight_scales)
				job->scaled[i] *= job->weight_scales[col];
		}
	}
}

static void list_row(struct job *job, size_t row)
{
	FILE *out = long_list_add(&job->lists[RESULTS]);

	for (size_t col = 0, i = row * job->cols; col < job->cols; col++, i++) {
		fputs(col ? ", " : "[ ", out);
		if (!job->scaled)
			fprintf(out, "%" PRId64, job->results[i]);
		else if (isfinite(job->scaled[i]))
			fprintf(out, "%.17g", job->scaled[i]);
		else
			fputs("null", out);
	}
	fputs(" ]", out);
}

static int store_batch(struct job *job, size_t rows)
{
	const void *data = job->results;

	if (job->scaled) {
		scale_back(job, rows);
		data = job->scaled;
	}
	if (job->writer)
		return dpe_writer_append(job->writer, data, rows) ?
			       fail_libdpe() :
			       EXIT_DONE;
	for (size_t row = 0; row < rows; row++)
		list_row(job, row);
	return EXIT_DONE;
}

static void list_failures(struct job *job, size_t rows)
{
	for (size_t i = 0; i < rows; i++) {
		uint64_t row = job->total.vectors + i;

		if (job->status[i] != DPE_STATUS_FAILED)
			continue;
		job->first_failed = MIN(job->first_failed, row);
		if (globals.json)
			fprintf(long_list_add(&job->lists[FAILED_ROWS]),
				"%" PRIu64, row);
	}
}

static int multiply_batch(struct job *job)
{
	const struct dpe_array *batch = &job->inputs->array;
	struct dpe_run_options options = {
		.size = sizeof(options),
		.flags = job->usage.run_flags,
		.first_row = job->total.vectors,
	};
	struct dpe_counters counters;
	int err;

	err = dpe_multiply(job->matrix, batch, &options, job->results,
			   job->status, &counters);
	if (err && err != -EBADMSG)
		return fail_operand(job->inputs, err);
	if (err)
		list_failures(job, batch->rows);
	dpe_counters_add(&job->total, &counters);
	if (wants_cost())
		widen_range(&job->input_range, batch);
	return wants_results(job) ? store_batch(job, batch->rows) : EXIT_DONE;
}

static int multiply_all(struct job *job)
{
	int status = EXIT_DONE;

	while (!status) {
		progress("vectors", job->total.vectors,
			 MAX(dpe_reader_rows(job->inputs->reader), 0));
		status = next_inputs(job->inputs, job->capacity);
		if (status || !job->inputs->array.rows)
			break;
		status = multiply_batch(job);
	}
	progress_end();
	return status;
}

static int price_job(struct job *job, struct dpe_cost *cost)
{
	job->usage.input_bits = range_bits(job->input_range);
	if (wants_cost() && estimate_cost(&job->usage, &job->total, cost))
		return fail_libdpe();
	return EXIT_DONE;
}

static int report_as_json(struct job *job, const struct dpe_cost *cost)
{
	const struct dpe_matrix_info *info = &job->usage.matrix;
	bool has_results = !job->writer && wants_results(job);
	struct json_object *report = report_new();

	report_counters(report, &job->total);
	report_uint(report, "tiles", info->out_blocks + info->out_spare_tiles);
	report_code(report, "code", info);
	report_cells(report, info);
	if (wants_cost())
		report_cost(report, cost);
	return report_print_with(report, job->lists,
				 has_results ? LISTS : RESULTS);
}

static void report_as_text(const struct job *job, const struct dpe_cost *cost)
{
	const struct dpe_counters *total = &job->total;
	bool prints_y = is_standard_stream(product.output);
	struct json_object *report;

	if (!prints_y && isatty(STDERR_FILENO))
		note("%llu vectors: %llu clean, %llu corrected, %llu recovered, %llu failed",
		     total->vectors, total->clean, total->corrected,
		     total->recovered, total->failed);
	if (job->usage.trials && (wants_cost() || isatty(STDERR_FILENO))) {
		char *words = setting_words(&job->usage.matrix);

		note("auto chose %s", words);
		free(words);
	}
	if (!wants_cost())
		return;
	report = report_new();
	report_cost(report, cost);
	report_write(report, prints_y ? stderr : stdout);
}

/* One line at most for each thing that a user must not miss. */
static int give_verdict(const struct job *job)
{
	const struct dpe_counters *total = &job->total;
	const char *likely;
	char cause[80] = "";

	if (total->clipped && !product.verify)
		note("%llu samples were clipped at the ADC's %u bits, and with no end-to-end check their results may be wrong; give the ADC more bits or a wider step",
		     total->clipped, job->usage.matrix.out_adc_bits);
	if (total->assisted && product.strict)
		snprintf(cause, sizeof(cause),
			 "; --strict failed %llu for using worn blocks",
			 total->assisted);
	else if (total->assisted)
		note("%llu of %llu vectors were assisted: blocks are worn, so the host did much of their product, not the array (--strict would fail them)",
		     total->assisted, total->vectors);
	if (!total->failed)
		return EXIT_DONE;

	likely = dpe_explain_failures(job->matrix, total, job->usage.run_flags);
	note("%llu of %llu vectors failed, first at row %" PRIu64 "%s; %s%s%s",
	     total->failed, total->vectors, job->first_failed, cause,
	     product.partial ? "their rows of Y are zero" :
	     likely	     ? "Y is not written" :
		      "Y is not written (--partial would write the other rows)",
	     likely ? ". Likely cause: " : "", likely ?: "");
	return EXIT_FAILED;
}

static int finish_job(struct job *job)
{
	struct dpe_cost cost;
	int status;

	if (job->writer && wants_results(job) && dpe_writer_commit(job->writer))
		return fail_libdpe();
	/* The run may have moved blocks, worn them or calibrated them. */
	status = get_matrix_info(job->matrix, &job->usage.matrix, NULL) ?:
			 price_job(job, &cost);
	if (status)
		return status;
	if (globals.json)
		status = report_as_json(job, &cost);
	else
		report_as_text(job, &cost);
	return status ?: give_verdict(job);
}

/* A driver that cannot count for --cost is found out before the work. */
static int describe_job(struct job *job, struct dpe_device *device)
{
	struct usage *usage = &job->usage;
	struct dpe_cost cost;
	int status = get_device_info(device, &usage->device) ?:
			     get_matrix_info(job->matrix, &usage->matrix, NULL);

	job->cols = usage->matrix.out_cols;
	usage->upload = usage->matrix.out_counters;
	usage->trials = dpe_get_trials(job->matrix, NULL);
	usage->run_flags = (product.recover ? 0 : DPE_RUN_NO_RECOVER) |
			   (product.verify ? 0 : DPE_RUN_NO_VERIFY) |
			   (product.strict ? DPE_RUN_STRICT : 0);
	return status ?: price_job(job, &cost);
}

static int start_job(struct job *job)
{
	size_t elements;

	job->capacity = batch_vectors(job->usage.matrix.out_rows, job->cols);
	elements = job->capacity * job->cols;
	job->results = xcalloc(elements, sizeof(*job->results));
	job->status = xcalloc(job->capacity, sizeof(*job->status));
	if (job->weight_scales || quantizing())
		job->scaled = xcalloc(elements, sizeof(*job->scaled));

	if (globals.json && is_standard_stream(product.output))
		return EXIT_DONE;
	if (dpe_writer_open(product.output, job->cols,
			    job->scaled ? DPE_WRITE_DOUBLE : 0, &job->writer))
		return fail_libdpe();
	return EXIT_DONE;
}

int run_product(struct dpe_device *device, struct dpe_matrix *matrix,
		bool uploaded, const double *weight_scales,
		struct operand *inputs)
{
	struct job job = {
		.matrix = matrix,
		.usage.uploaded = uploaded,
		.weight_scales = weight_scales,
		.inputs = inputs,
		.lists[FAILED_ROWS].key = "failed_rows",
		.lists[RESULTS].key = "results",
		.first_failed = UINT64_MAX,
	};
	int status = describe_job(&job, device) ?: start_job(&job);

	if (!status)
		status = multiply_all(&job);
	if (!status)
		status = finish_job(&job);

	long_list_free(&job.lists[FAILED_ROWS]);
	long_list_free(&job.lists[RESULTS]);
	dpe_writer_close(job.writer);
	free(job.scaled);
	free(job.status);
	free(job.results);
	return status;
}
