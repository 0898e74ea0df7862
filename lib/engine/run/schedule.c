// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Filling a slot with reads: first tries, band by band, and retries.
 *
 * Reads of one tile stay together, so that a command is long and the codec can
 * check many at once. Planes with no bit set are never read.
 */
#include "engine/matrix/repair.h"

#include "step.h"

/* Return: the bound on the sum of a read's inputs that keeps samples in range. */
static u32 max_input_sum(const struct dpe_step *step)
{
	const struct dpe_format *format = &step->matrix->format;

	/* Sparing the ADC is recovery, but a code is never taken past its range. */
	if (!step->recover &&
	    format->code.max_sample >= format->spacing.max_sample)
		return U32_MAX;
	return format->spacing.max_input_sum;
}

/* Load the cursor with the band's next planes. Return: false at its end. */
static bool next_planes(const struct dpe_step *step, struct dpe_cursor *cursor,
			u32 planes)
{
	while (cursor->vector < step->count) {
		if (cursor->plane == DPE_SIGNED_PLANES ||
		    !step->vectors[cursor->vector].active) {
			cursor->vector++;
			cursor->plane = 0;
			continue;
		}
		cursor->rest = (struct dpe_read){
			.vector = cursor->vector,
			.end_row = step->matrix->blocks[cursor->band].rows,
			.plane = cursor->plane,
			.planes = planes,
		};
		cursor->plane = dpe_next_plane(&step->vectors[cursor->vector],
					       cursor->plane, planes);
		if (dpe_read_measure(step, cursor->band, &cursor->rest))
			return true;
	}
	return false;
}

/*
 * The usual case, in a tight loop: make a read of each of the cursor's next single
 * planes, until one drives more than @rows or the segment is full from @count on.
 * Return: the reads made.
 */
static __always_inline u32 take_light(const struct dpe_step *step,
				      struct dpe_pipeline *pipe, u32 count,
				      u32 rows, size_t words)
{
	u32 vector = pipe->cursor.vector, plane = pipe->cursor.plane;
	u32 band = pipe->cursor.band, end_row = step->matrix->blocks[band].rows;
	u32 room = step->matrix->engine->slot_reads, first = count;
	struct dpe_read *reads = pipe->segment.reads;
	u64 *inputs = pipe->segment.inputs;
	size_t plane_words = step->words;

	for (; vector < step->count; vector++, plane = 0) {
		const struct dpe_vector of = step->vectors[vector];
		const u64 *planes = dpe_step_planes(step, vector, band);
		const struct dpe_read blank = { .vector = vector,
						.end_row = end_row,
						.planes = 1 };

		for (; of.active && plane < DPE_SIGNED_PLANES;
		     plane = dpe_next_plane(&of, plane, 1)) {
			u32 driven = 0;

			if (count == room)
				goto out;
			for (size_t word = 0; word < words; word++) {
				u64 bits = planes[plane * plane_words + word];

				inputs[count * words + word] = bits;
				driven += hweight64(bits);
			}
			if (driven > rows)
				goto out;
			reads[count] = blank;
			reads[count].driven = driven;
			reads[count].plane = plane;
			reads[count].load_class = dpe_drive_class(driven, 1);
			count += driven > 0;
		}
	}
out:
	pipe->cursor.vector = vector;
	pipe->cursor.plane = plane;
	return count - first;
}

/* A constant number of @words takes no loop. */
static u32 take_light_planes(const struct dpe_step *step,
			     struct dpe_pipeline *pipe, u32 count, u32 rows,
			     u32 words)
{
	if (words == 1)
		return take_light(step, pipe, count, rows, 1);
	if (words == 2)
		return take_light(step, pipe, count, rows, 2);
	return take_light(step, pipe, count, rows, words);
}

/* Make the next reads of the cursor's band; there may be none. */
static void fill_segment(struct dpe_step *step, struct dpe_pipeline *pipe)
{
	const struct dpe_eng_matrix *matrix = step->matrix;
	struct dpe_segment *segment = &pipe->segment;
	struct dpe_cursor *cursor = &pipe->cursor;
	struct dpe_read *rest = &cursor->rest;
	u32 band = cursor->band, bound = max_input_sum(step);
	u32 words = DPE_HW_PLANE_WORDS(matrix->blocks[band].rows);
	struct dpe_drive_plan plan, ideal;
	u32 count = 0, needed = 0;

	ideal = dpe_drive_plan(&matrix->drive, false, bound, step->input_bits);
	plan = dpe_drive_plan(&matrix->drive, step->recover, bound,
			      step->input_bits);
	/* A read that was begun under another plan is finished under that one. */
	if (rest->driven && rest->planes != plan.planes)
		plan = cursor->plan;
	cursor->plan = plan;

	for (;; count++) {
		struct dpe_read *read;

		if (!rest->driven && plan.planes == 1) {
			u32 light = take_light_planes(
				step, pipe, count, min(plan.rows, ideal.rows),
				words);

			count += light;
			needed += light;
		}
		if (count == matrix->engine->slot_reads)
			break;
		read = &segment->reads[count];
		if (!rest->driven) {
			if (!next_planes(step, cursor, plan.planes)) {
				*cursor =
					(struct dpe_cursor){ .band = band + 1 };
				break;
			}
			needed += rest->driven <= ideal.rows ?
					  1 :
					  DIV_ROUND_UP(rest->driven,
						       ideal.rows);
		}
		if (likely(rest->driven <= plan.rows)) {
			*read = *rest;
			rest->driven = 0;
		} else {
			/* Equal parts are lighter than full ones and a remnant. */
			u32 parts = DIV_ROUND_UP(rest->driven, plan.rows);

			*read = dpe_read_take(step, band, rest,
					      DIV_ROUND_UP(rest->driven,
							   parts));
		}
		dpe_read_input(step, band, read, words,
			       segment->inputs +
				       (size_t)count * words * plan.planes);
	}

	needed = DIV_ROUND_UP(needed * plan.planes, ideal.planes);
	segment->waste = count - min(count, needed);
	segment->count = count;
	segment->band = band;
	segment->planes = plan.planes;
	segment->strip = count ? 0 : matrix->layout.strips;
	segment->queued = 0;
}

