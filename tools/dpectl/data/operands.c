// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <errno.h>

#include "operands.h"

static bool transpose;
static uint32_t quantize_bits;

const struct cli_option quantize_options[] = {
	OPT_NUMBER(
		0, "quantize", "BITS", &quantize_bits, 2, 16,
		"round numbers that are not whole to integers of this width, with a scale for each column of W and each vector of X"),
	OPT_END,
};

const struct cli_option weight_options[] = {
	OPT_FLAG(0, "transpose", &transpose,
		 "W is stored as (outputs, inputs), as PyTorch does"),
	OPT_GROUP(quantize_options),
	OPT_END,
};

bool quantizing(void)
{
	return quantize_bits;
}

bool is_standard_stream(const char *path)
{
	return !path || !strcmp(path, "-");
}

void print_notice(void *context, const char *line)
{
	(void)context;
	note("%s", line);
}

static struct dpe_read_options read_options(uint32_t flags, uint32_t bits)
{
	return (struct dpe_read_options){
		.size = sizeof(struct dpe_read_options),
		.flags = flags,
		.quantize_bits = bits,
		.notice = print_notice,
	};
}

static void note_rounding(const struct dpe_reader *reader)
{
	if (dpe_reader_max_error(reader) > 0)
		note("%s: quantized to %u bits; rounding error at most %.3g, and %.3g%% RMS",
		     dpe_reader_name(reader), quantize_bits,
		     dpe_reader_max_error(reader),
		     100 * dpe_reader_relative_error(reader));
}

static int load(const char *spec, uint32_t flags, uint32_t bits,
		struct operand *operand)
{
	struct dpe_read_options options = read_options(flags, bits);

	if (dpe_reader_load(spec, &options, &operand->reader, &operand->array) <
	    0)
		return fail_libdpe();
	return EXIT_DONE;
}

int load_weights(const char *spec, struct operand *weights)
{
	int status = load(spec, transpose ? DPE_READ_TRANSPOSE : 0,
			  quantize_bits, weights);

	if (!status)
		note_rounding(weights->reader);
	return status;
}

/* Text tells its rows only when read, which uses up @inputs. */
static const char *column_hint(struct dpe_reader *inputs, size_t length)
{
	struct dpe_array batch;
	int ret = 1;

	for (size_t i = 0;
	     ret > 0 && i <= length && dpe_reader_rows(inputs) < 0; i++)
		ret = dpe_reader_next(inputs, 1, &batch);
	if (ret < 0 || dpe_reader_rows(inputs) == (int64_t)length)
		return "; put each vector in a row, not in a column";
	return "";
}

static const char *transpose_hint(const struct dpe_reader *inputs, size_t cols)
{
	if (dpe_reader_cols(inputs) != cols)
		return "";
	return transpose ? "; they would fit without --transpose" :
			   "; they would fit weights uploaded with --transpose";
}

static int open_vectors(const char *spec, struct dpe_read_options options,
			size_t length, struct operand *inputs)
{
	options.flags |= DPE_READ_VECTORS;
	options.vector_length = length;
	if (dpe_reader_open(spec, &options, &inputs->reader))
		return fail_libdpe();
	return EXIT_DONE;
}

int open_inputs(const char *spec, const char *name, size_t rows, size_t cols,
		struct operand *inputs)
{
	int status = open_vectors(spec, read_options(0, quantize_bits), rows,
				  inputs);

	if (status || dpe_reader_cols(inputs->reader) == rows)
		return status;
	return fail(
		"%s: vectors have length %zu, but the matrix %s (%zu x %zu) takes length %zu%s%s",
		dpe_reader_name(inputs->reader),
		dpe_reader_cols(inputs->reader), name, rows, cols, rows,
		transpose_hint(inputs->reader, cols),
		column_hint(inputs->reader, rows));
}

int open_levels(const char *spec, size_t rows, struct operand *inputs)
{
	int status = open_vectors(spec, read_options(DPE_READ_INT64, 0), rows,
				  inputs);

	if (status || dpe_reader_cols(inputs->reader) == rows)
		return status;
	return fail("%s: vectors have length %zu, but the block has %zu rows%s",
		    dpe_reader_name(inputs->reader),
		    dpe_reader_cols(inputs->reader), rows,
		    column_hint(inputs->reader, rows));
}

int open_operands(char **args, struct operand *weights, struct operand *inputs)
{
	int status;

	if (is_standard_stream(args[0]) && is_standard_stream(args[1]))
		return fail_usage("W and X cannot both be standard input");
	status = load_weights(args[0], weights);
	if (status)
		return status;
	return open_inputs(args[1], dpe_reader_name(weights->reader),
			   weights->array.rows, weights->array.cols, inputs);
}

int next_inputs(struct operand *inputs, size_t max_rows)
{
	int rows;

	if (inputs->peeked) {
		inputs->peeked = false;
		return EXIT_DONE;
	}
	rows = dpe_reader_next(inputs->reader, max_rows, &inputs->array);
	if (rows < 0)
		return fail_libdpe();
	inputs->array.rows = rows;
	if (!rows)
		note_rounding(inputs->reader);
	return EXIT_DONE;
}

int peek_inputs(struct operand *inputs, size_t max_rows)
{
	int status = next_inputs(inputs, max_rows);

	inputs->peeked = true;
	return status;
}

/*
 * Readers give only integers and scales. Quantizing a single row to two bits
 * loses nothing: each number is alone in its column, and becomes its own
 * magnitude times 1, 0 or -1.
 */
int load_scales(const char *spec, size_t cols, double **scales)
{
	struct operand file = {};
	int status = load(spec, DPE_READ_INT64, 2, &file);

	if (!status && file.array.rows > 1 && file.array.cols == 1) {
		close_operand(&file);
		status = load(spec, DPE_READ_INT64 | DPE_READ_TRANSPOSE, 2,
			      &file);
	}
	if (!status && (file.array.rows != 1 || file.array.cols != cols))
		status = fail(
			"%s: %zu x %zu scales, but the matrix takes one row of %zu",
			dpe_reader_name(file.reader), file.array.rows,
			file.array.cols, cols);
	if (!status) {
		const double *units = dpe_reader_scales(file.reader);
		const int64_t *multiples = file.array.data;

		*scales = xcalloc(cols, sizeof(**scales));
		for (size_t col = 0; col < cols; col++)
			(*scales)[col] = (double)multiples[col] * units[col];
	}
	close_operand(&file);
	return status;
}

int fail_operand(const struct operand *operand, int err)
{
	if (err != -ERANGE && err != -EILSEQ)
		return fail_libdpe();
	return fail("%s: %s", dpe_reader_name(operand->reader),
		    dpe_last_error());
}

void close_operand(struct operand *operand)
{
	dpe_reader_close(operand->reader);
	*operand = (struct operand){};
}
