/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The engine's inner loops, in portable C and in SIMD. */
#ifndef DPE_SUMS_H
#define DPE_SUMS_H

#include "bits.h"

#define DPE_SAMPLE_MAX (DPE_SAMPLE_ERASED - 1)

/* Samples worked on in one stretch with the FPU held: a few microseconds. */
#define DPE_STRETCH_SAMPLES (1U << 16)

/**
 * struct dpe_sums_layout - where the columns of a block go
 * @stride: samples from one read to the next, a multiple of 32
 * @used_cols: columns that hold digits
 * @result_cols: length of a result
 * @first_result: the element that column 0 adds to. Later columns go on from
 *	there, and wrap around to element 0 with the next digit.
 * @first_scale: the place value of column 0's digit
 * @levels: the ratio between place values
 * @subtract: the reads have a negative weight
 * @scratch: room for @stride numbers
 */
struct dpe_sums_layout {
	u32 stride;
	u32 used_cols;
	u32 result_cols;
	u32 first_result;
	u32 first_scale;
	u32 levels;
	bool subtract;
	u32 *scratch;
};

/**
 * struct dpe_rescale - from the samples of a block to sums of digits
 * @scales: for each column
 * @offsets: for each column, modulo 2^32
 * @cols: entries of those, a multiple of 32
 * @stride: samples from one read to the next
 * @shift: their fraction bits, 1 to 30
 *
 * A sample becomes sample x scale - offset, rounded and kept within 15 bits. An
 * erased one stays as it is.
 */
struct dpe_rescale {
	const u16 *scales;
	const u32 *offsets;
	u32 cols;
	u32 stride;
	u32 shift;
};

/**
 * struct dpe_load - what the input of one read does to that
 * @factor: multiplies every scale, with 16 fraction bits; at most 1
 * @drive: multiplies every offset
 */
struct dpe_load {
	u32 factor;
	u32 drive;
};

/* A number modulo 2^61 - 1, as low + 2^31 x high. */
struct dpe_residue {
	u32 low;
	u32 high;
};

/* Fraction bits of a fit's gains and offsets, and of its errors. */
#define DPE_FIT_BITS 16
#define DPE_FIT_ERROR_BITS 8
#define DPE_FIT_PANEL 32

/**
 * struct dpe_fit_view - one read, beside the model of tiles/fit.h
 * @samples: what came out
 * @sums: the digit sums that should have
 * @gains: for each column
 * @offsets: likewise
 * @cols: entries of those four, a multiple of DPE_FIT_PANEL
 * @driven: rows that the read drove
 * @inverse: of their mean gain, with DPE_FIT_BITS
 * @clipped: a sample counts only if it is below this,
 * @gate: and if the size of its error is below this
 */
struct dpe_fit_view {
	const u16 *samples;
	const u16 *sums;
	const s32 *gains;
	const s32 *offsets;
	u32 cols;
	s32 driven;
	u32 inverse;
	u32 clipped;
	s32 gate;
};

/* Sums over the samples that count: of the model's, and of their errors. */
struct dpe_fit_errors {
	s64 predicted;
	s64 sum;
	s64 size;
	s64 square;
	u32 count;
};

/* Sums over reads for a panel of columns, of products of S, n and the error e. */
struct dpe_fit_moments {
	s64 ss[DPE_FIT_PANEL];
	s64 sn[DPE_FIT_PANEL];
	s64 nn[DPE_FIT_PANEL];
	s64 se[DPE_FIT_PANEL];
	s64 ne[DPE_FIT_PANEL];
};

