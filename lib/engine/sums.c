// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Shift-and-add in portable C, and the choice between it and SIMD. */
#include "sums.h"

static void add_scaled(u64 *to, const u32 *from, u32 count, u32 scale)
{
	for (u32 i = 0; i < count; i++)
		to[i] += (u64)from[i] * scale;
}

void dpe_sums_add_portable(const struct dpe_sums_layout *layout,
			   const u16 *reads, const u32 *shifts, u32 count,
			   u64 *result)
{
	u32 cols = layout->used_cols, *sums = layout->scratch;

	memset(sums, 0, cols * sizeof(*sums));
	for (u32 i = 0; i < count; i++, reads += layout->stride) {
		u32 shift = shifts[i];

		for (u32 col = 0; col < cols; col++)
			sums[col] += (u32)reads[col] << shift;
	}
	dpe_sums_spread(layout, result, add_scaled);
}

void dpe_sums_add(enum dpe_simd simd, const struct dpe_sums_layout *layout,
		  const u16 *reads, const u32 *shifts, u32 count, u64 *result)
{
	switch (simd) {
#ifdef DPE_X86_SIMD
	case DPE_SIMD_AVX512:
		dpe_sums_add_avx512(layout, reads, shifts, count, result);
		break;
	case DPE_SIMD_AVX2:
		dpe_sums_add_avx2(layout, reads, shifts, count, result);
		break;
#endif
	default:
		dpe_sums_add_portable(layout, reads, shifts, count, result);
	}
}

void dpe_sums_begin(enum dpe_simd simd)
{
	if (simd != DPE_SIMD_PORTABLE)
		dpe_simd_begin();
}

void dpe_sums_end(enum dpe_simd simd)
{
	if (simd != DPE_SIMD_PORTABLE)
		dpe_simd_end();
}
