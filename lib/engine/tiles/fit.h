/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * The model of a tile, fitted to reads of known digits. For n rows that hold the
 * digit sum S in a column, it gives the sample
 *
 *	(mean gain of those rows) x (column's gain x S + column's offset x n)
 */
#ifndef DPE_TILES_FIT_H
#define DPE_TILES_FIT_H

#include "dpe_port.h"

/* Fraction bits of gains and offsets. */
#define DPE_FIT_BITS 16

/* A taller block is sampled at even intervals. */
#define DPE_FIT_ROWS 128
/*
 * The first reads judge the tile as a whole, and rows and columns are fitted
 * without them.
 */
#define DPE_FIT_SPARE_READS 36
#define DPE_FIT_READS (2 * DPE_FIT_ROWS + 24 + DPE_FIT_SPARE_READS)

/**
 * struct dpe_fit_read - one read of the data
 * @driven: how many rows it drove, at least 1
 * @rows: which
 */
struct dpe_fit_read {
	u8 driven;
	u8 rows[DPE_FIT_ROWS];
};

/* The reads that drove one row. */
struct dpe_fit_row {
	u16 count;
	u16 reads[DPE_FIT_READS];
};

/* Sums over the reads for one column, of products of S, n and the error e. */
struct dpe_moments {
	s64 ss, sn, nn, se, ne;
};

/**
 * struct dpe_fit - data, and the model that explains them
 * @ideal_gain: an ideal cell's gain
 * @clipped: samples from this on say nothing
 * @rows: rows that were sampled
 * @row_stride: rows of the block from one of them to the next
 * @cols: columns
 * @stride: entries for each read in @samples and @sums
 * @read_count: entries of @reads
 * @reads: what was driven
 * @samples: what came out
 * @sums: the digit sums that should have
 * @ideal: an ideal cell with no wires explains the samples as well as any
 * @noise: mean square error, in digits with 16 fraction bits
 * @gains: for each column
 * @offsets: for each column
 * @row_gains: for each sampled row
 * @moments: scratch, for each column
 * @drivers: scratch, for each sampled row
 * @weights: scratch, for each read
 * @errors: scratch, for each read
 */
struct dpe_fit {
	s32 ideal_gain;
	u32 clipped;
	u32 rows;
	u32 row_stride;
	u32 cols;
	u32 stride;
	u32 read_count;
	struct dpe_fit_read reads[DPE_FIT_READS];
	u16 *samples;
	u16 *sums;

	bool ideal;
	u32 noise;
	s32 *gains;
	s32 *offsets;
	s32 row_gains[DPE_FIT_ROWS];

	struct dpe_moments *moments;
	struct dpe_fit_row drivers[DPE_FIT_ROWS];
	s64 weights[DPE_FIT_READS];
	s64 errors[DPE_FIT_READS];
};

void dpe_fit_solve(struct dpe_fit *fit);

#endif /* DPE_TILES_FIT_H */
