/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Looking into a struct dpe_array, whatever the type of its elements. */
#ifndef DPECTL_ARRAY_H
#define DPECTL_ARRAY_H

#include "dpectl/dpectl.h"

size_t row_size(const struct dpe_array *array);

/* Return: @count rows of @array, from row @first. */
struct dpe_array slice_rows(const struct dpe_array *array, size_t first,
			    size_t count);

/* A value beyond 32 bits is cut short, but libdpe then refuses its array. */
int32_t element(const struct dpe_array *array, size_t index);

/* The least and the greatest of 0 and some elements. Start with it zeroed. */
struct range {
	int32_t low, high;
};

void widen_range(struct range *range, const struct dpe_array *array);

/* Return: 8 if a byte, signed or not, holds all of @range; else 16. */
uint32_t range_bits(struct range range);

/*
 * Return: the vectors in a batch. It depends on the shape alone. Recovery learns
 * between batches, so this keeps the counters of the driver and of sim: equal,
 * and those of matmul and of sweep.
 */
size_t batch_vectors(size_t rows, size_t cols);

#endif /* DPECTL_ARRAY_H */
