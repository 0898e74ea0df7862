// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

#include "error.h"
#include "narrow.h"

#define BLOCK 256

/* An unsigned value from 2^63 on comes out as INT64_MAX. */
static void widen(const struct dpe_array *array, size_t first, size_t count,
		  int64_t *out)
{
	const void *data = array->data;

	for (size_t i = 0, at = first; i < count; i++, at++) {
		switch (array->dtype) {
		case DPE_U8:
			out[i] = ((const uint8_t *)data)[at];
			break;
		case DPE_I8:
			out[i] = (int64_t)((const int8_t *)data)[at];
			break;
		case DPE_U16:
			out[i] = ((const uint16_t *)data)[at];
			break;
		case DPE_I16:
			out[i] = ((const int16_t *)data)[at];
			break;
		case DPE_U32:
			out[i] = ((const uint32_t *)data)[at];
			break;
		case DPE_I32:
			out[i] = ((const int32_t *)data)[at];
			break;
		default:
			out[i] = ((const int64_t *)data)[at];
			if (array->dtype == DPE_U64 && out[i] < 0)
				out[i] = INT64_MAX;
		}
	}
}

static int refuse(const struct dpe_array *array, size_t at, int64_t value,
		  const char *noun, uint64_t first_row)
{
	const char *why =
		"values must fit in 16 bits (-32768 to 32767, or 0 to 65535)";
	char text[24];

	if (array->dtype == DPE_U64)
		snprintf(text, sizeof(text), "%" PRIu64,
			 ((const uint64_t *)array->data)[at]);
	else
		snprintf(text, sizeof(text), "%" PRId64, value);
	return dpe_fail(-ERANGE,
			"%s %s at row %" PRIu64
			", column %zu (counting from 0) is out of range%s: %s",
			noun, text, first_row + at / array->cols,
			at % array->cols,
			value < INT16_MIN || value > UINT16_MAX ?
				"" :
				" beside the values before it",
			why);
}

int dpe_narrow_choose(const struct dpe_array *array, bool exact_sign,
		      const char *noun, uint64_t first_row,
		      struct dpe_narrow *narrow)
{
	enum dpe_dtype dtype = array->dtype;
	bool is_signed = dtype == DPE_I8 || dtype == DPE_I16;
	int64_t block[BLOCK], low = 0, high = 0;
	size_t total;

	if (dtype < DPE_U8 || dtype > DPE_I64)
		return dpe_fail(-EINVAL, "%d is no element type", dtype);
	if (__builtin_mul_overflow(array->rows, array->cols, &total) ||
	    (total && !array->data))
		return dpe_fail(-EINVAL, "there is no %zu x %zu array of %ss",
				array->rows, array->cols, noun);

	/* The four narrow types have the same numbers in both enums. */
	if (dtype <= DPE_I16 && !(is_signed && exact_sign)) {
		*narrow = (struct dpe_narrow){ .type = dtype,
					       .size = dtype <= DPE_I8 ? 1 :
									 2 };
		return 0;
	}

	for (size_t at = 0; at < total; at += BLOCK) {
		size_t count = total - at < BLOCK ? total - at : BLOCK;

		widen(array, at, count, block);
		for (size_t i = 0; i < count; i++) {
			low = block[i] < low ? block[i] : low;
			high = block[i] > high ? block[i] : high;
			if (low < INT16_MIN ||
			    high > (low < 0 ? INT16_MAX : UINT16_MAX))
				return refuse(array, at + i, block[i], noun,
					      first_row);
		}
	}
	if (low < 0 ? low >= INT8_MIN && high <= INT8_MAX : high <= UINT8_MAX)
		*narrow = (struct dpe_narrow){ low < 0 ? DPE_TYPE_S8 :
							 DPE_TYPE_U8,
					       1, true };
	else
		*narrow = (struct dpe_narrow){ low < 0 ? DPE_TYPE_S16 :
							 DPE_TYPE_U16,
					       2, true };
	return 0;
}

void dpe_narrow_rows(const struct dpe_array *array,
		     const struct dpe_narrow *narrow, size_t first,
		     size_t count, void *out)
{
	size_t total = count * array->cols;
	int64_t block[BLOCK];

	for (size_t at = 0; at < total; at += BLOCK) {
		size_t length = total - at < BLOCK ? total - at : BLOCK;

		widen(array, first * array->cols + at, length, block);
		for (size_t i = 0; i < length; i++) {
			if (narrow->size == 1)
				((uint8_t *)out)[at + i] = block[i];
			else
				((uint16_t *)out)[at + i] = block[i];
		}
	}
}

int32_t dpe_narrow_element(const struct dpe_array *array, size_t at)
{
	int64_t value;

	widen(array, at, 1, &value);
	return (int32_t)value;
}
