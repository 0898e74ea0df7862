// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* A small product that loads a tile as the caller's own will. */
#include <errno.h>
#include <stdlib.h>

#include "engine/base/values.h"
#include "libdpe/narrow.h"
#include "search.h"

#define SLICES 256

/* Each slice is some run of elements of some vector, which may wrap around. */
static void slice_inputs(const struct dpe_array *inputs, size_t length,
			 int32_t *slices)
{
	u64 random = 0;

	for (size_t i = 0; i <= SLICES; i++) {
		size_t vector = i * inputs->rows / (SLICES + 1);
		size_t first = dpe_random_below(&random, inputs->cols);

		for (size_t j = 0; j < length; j++)
			*slices++ = dpe_narrow_element(
				inputs, vector * inputs->cols +
						(first + j) % inputs->cols);
	}
}

/* Bytes, a quarter to three quarters of which are 0, as in images and after a ReLU. */
static void make_up_inputs(size_t length, int32_t *slices)
{
	u64 random = 0;

	for (size_t i = 0; i <= SLICES; i++)
		for (size_t j = 0; j < length; j++)
			*slices++ = dpe_random_below(&random, 4) <= i % 3 ?
					    0 :
					    (int32_t)dpe_random_below(
						    &random, UINT8_MAX + 1);
}

static int check_inputs(const struct dpe_array *weights,
			const struct dpe_array *inputs)
{
	struct dpe_narrow narrow;

	if (inputs->cols != weights->rows)
		return dpe_fail(
			-EINVAL,
			"the shapes do not match: the typical inputs have %zu elements, and the %zu x %zu matrix takes %zu",
			inputs->cols, weights->rows, weights->cols,
			weights->rows);
	return dpe_narrow_choose(inputs, false, "input", 0, &narrow);
}

static bool is_blank(const int32_t *values, size_t count)
{
	while (count && !values[count - 1])
		count--;
	return !count;
}

int dpe_sample_init(struct dpe_sample *sample, const struct dpe_array *weights,
		    const struct dpe_array *inputs, uint32_t tile_rows)
{
	size_t length = min_t(size_t, weights->rows, tile_rows);
	struct dpe_narrow narrow;
	int32_t *slices;
	int err;

	err = dpe_narrow_choose(weights, false, "weight", 0, &narrow);
	if (!err && inputs)
		err = check_inputs(weights, inputs);
	if (err)
		return err;
	sample->whole = weights;
	for (size_t i = 0; i < weights->rows * weights->cols; i++) {
		int32_t weight = dpe_narrow_element(weights, i);

		sample->low = min(sample->low, weight);
		sample->high = max(sample->high, weight);
	}

	slices = calloc((SLICES + 1) * length, sizeof(*slices));
	if (!slices)
		return dpe_no_memory();
	if (inputs && inputs->rows)
		slice_inputs(inputs, length, slices);
	/* Zeros take no read, and so would tell nothing. */
	if (is_blank(slices, SLICES * length))
		make_up_inputs(length, slices);
	sample->inputs = (struct dpe_array){ slices, SLICES, length, DPE_I32 };
	return 0;
}

void dpe_sample_free(struct dpe_sample *sample)
{
	free((void *)sample->inputs.data);
}

void *dpe_sample_weights(const struct dpe_sample *sample, size_t cols,
			 struct dpe_array *weights)
{
	const struct dpe_array *whole = sample->whole;
	size_t rows = sample->inputs.cols;
	int32_t *values = calloc(rows * cols, sizeof(*values));

	if (!values)
		return NULL;
	for (size_t row = 0; row < rows; row++)
		for (size_t col = 0; col < cols; col++)
			values[row * cols + col] = dpe_narrow_element(
				whole, row * whole->rows / rows * whole->cols +
					       col * whole->cols / cols);
	/* With the extremes of the whole, it gets the same offset and digits. */
	if (rows * cols < whole->rows * whole->cols) {
		values[0] = sample->low;
		values[rows * cols - 1] = sample->high;
	}
	*weights = (struct dpe_array){ values, rows, cols, DPE_I32 };
	return values;
}
