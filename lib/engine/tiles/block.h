/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* A block: the codewords that one tile holds, and what is known of them there. */
#ifndef DPE_TILES_BLOCK_H
#define DPE_TILES_BLOCK_H

#include "dpe_cells.h"
#include "spacing.h"

/* The code of a strip. */
struct dpe_strip {
	struct dpe_ecc *ecc;
	u32 data_cols;
	u32 length;
};

/* A cell that holds a digit that is @excess more than it was given. */
struct dpe_defect {
	u16 col;
	s16 excess;
};

/**
 * struct dpe_defect_map - the wrong cells of a block, by row
 * @count: entries of @cells; when 0, the pointers are NULL
 * @worn: there are so many that subtracting them is a digital product
 * @rows: a plane with a bit for each row that has any
 * @start: those of row i are @cells[@start[i]] up to @cells[@start[i + 1]]
 * @cells: the defects
 */
struct dpe_defect_map {
	u32 count;
	bool worn;
	u64 *rows;
	u32 *start;
	struct dpe_defect *cells;
};

/**
 * struct dpe_calibration - from a block's samples to sums of digits, or to
 *	better samples if those are coarse
 * @active: a sample is not its sum already
 * @measured: the gains are not simply those of an ideal cell
 * @shift: fraction bits of @scales and @offsets
 * @scales: for each column, digits per step of the ADC in the weakest row
 * @offsets: for each column, the digits that a unit of input adds
 * @row_gains: for each row, its gain over the weakest, with DPE_ROW_GAIN_BITS
 * @witness: the samples of one read as they were then, which drift changes
 * @noise: mean square of the error that is left, in digits with DPE_NOISE_BITS
 * @fresh_noise: @noise right after the tile was written
 * @weakest_gain: that of the weakest row and column, in percent of an ideal cell's
 *
 * The pointers are NULL unless the spacing is calibrated.
 */
struct dpe_calibration {
	bool active;
	bool measured;
	u32 shift;
	u16 *scales;
	u32 *offsets;
	u32 *row_gains;
	u16 *witness;
	u32 noise;
	u32 fresh_noise;
	u32 weakest_gain;
};

#define DPE_ROW_GAIN_BITS 12
#define DPE_NOISE_BITS 16

/**
 * struct dpe_eng_block - one tile's share of a matrix
 * @spacing: how its digits stand in cells
 * @strip: its code
 * @band: its band
 * @rows: rows in use
 * @first_col: its first digit column
 * @used_cols: data columns that hold digits; any others hold 0
 * @cells: the kernel's copy: @rows codewords of the strip's length
 * @checksums: for each row, its data cells times the checksum weights
 * @tile: the tile that it is in
 * @stale: the tile must be programmed before it is read
 * @skips: shorted columns of the tile that it steps over, ascending
 * @skip_count: entries of @skips, which has room for all columns to spare
 * @calibration: what its samples mean
 * @defects: what read-back found
 * @wants_repair: repair it as soon as no read is in flight
 * @wants_checkup: likewise, find out whether a repair would help
 * @strikes: repairs for failed reads in the current step
 * @backoff: checkups since it last ran well
 * @reads: reads since @waste was cleared
 * @waste: those of them that a flawless tile would not have needed
 */
struct dpe_eng_block {
	const struct dpe_spacing *spacing;
	const struct dpe_strip *strip;
	u32 band;
	u32 rows;
	u32 first_col;
	u32 used_cols;
	struct dpe_cells cells;
	u32 *checksums;

	u32 tile;
	bool stale;
	u16 *skips;
	u32 skip_count;
	struct dpe_calibration calibration;
	struct dpe_defect_map defects;

	bool wants_repair;
	bool wants_checkup;
	u8 strikes;
	u8 backoff;
	u32 reads;
	u32 waste;
};

/* Entries of a table that dpe_sums_ops.weigh_rows takes. The last ones are 0. */
static inline size_t dpe_block_padded_rows(const struct dpe_eng_block *block)
{
	return (size_t)64 * DPE_HW_PLANE_WORDS(block->rows);
}

/* Columns of the tile that a read of @block covers. */
static inline u32 dpe_block_span(const struct dpe_eng_block *block)
{
	return block->strip->length + block->skip_count;
}

/*
 * Return: @count reads of one plane from slot 0. They cover the tile's whole
 * width, because a fixed number of errors in a read then hits each cell less often.
 */
static inline struct dpe_read_cmd dpe_block_test_cmd(
	const struct dpe_engine *engine, const struct dpe_eng_block *block,
	u32 count)
{
	return (struct dpe_read_cmd){
		.tile = block->tile,
		.rows = block->rows,
		.cols = engine->geo.cols,
		.planes = 1,
		.count = count,
	};
}

u32 dpe_block_tile_col(const struct dpe_eng_block *block, u32 col);
void dpe_block_gather(const struct dpe_eng_block *block, u16 *read);
void dpe_block_choose_skips(struct dpe_eng_block *block, const u16 *probe,
			    u32 cols);
int dpe_block_program(const struct dpe_task *task,
		      const struct dpe_eng_block *block);

#endif /* DPE_TILES_BLOCK_H */
