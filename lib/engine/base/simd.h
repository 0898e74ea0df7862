/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * x86 vectors of VECTOR_BYTES bytes, which the includer defines, and what C has no
 * operator for. GCC and Clang share no builtins for that.
 */
#ifndef DPE_BASE_SIMD_H
#define DPE_BASE_SIMD_H

#include "dpe_port.h"

#define LANES16 (VECTOR_BYTES / 2)
#define LANES32 (VECTOR_BYTES / 4)
#define LANES64 (VECTOR_BYTES / 8)

#define VECTOR_OF(bytes) __attribute__((vector_size(bytes), may_alias))

/* These may be unaligned. GCC drops an alignment that precedes the size. */
typedef u32 vec32 VECTOR_OF(VECTOR_BYTES) __aligned(1);
typedef s32 signed_vec32 VECTOR_OF(VECTOR_BYTES) __aligned(1);
typedef u64 vec64 VECTOR_OF(VECTOR_BYTES) __aligned(1);
typedef s16 signed_vec16 VECTOR_OF(VECTOR_BYTES) __aligned(1);
typedef u8 half_vec VECTOR_OF(VECTOR_BYTES / 2) __aligned(1);
typedef u8 quarter_vec VECTOR_OF(VECTOR_BYTES / 4) __aligned(1);

