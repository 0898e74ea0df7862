// SPDX-License-Identifier: GPL-2.0-only OR MIT
#define VECTOR_BYTES 64
#include "sums_simd.h"

void dpe_sums_add_avx512(const struct dpe_sums_layout *layout, const u16 *reads,
			 const u32 *shifts, u32 count, u64 *result)
{
	sums_add(layout, reads, shifts, count, result);
}
