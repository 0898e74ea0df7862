// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Which matrix holds which tile, and which tiles are fit to be given out. */
#include "engine/base/values.h"

#include "pool.h"
#include "turn.h"

/* Tiles probed at once. */
#define MAX_PROBES 16

/* Give a tile to @owner, for @block or, with none, as a spare. */
void dpe_tile_claim(struct dpe_engine *engine, u32 index,
		    struct dpe_eng_matrix *owner, struct dpe_eng_block *block)
{
	struct dpe_tile *tile = &engine->tiles[index];

	engine->free_tiles -= !tile->owner;
	tile->owner = owner;
	tile->block = block;
}

/* The tile is free afterwards even if the wipe failed. */
int dpe_tile_release(struct dpe_engine *engine, u32 index, bool wipe)
{
	struct dpe_tile *tile = &engine->tiles[index];

	wipe = wipe && tile->block;
	tile->owner = NULL;
	tile->block = NULL;
	engine->free_tiles++;
	dpe_spend(engine, wipe ? dpe_tile_work(&engine->geo) : 0);
	return wipe ? engine->ops->program(engine->host, index, 0, 0, NULL) : 0;
}

/* A probe drives no row, so it shows the shorts and nothing that is stored. */
static void add_probe(struct dpe_engine *engine, u32 position, u32 tile)
{
	u32 cols = engine->geo.cols;

	engine->cmds[0][position] = (struct dpe_read_cmd){
		.tile = tile,
		.rows = 1,
		.cols = cols,
		.planes = 1,
		.count = 1,
		.sample_offset = position * DPE_HW_STRIDE(cols) * sizeof(u16),
	};
}

static int run_probes(const struct dpe_task *task, u32 count)
{
	struct dpe_engine *engine = task->engine;
	const u16 *samples = engine->slots[0].samples;
	int err;

	engine->slots[0].inputs[0] = 0;
	dpe_spend(engine, count * dpe_tile_work(&engine->geo));
	err = dpe_read_now(task, count);
	if (err)
		return err;
	for (u32 i = 0; i < count; i++) {
		engine->tiles[engine->cmds[0][i].tile].shorts =
			dpe_count_erased(samples, engine->geo.cols);
		samples += DPE_HW_STRIDE(engine->geo.cols);
	}
	return 0;
}

/* Count the tile's shorts. The read stays at the start of slot 0. */
int dpe_tile_probe(const struct dpe_task *task, u32 tile)
{
	add_probe(task->engine, 0, tile);
	return run_probes(task, 1);
}

bool dpe_tile_fits(const struct dpe_engine *engine, u32 tile, u32 width)
{
	return engine->geo.cols - engine->tiles[tile].shorts >= width;
}

/**
 * struct search - a walk once around the tiles
 * @owner: its spares count as free; may be NULL
 * @start: the first tile
 * @backwards: walk to lower numbers
 * @width: good columns that a tile needs
 * @wanted: such tiles to find
 * @found: the last one found
 */
struct search {
	const struct dpe_eng_matrix *owner;
	u32 start;
	bool backwards;
	u32 width;
	u32 wanted;
	u32 found;
};

/*
 * Probe free tiles, in growing batches, until search->wanted reaches 0. Others may
 * run meanwhile, but not after the last tile is found.
 */
static int search_tiles(const struct dpe_task *task, struct search *search)
{
	struct dpe_engine *engine = task->engine;
	u32 tiles = engine->geo.tiles, step = 0;

	for (u32 batch = search->wanted; search->wanted; batch *= 2) {
		u32 count = 0;
		int err = dpe_yield(engine, true);

		if (err < 0)
			return err;
		batch = min_t(u32, batch, MAX_PROBES);
		for (; step < tiles && count < batch; step++) {
			u32 index =
				(search->start +
				 (search->backwards ? tiles - step : step)) %
				tiles;

			if (dpe_tile_is_spare(engine, index, search->owner))
				add_probe(engine, count++, index);
		}
		if (!count)
			break;
		err = run_probes(task, count);
		if (err)
			return err;
		for (u32 i = 0; i < count && search->wanted; i++) {
			u32 index = engine->cmds[0][i].tile;

			if (dpe_tile_fits(engine, index, search->width)) {
				search->found = index;
				search->wanted--;
			}
		}
	}
	return 0;
}

/*
 * Probe free tiles until @wanted have @width good columns, or all are probed.
 * Trials work from the other end, so that a matrix finds the first tiles as it
 * would with no trial.
 */
int dpe_tiles_survey(const struct dpe_task *task, u32 wanted, u32 width)
{
	struct search search = {
		.start = task->trial ? task->engine->geo.tiles - 1 : 0,
		.backwards = task->trial,
		.width = width,
		.wanted = wanted,
	};

	return search_tiles(task, &search);
}

/*
 * Find a tile with @width good columns that is free or a spare of the owner of
 * *@tile. Look from *@tile onwards, so that a block that moves twice does not
 * move back. *@tile stays if there is no other.
 */
int dpe_tiles_find_spare(const struct dpe_task *task, u32 width, u32 *tile)
{
	struct search search = {
		.owner = task->engine->tiles[*tile].owner,
		.start = *tile + 1,
		.width = width,
		.wanted = 1,
		.found = *tile,
	};
	int err = search_tiles(task, &search);

	*tile = search.found;
	return err;
}

/*
 * Find the last free tile with @width good columns, or else the last free one.
 * Return: -ENOSPC if other calls have taken all that the caller may have.
 */
int dpe_tiles_find_last(const struct dpe_task *task, u32 width, u32 *tile)
{
	const struct dpe_engine *engine = task->engine;
	struct search search = {
		.start = engine->geo.tiles - 1,
		.backwards = true,
		.width = width,
		.wanted = 1,
		.found = engine->geo.tiles - 1,
	};
	int err = search_tiles(task, &search);

	while (search.found && engine->tiles[search.found].owner)
		search.found--;
	*tile = search.found;
	return err ?: (dpe_tiles_allowed(engine) ? 0 : -ENOSPC);
}

/* Return: the free tiles that the caller may take. */
u32 dpe_tiles_allowed(const struct dpe_engine *engine)
{
	const struct dpe_engine_ops *ops = engine->ops;
	u32 allowance = ops->allowance ? ops->allowance(engine->host) : U32_MAX;

	return min(allowance, engine->free_tiles);
}

/* Return: 0 if the caller can have @tiles tiles now, else the refusal. */
int dpe_tiles_admit(const struct dpe_engine *engine, u64 tiles,
		    struct dpe_refusal *refusal)
{
	u32 allowed = dpe_tiles_allowed(engine);

	if (tiles > engine->free_tiles)
		return dpe_refuse(refusal, DPE_REASON_TILES, tiles,
				  engine->free_tiles);
	if (tiles > allowed)
		return dpe_refuse(refusal, DPE_REASON_USER_TILES, tiles,
				  allowed);
	return 0;
}

/* Return: the free tiles that had @width good columns when last probed. */
u32 dpe_tiles_count(const struct dpe_engine *engine, u32 width)
{
	u32 count = 0;

	for (u32 i = 0; i < engine->geo.tiles; i++)
		count += !engine->tiles[i].owner &&
			 dpe_tile_fits(engine, i, width);
	return count;
}
