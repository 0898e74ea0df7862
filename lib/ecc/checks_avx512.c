// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The scan of checks_avx2.c with twice the lanes, and so eight reads at once. */
#include "vector.h"

#define LANES 32
#define GROUP CHECKS_GROUP_AVX512
#define COMPARE_ABOVE 6

typedef s16 s16x32 __attribute__((vector_size(64)));
typedef s32 s32x16 __attribute__((vector_size(64)));
typedef u16 u16x32 __attribute__((vector_size(64)));
typedef u32 u32x16 __attribute__((vector_size(64)));
typedef u64 u64x8 __attribute__((vector_size(64)));
typedef u16 unaligned __attribute__((vector_size(64), aligned(1), may_alias));

static vector_inline u16x32 load(const void *from)
{
	return *(const unaligned *)from;
}

static vector_inline u32x16 madd(u32x16 sum, u16x32 a, u16x32 b)
{
#ifdef __clang__
	return (u32x16)__builtin_ia32_vpdpwssd512((s32x16)sum, (s32x16)a,
						  (s32x16)b);
#else
	return (u32x16)__builtin_ia32_vpdpwssd_v16si((s32x16)sum, (s32x16)a,
						     (s32x16)b);
#endif
}

static vector_inline u16x32 larger(u16x32 a, u16x32 b)
{
#ifdef __clang__
	return __builtin_elementwise_max(a, b);
#else
	return (u16x32)__builtin_ia32_pmaxuw512_mask((s16x32)a, (s16x32)b,
						     (s16x32){}, U32_MAX);
#endif
}

static vector_inline bool within(u16x32 peak, u16x32 limit)
{
	return !__builtin_ia32_ucmpw512_mask((s16x32)peak, (s16x32)limit,
					     COMPARE_ABOVE, U32_MAX);
}

static vector_inline u32 lanes_above(u32x16 a, u32x16 b)
{
	return __builtin_ia32_ucmpd512_mask((s32x16)a, (s32x16)b, COMPARE_ABOVE,
					    U16_MAX);
}

static vector_inline u32x16 spread(const u32 field[2])
{
	return (u32x16)((u64x8){} + test_pair(field));
}

/* Each fold halves the lanes that a sum is spread over, and packs two inputs. */
static vector_inline u64x8 fold32(u32x16 a, u32x16 b)
{
	return (u64x8)(vector_shuffle(a, b, 0, 16, 1, 17, 4, 20, 5, 21, 8, 24,
				      9, 25, 12, 28, 13, 29) +
		       vector_shuffle(a, b, 2, 18, 3, 19, 6, 22, 7, 23, 10, 26,
				      11, 27, 14, 30, 15, 31));
}

static vector_inline u64x8 fold64(u64x8 a, u64x8 b)
{
	return (u64x8)((u32x16)vector_shuffle(a, b, 0, 8, 2, 10, 4, 12, 6, 14) +
		       (u32x16)vector_shuffle(a, b, 1, 9, 3, 11, 5, 13, 7, 15));
}

static vector_inline u64x8 fold128(u64x8 a, u64x8 b)
{
	return (u64x8)((u32x16)vector_shuffle(a, b, 0, 1, 4, 5, 8, 9, 12, 13) +
		       (u32x16)vector_shuffle(a, b, 2, 3, 6, 7, 10, 11, 14,
					      15));
}

static vector_inline u64x8 fold_four(const u32x16 *a, const u32x16 *b)
{
	return fold128(fold64(fold32(a[0], b[0]), fold32(a[1], b[1])),
		       fold64(fold32(a[2], b[2]), fold32(a[3], b[3])));
}

/* Return: lane 2i + j is row j's sum for read i. @peak may be NULL. */
static vector_inline u32x16 dot_group(const struct checks *c, const s16 *line,
				      const u16 *reads, size_t stride,
				      u16x32 *peak)
{
	u32x16 a[GROUP] = {}, b[GROUP] = {};
	size_t col = 0;

	do {
		u16x32 first = load(line + col);
		u16x32 second = load(line + c->width + col);

#pragma GCC unroll 8
		for (int i = 0; i < GROUP; i++) {
			u16x32 samples = load(reads + i * stride + col);

			a[i] = madd(a[i], samples, first);
			b[i] = madd(b[i], samples, second);
			if (peak)
				*peak = larger(*peak, samples);
		}
		col += LANES;
	} while (col < c->length);
	return (u32x16)fold128(fold_four(a, b), fold_four(a + 4, b + 4));
}

/* Return: a bit for each lane of @sums that its modulus does not divide. */
static vector_inline u32 indivisible(const struct check_test *test, u32x16 sums)
{
	u32x16 biased = sums + spread(test->bias);

	return lanes_above(biased * spread(test->inverse),
			   spread(test->limit)) |
	       lanes_above(biased & spread(test->even), (u32x16){});
}

static vector_inline u16x32 peak_of(const struct checks *c, const u16 *reads,
				    size_t stride, int count)
{
	u16x32 peak = {};

	for (size_t col = 0; col < c->length; col += LANES) {
#pragma GCC unroll 8
		for (int i = 0; i < count; i++)
			peak = larger(peak, load(reads + i * stride + col));
	}
	return peak;
}

/* Return: two bits for each read, not both clear if it is dirty. */
static vector_inline u32 scan_group(const struct checks *c, const u16 *reads,
				    size_t stride, u16x32 limit)
{
	const s16 *line = c->lines;
	u16x32 peak = {};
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

u32 *dpe_checks_scan_avx512(const struct checks *c, const u16 *reads,
			    size_t stride, u32 first, u32 end, u32 *dirty)
{
	u16x32 limit = (u16x32){} + c->max_sample;

	for (; first < end; first += GROUP)
		dirty = list_dirty(dirty, first,
				   scan_group(c, reads + first * stride, stride,
					      limit));
	return dirty;
}
