// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <sys/param.h>

#include "array.h"

#define BATCH_ELEMENTS (1 << 20)
#define BATCH_VECTORS 8192

size_t row_size(const struct dpe_array *array)
{
	static const uint8_t sizes[] = {
		[DPE_U8] = 1,  [DPE_I8] = 1,  [DPE_U16] = 2, [DPE_I16] = 2,
		[DPE_U32] = 4, [DPE_I32] = 4, [DPE_U64] = 8, [DPE_I64] = 8,
	};

	return array->cols * sizes[array->dtype];
}

struct dpe_array slice_rows(const struct dpe_array *array, size_t first,
			    size_t count)
{
	struct dpe_array slice = *array;

	slice.data = (const char *)array->data + first * row_size(array);
	slice.rows = count;
	return slice;
}

int32_t element(const struct dpe_array *array, size_t index)
{
	switch (array->dtype) {
	case DPE_U8:
		return ((const uint8_t *)array->data)[index];
	case DPE_I8:
		return ((const int8_t *)array->data)[index];
	case DPE_U16:
		return ((const uint16_t *)array->data)[index];
	case DPE_I16:
		return ((const int16_t *)array->data)[index];
	case DPE_U32:
	case DPE_I32:
		return ((const int32_t *)array->data)[index];
	default:
		return (int32_t)((const int64_t *)array->data)[index];
	}
}

void widen_range(struct range *range, const struct dpe_array *array)
{
	for (size_t i = 0; i < array->rows * array->cols; i++) {
		int32_t value = element(array, i);

		range->low = MIN(range->low, value);
		range->high = MAX(range->high, value);
	}
}

uint32_t range_bits(struct range range)
{
	if (range.low < 0)
		return range.low >= INT8_MIN && range.high <= INT8_MAX ? 8 : 16;
	return range.high <= UINT8_MAX ? 8 : 16;
}

size_t batch_vectors(size_t rows, size_t cols)
{
	return MAX(MIN(BATCH_ELEMENTS / MAX(rows, cols), BATCH_VECTORS), 1);
}
