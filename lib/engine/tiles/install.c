// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Bringing blocks into their tiles, and measuring them there. Where the host has
 * threads, they fit one group of blocks while the device works on its neighbours.
 */
#include "calibration.h"
#include "defects.h"
#include "health.h"
#include "install.h"
#include "pool.h"
#include "survey.h"
#include "turn.h"

#define GROUP 8

/* A block whose survey has been read. */
struct fitting {
	struct dpe_eng_block *block;
	struct dpe_fit *fit;
	int err;
};

struct group {
	const struct dpe_engine *engine;
	struct fitting each[GROUP];
	u32 count;
};

static int write_block(const struct dpe_task *task, struct dpe_eng_block *block,
		       bool read_back)
{
	struct dpe_engine *engine = task->engine;
	u32 skipped = block->skip_count;

	block->stale = true;
	if (read_back) {
		int err = dpe_tile_probe(task, block->tile);

		if (err)
			return err;
		dpe_block_choose_skips(block, engine->slots[0].samples,
				       engine->geo.cols);
		if (block->skip_count > skipped)
			dpe_tell(task, DPE_EVENT_SHORTS, block->tile,
				 engine->tiles[block->tile].shorts);
	}
	/* The fit must not take another write's defects for this one's. */
	if (block->spacing->calibrated)
		dpe_defects_free(&block->defects);
	return dpe_block_program(task, block);
}

static int solve(void *data)
{
	struct fitting *fitting = data;

	fitting->err = dpe_survey_expect(fitting->fit, fitting->block);
	if (!fitting->err)
		dpe_fit_solve(fitting->fit);
	return fitting->err;
}

static void solve_part(void *data, u32 part, u32 thread)
{
	(void)thread;
	solve((struct fitting *)data + part);
}

static int start_solving(void *data)
{
	struct group *group = data;

	dpe_share(group->engine, solve_part, group->each, group->count);
	return 0;
}

/*
 * Defects can be told only through a calibration, and spoil one that does not know
 * of them. A map must have been made through the calibration that stays.
 */
static int read_back_fitted(const struct dpe_task *task,
			    struct fitting *fitting)
{
	struct dpe_eng_block *block = fitting->block;
	u32 known = block->defects.count;
	int err = dpe_defects_learn(task, block);

	if (err || block->defects.count == known)
		return err;
	err = dpe_aside(task->engine, true, solve, fitting);
	if (err)
		return err;
	dpe_calibration_set(block, fitting->fit);
	return dpe_defects_learn(task, block);
}

/* Unless there has been an error, use the group's fits. Then empty it. */
static int finish_group(const struct dpe_task *task, struct group *group,
			bool read_back, int err)
{
	for (u32 i = 0; i < group->count; i++) {
		struct fitting *fitting = &group->each[i];

		err = err ?: fitting->err;
		if (!err)
			dpe_calibration_set(fitting->block, fitting->fit);
		if (!err && read_back)
			err = read_back_fitted(task, fitting);
		dpe_survey_free(fitting->fit);
		err = err ?: dpe_block_take_witness(task, fitting->block);
	}
	group->count = 0;
	return err;
}

static int add_block(const struct dpe_task *task, struct group *group,
		     struct dpe_eng_block *block)
{
	struct fitting *fitting = &group->each[group->count];
	const struct dpe_fit *earlier = group->count ? fitting[-1].fit : NULL;

	group->count++;
	*fitting = (struct fitting){ .block = block };
	return dpe_survey_read(task, block, earlier, &fitting->fit);
}

/* With @write, each block is programmed first. */
static int measure(const struct dpe_task *task, struct dpe_eng_block *blocks,
		   u32 count, bool write, bool read_back)
{
	struct group groups[2] = { { .engine = task->engine },
				   { .engine = task->engine } };
	/* A coarse ADC cannot see a single cell. */
	bool cells = read_back && !blocks->spacing->coarse;
	u32 next = 0, now = 0;
	int err = 0;

	do {
		struct group *group = &groups[now];

		for (; !err && next < count && group->count < GROUP; next++) {
			struct dpe_eng_block *block = &blocks[next];

			err = write ? write_block(task, block, read_back) : 0;
			if (!err && block->spacing->calibrated)
				err = add_block(task, group, block);
			else if (!err && cells)
				err = dpe_defects_learn(task, block);
		}
		dpe_join(task->engine);
		if (!err && group->count)
			err = dpe_aside(task->engine, true, start_solving,
					group);
		now = !now;
		err = finish_group(task, &groups[now], cells, err);
	} while (groups[!now].count);
	return err;
}

/* Find out what the tile holds: its calibration, and if asked its defects. */
int dpe_block_measure(const struct dpe_task *task, struct dpe_eng_block *block,
		      bool read_back)
{
	return measure(task, block, 1, false, read_back);
}

/* Program @count blocks of a matrix. They stay stale unless every step succeeds. */
int dpe_blocks_install(const struct dpe_task *task,
		       struct dpe_eng_block *blocks, u32 count, bool read_back)
{
	int err = measure(task, blocks, count, true, read_back);

	for (u32 i = 0; !err && i < count; i++) {
		blocks[i].calibration.fresh_noise = blocks[i].calibration.noise;
		blocks[i].stale = false;
	}
	return err;
}
