// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <inttypes.h>
#include <stdlib.h>

#include "dpectl/data/coding.h"

/* One row, as the codec and as the writer take it. */
struct row {
	uint8_t *data;
	uint8_t *cells;
	int64_t *wide;
};

static int encode_row(struct coding *coding, const int64_t *values,
		      const struct row *row)
{
	for (uint32_t col = 0; col < coding->data_cols; col++) {
		if (values[col] < 0 || values[col] >= coding->levels)
			return fail("%s: row %" PRIu64 ", column %u: %" PRId64
				    " is not a level from 0 to %u",
				    dpe_reader_name(coding->input.reader),
				    coding->done, col, values[col],
				    coding->levels - 1);
		row->data[col] = values[col];
	}
	if (dpe_codec_encode(coding->codec, row->data, 1, row->cells))
		return fail_libdpe();
	for (uint32_t col = 0; col < coding->length; col++)
		row->wide[col] = row->cells[col];
	if (!coding->writer)
		coding_print_row(coding, row->wide, coding->length);
	else if (dpe_writer_append(coding->writer, row->wide, 1))
		return fail_libdpe();
	coding->done++;
	return EXIT_DONE;
}

/* The first batch has been read. */
static int encode_rows(struct coding *coding)
{
	const struct dpe_array *batch = &coding->input.array;
	struct row row = {
		.data = xcalloc(coding->data_cols, sizeof(*row.data)),
		.cells = xcalloc(coding->length, sizeof(*row.cells)),
		.wide = xcalloc(coding->length, sizeof(*row.wide)),
	};
	int status = EXIT_DONE;

	while (!status && batch->rows) {
		const int64_t *values = batch->data;

		for (size_t i = 0; !status && i < batch->rows; i++)
			status = encode_row(coding, values + i * batch->cols,
					    &row);
		if (!status)
			status = next_inputs(&coding->input, CODING_BATCH);
	}
	free(row.wide);
	free(row.cells);
	free(row.data);
	return status;
}

static int prepare(struct coding *coding, const char *spec)
{
	const struct dpe_array *batch = &coding->input.array;
	int status = coding_open(coding, spec, 0) ?:
			     next_inputs(&coding->input, CODING_BATCH);

	if (status)
		return status;
	if (!batch->rows)
		return fail("%s: there is no row to encode",
			    dpe_reader_name(coding->input.reader));
	status = coding_set_data_cols(coding, batch->cols);
	if (status || (globals.json && !coding->output))
		return status;
	if (dpe_writer_open(coding->output, coding->length, 0, &coding->writer))
		return fail_libdpe();
	return EXIT_DONE;
}

static int finish(struct coding *coding)
{
	struct json_object *report;

	if (coding->writer && dpe_writer_commit(coding->writer))
		return fail_libdpe();
	if (!globals.json)
		return EXIT_DONE;
	report = coding_report(coding);
	report_uint(report, "rows", coding->done);
	return coding_print_report(coding, report);
}

static int encode(char **args)
{
	struct coding coding = { .list.key = "cells" };
	int status = prepare(&coding, args[0])	  ?:
			     encode_rows(&coding) ?:
						    finish(&coding);

	coding_close(&coding);
	return status;
}

const struct command cmd_encode = {
	.name = "encode",
	.usage = "--levels Q [--code SPEC] A [-o FILE]",
	.summary = "append check cells to each row of a matrix",
	.description =
		"Print each row of the file A, whose cells are levels from 0 to Q - 1, followed by its check cells. Any sum of such rows, with whole weights, is a read that 'dpectl decode' can correct. No device is needed.\n"
		"'dpectl upload --encoded' takes the result. Give it the same --code and --max-sample.\n",
	.examples =
		"echo 1 0 1 1 0 1 0 0 1 0 | dpectl encode --code sec --levels 2 -\n"
		"dpectl encode --code hamming:tau=2 --levels 16 a.npy -o encoded.npy\n",
	.options = coding_options,
	.min_args = 1,
	.max_args = 1,
	.run = encode,
};
