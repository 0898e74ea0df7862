// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Rows to .npy, Matrix Market or delimited text, in bounded memory. */
#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

#include "text/buffer.h"
#include "element.h"
#include "libdpe-file.h"
#include "text/printable.h"
#include "text/number.h"
#include "output.h"
#include "scratch.h"

/* Of both int64_t and double. */
#define ELEMENT_SIZE 8
#define FLUSH_BYTES (64 << 10)
#define BLOCK_BYTES (4 << 20)
/* Holds any shape, and aligns the data as NumPy does. */
#define NPY_HEADER_SIZE 128

/**
 * struct format - how to write one kind of file
 * @extension: what picks it
 * @delimiter: between the numbers of a row, for text
 * @begin: prepare for the first row, or NULL
 * @append: take one row
 * @finish: complete the file, or NULL
 */
struct format {
	const char *extension;
	char delimiter;
	int (*begin)(struct dpe_writer *writer);
	int (*append)(struct dpe_writer *writer, const char *row);
	int (*finish)(struct dpe_writer *writer);
};

/**
 * struct dpe_writer - a matrix file in the making
 * @name: what to call it in messages
 * @format: its format
 * @output: where it goes
 * @pending: bytes not yet written to @output
 * @doubles: its elements are double
 * @spent: it has been committed or has failed
 * @rows: rows so far
 * @cols: elements in each
 * @spool: for Matrix Market, a temporary file of blocks; else -1
 * @block: the latest rows, as @block_rows elements of each column in turn
 * @block_rows: rows in a block
 */
struct dpe_writer {
	char *name;
	const struct format *format;
	struct dpe_output output;
	struct dpe_buffer pending;
	bool doubles;
	bool spent;
	uint64_t rows;
	size_t cols;
	int spool;
	char *block;
	size_t block_rows;
};

static int flush(struct dpe_writer *writer)
{
	size_t size = writer->pending.size;

	writer->pending.size = 0;
	return dpe_output_write(&writer->output, writer->pending.data, size);
}

static int put(struct dpe_writer *writer, const void *data, size_t size)
{
	int err = dpe_buffer_append(&writer->pending, data, size);

	return err || writer->pending.size < FLUSH_BYTES ? err : flush(writer);
}

static int put_number(struct dpe_writer *writer, const char *element, char end)
{
	char text[DPE_NUMBER_SIZE];
	union {
		double real;
		int64_t integer;
	} value;
	size_t size;

	memcpy(&value, element, sizeof(value));
	size = writer->doubles ? dpe_format_double(text, value.real) :
				 dpe_format_integer(text, value.integer);
	text[size++] = end;
	return put(writer, text, size);
}

static int text_append(struct dpe_writer *writer, const char *row)
{
	int err = 0;

	for (size_t col = 1; !err && col < writer->cols; col++) {
		err = put_number(writer, row, writer->format->delimiter);
		row += ELEMENT_SIZE;
	}
	return err ? err : put_number(writer, row, '\n');
}

static int npy_put_header(struct dpe_writer *writer)
{
	char header[NPY_HEADER_SIZE] = "\x93NUMPY\1\0";
	const size_t preamble = 10;
	size_t used = preamble;

	header[8] = (char)(sizeof(header) - preamble);
	used += snprintf(
		header + used, sizeof(header) - used,
		"{'descr': '%c%c8', 'fortran_order': False, 'shape': (%" PRIu64
		", %zu), }",
		DPE_CPU_BIG_ENDIAN ? '>' : '<', writer->doubles ? 'f' : 'i',
		writer->rows, writer->cols);
	memset(header + used, ' ', sizeof(header) - used);
	header[sizeof(header) - 1] = '\n';
	return put(writer, header, sizeof(header));
}

static int npy_append(struct dpe_writer *writer, const char *row)
{
	return put(writer, row, writer->cols * ELEMENT_SIZE);
}

/* Write the header again, now that the rows are counted. */
static int npy_finish(struct dpe_writer *writer)
{
	int err = flush(writer);

	if (!err && lseek(writer->output.fd, 0, SEEK_SET))
		err = dpe_fail_errno(NULL);
	return err ? err : npy_put_header(writer);
}

/* Matrix Market runs down the columns, so it can begin only after the last row. */
static int mtx_begin(struct dpe_writer *writer)
{
	size_t row_bytes = writer->cols * ELEMENT_SIZE;

	writer->block_rows = (BLOCK_BYTES + row_bytes - 1) / row_bytes;
	writer->block = calloc(writer->block_rows, row_bytes);
	if (!writer->block)
		return dpe_no_memory();
	writer->spool = dpe_scratch_open();
	return writer->spool < 0 ? writer->spool : 0;
}

static char *mtx_column(const struct dpe_writer *writer, size_t col)
{
	return writer->block + col * writer->block_rows * ELEMENT_SIZE;
}

static int mtx_append(struct dpe_writer *writer, const char *row)
{
	size_t at = writer->rows % writer->block_rows;

	for (size_t col = 0; col < writer->cols; col++)
		memcpy(mtx_column(writer, col) + at * ELEMENT_SIZE,
		       row + col * ELEMENT_SIZE, ELEMENT_SIZE);
	if (at + 1 < writer->block_rows)
		return 0;
	return dpe_scratch_write(writer->spool, writer->block,
				 writer->block_rows * writer->cols *
					 ELEMENT_SIZE);
}

