/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Shift-and-add: from the checked reads of one vector and block to its result. */
#ifndef DPE_SUMS_H
#define DPE_SUMS_H

#include "dpe_port.h"

/**
 * struct dpe_sums_layout - where the columns of a block go
 * @stride: samples from one read to the next, a multiple of 32
 * @used_cols: columns that hold digits
 * @result_cols: length of a result
 * @first_result: the element that column 0 adds to. Later columns go on from
 *	there, and wrap around to element 0 with the next digit.
 * @first_scale: the place value of column 0's digit
 * @levels: the ratio between place values
 * @scratch: room for @stride numbers
 */
struct dpe_sums_layout {
	u32 stride;
	u32 used_cols;
	u32 result_cols;
	u32 first_result;
	u32 first_scale;
	u32 levels;
	u32 *scratch;
};

/*
 * Add @count reads, each shifted left by its entry of @shifts, to @result. The
 * shifted samples of a column must sum to less than 2^32.
 */
typedef void dpe_sums_fn(const struct dpe_sums_layout *layout, const u16 *reads,
			 const u32 *shifts, u32 count, u64 *result);

dpe_sums_fn dpe_sums_add_portable, dpe_sums_add_avx2, dpe_sums_add_avx512;

/* Call between dpe_sums_begin() and dpe_sums_end(), which hold the FPU. */
void dpe_sums_add(enum dpe_simd simd, const struct dpe_sums_layout *layout,
		  const u16 *reads, const u32 *shifts, u32 count, u64 *result);
void dpe_sums_begin(enum dpe_simd simd);
void dpe_sums_end(enum dpe_simd simd);

/* Spread the column sums in @layout->scratch over @result, a digit at a time. */
static __always_inline void dpe_sums_spread(
	const struct dpe_sums_layout *layout, u64 *result,
	void (*add_scaled)(u64 *to, const u32 *from, u32 count, u32 scale))
{
	u32 at = layout->first_result, scale = layout->first_scale;

	for (u32 col = 0; col < layout->used_cols; at = 0) {
		u32 count = min(layout->used_cols - col,
				layout->result_cols - at);

		add_scaled(result + at, layout->scratch + col, count, scale);
		col += count;
		scale *= layout->levels;
	}
}

#endif /* DPE_SUMS_H */
