// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Batches of integers from the rows of any format: gather rows, transpose them
 * if asked, quantize them if asked, and hand them out.
 */
#include <math.h>
#include <stdio.h>

#include "text/buffer.h"
#include "text/number.h"
#include "quantize.h"
#include "source.h"

#define KNOWN_FLAGS                                               \
	(DPE_READ_VECTORS | DPE_READ_TRANSPOSE | DPE_READ_INT64 | \
	 DPE_READ_ERASURES)

/**
 * struct dpe_reader - a file and the rows taken from it
 * @source: the file
 * @ended: it has given its last row
 * @err: the failure after which the reader is of no use, or 0
 * @rows_read: rows that it has given
 * @dtype: type of the integers handed out
 * @rounds: rows are gathered as doubles and become integers by quantizing
 * @values: one row as doubles
 * @held: the gathered rows
 * @rows: their number
 * @cols: their length
 * @given: those handed out
 * @scales: a scale for each of their rows or columns, if quantizing
 * @batch_scales: the part of @scales for the latest batch
 * @rounding: the error of quantizing
 */
struct dpe_reader {
	struct dpe_source source;
	bool ended;
	int err;
	uint64_t rows_read;
	enum dpe_dtype dtype;
	bool rounds;
	double *values;
	struct dpe_buffer held;
	size_t rows;
	size_t cols;
	size_t given;
	struct dpe_buffer scales;
	const double *batch_scales;
	struct dpe_rounding_error rounding;
};

static bool has_flag(const struct dpe_reader *reader, uint32_t flag)
{
	return reader->source.options.flags & flag;
}

static size_t dtype_size(const struct dpe_reader *reader)
{
	return dpe_element_size((enum dpe_element)reader->dtype);
}

static size_t gathered_size(const struct dpe_reader *reader)
{
	return reader->rounds ? sizeof(double) : dtype_size(reader);
}

static int refuse_value(const struct dpe_reader *reader, const void *row,
			size_t col, int err, const char *why)
{
	const struct dpe_source *source = &reader->source;
	char text[DPE_NUMBER_SIZE];

	if (isnan(reader->values[col]))
		snprintf(text, sizeof(text), "NaN");
	else if (source->element == DPE_ELEMENT_U64)
		sprintf(text, "%" PRIu64, ((const uint64_t *)row)[col]);
	else if (source->element == DPE_ELEMENT_I64)
		dpe_format_integer(text, ((const int64_t *)row)[col]);
	else if (source->element == DPE_ELEMENT_F32)
		dpe_format_float(text, ((const float *)row)[col]);
	else
		dpe_format_double(text, reader->values[col]);
	if (source->line)
		return dpe_fail(err, "line %" PRIu64 ", column %zu: %s %s",
				source->line, source->skipped_cols + col + 1,
				text, why);
	return dpe_fail(err, "row %" PRIu64 ", column %zu (from 0): %s %s",
			reader->rows_read, col, text, why);
}

static int check_value(const struct dpe_reader *reader, const void *row,
		       size_t col)
{
	bool wide = reader->dtype == DPE_I64;
	double value = reader->values[col];

	if (!isfinite(value))
		return refuse_value(reader, row, col, -EINVAL, "is not finite");
	if (reader->rounds)
		return 0;
	if (value < INT32_MIN || value > (wide ? UINT32_MAX : INT32_MAX))
		return refuse_value(
			reader, row, col, -ERANGE,
			wide ? "does not fit in 32 bits" :
			       "is out of range; values must fit in 16 bits");
	if (value == (double)(int64_t)value)
		return 0;
	return refuse_value(
		reader, row, col, -EDOM,
		wide ? "is not a whole number" :
		       "is not a whole number; use --quantize BITS to round");
}

static void store(const struct dpe_reader *reader, void *out, size_t i,
		  int64_t value)
{
	if (reader->dtype == DPE_I64)
		((int64_t *)out)[i] = value;
	else
		((int32_t *)out)[i] = (int32_t)value;
}

static int convert_row(struct dpe_reader *reader, const void *row, void *out)
{
	const struct dpe_source *source = &reader->source;

	dpe_elements_to_double(source->element, row, source->cols,
			       reader->values);
	for (size_t col = 0; col < source->cols; col++) {
		double value = reader->values[col];
		int err;

		if (source->nan_is_erasure && isnan(value)) {
			store(reader, out, col, DPE_FILE_ERASED);
			continue;
		}
		err = check_value(reader, row, col);
		if (err)
			return err;
		if (reader->rounds)
			((double *)out)[col] = value;
		else
			store(reader, out, col, (int64_t)value);
	}
	return 0;
}

/* Integers pass as they are, and whoever takes them knows the range to check. */
static bool passes_through(const struct dpe_reader *reader)
{
	return !reader->rounds && !has_flag(reader, DPE_READ_INT64) &&
	       !dpe_element_is_float(reader->source.element);
}

