// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The inner loops for any CPU. */
#define VECTOR_BYTES 16
#define STRIP_PANELS 2
#define KERNELS dpe_xbar_kernels_portable
#define TARGET

#include "kernels.h"

KERNEL vu16 sub_or_zero_u16(vu16 a, vu16 b)
{
	return (a - b) & (vu16)(a > b);
}

KERNEL vu16 min_u16(vu16 a, vu16 b)
{
	return a - sub_or_zero_u16(a, b);
}

KERNEL vs32 clamp_s32(vs32 x, vs32 high)
{
	x &= x > 0;
	return x - ((x - high) & (x > high));
}

KERNEL vu32 look_up(const u32 *table, vu32 index)
{
	return (vu32){ table[index[0]], table[index[1]], table[index[2]],
		       table[index[3]] };
}
