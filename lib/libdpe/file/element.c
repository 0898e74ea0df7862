// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <math.h>
#include <string.h>

#include "element.h"

size_t dpe_element_size(enum dpe_element element)
{
	static const unsigned char sizes[] = {
		[DPE_ELEMENT_U8] = 1,	[DPE_ELEMENT_I8] = 1,
		[DPE_ELEMENT_U16] = 2,	[DPE_ELEMENT_I16] = 2,
		[DPE_ELEMENT_U32] = 4,	[DPE_ELEMENT_I32] = 4,
		[DPE_ELEMENT_U64] = 8,	[DPE_ELEMENT_I64] = 8,
		[DPE_ELEMENT_BOOL] = 1, [DPE_ELEMENT_F16] = 2,
		[DPE_ELEMENT_BF16] = 2, [DPE_ELEMENT_F32] = 4,
		[DPE_ELEMENT_F64] = 8,
	};

	return sizes[element];
}

uint64_t dpe_load_uint(const unsigned char *bytes, size_t size, bool big_endian)
{
	uint64_t value = 0;

	for (size_t i = 0; i < size; i++)
		value = value << 8 | bytes[big_endian ? i : size - 1 - i];
	return value;
}

static void reverse(unsigned char *bytes, size_t size)
{
	for (size_t i = 0; i < size / 2; i++) {
		unsigned char byte = bytes[i];

		bytes[i] = bytes[size - 1 - i];
		bytes[size - 1 - i] = byte;
	}
}

void dpe_elements_normalize(enum dpe_element element, bool big_endian,
			    void *data, size_t count)
{
	bool foreign = big_endian != DPE_CPU_BIG_ENDIAN;
	size_t size = dpe_element_size(element);
	unsigned char *bytes = data;

	if (element == DPE_ELEMENT_BOOL) {
		for (size_t i = 0; i < count; i++)
			bytes[i] = !!bytes[i];
	} else if (foreign && size > 1) {
		for (size_t i = 0; i < count; i++)
			reverse(bytes + i * size, size);
	}
}

/* IEEE binary16: a sign, 5 bits of exponent with bias 15, 10 of fraction. */
static double from_f16(uint16_t bits)
{
	int exponent = bits >> 10 & 0x1f;
	int fraction = bits & 0x3ff;
	double value;

	if (exponent == 0x1f)
		value = fraction ? NAN : INFINITY;
	else if (exponent)
		value = ldexp(0x400 | fraction, exponent - 25);
	else
		value = ldexp(fraction, -24);
	return bits & 0x8000 ? -value : value;
}

/* A bfloat16 is the upper half of a float. */
static double from_bf16(uint16_t bits)
{
	uint32_t wide = (uint32_t)bits << 16;
	float value;

	memcpy(&value, &wide, sizeof(value));
	return value;
}

static double element_at(enum dpe_element element, const void *data, size_t i)
{
	switch (element) {
	case DPE_ELEMENT_BOOL:
	case DPE_ELEMENT_U8:
		return ((const uint8_t *)data)[i];
	case DPE_ELEMENT_I8:
		return ((const int8_t *)data)[i];
	case DPE_ELEMENT_U16:
		return ((const uint16_t *)data)[i];
	case DPE_ELEMENT_I16:
		return ((const int16_t *)data)[i];
	case DPE_ELEMENT_U32:
		return ((const uint32_t *)data)[i];
	case DPE_ELEMENT_I32:
		return ((const int32_t *)data)[i];
	case DPE_ELEMENT_U64:
		return (double)((const uint64_t *)data)[i];
	case DPE_ELEMENT_I64:
		return (double)((const int64_t *)data)[i];
	case DPE_ELEMENT_F16:
		return from_f16(((const uint16_t *)data)[i]);
	case DPE_ELEMENT_BF16:
		return from_bf16(((const uint16_t *)data)[i]);
	case DPE_ELEMENT_F32:
		return ((const float *)data)[i];
	default:
		return ((const double *)data)[i];
	}
}

void dpe_elements_to_double(enum dpe_element element, const void *data,
			    size_t count, double *values)
{
	for (size_t i = 0; i < count; i++)
		values[i] = element_at(element, data, i);
}
