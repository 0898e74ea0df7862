// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Finding tiles for a matrix's blocks. */
#include "engine/tiles/install.h"
#include "engine/tiles/pool.h"
#include "engine/tiles/turn.h"

#include "place.h"

/*
 * Only writing a tile shows whether it is sound, and on a dead array none is. So
 * the hunt gives up after this many cells in vain, or MIN_TRIES tiles if larger.
 */
#define HUNT_CELLS (1U << 20)
#define MIN_TRIES 4
#define PROBES_PER_WRITE 8
/* A prime: the hunt comes to every tile, and leaves a bad region at once. */
#define HUNT_STRIDE 2654435761U

/* Take a free tile, or one of the matrix's spares. No @block makes a spare. */
static void claim(struct dpe_eng_matrix *matrix, u32 index,
		  struct dpe_eng_block *block)
{
	bool was_spare = matrix->engine->tiles[index].owner;

	dpe_tile_claim(matrix->engine, index, matrix, block);
	matrix->spare_tiles += !block - was_spare;
	if (block) {
		block->tile = index;
		block->stale = true;
	}
}

/* Claim @count tiles, those with @width good columns first. */
static void claim_run(struct dpe_eng_matrix *matrix,
		      struct dpe_eng_block *blocks, u32 count, u32 width)
{
	struct dpe_engine *engine = matrix->engine;

	if (matrix->flags & DPE_CREATE_NO_READBACK)
		width = 0;
	for (; count; width = 0) {
		for (u32 i = 0; count && i < engine->geo.tiles; i++) {
			if (engine->tiles[i].owner ||
			    !dpe_tile_fits(engine, i, width))
				continue;
			claim(matrix, i, blocks ? blocks++ : NULL);
			count--;
		}
	}
}

/* Claim all tiles or none. Blocks that need the most columns pick first. */
int dpe_place_blocks(struct dpe_eng_matrix *matrix, u32 spares,
		     struct dpe_refusal *refusal)
{
	const struct dpe_layout *layout = &matrix->layout;
	u32 full = matrix->block_count - layout->bands;
	int err = dpe_tiles_admit(matrix->engine,
				  (u64)matrix->block_count + spares, refusal);

	if (err)
		return err;
	claim_run(matrix, matrix->blocks, full, layout->full.length);
	claim_run(matrix, matrix->blocks + full, layout->bands,
		  layout->last.length);
	claim_run(matrix, NULL, spares, layout->full.length);
	return 0;
}

/* Give the block another tile, where it is stale, and free its own. */
int dpe_place_move(struct dpe_eng_matrix *matrix, struct dpe_eng_block *block,
		   u32 spare, const struct dpe_task *task)
{
	u32 old = block->tile;

	claim(matrix, spare, block);
	dpe_tell(task, DPE_EVENT_MOVE, old, spare);
	task->events->moves++;
	return dpe_tile_release(matrix->engine, old, true);
}

/* Let the hunt go on, as tiles may have come free since it gave up. */
void dpe_place_resume_hunt(struct dpe_eng_matrix *matrix)
{
	matrix->hunt.visited = 0;
	matrix->hunt.effort = 0;
}

static u32 hunt_budget(const struct dpe_geometry *geo)
{
	return max(HUNT_CELLS, MIN_TRIES * geo->rows * geo->cols);
}

/* Place the one block of a trial, which may move just once. */
int dpe_place_trial(struct dpe_eng_matrix *matrix, const struct dpe_task *task)
{
	const struct dpe_geometry *geo = &matrix->engine->geo;
	u32 tile = 0;
	int err = dpe_tiles_find_last(task, matrix->blocks->strip->length,
				      &tile);

	matrix->hunt.effort = hunt_budget(geo) - geo->rows * geo->cols;
	if (!err)
		claim(matrix, tile, matrix->blocks);
	return err;
}

/* Return: 1 if matrix->hunt.tile is worth a try, 0 at the end, or an error. */
static int hunt_on(struct dpe_eng_matrix *matrix, u32 width,
		   const struct dpe_task *task)
{
	const struct dpe_engine *engine = matrix->engine;
	u32 cells = engine->geo.rows * engine->geo.cols;
	u32 most = hunt_budget(&engine->geo);
	u32 tiles = engine->geo.tiles;
	struct dpe_hunt *hunt = &matrix->hunt;

	while (hunt->visited < tiles && hunt->effort < most) {
		int err = dpe_yield(matrix->engine, true);

		if (err < 0)
			return err;
		hunt->tile = (hunt->tile + HUNT_STRIDE % tiles) % tiles;
		hunt->visited++;
		if (!dpe_tile_is_spare(engine, hunt->tile, matrix))
			continue;
		err = dpe_tile_probe(task, hunt->tile);
		if (err)
			return err;
		if (dpe_tile_fits(engine, hunt->tile, width)) {
			hunt->effort += cells;
			return 1;
		}
		hunt->effort += DIV_ROUND_UP(cells, PROBES_PER_WRITE);
	}
	return 0;
}

/* Move a worn block until it is in a sound tile, or the hunt gives up. */
int dpe_place_if_worn(struct dpe_eng_matrix *matrix,
		      struct dpe_eng_block *block, const struct dpe_task *task)
{
	while (block->defects.worn) {
		u32 old = block->tile, spares = matrix->spare_tiles;
		int ret = hunt_on(matrix, block->strip->length, task);
		bool reserved;

		if (!ret)
			dpe_tell(task, DPE_EVENT_WORN, old,
				 block->defects.count);
		if (ret <= 0)
			return ret;
		ret = dpe_place_move(matrix, block, matrix->hunt.tile, task);
		if (ret)
			return ret;
		/* A try in vain does not use up the reserve. */
		reserved = matrix->spare_tiles < spares;
		if (reserved)
			claim(matrix, old, NULL);
		ret = dpe_blocks_install(task, block, 1, true);
		if (ret)
			return ret;
		if (block->defects.worn)
			continue;
		dpe_place_resume_hunt(matrix);
		if (reserved) {
			dpe_tile_release(matrix->engine, old, false);
			matrix->spare_tiles--;
		}
	}
	return 0;
}

/* Write @count stale blocks into tiles that are sound. */
int dpe_place_install(struct dpe_eng_matrix *matrix,
		      struct dpe_eng_block *blocks, u32 count,
		      const struct dpe_task *task)
{
	bool read_back = !(matrix->flags & DPE_CREATE_NO_READBACK);
	int err = dpe_blocks_install(task, blocks, count, read_back);

	for (u32 i = 0; read_back && !err && i < count; i++)
		err = dpe_place_if_worn(matrix, &blocks[i], task);
	return err;
}

/* Make sure that a tile holds the block. */
int dpe_place_refresh(struct dpe_eng_matrix *matrix,
		      struct dpe_eng_block *block, const struct dpe_task *task)
{
	return block->stale ? dpe_place_install(matrix, block, 1, task) : 0;
}
