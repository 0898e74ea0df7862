// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The inner loops for AVX2. */
#define VECTOR_BYTES 32
#define STRIP_PANELS 4
#define KERNELS dpe_xbar_kernels_avx2
#define TARGET __attribute__((target("bmi")))

#include <immintrin.h>

#include "kernels.h"

static __always_inline vu16 sub_or_zero_u16(vu16 a, vu16 b)
{
	return (vu16)_mm256_subs_epu16((__m256i)a, (__m256i)b);
}

static __always_inline vu16 min_u16(vu16 a, vu16 b)
{
	return (vu16)_mm256_min_epu16((__m256i)a, (__m256i)b);
}

static __always_inline vs32 clamp_s32(vs32 x, vs32 high)
{
	__m256i below = _mm256_min_epi32((__m256i)x, (__m256i)high);

	return (vs32)_mm256_max_epi32(below, _mm256_setzero_si256());
}

static __always_inline vf64 load_f64(const s32 *from)
{
	return _mm256_cvtepi32_pd(_mm_loadu_si128((const void *)from));
}

static __always_inline vf32 sqrt_f32(vf32 x)
{
	return _mm256_sqrt_ps(x);
}

static __always_inline vu16 lanes_of(u32 bits)
{
	const vu16 own = 1 << (vu16){ 0, 1, 2,	3,  4,	5,  6,	7,
				      8, 9, 10, 11, 12, 13, 14, 15 };

	return (vu16)((own & (u16)bits) == own);
}

static __always_inline vu32 multiply_pairs(vu32 a, vu32 b)
{
	return (vu32)_mm256_madd_epi16((__m256i)a, (__m256i)b);
}

/* Gathers are slow, and nearly every index is among the last eight. */
static __always_inline vu32 look_up(const u32 *table, vu32 index)
{
	const int last = XBAR_GAUSS_OCTAVES - LANES32;
	__m256i entries = _mm256_loadu_si256((const void *)(table + last));

	if (likely(!_mm256_movemask_epi8((__m256i)((vs32)index < last))))
		return (vu32)_mm256_permutevar8x32_epi32(entries,
							 (__m256i)index);
	return (vu32)_mm256_i32gather_epi32((const int *)table, (__m256i)index,
					    4);
}
