// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Raw reads: one block's samples as the ADC gave them. */
#include "engine/base/values.h"
#include "engine/matrix/place.h"
#include "engine/tiles/turn.h"

static int check_levels(const struct dpe_engine *engine,
			const struct dpe_eng_block *block,
			struct dpe_read_raw *args, const u8 *inputs)
{
	u32 top = (1U << engine->geo.dac_bits) - 1;

	for (u32 i = 0; i < args->count * block->rows; i++) {
		if (inputs[i] <= top)
			continue;
		args->out_refusal.row = i / block->rows;
		args->out_refusal.col = i % block->rows;
		return dpe_refuse(&args->out_refusal, DPE_REASON_RANGE,
				  inputs[i], top);
	}
	return 0;
}

static int read_some(const struct dpe_task *task,
		     const struct dpe_eng_block *block, const u8 *inputs,
		     u32 count, u16 *samples)
{
	struct dpe_engine *engine = task->engine;
	const struct dpe_read_cmd cmd = {
		.tile = block->tile,
		.rows = block->rows,
		.cols = dpe_block_span(block),
		.planes = engine->geo.dac_bits,
		.count = count,
		.adc = dpe_adc_command(engine, block->spacing->adc),
	};
	size_t words = DPE_HW_PLANE_WORDS(block->rows);
	u32 length = block->strip->length;
	u64 *plane = engine->slots[0].inputs;
	u16 *read = engine->slots[0].samples;
	int err;

	memset(plane, 0, words * cmd.planes * count * sizeof(*plane));
	for (u32 i = 0; i < count; i++, inputs += block->rows) {
		for (u32 bit = 0; bit < cmd.planes; bit++, plane += words)
			for (u32 row = 0; row < block->rows; row++)
				plane[row / 64] |= (u64)(inputs[row] >> bit & 1)
						   << row % 64;
		dpe_relax();
	}

	err = dpe_read_tile(task, &cmd);
	if (err)
		return err;
	task->events->clipped += dpe_count_clipped(engine, &cmd, read);
	for (u32 i = 0; i < count; i++, samples += length) {
		dpe_block_gather(block, read);
		memcpy(samples, read, length * sizeof(*read));
		read += DPE_HW_STRIDE(cmd.cols);
	}
	return 0;
}

int dpe_eng_read_raw(struct dpe_eng_matrix *matrix, struct dpe_read_raw *args,
		     const u8 *inputs, u16 *samples)
{
	struct dpe_eng_block *block = dpe_find_block(matrix, args->block);
	struct dpe_engine *engine = matrix->engine;
	struct dpe_counters events = {};
	const struct dpe_task task = dpe_service(matrix, &events);
	u32 most = engine->slot_reads;
	int err;

	memset(&args->out_refusal, 0, sizeof(args->out_refusal));
	if (args->flags || !block)
		return -EINVAL;
	if (args->count > DPE_MAX_RAW_READS)
		return -E2BIG;
	err = check_levels(engine, block, args, inputs);
	if (err)
		return err;

	dpe_turn_begin(engine);
	err = dpe_place_refresh(matrix, block, &task);
	for (u32 done = 0; !err && done < args->count; done += most)
		err = read_some(&task, block,
				inputs + (size_t)done * block->rows,
				min(most, args->count - done),
				samples + (size_t)done * block->strip->length);
	dpe_account(matrix, &events, NULL);
	return err;
}
