/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The types of numbers in binary files. */
#ifndef DPE_FILE_ELEMENT_H
#define DPE_FILE_ELEMENT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "libdpe.h"

#define DPE_CPU_BIG_ENDIAN (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

/* The integer types have the values of enum dpe_dtype. */
enum dpe_element {
	DPE_ELEMENT_U8 = DPE_U8,
	DPE_ELEMENT_I8 = DPE_I8,
	DPE_ELEMENT_U16 = DPE_U16,
	DPE_ELEMENT_I16 = DPE_I16,
	DPE_ELEMENT_U32 = DPE_U32,
	DPE_ELEMENT_I32 = DPE_I32,
	DPE_ELEMENT_U64 = DPE_U64,
	DPE_ELEMENT_I64 = DPE_I64,
	DPE_ELEMENT_BOOL,
	DPE_ELEMENT_F16,
	DPE_ELEMENT_BF16,
	DPE_ELEMENT_F32,
	DPE_ELEMENT_F64,
};

static inline bool dpe_element_is_float(enum dpe_element element)
{
	return element >= DPE_ELEMENT_F16;
}

size_t dpe_element_size(enum dpe_element element);

/* Bring @count elements into the CPU's byte order, and booleans to 0 or 1. */
void dpe_elements_normalize(enum dpe_element element, bool big_endian,
			    void *data, size_t count);

/* Exact, except for integers beyond 2^53. */
void dpe_elements_to_double(enum dpe_element element, const void *data,
			    size_t count, double *values);

/* Return: the unsigned number in @size bytes. */
uint64_t dpe_load_uint(const unsigned char *bytes, size_t size,
		       bool big_endian);

#endif /* DPE_FILE_ELEMENT_H */
