// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Repairs: programming a tile again, moving to a spare, and scrubbing.
 *
 * A block is repaired when a read fails that cannot be made any smaller, and
 * also when the reads wasted on it have come to cost more than a repair would.
 * The second rule catches drift, which smaller reads would hide at a high price.
 * Plain noise is not cured by repairs, so each one raises the bar for the next.
 */
#include "internal.h"

/* Wasted reads for each row of the block that call for the first repair. */
#define WASTE_PER_ROW 8
#define MIN_WASTE 256
#define MAX_BACKOFF 4
/* A block runs well if it wastes less than one read in this many. */
#define TOLERATED_WASTE 16

void dpe_repair_note_reads(struct dpe_eng_block *block, u32 reads, u32 waste)
{
	u32 bar = max_t(u32, WASTE_PER_ROW * block->rows, MIN_WASTE)
		  << 2 * block->backoff;

	block->reads += reads;
	block->waste += waste;
	if (block->waste >= bar) {
		block->wants_repair = true;
		block->backoff = min(block->backoff + 1, MAX_BACKOFF);
	} else if (block->reads >= TOLERATED_WASTE * bar) {
		block->backoff = 0;
	} else {
		return;
	}
	block->reads = 0;
	block->waste = 0;
}

/*
 * Drift too slight to show in one cell shows in a sum of many, as low samples
 * across the tile; noise errs both ways. Return: 1 if the block has drifted or
 * has a short in its columns, 0 if not, or an error.
 */
static int has_decayed(struct dpe_eng_matrix *matrix,
		       const struct dpe_eng_block *block, u64 *reads)
{
	struct dpe_engine *engine = matrix->engine;
	const struct dpe_read_cmd cmd = {
		.tile = block->tile,
		.rows = block->rows,
		.cols = dpe_block_span(block),
		.planes = 1,
		.count = 1,
	};
	u32 rows = min(block->rows,
		       dpe_sample_limit(matrix) / (engine->geo.levels - 1));
	u32 length = block->strip->length;
	u64 *input = engine->slots[0].inputs;
	u16 *read = engine->slots[0].samples;
	int err, low = 0, lit = 0;

	for (u32 word = 0; word < DPE_HW_PLANE_WORDS(block->rows); word++)
		input[word] = dpe_row_mask(word, 0, rows);
	err = dpe_read_tile(engine, &cmd, reads);
	if (err)
		return err;
	dpe_block_gather(block, read);
	if (dpe_count_erased(read, length))
		return 1;
	dpe_defects_undo(block, input, 1, read);

	for (u32 col = 0; col < length; col++) {
		u32 sum = 0;

		for (u32 row = 0; row < rows; row++)
			sum += block->cells[row * length + col];
		lit += sum > 0;
		low += (read[col] < sum) - (read[col] > sum);
	}
	return low > lit / 4;
}

static int move(struct dpe_eng_matrix *matrix, struct dpe_eng_block *block,
		u32 spare)
{
	u32 old = block->tile;
	int err;

	err = dpe_tile_claim(matrix, spare, block);
	if (err)
		return err;
	dpe_tell(matrix, DPE_EVENT_MOVE, old, spare);
	return dpe_tile_release(matrix->engine, old, true);
}

/**
 * dpe_repair() - program a block again, in another tile if its own is no good
 * @matrix: its matrix
 * @block: the block. From its second strike on, its tile counts as no good.
 * @events: counts the repair
 * @reads: counts the reads that it takes
 */
int dpe_repair(struct dpe_eng_matrix *matrix, struct dpe_eng_block *block,
	       struct dpe_counters *events, u64 *reads)
{
	struct dpe_engine *engine = matrix->engine;
	u32 tile = block->tile;
	bool fits;
	int err;

	block->wants_repair = false;
	err = block->stale ? 0 : has_decayed(matrix, block, reads);
	if (err < 0)
		return err;
	/* The load was not to blame, so what was learnt of it is wrong. */
	if (err)
		dpe_drive_forget(&matrix->drive);

	err = dpe_tile_probe(engine, tile, reads);
	if (err)
		return err;
	fits = dpe_tile_fits(engine, tile, block->strip->length);
	if (!fits)
		dpe_tell(matrix, DPE_EVENT_SHORTS, tile,
			 engine->tiles[tile].shorts);
	if (!fits || block->strikes > 1) {
		err = dpe_tiles_find_spare(matrix, block, &tile, reads);
		if (err)
			return err;
		/* There is nowhere to go, so later strikes would gain nothing. */
		if (tile == block->tile)
			block->strikes = DPE_MAX_STRIKES;
	}

	if (tile != block->tile) {
		err = move(matrix, block, tile);
		if (err)
			return err;
		events->moves++;
	} else {
		dpe_tell(matrix, DPE_EVENT_REPROGRAM, tile, 0);
		events->reprograms++;
	}
	return dpe_block_install(matrix, block, true, reads);
}

static int scrub(struct dpe_eng_matrix *matrix, struct dpe_eng_block *block,
		 struct dpe_counters *events)
{
	u64 *reads = &events->service_reads;
	u32 known;
	int ret;

	ret = dpe_block_refresh(matrix, block, reads);
	if (!ret)
		ret = has_decayed(matrix, block, reads);
	if (!ret) {
		/* A cell that is newly wrong may only need writing again. */
		known = block->defects.count;
		ret = dpe_defects_learn(matrix, block, reads);
		if (!ret)
			ret = block->defects.count > known;
	}
	block->strikes = 0;
	return ret > 0 ? dpe_repair(matrix, block, events, reads) : ret;
}

int dpe_eng_scrub(struct dpe_eng_matrix *matrix, u32 index,
		  struct dpe_counters *counters)
{
	struct dpe_eng_block *block = dpe_find_block(matrix, index);
	struct dpe_counters events = {};
	int err;

	if (!block)
		return -EINVAL;
	err = scrub(matrix, block, &events);
	events.scrubs = !err;
	dpe_account(matrix, &events, counters);
	return err;
}
