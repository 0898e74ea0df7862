// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <err.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "libdpe-file.h"
#include "network.h"

void *must_allocate(size_t count, size_t size)
{
	void *memory = calloc(count, size);

	if (!memory)
		errx(1, "out of memory");
	return memory;
}

void must(int err)
{
	if (err < 0)
		errx(1, "%s", dpe_last_error());
}

struct dpe_array load_bytes(const char *dir, const char *name, size_t cols,
			    enum dpe_dtype dtype)
{
	/* Only as vectors do images of 28 x 28 flatten. */
	const struct dpe_read_options options = {
		.size = sizeof(options),
		.flags = cols == PIXELS ? DPE_READ_VECTORS : 0,
	};
	struct dpe_reader *reader;
	struct dpe_array array;
	char path[PATH_MAX];
	uint8_t *bytes;

	snprintf(path, sizeof(path), "%s/%s", dir, name);
	must(dpe_reader_load(path, &options, &reader, &array));
	if (array.cols != cols ||
	    (array.dtype != dtype && array.dtype != DPE_I64))
		errx(1, "%s does not hold %zu columns of bytes", path, cols);

	bytes = must_allocate(array.rows, cols);
	if (array.dtype == dtype)
		memcpy(bytes, array.data, array.rows * cols);
	else
		for (size_t i = 0; i < array.rows * cols; i++)
			bytes[i] = ((const int64_t *)array.data)[i];
	dpe_reader_close(reader);
	array.data = bytes;
	array.dtype = dtype;
	return array;
}

void cpu_product(const struct dpe_array *x, const struct dpe_array *w,
		 int64_t *y)
{
	const uint8_t *input = x->data;
	size_t cols = w->cols;

	memset(y, 0, x->rows * cols * sizeof(*y));
	for (size_t v = 0; v < x->rows; v++, y += cols) {
		for (size_t i = 0; i < w->rows; i++) {
			const int8_t *row = (const int8_t *)w->data + i * cols;
			int64_t value = *input++;

			for (size_t j = 0; value && j < cols; j++)
				y[j] += value * row[j];
		}
	}
}

void activate(const int64_t *sums, size_t count, unsigned int shift,
	      uint8_t *hidden)
{
	for (size_t i = 0; i < count; i++) {
		int64_t value = sums[i] > 0 ? sums[i] >> shift : 0;

		hidden[i] = value < UINT8_MAX ? value : UINT8_MAX;
	}
}

double accuracy(const int64_t *scores, const struct dpe_array *labels)
{
	size_t right = 0;

	for (size_t v = 0; v < labels->rows; v++, scores += CLASSES) {
		int best = 0;

		for (int c = 1; c < CLASSES; c++)
			if (scores[c] > scores[best])
				best = c;
		right += best == ((const uint8_t *)labels->data)[v];
	}
	return (double)right / (double)labels->rows;
}