/**
 * struct dpe_sums_ops - the loops, for one instruction set
 * @uses_fpu: call them between dpe_sums_begin() and dpe_sums_end()
 * @add_reads: add the reads of one vector and block, each shifted left by its
 *	entry of @shifts, to @result. Samples have 15 bits, shifts are below 16,
 *	and a column's shifted samples must sum to less than 2^32.
 * @dot: set @sums to the dot products of @values with the low and with the high
 *	halves of @residues, which must fit
 * @rescale: change @count reads in place
 * @weigh_rows: for each of @count planes, sum the @weights of the rows that it
 *	drives. There are 64 for each of its @words.
 * @weigh_cols: return the dot product of @cols samples and @weights, modulo 2^32.
 *	Both are padded to a stride.
 * @count_equal: return how many of @count samples are @value. @count is a multiple
 *	of 32, and at most DPE_STRETCH_SAMPLES.
 * @widen: as dpe_widen()
 * @cut: as dpe_bits_cut()
 * @fit_compare: return the sums for one read
 * @fit_moments: add one read to the moments of its panels
 * @fit_project: return the dot product of @count @weights and @values, whole panels
 * @fit_correct: take off @errors what a @change of gain explains, by those weights
 * @fit_expect: add up @count @rows of @digits, whose @cols are whole panels
 */
struct dpe_sums_ops {
	bool uses_fpu;
	void (*add_reads)(const struct dpe_sums_layout *layout,
			  const u16 *reads, const u32 *shifts, u32 count,
			  u64 *result);
	void (*dot)(const s32 *values, const struct dpe_residue *residues,
		    u32 count, s64 sums[2]);
	void (*rescale)(const struct dpe_rescale *how,
			const struct dpe_load *loads, u32 count, u16 *reads);
	void (*weigh_rows)(const u32 *weights, const u64 *planes, u32 words,
			   u32 count, u32 *sums);
	u32 (*weigh_cols)(const u32 *weights, const u16 *read, u32 cols);
	u32 (*count_equal)(const u16 *samples, u32 count, u16 value);
	struct dpe_range (*widen)(s32 *out, const void *values, u32 type,
				  u32 count);
	void (*cut)(struct dpe_cut *cut, const s32 *values, u32 count,
		    u8 *planes);
	struct dpe_fit_errors (*fit_compare)(const struct dpe_fit_view *view);
	void (*fit_moments)(const struct dpe_fit_view *view,
			    struct dpe_fit_moments *panels);
	s64 (*fit_project)(const u16 *weights, const s32 *values, u32 count);
	void (*fit_correct)(const u16 *weights, s32 *errors, u32 count,
			    s32 change);
	void (*fit_expect)(const u16 *digits, u32 cols, const u8 *rows,
			   u32 count, u16 *sums);
};

extern const struct dpe_sums_ops dpe_sums_avx2, dpe_sums_avx512;

const struct dpe_sums_ops *dpe_sums_choose(enum dpe_simd simd);
void dpe_sums_begin(const struct dpe_sums_ops *ops);
void dpe_sums_end(const struct dpe_sums_ops *ops);

static __always_inline void dpe_sums_dot(const s32 *values,
					 const struct dpe_residue *residues,
					 u32 count, s64 sums[2])
{
	s64 low = 0, high = 0;

	for (u32 i = 0; i < count; i++) {
		low += (s64)values[i] * residues[i].low;
		high += (s64)values[i] * residues[i].high;
	}
	sums[0] = low;
	sums[1] = high;
}

static __always_inline void dpe_sums_add_scaled(u64 *to, const u32 *from,
						u32 count, u32 scale,
						bool subtract)
{
	for (u32 i = 0; i < count; i++) {
		u64 more = (u64)from[i] * scale;

		to[i] += subtract ? -more : more;
	}
}

/* Spread the column sums in @layout->scratch over @result, a digit at a time. */
static __always_inline void dpe_sums_spread(
	const struct dpe_sums_layout *layout, u64 *result,
	void (*add_scaled)(u64 *to, const u32 *from, u32 count, u32 scale,
			   bool subtract))
{
	u32 at = layout->first_result, scale = layout->first_scale;

	for (u32 col = 0; col < layout->used_cols; at = 0) {
		u32 count = min(layout->used_cols - col,
				layout->result_cols - at);

		/* A constant sign gives each case a loop of its own. */
		if (layout->subtract)
			add_scaled(result + at, layout->scratch + col, count,
				   scale, true);
		else
			add_scaled(result + at, layout->scratch + col, count,
				   scale, false);
		col += count;
		scale *= layout->levels;
	}
}

#endif /* DPE_SUMS_H */
