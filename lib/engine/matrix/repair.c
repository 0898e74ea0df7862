// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Repairs: programming a tile again, moving to a spare, and scrubbing.
 *
 * A write costs as much as thousands of reads and wears the cells, so it is made
 * only where it can help. A block is repaired when a read fails that cannot be
 * made any smaller. Wasted reads only earn it a checkup, which looks for a change
 * since the write: drift, a short, new defects or wider noise. Noise that was
 * there from the start is not cured by writing, so each checkup raises the bar
 * for the next.
 */
#include "engine/tiles/health.h"
#include "engine/tiles/install.h"
#include "engine/tiles/pool.h"
#include "engine/tiles/turn.h"

#include "place.h"
#include "repair.h"

/* Wasted reads for each row of the block that call for the first checkup. */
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
		block->wants_checkup = true;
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
 * Program a block again, in another tile if its own is no good, as it counts from
 * its second strike on.
 */
static int rewrite(struct dpe_eng_matrix *matrix, struct dpe_eng_block *block,
		   const struct dpe_task *task)
{
	struct dpe_engine *engine = matrix->engine;
	u32 tile = block->tile;
	bool fits;
	int err;

	err = dpe_tile_probe(task, tile);
	if (err)
		return err;
	fits = dpe_tile_fits(engine, tile, block->strip->length);
	if (!fits)
		dpe_tell(task, DPE_EVENT_SHORTS, tile,
			 engine->tiles[tile].shorts);
	if (!fits || block->strikes > 1) {
		err = dpe_tiles_find_spare(task, block->strip->length, &tile);
		if (err)
			return err;
		/* There is nowhere to go, so later strikes would gain nothing. */
		if (tile == block->tile)
			block->strikes = DPE_MAX_STRIKES;
	}

	if (tile != block->tile) {
		err = dpe_place_move(matrix, block, tile, task);
		if (err)
			return err;
	} else {
		dpe_tell(task, DPE_EVENT_REPROGRAM, tile, 0);
		task->events->reprograms++;
	}
	return dpe_blocks_install(task, block, 1, true) ?:
		       dpe_place_if_worn(matrix, block, task);
}

/* The load was not to blame, so what was learnt of it is wrong. */
static int cure(struct dpe_eng_matrix *matrix, struct dpe_eng_block *block,
		const struct dpe_task *task)
{
	dpe_drive_forget(&matrix->drive);
	return rewrite(matrix, block, task);
}

/* Make the repair that a block wants. */
int dpe_repair(struct dpe_eng_matrix *matrix, struct dpe_eng_block *block,
	       const struct dpe_task *task)
{
	int seen = block->stale ? 0 : dpe_block_watch(task, block);

	if (seen < 0)
		return seen;
	block->wants_repair = false;
	block->wants_checkup = false;
	return seen ? cure(matrix, block, task) : rewrite(matrix, block, task);
}

/* Look for a change since a block was written, and undo it. */
int dpe_checkup(struct dpe_eng_matrix *matrix, struct dpe_eng_block *block,
		const struct dpe_task *task)
{
	int seen = dpe_block_watch(task, block), err;
	u32 known = block->defects.count;

	if (seen < 0)
		return seen;
	block->wants_checkup = false;
	if ((seen & DPE_SHORTED) || (seen && !block->spacing->calibrated))
		return cure(matrix, block, task);
	if (seen)
		dpe_tell(task, DPE_EVENT_CALIBRATE, block->tile, 0);
	err = dpe_block_measure(task, block, true);
	if (err)
		return err;
	if (dpe_block_has_spread(block))
		return cure(matrix, block, task);
	/* A cell that is newly wrong may only need writing again. */
	return block->defects.count > known ? rewrite(matrix, block, task) : 0;
}

/* Drift is a new gain, unless the host would then have to stand in for the cells. */
static int recalibrate(struct dpe_eng_matrix *matrix,
		       struct dpe_eng_block *block, bool recover,
		       const struct dpe_task *task)
{
	bool read_back = recover && !(matrix->flags & DPE_CREATE_NO_READBACK);
	bool worn = block->defects.worn;
	int err;

	/* Checkups that found nothing before the drift say nothing of it now. */
	block->backoff = 0;
	dpe_tell(task, DPE_EVENT_CALIBRATE, block->tile, 0);
	err = dpe_block_measure(task, block, read_back);
	if (err)
		return err;
	return block->defects.worn && !worn ? cure(matrix, block, task) : 0;
}

/*
 * Watch one block of a calibrated matrix for drift, each in its turn. Blocks age
 * together, so go on to all others if it has drifted. Without @recover they are
 * only calibrated again.
 */
int dpe_follow_drift(struct dpe_eng_matrix *matrix, bool recover,
		     const struct dpe_task *task)
{
	if (!matrix->format.spacing.calibrated)
		return 0;
	for (u32 i = 0; i < matrix->block_count; i++) {
		struct dpe_eng_block *block = &matrix->blocks[matrix->watched];
		int ret = block->stale ? 0 : dpe_block_watch(task, block);
		bool drifted = ret > 0 && (ret & DPE_DRIFTED);

		if (drifted)
			ret = recalibrate(matrix, block, recover, task);
		if (ret < 0)
			return ret;
		matrix->watched = (matrix->watched + 1) % matrix->block_count;
		if (!drifted && !i)
			break;
		ret = dpe_yield(matrix->engine, false);
		if (ret < 0)
			return ret;
	}
	return 0;
}

static int scrub(struct dpe_eng_matrix *matrix, struct dpe_eng_block *block,
		 const struct dpe_task *task)
{
	int err;

	block->strikes = 0;
	err = dpe_place_refresh(matrix, block, task) ?:
		      dpe_checkup(matrix, block, task);
	/* Any write has been followed by a hunt already. */
	if (err || task->events->cell_writes)
		return err;
	return dpe_place_if_worn(matrix, block, task);
}

int dpe_eng_scrub(struct dpe_eng_matrix *matrix, u32 index,
		  struct dpe_counters *counters)
{
	struct dpe_eng_block *block = dpe_find_block(matrix, index);
	struct dpe_counters events = {};
	const struct dpe_task task = dpe_service(matrix, &events);
	int err;

	if (!block)
		return -EINVAL;
	dpe_turn_begin(matrix->engine);
	if (!index)
		dpe_place_resume_hunt(matrix);
	err = scrub(matrix, block, &task);
	events.scrubs = !err;
	dpe_account(matrix, &events, counters);
	return err;
}
