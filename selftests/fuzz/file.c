// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "fuzz.h"
#include "libdpe-file.h"

enum {
	FLAG_BITS = 0x0f, /* DPE_READ_* */
	QUANTIZE = 0x10,
	NAMED = 0x20,
	FROM_PIPE = 0x40,
	KNOWN_LENGTH = 0x80,
};

#define PIPE_CAPACITY 65536
#define BATCH_ROWS 3
/* A short sparse or packed file can rightly stand for a huge matrix. */
#define ENOUGH_ELEMENTS 100000

static void check_line(void *context, const char *line)
{
	(void)context;
	assert(*line);
	for (; *line; line++)
		assert((unsigned char)*line >= ' ');
}

/* Return: a descriptor to read @data from. */
static int present(const uint8_t *data, size_t size, int piped)
{
	int fds[2];

	if (piped && size <= PIPE_CAPACITY) {
		assert(!pipe(fds));
	} else {
		fds[0] = memfd_create("fuzz", 0);
		fds[1] = dup(fds[0]);
	}
	assert(write(fds[1], data, size) == (ssize_t)size);
	close(fds[1]);
	return fds[0];
}

static void check_batch(const struct dpe_reader *reader,
			const struct dpe_read_options *options,
			const struct dpe_array *batch)
{
	size_t size = (size_t)1 << (batch->dtype - DPE_U8) / 2;
	const double *scales = dpe_reader_scales(reader);
	size_t last = options->flags & DPE_READ_VECTORS ? batch->rows - 1 :
							  batch->cols - 1;
	const volatile char *bytes = batch->data;

	assert(batch->rows <= BATCH_ROWS);
	assert(batch->cols && batch->cols == dpe_reader_cols(reader));
	(void)bytes[batch->rows * batch->cols * size - 1];
	assert(!scales == !options->quantize_bits);
	assert(!scales || (isfinite(scales[last]) && scales[last] > 0));
}

static void read_all(struct dpe_reader *reader,
		     const struct dpe_read_options *options)
{
	struct dpe_array batch;
	int64_t rows = 0;
	int ret;

	while ((ret = dpe_reader_next(reader, BATCH_ROWS, &batch)) > 0) {
		check_batch(reader, options, &batch);
		rows += ret;
		if (rows * batch.cols > ENOUGH_ELEMENTS)
			return;
	}
	if (ret)
		check_line(NULL, dpe_last_error());
	else
		assert(rows == dpe_reader_rows(reader));
}

__attribute__((constructor)) static void check_notices(void)
{
	dpe_set_notice_handler(check_line, NULL);
}

const char *fuzz_path(const uint8_t *data, size_t size)
{
	static char path[32];
	static int fd = -1;

	if (fd >= 0)
		close(fd);
	fd = present(data, size, 0);
	snprintf(path, sizeof(path), "/dev/fd/%d", fd);
	return path;
}

/* Return: whether @data is Matrix Market with sizes that are slow to fill. */
static int may_be_huge(const uint8_t *data, size_t size)
{
	int digits = 0;

	if (!memchr(data, '%', size))
		return 0;
	for (size_t i = 0; i < size && digits < 3; i++)
		digits = data[i] >= '0' && data[i] <= '9' ? digits + 1 : 0;
	return digits == 3;
}

static void try_file(const uint8_t *data, size_t size)
{
	unsigned int choice = data[--size];
	struct dpe_read_options options = {
		.size = sizeof(options),
		.flags = choice & FLAG_BITS,
		.quantize_bits = choice & QUANTIZE ? 8 : 0,
		.vector_length = choice & KNOWN_LENGTH ? 3 : 0,
		.notice = check_line,
	};
	int fd = present(data, size, choice & FROM_PIPE);
	struct dpe_reader *reader;
	char spec[32];

	/* Stream those, so that reading can stop early. */
	if (may_be_huge(data, size))
		options.flags = (options.flags & ~DPE_READ_TRANSPOSE) |
				DPE_READ_VECTORS;
	snprintf(spec, sizeof(spec), "/dev/fd/%d%s", fd,
		 choice & NAMED ? ":w" : "");
	if (dpe_reader_open(spec, &options, &reader))
		check_line(NULL, dpe_last_error());
	else
		read_all(reader, &options);
	dpe_reader_close(reader);
	close(fd);
}

int fuzz_file(const uint8_t *data, size_t size, size_t offset,
	      const char *magic, size_t length)
{
	if (size > offset + length && !memcmp(data + offset, magic, length))
		try_file(data, size);
	return 0;
}
