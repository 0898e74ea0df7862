/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * The model of a tile, fitted to reads of known digits. For n rows that hold the
 * digit sum S in a column, it gives the sample
 *
 *	(mean gain of those rows) x (column's gain x S + column's offset x n)
 */
#ifndef DPE_TILES_FIT_H
#define DPE_TILES_FIT_H

#include "engine/base/sums.h"

/* A taller block is sampled at even intervals. */
#define DPE_FIT_ROWS 128
/*
 * The first reads judge the tile as a whole, and rows and columns are fitted
 * without them.
 */
#define DPE_FIT_SPARE_READS 36
#define DPE_FIT_READS (2 * DPE_FIT_ROWS + 24 + DPE_FIT_SPARE_READS)
#define DPE_FIT_WORDS (DPE_FIT_ROWS / 64)
/* The other reads, padded to whole panels. */
#define DPE_FIT_LINE                                                        \
	(DIV_ROUND_UP(DPE_FIT_READS - DPE_FIT_SPARE_READS, DPE_FIT_PANEL) * \
	 DPE_FIT_PANEL)

/**
 * struct dpe_fit_row - the equation for one row's gain
 * @ww: the sum of squares of @weights
 * @wt: the same, with each times the rows that its read drove
 * @weights: the row's weight in each read but the spare ones, or 0
 */
struct dpe_fit_row {
	s64 ww;
	s64 wt;
	u16 weights[DPE_FIT_LINE];
};

/**
 * struct dpe_fit - data, and the model that explains them
 * @loops: the inner loops
 * @ideal_gain: an ideal cell's gain
 * @clipped: samples from this on say nothing
 * @rows: rows that were sampled
 * @row_stride: rows of the block from one of them to the next
 * @cols: columns
 * @stride: entries of @gains and @offsets, and for each read in @samples and @sums
 * @read_count: reads
 * @inputs: for each, a bit for each sampled row that it drove, and at least one
 * @samples: what came out, padded with U16_MAX
 * @sums: the digit sums that should have
 * @ideal: an ideal cell with no wires explains the samples as well as any
 * @noise: mean square error, in digits with 16 fraction bits
 * @gains: for each column
 * @offsets: for each column
 * @row_gains: for each sampled row
 * @read_gains: for each read, the sum of its rows' gains
 * @moments: scratch, for each panel of columns
 * @equations: scratch, for each sampled row
 * @weights: scratch, for each read but the spare ones: the weight of one of its rows
 * @totals: likewise, of all its rows
 * @wide_errors: likewise, its error
 * @errors: the same, scaled down as the weights are
 */
struct dpe_fit {
	const struct dpe_sums_ops *loops;
	s32 ideal_gain;
	u32 clipped;
	u32 rows;
	u32 row_stride;
	u32 cols;
	u32 stride;
	u32 read_count;
	u64 inputs[DPE_FIT_READS][DPE_FIT_WORDS];
	u16 *samples;
	u16 *sums;

	bool ideal;
	u32 noise;
	s32 *gains;
	s32 *offsets;
	s32 row_gains[DPE_FIT_ROWS];

	u32 read_gains[DPE_FIT_READS];
	struct dpe_fit_moments *moments;
	struct dpe_fit_row equations[DPE_FIT_ROWS];
	s32 weights[DPE_FIT_LINE];
	s32 totals[DPE_FIT_LINE];
	s64 wide_errors[DPE_FIT_LINE];
	s32 errors[DPE_FIT_LINE];
};

/* Return: how many rows read @index drove. */
static inline u32 dpe_fit_driven(const struct dpe_fit *fit, u32 index)
{
	u32 driven = 0;

	for (u32 word = 0; word < DPE_FIT_WORDS; word++)
		driven += hweight64(fit->inputs[index][word]);
	return driven;
}

void dpe_fit_solve(struct dpe_fit *fit);

#endif /* DPE_TILES_FIT_H */
