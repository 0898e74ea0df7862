/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * How a matrix lies on the device.
 *
 * Each weight, plus an offset that makes it non-negative, is written in the
 * base of its spacing.
 * Digit d of column c is digit column d x cols + c. The digit columns
 * are cut into strips that fit a tile together with their check columns, and
 * the rows into bands of a tile's height. One band of one strip is a block, and
 * takes one tile. Block number strip x bands + band.
 */
#ifndef DPE_ENG_MATRIX_H
#define DPE_ENG_MATRIX_H

#include "engine/tiles/block.h"

#include "drive.h"

/**
 * struct dpe_format - how weights become codewords
 * @offset: added to each weight
 * @span: the largest weight then
 * @digits: cells for each weight
 * @spacing: of those digits
 * @code: the code, with the defaults filled in
 */
struct dpe_format {
	u32 offset;
	u32 span;
	u32 digits;
	struct dpe_spacing spacing;
	struct dpe_code code;
};

/* All strips but the last are alike. */
struct dpe_layout {
	u32 bands;
	u32 strips;
	struct dpe_strip full;
	struct dpe_strip last;
};

/**
 * struct dpe_hunt - the search for a sound tile
 * @tile: the last one that it came to
 * @visited: tiles that it has come to since it began
 * @effort: cells that it has written since then, with a toll for each probe
 */
struct dpe_hunt {
	u32 tile;
	u32 visited;
	u32 effort;
};

/**
 * struct dpe_eng_matrix - a matrix on the device
 * @engine: its device
 * @id: the host's label for it
 * @flags: DPE_CREATE_*
 * @format: of its weights
 * @rows: length of an input vector
 * @cols: length of a result
 * @layout: its bands and strips
 * @col_sums: the sum of each column of W, which undoes an offset of the inputs
 * @secret: the random r of the end-to-end check
 * @witness: W r
 * @scratch: for the codecs
 * @blocks: every block
 * @block_count: bands x strips
 * @spare_tiles: tiles in reserve
 * @hunt: on behalf of its worn blocks
 * @drive: what recovery has learnt
 * @watched: the block that was last watched for drift
 * @slips: its latest vectors, and those in which an error passed the syndromes
 * @counters: its events
 *
 * The members up to @witness never change after creation.
 */
struct dpe_eng_matrix {
	struct dpe_engine *engine;
	u32 id;
	u32 flags;
	struct dpe_format format;
	u32 rows;
	u32 cols;
	struct dpe_layout layout;
	s64 *col_sums;
	struct dpe_residue *secret;
	struct dpe_residue *witness;

	void *scratch;
	struct dpe_eng_block *blocks;
	u32 block_count;
	u32 spare_tiles;
	struct dpe_hunt hunt;
	struct dpe_drive drive;
	u32 watched;
	struct dpe_tally slips;
	struct dpe_counters counters;
};

/* Rows of the tallest block. */
static inline u32 dpe_band_rows(const struct dpe_eng_matrix *matrix)
{
	return min(matrix->rows, matrix->engine->geo.rows);
}

/* Return: a task that counts its reads in @events as service. */
static inline struct dpe_task dpe_service(const struct dpe_eng_matrix *matrix,
					  struct dpe_counters *events)
{
	return (struct dpe_task){
		.engine = matrix->engine,
		.matrix_id = matrix->id,
		.adc = matrix->format.spacing.test_adc,
		.events = events,
		.reads = &events->service_reads,
	};
}

struct dpe_eng_block *dpe_find_block(const struct dpe_eng_matrix *matrix,
				     u32 index);
void dpe_account(struct dpe_eng_matrix *matrix,
		 const struct dpe_counters *events, struct dpe_counters *call);

#endif /* DPE_ENG_MATRIX_H */
