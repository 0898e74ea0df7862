// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#include "dpectl/data/coding.h"

/* NOLINTNEXTLINE(misc-redundant-expression): two headers must agree */
_Static_assert(DPE_FILE_ERASED == DPE_CODEC_ERASED,
	       "reads pass from the file to the codec as they are");

static uint32_t data_cols;
static bool partial;

struct tally {
	uint64_t reads[DPE_STATUS_FAILED + 1]; /* for each enum dpe_status */
	uint64_t first_failed;
};

/* @data is room for one row of data. */
static int decode_read(struct coding *coding, const int64_t *read,
		       int64_t *data, struct tally *tally)
{
	uint8_t status;
	int err = dpe_codec_decode(coding->codec, read, 1, data, &status);

	if (err && err != -EBADMSG)
		return fail_libdpe();
	if (err && !tally->reads[DPE_STATUS_FAILED])
		tally->first_failed = coding->done;
	tally->reads[status]++;
	coding->done++;
	if (!coding->writer)
		coding_print_row(coding, err ? NULL : data, coding->data_cols);
	else if (dpe_writer_append(coding->writer, data, 1))
		return fail_libdpe();
	return EXIT_DONE;
}

/* The first batch has been read. */
static int decode_reads(struct coding *coding, struct tally *tally)
{
	const struct dpe_array *batch = &coding->input.array;
	int64_t *data = xcalloc(coding->data_cols, sizeof(*data));
	int status = EXIT_DONE;

	while (!status && batch->rows) {
		const int64_t *reads = batch->data;

		for (size_t i = 0; !status && i < batch->rows; i++)
			status = decode_read(coding, reads + i * batch->cols,
					     data, tally);
		if (!status)
			status = next_inputs(&coding->input, CODING_BATCH);
	}
	free(data);
	return status;
}

/* No two numbers of data columns give one length. */
static int find_data_cols(struct coding *coding)
{
	const struct dpe_array *batch = &coding->input.array;
	int fit;

	if (data_cols)
		return coding_set_data_cols(coding, data_cols);
	if (!batch->rows)
		return fail(
			"%s: there is no read to take the length from; give --data-cols K",
			dpe_reader_name(coding->input.reader));
	fit = dpe_code_fit(&coding->code, coding->levels, batch->cols);
	return fit < 0 ? fail_libdpe() : coding_set_data_cols(coding, fit);
}

static int prepare(struct coding *coding, const char *spec)
{
	const struct dpe_array *batch = &coding->input.array;
	int status = coding_open(coding, spec, DPE_READ_ERASURES)      ?:
			     next_inputs(&coding->input, CODING_BATCH) ?:
			     find_data_cols(coding);

	if (status)
		return status;
	if (batch->rows && batch->cols != coding->length)
		return fail(
			"%s: reads have %zu samples, but this code has %u: %u of data and %u of checks",
			dpe_reader_name(coding->input.reader), batch->cols,
			coding->length, coding->data_cols,
			coding->length - coding->data_cols);
	if (coding->output && dpe_writer_open(coding->output, coding->data_cols,
					      0, &coding->writer))
		return fail_libdpe();
	return EXIT_DONE;
}

static int report_tally(struct coding *coding, const struct tally *tally)
{
	struct json_object *report = coding_report(coding);

	report_uint(report, "reads", coding->done);
	report_uint(report, "clean", tally->reads[DPE_STATUS_CLEAN]);
	report_uint(report, "corrected", tally->reads[DPE_STATUS_CORRECTED]);
	report_uint(report, "failed", tally->reads[DPE_STATUS_FAILED]);
	return coding_print_report(coding, report);
}

static int finish(struct coding *coding, const struct tally *tally)
{
	uint64_t failed = tally->reads[DPE_STATUS_FAILED];
	const char *outcome = "";

	if (coding->writer && (!failed || partial) &&
	    dpe_writer_commit(coding->writer))
		return fail_libdpe();
	if (globals.json && report_tally(coding, tally))
		return EXIT_ERROR;
	if (!failed)
		return EXIT_DONE;
	if (coding->writer)
		outcome =
			partial ?
				"; their rows are zero" :
				"; the file is not written (--partial would write the other rows)";
	note("%" PRIu64 " of %" PRIu64 " reads failed, first at row %" PRIu64
	     "%s",
	     failed, coding->done, tally->first_failed, outcome);
	return EXIT_FAILED;
}

static int decode(char **args)
{
	struct coding coding = { .list.key = "data" };
	struct tally tally = {};
	int status = prepare(&coding, args[0])		   ?:
			     decode_reads(&coding, &tally) ?:
			     finish(&coding, &tally);

	coding_close(&coding);
	return status;
}

static const struct cli_option options[] = {
	OPT_GROUP(coding_options),
	OPT_NUMBER(0, "data-cols", "K", &data_cols, 1, UINT32_MAX,
		   "data columns (default: as the length of a read implies)"),
	OPT_FLAG(
		0, "partial", &partial,
		"write the file of -o even if reads fail, with their rows zeroed"),
	OPT_END,
};

const struct command cmd_decode = {
	.name = "decode",
	.usage = "--levels Q [--code SPEC] [--data-cols K] Y [OPTION]...",
	.summary = "correct reads, and print their data",
	.description =
		"Each row of the file Y is a read: the samples of the data columns, then those of the check columns. In text, x stands for an erased sample, which only a hamming code can recover. Samples are first clamped to the range from 0 to --max-sample. No device is needed.\n"
		"Print the data of each read, or the word fail (null in JSON). If any read fails, the exit status is 3. A read with more errors than the code detects can give wrong data.\n",
	.examples =
		"echo 1 1 1 2 0 2 1 1 2 2 1 1 2 1 2 |\n"
		"    dpectl decode --code sec --levels 2 --data-cols 10 -\n"
		"dpectl decode --code hamming:tau=1,rho=2 --levels 4 reads.txt -o data.npy\n",
	.options = options,
	.min_args = 1,
	.max_args = 1,
	.run = decode,
};
