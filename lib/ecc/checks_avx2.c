// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * The checks in AVX2. A scan multiplies four reads by two rows, so each vector
 * of coefficients is loaded once for four reads, and the eight sums are reduced
 * and tested together.
 */
#include "vector.h"

#define LANES 16
#define GROUP CHECKS_GROUP_AVX2

typedef s16 s16x16 __attribute__((vector_size(32)));
typedef s32 s32x8 __attribute__((vector_size(32)));
typedef u16 u16x16 __attribute__((vector_size(32)));
typedef u32 u32x8 __attribute__((vector_size(32)));
typedef u64 u64x4 __attribute__((vector_size(32)));
typedef char s8x32 __attribute__((vector_size(32)));
typedef float f32x8 __attribute__((vector_size(32)));
typedef u16 unaligned __attribute__((vector_size(32), aligned(1), may_alias));

static vector_inline u16x16 load(const void *from)
{
	return *(const unaligned *)from;
}

static vector_inline u32x8 madd(u16x16 a, u16x16 b)
{
	return (u32x8)__builtin_ia32_pmaddwd256((s16x16)a, (s16x16)b);
}

static vector_inline u32x8 hadd(u32x8 a, u32x8 b)
{
	return (u32x8)__builtin_ia32_phaddd256((s32x8)a, (s32x8)b);
}

static vector_inline u16x16 larger(u16x16 a, u16x16 b)
{
#ifdef __clang__
	return __builtin_elementwise_max(a, b);
#else
	return (u16x16)__builtin_ia32_pmaxuw256((s16x16)a, (s16x16)b);
#endif
}

static vector_inline bool within(u16x16 peak, u16x16 limit)
{
	return __builtin_ia32_pmovmskb256((s8x32)(peak <= limit)) == -1;
}

static vector_inline u32x8 spread(const u32 field[2])
{
	return (u32x8)((u64x4){} + test_pair(field));
}

/* Add neighbouring lanes, each made unsigned by an offset of 2^31. */
static vector_inline u64x4 widen(u32x8 sums)
{
	u64x4 both = (u64x4)(sums ^ 1U << 31);

	return (both & U32_MAX) + (both >> 32) - (1ULL << 32);
}

bool dpe_checks_dot_avx2(const struct checks *c, const u16 *read, u32 pair,
			 s64 sums[2])
{
	const s16 *line = c->lines + (size_t)2 * pair * c->width;
	const s16 *next = line + c->width;
	u64x4 first = {}, second = {}, both;
	u16x16 peak = {};

	for (size_t col = 0; col < c->length;) {
		size_t end = min_t(size_t, col + (size_t)c->run * LANES,
				   c->length);
		u32x8 a = {}, b = {};

		for (; col < end; col += LANES) {
			u16x16 samples = load(read + col);

			a += madd(samples, load(line + col));
			b += madd(samples, load(next + col));
			peak = larger(peak, samples);
		}
		first += widen(a);
		second += widen(b);
	}
	both = vector_shuffle(first, second, 0, 4, 2, 6) +
	       vector_shuffle(first, second, 1, 5, 3, 7);
	both += vector_shuffle(both, both, 2, 3, 0, 1);
	sums[0] = (s64)both[0];
	sums[1] = (s64)both[1];
	return within(peak, (u16x16){} + c->max_sample);
}

/* Return: lane 2i + j is row j's sum for read i. @peak may be NULL. */
static vector_inline u32x8 dot_group(const struct checks *c, const s16 *line,
				     const u16 *reads, size_t stride,
				     u16x16 *peak)
{
	u32x8 a[GROUP] = {}, b[GROUP] = {}, low, high;
	size_t col = 0;

	do {
		u16x16 first = load(line + col);
		u16x16 second = load(line + c->width + col);

#pragma GCC unroll 8
		for (int i = 0; i < GROUP; i++) {
			u16x16 samples = load(reads + i * stride + col);

			a[i] += madd(samples, first);
			b[i] += madd(samples, second);
			if (peak)
				*peak = larger(*peak, samples);
		}
		col += LANES;
	} while (col < c->length);
	low = hadd(hadd(a[0], b[0]), hadd(a[1], b[1]));
	high = hadd(hadd(a[2], b[2]), hadd(a[3], b[3]));
	return vector_shuffle(low, high, 0, 1, 2, 3, 12, 13, 14, 15) +
	       vector_shuffle(low, high, 4, 5, 6, 7, 8, 9, 10, 11);
}

/* Return: a bit for each lane of @sums that its modulus does not divide. */
static vector_inline u32 indivisible(const struct check_test *test, u32x8 sums)
{
	u32x8 biased = sums + spread(test->bias);
	u32x8 good = (u32x8)(biased * spread(test->inverse) <=
			     spread(test->limit));

	good &= ~((biased & spread(test->even)) << 31);
	return __builtin_ia32_movmskps256((f32x8)good) ^ 0xff;
}

static vector_inline u16x16 peak_of(const struct checks *c, const u16 *reads,
				    size_t stride, int count)
{
	u16x16 peak = {};

	for (size_t col = 0; col < c->length; col += LANES) {
#pragma GCC unroll 8
		for (int i = 0; i < count; i++)
			peak = larger(peak, load(reads + i * stride + col));
	}
	return peak;
}

/* Return: two bits for each read, not both clear if it is dirty. */
static vector_inline u32 scan_group(const struct checks *c, const u16 *reads,
				    size_t stride, u16x16 limit)
{
	const s16 *line = c->lines;
	u16x16 peak = {};
	u32 mask = 0;

	if (c->rows)
		mask = indivisible(c->test,
				   dot_group(c, line, reads, stride, &peak));
	else
		peak = peak_of(c, reads, stride, GROUP);
	for (u32 pair = 1; pair < c->pairs; pair++) {
		line += (size_t)2 * c->width;
		mask |= indivisible(&c->test[pair],
				    dot_group(c, line, reads, stride, NULL));
	}
	if (likely(within(peak, limit)))
		return mask;
	for (int i = 0; i < GROUP; i++)
		if (!within(peak_of(c, reads + i * stride, 0, 1), limit))
			mask |= 1U << 2 * i;
	return mask;
}

u32 *dpe_checks_scan_avx2(const struct checks *c, const u16 *reads,
			  size_t stride, u32 first, u32 end, u32 *dirty)
{
	u16x16 limit = (u16x16){} + c->max_sample;

	for (; first < end; first += GROUP)
		dirty = list_dirty(dirty, first,
				   scan_group(c, reads + first * stride, stride,
					      limit));
	return dirty;
}
