// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The inner loops in portable C, and the choice between it and SIMD. */
#include "sums.h"

/* As in simd.h, with one lane. */
typedef s64 __attribute__((may_alias)) wide;
#define WIDE 1
#define wide_all(value) ((wide)(value))
#define wide_u16(from) ((wide) * (from))
#define wide_s32(from) ((wide) * (from))
#define wide_times(a, b) ((wide)(s32)(a) * (s32)(b))
#define wide_less(a, b) (-(wide)((a) < (b)))
#define wide_total(x) (x)

#include "fit_loops.h"

static void add_reads(const struct dpe_sums_layout *layout, const u16 *reads,
		      const u32 *shifts, u32 count, u64 *result)
{
	u32 cols = layout->used_cols, *sums = layout->scratch;

	memset(sums, 0, cols * sizeof(*sums));
	for (u32 i = 0; i < count; i++, reads += layout->stride) {
		u32 shift = shifts[i];

		for (u32 col = 0; col < cols; col++)
			sums[col] += (u32)reads[col] << shift;
	}
	dpe_sums_spread(layout, result, dpe_sums_add_scaled);
}

static void rescale_read(const struct dpe_rescale *how, struct dpe_load load,
			 u16 *read)
{
	u32 half = 1U << (how->shift - 1);

	for (u32 col = 0; col < how->cols; col++) {
		u32 scale = how->scales[col] * load.factor >> 16;
		s32 sum = read[col] * scale - load.drive * how->offsets[col] +
			  half;

		if (!(read[col] & DPE_SAMPLE_ERASED))
			read[col] = clamp_t(s32, sum >> how->shift, 0,
					    DPE_SAMPLE_MAX);
	}
}

static void rescale(const struct dpe_rescale *how, const struct dpe_load *loads,
		    u32 count, u16 *reads)
{
	for (size_t i = 0; i < count; i++)
		rescale_read(how, loads[i], reads + i * how->stride);
}

static void weigh_rows(const u32 *weights, const u64 *planes, u32 words,
		       u32 count, u32 *sums)
{
	for (u32 i = 0; i < count; i++) {
		u32 sum = 0;

		for (u32 word = 0; word < words; word++)
			for (u64 bits = *planes++; bits; bits &= bits - 1)
				sum += weights[word * 64 + __ffs64(bits)];
		sums[i] = sum;
	}
}

static u32 weigh_cols(const u32 *weights, const u16 *read, u32 cols)
{
	u32 sum = 0;

	for (u32 col = 0; col < cols; col++)
		sum += read[col] * weights[col];
	return sum;
}

static u32 count_equal(const u16 *samples, u32 count, u16 value)
{
	u32 equal = 0;

	for (u32 i = 0; i < count; i++)
		equal += samples[i] == value;
	return equal;
}

static const struct dpe_sums_ops portable = {
	.add_reads = add_reads,
	.dot = dpe_sums_dot,
	.rescale = rescale,
	.weigh_rows = weigh_rows,
	.weigh_cols = weigh_cols,
	.count_equal = count_equal,
	.widen = dpe_widen,
	.cut = dpe_bits_cut,
	DPE_FIT_LOOPS,
};

const struct dpe_sums_ops *dpe_sums_choose(enum dpe_simd simd)
{
#ifdef DPE_X86_SIMD
	if (simd == DPE_SIMD_AVX512)
		return &dpe_sums_avx512;
	if (simd == DPE_SIMD_AVX2)
		return &dpe_sums_avx2;
#else
	(void)simd;
#endif
	return &portable;
}

void dpe_sums_begin(const struct dpe_sums_ops *ops)
{
	if (ops->uses_fpu)
		dpe_simd_begin();
}

void dpe_sums_end(const struct dpe_sums_ops *ops)
{
	if (ops->uses_fpu)
		dpe_simd_end();
}