/*
 * Add @count reads of a block to a slot that has room for them and for one more
 * command. Return: where their inputs go.
 */
static u64 *append(struct dpe_step *step, u32 slot, u32 index,
		   const struct dpe_read *reads, u32 count)
{
	struct dpe_engine *engine = step->matrix->engine;
	struct dpe_batch *batch = &step->pipe->batches[slot];
	const struct dpe_eng_block *block = &step->matrix->blocks[index];
	u64 *input = engine->slots[slot].inputs +
		     batch->input_bytes / sizeof(u64);
	u32 last = batch->cmd_count - 1, span = dpe_block_span(block);

	if (!batch->cmd_count || batch->blocks[last] != index ||
	    batch->cmds[last].planes != reads->planes) {
		last = batch->cmd_count++;
		batch->blocks[last] = index;
		batch->cmds[last] = (struct dpe_read_cmd){
			.tile = block->tile,
			.rows = block->rows,
			.cols = span,
			.planes = reads->planes,
			.adc = dpe_adc_command(engine, block->spacing->adc),
			.input_offset = batch->input_bytes,
			.sample_offset = batch->sample_bytes,
		};
	}
	batch->cmds[last].count += count;
	memcpy(batch->reads + batch->read_count, reads, count * sizeof(*reads));
	batch->read_count += count;
	batch->input_bytes += count * reads->planes *
			      DPE_HW_PLANE_WORDS(block->rows) * sizeof(u64);
	batch->sample_bytes += count * DPE_HW_STRIDE(span) * sizeof(u16);
	return input;
}

static void note_reads(struct dpe_step *step, struct dpe_eng_block *block,
		       u32 reads, u32 waste)
{
	if (!step->recover)
		return;
	dpe_repair_note_reads(block, reads, waste);
	step->repairs_due |= block->wants_checkup;
}

/* Queue up to @room first tries. Return: false if none are left. */
static bool queue_first_tries(struct dpe_step *step, u32 slot, u32 room)
{
	struct dpe_eng_matrix *matrix = step->matrix;
	struct dpe_pipeline *pipe = step->pipe;
	struct dpe_segment *segment = &pipe->segment;
	u32 index, count, words;

	while (segment->strip == matrix->layout.strips) {
		if (pipe->cursor.band == matrix->layout.bands)
			return false;
		fill_segment(step, pipe);
	}

	index = segment->strip * matrix->layout.bands + segment->band;
	count = min(room, segment->count - segment->queued);
	words = segment->planes *
		DPE_HW_PLANE_WORDS(matrix->blocks[index].rows);
	memcpy(append(step, slot, index, segment->reads + segment->queued,
		      count),
	       segment->inputs + segment->queued * words,
	       count * words * sizeof(u64));

	segment->queued += count;
	if (segment->queued == segment->count) {
		note_reads(step, &matrix->blocks[index], segment->count,
			   segment->waste);
		segment->strip++;
		segment->queued = 0;
	}
	return true;
}

static void queue_retry(struct dpe_step *step, u32 slot,
			const struct dpe_retry *retry)
{
	struct dpe_eng_block *block = &step->matrix->blocks[retry->block];

	if (!step->vectors[retry->read.vector].active)
		return;
	dpe_read_input(step, block->band, &retry->read,
		       DPE_HW_PLANE_WORDS(block->rows),
		       append(step, slot, retry->block, &retry->read, 1));
	note_reads(step, block, 1, 1);
}

void dpe_schedule_start(struct dpe_step *step)
{
	struct dpe_pipeline *pipe = step->pipe;

	memset(&pipe->cursor, 0, sizeof(pipe->cursor));
	pipe->segment.strip = step->matrix->layout.strips;
	pipe->retry_count = 0;
}

/* Fill an idle slot. Return: false if there is nothing to read. */
bool dpe_schedule(struct dpe_step *step, u32 slot)
{
	struct dpe_engine *engine = step->matrix->engine;
	struct dpe_pipeline *pipe = step->pipe;
	struct dpe_batch *batch = &pipe->batches[slot];

	batch->cmd_count = 0;
	batch->read_count = 0;
	batch->input_bytes = 0;
	batch->sample_bytes = 0;
	for (u32 i = 0; i < ARRAY_SIZE(batch->pieces); i++)
		batch->pieces[i].decoded = false;

	while (batch->read_count < engine->slot_reads &&
	       batch->cmd_count < DPE_SLOT_CMDS) {
		if (pipe->retry_count)
			queue_retry(step, slot,
				    &pipe->retries[--pipe->retry_count]);
		else if (!queue_first_tries(step, slot,
					    engine->slot_reads -
						    batch->read_count))
			break;
	}
	return batch->cmd_count;
}
