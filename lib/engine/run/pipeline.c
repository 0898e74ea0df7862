// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Keeping both slots busy until a step has no read left, with pauses for
 * repairs and for other callers.
 */
#include "engine/matrix/place.h"
#include "engine/matrix/repair.h"
#include "engine/tiles/turn.h"

#include "pipeline.h"
#include "step.h"

/*
 * Each level of splitting can leave the second halves of two slots' reads on the
 * stack. A read that still finds no room fails its vector.
 */
#define RETRY_SLOTS 36

#define PIECES (DPE_SLOT_READS / DPE_PIECE_READS)
#define PIECE_FIXES (DPE_PIECE_READS * DPE_ECC_MAX_FIXES)

/* A lone thread has counted one piece's fixes before it decodes the next. */
static bool equip_threads(struct dpe_pipeline *pipe,
			  const struct dpe_engine *engine)
{
	size_t lists = engine->threads > 1 ? DPE_SLOTS * PIECES : 1;
	size_t desk = sizeof(struct dpe_desk) +
		      dpe_ecc_scratch_bound(engine->geo.cols);

	pipe->fixes = dpe_calloc(lists, PIECE_FIXES * sizeof(*pipe->fixes));
	if (!pipe->fixes)
		return false;
	for (size_t i = 0; i < DPE_SLOTS * PIECES; i++)
		pipe->batches[i / PIECES].pieces[i % PIECES].fixes =
			pipe->fixes + i % lists * PIECE_FIXES;
	for (u32 i = 0; i < engine->threads; i++) {
		pipe->desks[i] = dpe_calloc(1, desk);
		if (!pipe->desks[i])
			return false;
	}
	return true;
}

struct dpe_pipeline *dpe_pipeline_create(struct dpe_engine *engine)
{
	struct dpe_pipeline *pipe = dpe_calloc(1, sizeof(*pipe));
	u32 reads = engine->slot_reads;
	bool whole;

	if (!pipe)
		return NULL;
	whole = equip_threads(pipe, engine);
	for (u32 slot = 0; slot < DPE_SLOTS; slot++) {
		struct dpe_batch *batch = &pipe->batches[slot];

		batch->cmds = engine->cmds[slot];
		batch->reads = dpe_calloc(reads, sizeof(*batch->reads));
		whole = whole && batch->reads;
	}
	pipe->segment.reads = dpe_calloc(reads, sizeof(*pipe->segment.reads));
	pipe->segment.inputs = dpe_calloc(1, dpe_slot_input_size(&engine->geo));
	pipe->retry_room = RETRY_SLOTS * reads;
	pipe->retries = dpe_calloc(pipe->retry_room, sizeof(*pipe->retries));
	pipe->sums = dpe_calloc(DPE_HW_STRIDE(engine->geo.cols), sizeof(u32));
	if (whole && pipe->segment.reads && pipe->segment.inputs &&
	    pipe->retries && pipe->sums)
		return pipe;
	dpe_pipeline_destroy(pipe);
	return NULL;
}

void dpe_pipeline_destroy(struct dpe_pipeline *pipe)
{
	if (!pipe)
		return;
	dpe_free(pipe->sums);
	dpe_free(pipe->fixes);
	for (u32 i = 0; i < DPE_MAX_THREADS; i++)
		dpe_free(pipe->desks[i]);
	dpe_free(pipe->retries);
	dpe_free(pipe->segment.inputs);
	dpe_free(pipe->segment.reads);
	for (u32 slot = 0; slot < DPE_SLOTS; slot++)
		dpe_free(pipe->batches[slot].reads);
	dpe_free(pipe);
}

static bool needs_tending(const struct dpe_step *step,
			  const struct dpe_eng_block *block)
{
	return block->stale ||
	       (step->recover && (block->wants_repair || block->wants_checkup));
}

static int tend(struct dpe_step *step, struct dpe_eng_block *block)
{
	struct dpe_eng_matrix *matrix = step->matrix;
	const struct dpe_task service = dpe_service(matrix, &step->events);
	struct dpe_task repair = service;

	repair.reads = &step->events.reads;
	if (step->recover && block->wants_repair)
		return dpe_repair(matrix, block, &repair);
	if (block->stale)
		return dpe_place_refresh(matrix, block, &service);
	return dpe_checkup(matrix, block, &repair);
}

/*
 * End a turn that is over, and see to the blocks that a reset has blanked or that
 * want attention. Whenever others have run, any block may.
 */
static int tend_blocks(struct dpe_step *step)
{
	struct dpe_eng_matrix *matrix = step->matrix;
	int ret = dpe_yield(matrix->engine, false);

	for (u32 i = 0; ret >= 0 && i < matrix->block_count;) {
		if (!needs_tending(step, &matrix->blocks[i])) {
			i++;
			continue;
		}
		ret = tend(step, &matrix->blocks[i]) ?:
			      dpe_yield(matrix->engine, false);
		if (ret > 0)
			i = 0;
	}
	step->repairs_due = false;
	step->struck = false;
	return min(ret, 0);
}

/*
 * Run until nothing is left to read, repairs are due or the turn is over, and end
 * idle. Return: 1 if there may be more to read, else 0 or an error.
 */
static int pump(struct dpe_step *step)
{
	struct dpe_engine *engine = step->matrix->engine;
	u32 submitted = 0, collected = 0;
	bool pause = false;

	for (;;) {
		u32 slot = submitted % DPE_SLOTS;
		struct dpe_batch *batch = &step->pipe->batches[slot];
		int err;

		pause = pause || step->repairs_due;
		if (submitted - collected < DPE_SLOTS && !pause &&
		    dpe_schedule(step, slot)) {
			err = engine->ops->submit(engine->host, slot,
						  batch->cmds,
						  batch->cmd_count);
			if (err)
				return err;
			step->events.reads += batch->read_count;
			submitted++;
		} else if (submitted != collected) {
			slot = collected++ % DPE_SLOTS;
			err = engine->ops->wait(engine->host, slot);
			if (err)
				return err;
			dpe_collect(step, slot);
			pause = pause || dpe_turn_is_over(engine);
		} else {
			return pause || step->repairs_due;
		}
	}
}

/* Add the product of each active vector's planes and the cells to its result. */
int dpe_pipeline_run(struct dpe_step *step)
{
	struct dpe_engine *engine = step->matrix->engine;
	int err;

	dpe_schedule_start(step);
	do {
		err = tend_blocks(step);
		if (err)
			break;
		engine->reading = step;
		err = pump(step);
		engine->reading = NULL;
	} while (err > 0);
	return err;
}
