// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The inner loops for AVX-512. */
#define VECTOR_BYTES 64
#define STRIP_PANELS 4
#define KERNELS dpe_xbar_kernels_avx512
#define TARGET __attribute__((target("bmi")))

#include <immintrin.h>

#include "kernels.h"

static __always_inline vu16 sub_or_zero_u16(vu16 a, vu16 b)
{
	return (vu16)_mm512_subs_epu16((__m512i)a, (__m512i)b);
}

static __always_inline vu16 min_u16(vu16 a, vu16 b)
{
	return (vu16)_mm512_min_epu16((__m512i)a, (__m512i)b);
}

static __always_inline vs32 clamp_s32(vs32 x, vs32 high)
{
	__m512i below = _mm512_min_epi32((__m512i)x, (__m512i)high);

	return (vs32)_mm512_max_epi32(below, _mm512_setzero_si512());
}

static __always_inline vf64 load_f64(const s32 *from)
{
	return _mm512_cvtepi32_pd(_mm256_loadu_si256((const void *)from));
}

static __always_inline vf32 sqrt_f32(vf32 x)
{
	return _mm512_sqrt_ps(x);
}

static __always_inline vu16 lanes_of(u32 bits)
{
	return (vu16)_mm512_movm_epi16(bits);
}

static __always_inline vu32 multiply_pairs(vu32 a, vu32 b)
{
	return (vu32)_mm512_madd_epi16((__m512i)a, (__m512i)b);
}

static __always_inline vu32 look_up(const u32 *table, vu32 index)
{
	return (vu32)_mm512_permutex2var_epi32(
		_mm512_loadu_si512(table), (__m512i)index,
		_mm512_loadu_si512(table + LANES32));
}
