/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The compiler's vector types, VECTOR_BYTES wide. */
#ifndef DPE_CROSSBAR_VECTOR_H
#define DPE_CROSSBAR_VECTOR_H

#include "dpe_port.h"

typedef u16 vu16 __attribute__((vector_size(VECTOR_BYTES)));
typedef u32 vu32 __attribute__((vector_size(VECTOR_BYTES)));
typedef s32 vs32 __attribute__((vector_size(VECTOR_BYTES)));
typedef float vf32 __attribute__((vector_size(VECTOR_BYTES)));
typedef double vf64 __attribute__((vector_size(VECTOR_BYTES)));
/* As many 16-bit lanes as the others have of 32 bits. */
typedef u16 vh16 __attribute__((vector_size(VECTOR_BYTES / 2)));

#define LANES16 (VECTOR_BYTES / 2)
#define LANES32 (VECTOR_BYTES / 4)
#define LANES64 (VECTOR_BYTES / 8)

/* What C has no operator for. Each instruction set defines these. */
static __always_inline vu16 min_u16(vu16 a, vu16 b);
static __always_inline vu16 sub_or_zero_u16(vu16 a, vu16 b);
static __always_inline vs32 clamp_s32(vs32 x, vs32 high);
static __always_inline vf32 sqrt_f32(vf32 x);
static __always_inline vf64 load_f64(const s32 *from);
/* Return: all ones in each lane whose bit is set in @bits. */
static __always_inline vu16 lanes_of(u32 bits);
/* Return: the dot product of the two signed halves of each lane. */
static __always_inline vu32 multiply_pairs(vu32 a, vu32 b);
/* @table has 32 entries. */
static __always_inline vu32 look_up(const u32 *table, vu32 index);

static __always_inline vu16 load_u16(const u16 *from)
{
	vu16 value;

	memcpy(&value, from, sizeof(value));
	return value;
}

static __always_inline vu32 load_u32(const void *from)
{
	vu32 value;

	memcpy(&value, from, sizeof(value));
	return value;
}

static __always_inline void store_u16(u16 *to, vu16 value)
{
	memcpy(to, &value, sizeof(value));
}

/* @x must be below 2^31. */
static __always_inline vf32 to_f32(vu32 x)
{
	return __builtin_convertvector((vs32)x, vf32);
}

static __always_inline vu32 lane_numbers(void)
{
	static const u32 numbers[] = { 0, 1, 2,	 3,  4,	 5,  6,	 7,
				       8, 9, 10, 11, 12, 13, 14, 15 };
	vu32 value;

	memcpy(&value, numbers, sizeof(value));
	return value;
}

#endif /* DPE_CROSSBAR_VECTOR_H */
