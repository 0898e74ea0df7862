// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * What follows a rejected read, cheapest first: read again, read in two parts,
 * repair the block, fail the vector.
 *
 * A read is halved at most 15 times (3 for its planes and 12 for its rows), the
 * smallest is tried SMALLEST_TRIES times, and a step repairs a block for it at
 * most DPE_MAX_STRIKES times. So the work on a vector is bounded. Where repairs
 * are used up and even single rows fail, a rejected read fails its vector at once.
 */
#include "engine/matrix/repair.h"

#include "step.h"

#define SMALLEST_TRIES 6

static void give_up(struct dpe_step *step, const struct dpe_read *read)
{
	dpe_step_mark(step, read->vector, DPE_STATUS_FAILED);
	step->vectors[read->vector].active = false;
}

static void push(struct dpe_step *step, u32 block, const struct dpe_read *read)
{
	struct dpe_pipeline *pipe = step->pipe;

	if (pipe->retry_count == pipe->retry_room)
		give_up(step, read);
	else
		pipe->retries[pipe->retry_count++] =
			(struct dpe_retry){ *read, block };
}

/* Halving the planes cuts the load far more than halving the rows does. */
static void split(struct dpe_step *step, u32 block, struct dpe_read rest)
{
	u32 band = step->matrix->blocks[block].band;
	struct dpe_read part;

	rest.tries = 0;
	if (rest.planes > 1) {
		part = rest;
		part.planes /= 2;
		rest.plane += part.planes;
		rest.planes -= part.planes;
		dpe_read_measure(step, band, &part);
		dpe_read_measure(step, band, &rest);
	} else {
		part = dpe_read_take(step, band, &rest, rest.driven / 2);
	}
	if (part.driven)
		push(step, block, &part);
	if (rest.driven)
		push(step, block, &rest);
	step->events.splits++;
}

/* Return: false if the block has had all its repairs. */
static bool retry_after_repair(struct dpe_step *step, u32 index,
			       struct dpe_read read)
{
	struct dpe_eng_block *block = &step->matrix->blocks[index];

	/* Another caller's steps clear the strikes, so they bound only a lone one. */
	step->repair_rounds += !step->struck;
	step->struck = true;
	if (step->repair_rounds >
	    (DPE_MAX_STRIKES + 1) * step->matrix->block_count)
		return false;
	if (!block->wants_repair) {
		if (block->strikes == DPE_MAX_STRIKES)
			return false;
		block->strikes++;
		block->wants_repair = true;
	}
	step->repairs_due = true;
	read.tries = 0;
	push(step, index, &read);
	return true;
}

/* @erased says that the rejected @read had more erasures than the code can fill. */
void dpe_retry(struct dpe_step *step, u32 block, struct dpe_read read,
	       bool erased)
{
	struct dpe_eng_matrix *matrix = step->matrix;
	bool smallest = dpe_is_smallest(&read);

	if (!step->vectors[read.vector].active)
		return;
	dpe_step_mark(step, read.vector, DPE_STATUS_RECOVERED);
	read.tries++;

	if (erased || (smallest && read.tries >= SMALLEST_TRIES) ||
	    (matrix->blocks[block].strikes == DPE_MAX_STRIKES &&
	     dpe_drive_hopeless(&matrix->drive))) {
		if (!retry_after_repair(step, block, read))
			give_up(step, &read);
	} else if (smallest ||
		   (read.tries == 1 && dpe_drive_try_reread(&matrix->drive))) {
		push(step, block, &read);
		step->events.rereads++;
	} else if (dpe_is_futile(&matrix->blocks[block], &read)) {
		give_up(step, &read);
	} else {
		split(step, block, read);
	}
}