static int hold_row(struct dpe_reader *reader, const void *row)
{
	size_t size = reader->source.cols * gathered_size(reader);
	void *out;

	if (reader->rows == DPE_FILE_MAX_ELEMENTS / reader->source.cols)
		return dpe_too_big(
			"has too many elements to be read whole; the limit is %u",
			DPE_FILE_MAX_ELEMENTS);
	if (passes_through(reader))
		return dpe_buffer_append(&reader->held, row, size);
	out = dpe_buffer_extend(&reader->held, size);
	return out ? convert_row(reader, row, out) : dpe_no_memory();
}

static int gather(struct dpe_reader *reader, size_t max_rows)
{
	struct dpe_source *source = &reader->source;

	reader->held.size = reader->rows = reader->given = 0;
	while (!reader->ended && reader->rows < max_rows) {
		const void *row;
		int ret = source->next(source, &row);

		reader->ended = !ret;
		if (ret > 0)
			ret = hold_row(reader, row);
		if (ret)
			return ret;
		reader->rows += !reader->ended;
		reader->rows_read += !reader->ended;
	}
	if (reader->ended)
		source->rows = (int64_t)reader->rows_read;
	return 0;
}

static int transpose(struct dpe_reader *reader)
{
	size_t rows = reader->rows, cols = reader->cols;
	size_t size = gathered_size(reader);
	struct dpe_buffer turned = { 0 };
	const char *from = reader->held.data;
	char *to;

	if (!rows || rows > DPE_FILE_MAX_COLS)
		return dpe_malformed(
			"has %zu rows, and 1 to %u can be transposed", rows,
			DPE_FILE_MAX_COLS);
	to = dpe_buffer_extend(&turned, reader->held.size);
	if (!to)
		return dpe_no_memory();
	for (size_t row = 0; row < rows; row++)
		for (size_t col = 0; col < cols; col++, from += size)
			memcpy(to + (col * rows + row) * size, from, size);
	free(reader->held.data);
	reader->held = turned;
	reader->rows = cols;
	reader->cols = rows;
	reader->source.rows = (int64_t)cols;
	return 0;
}

/* In place: an integer is no larger than the double that it replaces. */
static void narrow_doubles(struct dpe_reader *reader)
{
	size_t size = dtype_size(reader);
	char *data = reader->held.data;

	for (size_t i = 0; i < reader->rows * reader->cols; i++) {
		double value;
		int64_t wide;
		int32_t narrow;

		memcpy(&value, data + i * sizeof(value), sizeof(value));
		wide = narrow = (int32_t)value;
		if (size == sizeof(wide))
			memcpy(data + i * size, &wide, sizeof(wide));
		else
			memcpy(data + i * size, &narrow, sizeof(narrow));
	}
}

static int quantize(struct dpe_reader *reader)
{
	bool vectors = has_flag(reader, DPE_READ_VECTORS);
	size_t count = vectors ? reader->rows : reader->cols;
	double *scales;
	int err;

	reader->scales.size = 0;
	scales = dpe_buffer_extend(&reader->scales, count * sizeof(*scales));
	if (!scales)
		return dpe_no_memory();
	reader->batch_scales = scales;
	if (!reader->rounds) {
		for (size_t i = 0; i < count; i++)
			scales[i] = 1;
		return 0;
	}
	err = dpe_quantize(
		&(struct dpe_rounding){
			.size = sizeof(struct dpe_rounding),
			.rule = vectors ? DPE_ROUND_VECTORS : DPE_ROUND_COLUMNS,
			.bits = reader->source.options.quantize_bits,
			.type = DPE_DOUBLE,
			.reals = reader->held.data,
			.rows = reader->rows,
			.cols = reader->cols,
			.scales = scales,
		},
		reader->held.data, &reader->rounding);
	if (!err)
		narrow_doubles(reader);
	return err;
}

static int refill(struct dpe_reader *reader, size_t max_rows)
{
	int err = gather(reader, max_rows);

	if (!err && has_flag(reader, DPE_READ_TRANSPOSE))
		err = transpose(reader);
	if (!err && reader->source.options.quantize_bits)
		err = quantize(reader);
	return err;
}

static void hand_out(struct dpe_reader *reader, size_t max_rows,
		     struct dpe_array *batch)
{
	size_t left = reader->rows - reader->given;

	batch->data = (char *)reader->held.data +
		      reader->given * reader->cols * dtype_size(reader);
	batch->rows = left < max_rows ? left : max_rows;
	batch->cols = reader->cols;
	batch->dtype = reader->dtype;
	if (reader->scales.data && has_flag(reader, DPE_READ_VECTORS))
		reader->batch_scales = (double *)reader->scales.data +
				       reader->given;
	reader->given += batch->rows;
}

int dpe_reader_next(struct dpe_reader *reader, size_t max_rows,
		    struct dpe_array *batch)
{
	const char *name = reader->source.name;