static int mtx_put_run(struct dpe_writer *writer, const char *run, size_t count)
{
	int err = 0;

	for (size_t i = 0; !err && i < count; i++)
		err = put_number(writer, run + i * ELEMENT_SIZE, '\n');
	return err;
}

/* The column's part of each spooled block, then that of the one in memory. */
static int mtx_put_column(struct dpe_writer *writer, size_t col, char *run)
{
	size_t size = writer->block_rows * ELEMENT_SIZE;

	for (uint64_t i = 0; i < writer->rows / writer->block_rows; i++) {
		int err = dpe_pread_fully(writer->spool, run, size,
					  (i * writer->cols + col) * size);

		if (!err)
			err = mtx_put_run(writer, run, writer->block_rows);
		if (err)
			return err;
	}
	return mtx_put_run(writer, mtx_column(writer, col),
			   writer->rows % writer->block_rows);
}

static int mtx_finish(struct dpe_writer *writer)
{
	char *run = malloc(writer->block_rows * ELEMENT_SIZE);
	char header[128];
	int err;

	if (!run)
		return dpe_no_memory();
	snprintf(header, sizeof(header),
		 "%%%%MatrixMarket matrix array %s general\n%" PRIu64 " %zu\n",
		 writer->doubles ? "real" : "integer", writer->rows,
		 writer->cols);
	err = put(writer, header, strlen(header));
	for (size_t col = 0; !err && col < writer->cols; col++)
		err = mtx_put_column(writer, col, run);
	free(run);
	return err;
}

/* The last is the default. */
static const struct format formats[] = {
	{ ".npy", 0, npy_put_header, npy_append, npy_finish },
	{ ".mtx", 0, mtx_begin, mtx_append, mtx_finish },
	{ ".csv", ',', NULL, text_append, NULL },
	{ ".tsv", '\t', NULL, text_append, NULL },
	{ NULL, ' ', NULL, text_append, NULL },
};

static int pick_format(struct dpe_writer *writer, const char *path)
{
	const char *extension = path ? strrchr(path, '.') : NULL;

	if (!extension)
		extension = "";
	/* Text under such a name would fail only when someone opens it. */
	if (dpe_is_one_of(
		    extension,
		    ".npz .safetensors .idx .gz .xz .bz2 .zst .zip .pt .pth .pkl .h5 .hdf5 .mat .json .parquet .xls .xlsx"))
		return dpe_fail(
			-EINVAL,
			"cannot write %s files; use .npy, .csv, .tsv, .mtx or .txt",
			extension);
	writer->format = formats;
	while (writer->format->extension &&
	       !dpe_is_one_of(extension, writer->format->extension))
		writer->format++;
	return 0;
}

static int start(struct dpe_writer *writer, const char *path, uint32_t flags)
{
	int err;

	if (flags & ~DPE_WRITE_DOUBLE)
		return dpe_fail(-EINVAL, "unknown flags %#x", flags);
	if (!writer->cols || writer->cols > DPE_FILE_MAX_COLS)
		return dpe_fail(-EINVAL, "%zu columns are not in 1..%u",
				writer->cols, DPE_FILE_MAX_COLS);
	writer->doubles = flags & DPE_WRITE_DOUBLE;
	err = pick_format(writer, path);
	if (!err)
		err = dpe_output_open(&writer->output, path);
	if (!err && writer->format->begin)
		err = writer->format->begin(writer);
	return err;
}

static int give_up(struct dpe_writer *writer, int err)
{
	writer->spent = true;
	return dpe_fail(err, "%s: %s", dpe_make_printable(writer->name),
			dpe_last_error());
}

int dpe_writer_open(const char *path, size_t cols, uint32_t flags,
		    struct dpe_writer **writer)
{
	struct dpe_writer *new = calloc(1, sizeof(*new));
	int err;

	*writer = NULL;
	if (!new)
		return dpe_no_memory();
	if (path && !strcmp(path, "-"))
		path = NULL;
	new->output = DPE_OUTPUT_CLOSED;
	new->spool = -1;
	new->cols = cols;
	new->name = strdup(path ? path : "standard output");
	err = new->name ? start(new, path, flags) : dpe_no_memory();
	if (err) {
		if (new->name)
			give_up(new, err);
		dpe_writer_close(new);
		return err;
	}
	*writer = new;
	return 0;
}

static int check_usable(const struct dpe_writer *writer)
{
	return writer->spent ?
		       dpe_fail(-EINVAL, "already committed or failed") :
		       0;
}

int dpe_writer_append(struct dpe_writer *writer, const void *data, size_t rows)
{
	int err = check_usable(writer);
	const char *row = data;

	for (size_t i = 0; !err && i < rows; i++) {
		err = writer->format->append(writer, row);
		row += writer->cols * ELEMENT_SIZE;
		writer->rows++;
	}
	return err ? give_up(writer, err) : 0;
}

int dpe_writer_commit(struct dpe_writer *writer)
{
	int err = check_usable(writer);

	if (!err && writer->format->finish)
		err = writer->format->finish(writer);
	if (!err)
		err = flush(writer);
	if (!err)
		err = dpe_output_commit(&writer->output);
	writer->spent = true;
	return err ? give_up(writer, err) : 0;
}

void dpe_writer_close(struct dpe_writer *writer)
{
	if (!writer)
		return;
	dpe_output_close(&writer->output);
	if (writer->spool >= 0)
		close(writer->spool);
	free(writer->block);
	free(writer->pending.data);
	free(writer->name);
	free(writer);
}
