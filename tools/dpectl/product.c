// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

#include "product.h"
#include "report.h"

/*
 * A batch depends on the shape alone. Recovery learns between batches, so this
 * keeps the counters of the driver and of sim: equal.
 */
#define BATCH_ELEMENTS (1 << 20)
#define BATCH_VECTORS 8192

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
	OPT_FLAG(0, "partial", &product.partial,
		 "write Y even if vectors fail, with their rows zeroed"),
	OPT_END,
};

int check_product_options(void)
{
	if (!product.unprotected)
		return EXIT_DONE;
	if (option_given("recover") && product.recover)
		return fail_usage("--unprotected contradicts --recover on");
	if (option_given("verify") && product.verify)
		return fail_usage("--unprotected contradicts --verify on");
	product.recover = false;
	product.verify = false;
	return EXIT_DONE;
}

enum {
	FAILED_ROWS,
	RESULTS,
	LISTS
};

struct job {
	struct dpe_matrix *matrix;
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
		.flags = (product.recover ? 0 : DPE_RUN_NO_RECOVER) |
			 (product.verify ? 0 : DPE_RUN_NO_VERIFY),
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

static int report_job(struct job *job)
{
	const struct dpe_counters *total = &job->total;

	if (globals.json) {
		struct json_object *report = report_new();
		bool has_results = !job->writer && wants_results(job);

		report_counters(report, total);
		return report_print_with(report, job->lists,
					 has_results ? LISTS : RESULTS);
	}
	if (!is_standard_stream(product.output) && isatty(STDERR_FILENO))
		note("%llu vectors: %llu clean, %llu corrected, %llu recovered, %llu failed",
		     total->vectors, total->clean, total->corrected,
		     total->recovered, total->failed);
	return EXIT_DONE;
}

static int finish_job(struct job *job)
{
	int status;

	if (job->writer && wants_results(job) && dpe_writer_commit(job->writer))
		return fail_libdpe();
	status = report_job(job);
	if (status || !job->total.failed)
		return status;

	note("%llu of %llu vectors failed, first at row %" PRIu64 "; %s",
	     job->total.failed, job->total.vectors, job->first_failed,
	     product.partial ?
		     "their rows of Y are zero" :
		     "Y is not written (--partial would write the other rows)");
	return EXIT_FAILED;
}

static int start_job(struct job *job)
{
	size_t widest = MAX(job->cols, dpe_reader_cols(job->inputs->reader));
	size_t elements;

	job->capacity = MAX(MIN(BATCH_ELEMENTS / widest, BATCH_VECTORS), 1);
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

int run_product(struct dpe_matrix *matrix, size_t cols,
		const double *weight_scales, struct operand *inputs)
{
	struct job job = {
		.matrix = matrix,
		.cols = cols,
		.weight_scales = weight_scales,
		.inputs = inputs,
		.lists[FAILED_ROWS].key = "failed_rows",
		.lists[RESULTS].key = "results",
		.first_failed = UINT64_MAX,
	};
	int status = start_job(&job);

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