	if (reader->err)
		return dpe_fail(reader->err, "%s: an earlier read failed",
				name);
	if (!max_rows)
		return dpe_fail(-EINVAL, "%s: a batch needs a row", name);
	if (max_rows > DPE_FILE_MAX_ELEMENTS / reader->cols)
		max_rows = DPE_FILE_MAX_ELEMENTS / reader->cols;
	if (reader->given == reader->rows && !reader->ended)
		reader->err = refill(reader, max_rows);
	if (reader->err)
		return dpe_fail(reader->err, "%s: %s", name, dpe_last_error());
	hand_out(reader, max_rows, batch);
	return (int)batch->rows;
}

static int take_options(struct dpe_read_options *to,
			const struct dpe_read_options *from)
{
	if (!from)
		return 0;
	if (from->size < sizeof(*to))
		return dpe_fail(-EINVAL, "the options' size is not set");
	for (size_t i = sizeof(*to); i < from->size; i++)
		if (((const char *)from)[i])
			return dpe_fail(-E2BIG,
					"an option needs a newer libdpe");
	if (from->flags & ~KNOWN_FLAGS)
		return dpe_fail(-EINVAL, "unknown flags %#x", from->flags);
	if (from->quantize_bits == 1 || from->quantize_bits > 16)
		return dpe_fail(-EINVAL,
				"cannot quantize to %u bits, only to 2 to 16",
				from->quantize_bits);
	if (from->quantize_bits && from->flags & DPE_READ_ERASURES)
		return dpe_fail(-EINVAL, "samples cannot be quantized");
	*to = *from;
	if (to->flags & DPE_READ_ERASURES)
		to->flags |= DPE_READ_INT64;
	return 0;
}

static void choose_types(struct dpe_reader *reader)
{
	enum dpe_element element = reader->source.element;
	bool narrow_vectors = has_flag(reader, DPE_READ_VECTORS) &&
			      !dpe_element_is_float(element) &&
			      dpe_element_size(element) <= 2;

	reader->rounds = reader->source.options.quantize_bits &&
			 !narrow_vectors;
	if (!passes_through(reader))
		reader->dtype = has_flag(reader, DPE_READ_INT64) ? DPE_I64 :
								   DPE_I32;
	else if (element == DPE_ELEMENT_BOOL)
		reader->dtype = DPE_U8;
	else
		reader->dtype = (enum dpe_dtype)element;
}

static int start(struct dpe_reader *reader, const char *spec, bool whole)
{
	struct dpe_source *source = &reader->source;
	int err;

	/* A column's scale depends on every row. */
	whole |= has_flag(reader, DPE_READ_TRANSPOSE) ||
		 (source->options.quantize_bits &&
		  !has_flag(reader, DPE_READ_VECTORS));
	source->whole = whole;
	err = dpe_source_open(source, spec);
	if (err)
		return err;
	choose_types(reader);
	reader->cols = source->cols;
	reader->values = malloc(source->cols * sizeof(*reader->values));
	/* Even an empty batch points somewhere. */
	if (!reader->values || !dpe_buffer_extend(&reader->held, 0))
		return dpe_no_memory();
	if (whole)
		return refill(reader, SIZE_MAX);
	return source->options.quantize_bits ? quantize(reader) : 0;
}

static int open_reader(const char *spec, const struct dpe_read_options *options,
		       bool whole, struct dpe_reader **out)
{
	struct dpe_reader *reader = calloc(1, sizeof(*reader));
	int err;

	*out = NULL;
	if (!reader)
		return dpe_no_memory();
	err = take_options(&reader->source.options, options);
	if (!err)
		err = start(reader, spec, whole);
	if (err) {
		dpe_set_error("%s: %s", reader->source.name ?: dpe_show(spec),
			      dpe_last_error());
		dpe_reader_close(reader);
		return err;
	}
	*out = reader;
	return 0;
}

int dpe_reader_open(const char *spec, const struct dpe_read_options *options,
		    struct dpe_reader **reader)
{
	return open_reader(spec, options, false, reader);
}

int dpe_reader_load(const char *spec, const struct dpe_read_options *options,
		    struct dpe_reader **reader, struct dpe_array *array)
{
	int err = open_reader(spec, options, true, reader);

	if (!err)
		hand_out(*reader, SIZE_MAX, array);
	return err;
}

void dpe_reader_close(struct dpe_reader *reader)
{
	if (!reader)
		return;
	dpe_source_close(&reader->source);
	free(reader->values);
	free(reader->held.data);
	free(reader->scales.data);
	free(reader);
}

const char *dpe_reader_name(const struct dpe_reader *reader)
{
	return reader->source.name;
}

int64_t dpe_reader_rows(const struct dpe_reader *reader)
{
	return reader->source.rows;
}

size_t dpe_reader_cols(const struct dpe_reader *reader)
{
	return reader->cols;
}

const double *dpe_reader_scales(const struct dpe_reader *reader)
{
	return reader->batch_scales;
}

double dpe_reader_max_error(const struct dpe_reader *reader)
{
	return reader->rounding.max_error;
}

double dpe_reader_relative_error(const struct dpe_reader *reader)
{
	const struct dpe_rounding_error *rounding = &reader->rounding;

	if (rounding->data_norm == 0)
		return 0;
	return rounding->error_norm / rounding->data_norm;
}
