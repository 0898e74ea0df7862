// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* raw: samples as the ADC gave them, in the form that decode reads. */
#include <inttypes.h>
#include <stdlib.h>

#include "dpectl/device/device.h"
#include "dpectl/device/matrix.h"
#include "dpectl/report/report.h"

#define BATCH_READS 256

static uint32_t block_index;
static bool from_file;

struct reading {
	struct dpe_matrix *matrix;
	struct dpe_block block;
	uint32_t max_level; /* of the DAC */
	struct operand inputs;
	uint64_t done;
	uint8_t *levels;
	uint16_t *samples;
	struct long_list list;
};

static int narrow_inputs(struct reading *reading)
{
	const struct dpe_array *batch = &reading->inputs.array;
	const int64_t *values = batch->data;

	for (size_t i = 0; i < batch->rows * batch->cols; i++) {
		if (values[i] < 0 || values[i] > reading->max_level)
			return fail("%s: row %" PRIu64 ", column %zu: %" PRId64
				    " is not a DAC level from 0 to %u",
				    dpe_reader_name(reading->inputs.reader),
				    reading->done + i / batch->cols,
				    i % batch->cols, values[i],
				    reading->max_level);
		reading->levels[i] = values[i];
	}
	return EXIT_DONE;
}

static void print_read(struct reading *reading, const uint16_t *samples)
{
	FILE *out = globals.json ? long_list_add(&reading->list) : stdout;

	fputs(globals.json ? "[ " : "", out);
	for (uint32_t col = 0; col < reading->block.length; col++) {
		if (col)
			fputs(globals.json ? ", " : " ", out);
		if (samples[col] & DPE_SAMPLE_ERASED)
			fputs(globals.json ? "null" : "x", out);
		else
			fprintf(out, "%u", samples[col]);
	}
	fputs(globals.json ? " ]" : "\n", out);
}

static int read_all(struct reading *reading)
{
	for (;;) {
		int status = next_inputs(&reading->inputs, BATCH_READS) ?:
				     narrow_inputs(reading);
		size_t count = reading->inputs.array.rows;

		if (status || !count)
			return status;
		if (dpe_read_samples(reading->matrix, block_index,
				     reading->levels, count, reading->samples))
			return fail_libdpe();
		for (size_t i = 0; i < count; i++)
			print_read(reading, reading->samples +
						    i * reading->block.length);
		reading->done += count;
	}
}

static int report_reading(struct reading *reading)
{
	struct json_object *report = report_new();

	report_uint(report, "block", block_index);
	report_uint(report, "tile", reading->block.tile);
	report_uint(report, "data_cols", reading->block.data_cols);
	report_uint(report, "length", reading->block.length);
	return report_print_with(report, &reading->list, 1);
}

static int read_block(struct reading *reading, const char *spec)
{
	const struct dpe_block *block = &reading->block;
	int status = open_levels(spec, block->rows, &reading->inputs);

	reading->levels = xcalloc(BATCH_READS, block->rows);
	reading->samples = xcalloc(BATCH_READS,
				   block->length * sizeof(uint16_t));
	if (!status)
		status = read_all(reading);
	if (!status && globals.json)
		status = report_reading(reading);
	long_list_free(&reading->list);
	free(reading->samples);
	free(reading->levels);
	close_operand(&reading->inputs);
	return status;
}

static int find_block(struct dpe_matrix *matrix, struct dpe_block *block)
{
	struct dpe_block *blocks = NULL;
	struct dpe_matrix_info info;
	int status = get_matrix_info(matrix, &info, &blocks);

	if (!status && block_index >= info.out_blocks)
		status = fail(
			"there is no block %u: the matrix has blocks 0 to %u",
			block_index, info.out_blocks - 1);
	if (!status)
		*block = blocks[block_index];
	free(blocks);
	return status;
}

static int get_matrix(struct dpe_device *device, const char *arg,
		      struct dpe_matrix **matrix)
{
	struct operand weights = {};
	int status;

	if (!from_file)
		return open_named(device, arg, matrix);
	status = load_weights(arg, &weights) ?:
			 upload_weights(device, &weights, matrix);
	close_operand(&weights);
	return status;
}

static int read_device(struct dpe_device *device, char **args)
{
	struct reading reading = { .list.key = "samples" };
	struct dpe_device_info info;
	int status = get_device_info(device, &info);

	reading.max_level = (1U << info.out_dac_bits) - 1;
	if (!status)
		prefer_cell_levels(&info, info.out_levels);
	if (!status)
		status = get_matrix(device, args[0], &reading.matrix);
	if (!status)
		status = find_block(reading.matrix, &reading.block);
	if (!status)
		status = read_block(&reading, args[1]);
	dpe_close_matrix(reading.matrix);
	return status;
}

static int raw(char **args)
{
	const struct cli_option *list[MAX_OPTIONS];
	int count = flatten_options(age_options, list,
				    flatten_options(upload_options, list, 0));

	for (int i = 0; i < count && !from_file; i++)
		if (option_given(list[i]->name))
			return fail_usage("--%s needs --upload", list[i]->name);
	layout.flags |= DPE_CREATE_NO_READBACK;
	return check_upload_options(true) ?: with_device(read_device, args);
}

static const struct cli_option options[] = {
	OPT_NUMBER(
		0, "block", "N", &block_index, 0, UINT32_MAX,
		"the block to read, as 'dpectl info NAME' lists them (default: 0)"),
	OPT_FLAG(
		0, "upload", &from_file,
		"NAME is a file of weights, to upload for this command alone, without read-back, and with the options below"),
	OPT_GROUP(upload_options),
	OPT_GROUP(age_options),
	OPT_END,
};

const struct command cmd_raw = {
	.name = "raw",
	.usage = "NAME U [--block N] [OPTION]...",
	.summary = "print the undecoded samples of one tile",
	.description =
		"Drive one block of a matrix with each row of the file U, which holds a DAC level for each row of the block. Print the samples of its data and check columns, with nothing checked or corrected. An erased column prints as x, or as null in JSON.\n"
		"With --upload, --cell-levels defaults to all levels on any device.\n",
	.examples =
		"dpectl raw layer1 bits.txt --block 3\n"
		"# Correct the reads of a small matrix of 3 columns outside the driver\n"
		"dpectl -d sim:l1-errors=2 raw --upload a.txt bits.txt |\n"
		"    dpectl decode --code dected --levels 4 --data-cols 3 -\n"
		"# Phase-change cells after a day\n"
		"dpectl -d sim:cell=pcm raw --upload a.txt bits.txt --code none --age 86400\n",
	.options = options,
	.min_args = 2,
	.max_args = 2,
	.run = raw,
};