/* One instruction, on two vectors or on what a pointer to @type points to. */
#define SIMD_OP(name, a, b)                                                \
	({                                                                 \
		vec32 result_;                                             \
		asm(#name " %2, %1, %0" : "=v"(result_) : "v"(a), "v"(b)); \
		result_;                                                   \
	})
#define SIMD_LOAD(name, type, from)                \
	({                                         \
		vec32 loaded_;                     \
		asm(#name " %1, %0"                \
		    : "=v"(loaded_)                \
		    : "m"(*(const type *)(from))); \
		loaded_;                           \
	})

static __always_inline vec32 splat(u32 value)
{
	return (vec32){} + value;
}

/* The operations that fold() takes. */
static __always_inline vec32 plus(vec32 a, vec32 b)
{
	return a + b;
}

static __always_inline vec32 either(vec32 a, vec32 b)
{
	return a | b;
}

static __always_inline vec32 lesser(vec32 a, vec32 b)
{
	return SIMD_OP(vpminsd, a, b);
}

static __always_inline vec32 greater(vec32 a, vec32 b)
{
	return SIMD_OP(vpmaxsd, a, b);
}

#if VECTOR_BYTES == 64

#define LANE_NUMBERS \
	((vec32){ 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15 })

/* A bit for each 32-bit lane, and one for each byte. */
typedef u16 lane_bits __attribute__((may_alias));
typedef u64 byte_bits __attribute__((may_alias));

/* Return: @sum plus the products of neighbouring signed lanes, pair by pair. */
static __always_inline vec32 madd(vec32 sum, vec32 a, vec32 b)
{
	asm("vpdpwssd %2, %1, %0" : "+v"(sum) : "v"(a), "v"(b));
	return sum;
}

/*
 * Add a vector of samples, shifted, to @sums, in a form that store_sums() knows. A
 * multiply-add widens, shifts and adds every other sample. Its factors are signed,
 * and reach 2^15 only if they are negative.
 */
static __always_inline void add_shifted(vec32 sums[2], const u16 *samples,
					u32 shift)
{
	vec32 high = splat(0xffff0000) << splat(shift);

	sums[0] = madd(sums[0], *(const vec32 *)samples, high >> 16);
	sums[1] = madd(sums[1], *(const vec32 *)samples, high);
}

/* Return: @sum, plus those of the 32 numbers at @more that @bits names. */
static __always_inline vec32 add_some(vec32 sum, const vec32 *more,
				      const lane_bits *bits)
{
	for (u32 v = 0; v < 2; v++)
		asm("vpaddd %1, %0, %0%{%2%}"
		    : "+v"(sum)
		    : "v"(more[v]), "Yk"(bits[v]));
	return sum;
}

/* Return: bit number @bit of each byte. */
static __always_inline byte_bits plane_of(vec32 x, u32 bit)
{
	byte_bits bits;

	asm("vptestmb %2, %1, %0"
	    : "=k"(bits)
	    : "v"(x), "v"(splat(0x01010101U << bit)));
	return bits;
}

/* Store the sums of add_shifted(), in the order of the samples. */
static __always_inline void store_sums(vec32 to[2], const vec32 sums[2])
{
	vec32 even = -sums[0], odd = -sums[1];

	to[0] = shuffle(even, odd, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6,
			22, 7, 23);
	to[1] = shuffle(even, odd, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29,
			14, 30, 15, 31);
}

/* Take four lanes for each of @to in turn, as the unpacking instructions do. */
static __always_inline void deal(vec32 to[2], vec32 a, vec32 b)
{
	to[0] = shuffle(a, b, 0, 1, 2, 3, 8, 9, 10, 11, 16, 17, 18, 19, 24, 25,
			26, 27);
	to[1] = shuffle(a, b, 4, 5, 6, 7, 12, 13, 14, 15, 20, 21, 22, 23, 28,
			29, 30, 31);
}

#else

#define LANE_NUMBERS ((vec32){ 0, 1, 2, 3, 4, 5, 6, 7 })

typedef u8 lane_bits;
typedef u32 byte_bits __attribute__((may_alias));

/* Multiply-adds are no faster at this width, and slower under emulation. */
static __always_inline void add_shifted(vec32 sums[2], const u16 *samples,
					u32 shift)
{
#pragma GCC unroll 2
	for (u32 v = 0; v < 2; v++, samples += LANES32)
		sums[v] += SIMD_OP(vpsllvd,
				   SIMD_LOAD(vpmovzxwd, half_vec, samples),
				   splat(shift));
}

static __always_inline vec32 add_some(vec32 sum, const vec32 *more,
				      const lane_bits *bits)
{
	vec32 all = splat(*(const byte_bits *)bits);

#pragma GCC unroll 4
	for (u32 v = 0; v < 4; v++) {
		const vec32 own = splat(1U << 8 * v) << LANE_NUMBERS;

		sum += more[v] & (vec32)((own & all) == own);
	}
	return sum;
}

static __always_inline byte_bits plane_of(vec32 x, u32 bit)
{
	u32 bits;

	asm("vpmovmskb %1, %0" : "=r"(bits) : "x"(x << (7 - bit)));
	return bits;
}

static __always_inline void store_sums(vec32 to[2], const vec32 sums[2])
{
	to[0] = sums[0];
	to[1] = sums[1];
}

static __always_inline void deal(vec32 to[2], vec32 a, vec32 b)
{
	to[0] = shuffle(a, b, 0, 1, 2, 3, 8, 9, 10, 11);
	to[1] = shuffle(a, b, 4, 5, 6, 7, 12, 13, 14, 15);
}

#endif

/* Return: @x, with 0 from lane @count on. */
static __always_inline vec32 first_lanes(vec32 x, u32 count)
{
	return x & (vec32)((signed_vec32)LANE_NUMBERS < (s32)count);
}

/* Return: all lanes of @x, combined by @op. */
static __always_inline u32 fold(vec32 x, vec32 (*op)(vec32 a, vec32 b))
{
#pragma GCC unroll 4
	for (u32 apart = LANES32 / 2; apart; apart /= 2)
		x = op(x, SIMD_OP(vpermd, LANE_NUMBERS ^ apart, x));
	return x[0];
}

/* Signed lanes of 64 bits, for fit_loops.h. */
typedef s64 wide VECTOR_OF(VECTOR_BYTES) __aligned(1);
#define WIDE LANES64

static __always_inline wide wide_all(s64 value)
{
	return (wide){} + value;
}

static __always_inline wide wide_u16(const u16 *from)
{
	return (wide)SIMD_LOAD(vpmovzxwq, quarter_vec, from);
}

static __always_inline wide wide_s32(const s32 *from)
{
	return (wide)SIMD_LOAD(vpmovsxdq, half_vec, from);
}

/* Both must fit in 32 bits. */
static __always_inline wide wide_times(wide a, wide b)
{
	return (wide)SIMD_OP(vpmuldq, a, b);
}

/* Return: all ones in the lanes where @a is less than @b. */
static __always_inline wide wide_less(wide a, wide b)
{
	return a < b;
}

static __always_inline s64 wide_total(wide x)
{
#pragma GCC unroll 4
	for (u32 apart = LANES32 / 2; apart > 1; apart /= 2)
		x += (wide)SIMD_OP(vpermd, LANE_NUMBERS ^ apart, x);
	return x[0];
}

#endif /* DPE_BASE_SIMD_H */
