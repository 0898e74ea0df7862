// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The inner loops for any CPU. */
#define VECTOR_BYTES 16
#define STRIP_PANELS 2
#define KERNELS dpe_xbar_kernels_portable
#define TARGET

#include "kernels.h"

static __always_inline vu16 sub_or_zero_u16(vu16 a, vu16 b)
{
	return (a - b) & (vu16)(a > b);
}

static __always_inline vu16 min_u16(vu16 a, vu16 b)
{
	return a - sub_or_zero_u16(a, b);
}

static __always_inline vs32 clamp_s32(vs32 x, vs32 high)
{
	x &= x > 0;
	return x - ((x - high) & (x > high));
}

static __always_inline vf64 load_f64(const s32 *from)
{
	return (vf64){ from[0], from[1] };
}

static __always_inline vf32 sqrt_f32(vf32 x)
{
#pragma GCC unroll 4
	for (int i = 0; i < LANES32; i++)
		x[i] = sqrtf(x[i]);
	return x;
}

static __always_inline vu16 lanes_of(u32 bits)
{
	const vu16 own = { 1, 2, 4, 8, 16, 32, 64, 128 };

	return (vu16)((own & (u16)bits) == own);
}

static __always_inline vu32 multiply_pairs(vu32 a, vu32 b)
{
	return (vu32)((vs32)(a << 16) >> 16) * (vu32)((vs32)(b << 16) >> 16) +
	       (vu32)((vs32)a >> 16) * (vu32)((vs32)b >> 16);
}

static __always_inline vu32 look_up(const u32 *table, vu32 index)
{
	vu32 entries;

#pragma GCC unroll 4
	for (int i = 0; i < LANES32; i++)
		entries[i] = table[index[i]];
	return entries;
}
