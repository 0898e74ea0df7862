/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Bringing the caller's integers down to the 8 or 16 bits that the ioctls take. */
#ifndef DPE_NARROW_H
#define DPE_NARROW_H

#include <stdbool.h>

#include "libdpe.h"

/**
 * struct dpe_narrow - how an array travels
 * @type: its enum dpe_type on the way
 * @size: bytes of an element of that type
 * @convert: it needs dpe_narrow_rows(); otherwise it can go as it is
 */
struct dpe_narrow {
	uint32_t type;
	size_t size;
	bool convert;
};

/*
 * Check @array and choose a type, which is signed only if a value is negative
 * when @exact_sign is set. Messages call an element a @noun, and count rows from
 * @first_row.
 */
int dpe_narrow_choose(const struct dpe_array *array, bool exact_sign,
		      const char *noun, uint64_t first_row,
		      struct dpe_narrow *narrow);

void dpe_narrow_rows(const struct dpe_array *array,
		     const struct dpe_narrow *narrow, size_t first,
		     size_t count, void *out);

/* Return: element number @at of an array that dpe_narrow_choose() has taken. */
int32_t dpe_narrow_element(const struct dpe_array *array, size_t at);

#endif /* DPE_NARROW_H */
