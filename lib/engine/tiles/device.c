// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The sizes of the buffers, and synchronous reads. */
#include "device.h"

#define SLOT_BYTES (2U << 20)

static u32 input_bytes(const struct dpe_geometry *geo)
{
	return geo->dac_bits * DPE_HW_PLANE_WORDS(geo->rows) * sizeof(u64);
}

static u32 sample_bytes(const struct dpe_geometry *geo)
{
	return DPE_HW_STRIDE(geo->cols) * sizeof(u16);
}

u32 dpe_slot_reads(const struct dpe_geometry *geo)
{
	u32 widest = max(input_bytes(geo), sample_bytes(geo));

	return min_t(u32, DPE_SLOT_READS, SLOT_BYTES / widest);
}

size_t dpe_slot_input_size(const struct dpe_geometry *geo)
{
	return (size_t)dpe_slot_reads(geo) * input_bytes(geo);
}

size_t dpe_slot_sample_size(const struct dpe_geometry *geo)
{
	return (size_t)dpe_slot_reads(geo) * sample_bytes(geo);
}

/* The largest sum of digits in base @levels that a read can add up. */
u32 dpe_max_digit_sum(const struct dpe_geometry *geo, u32 levels)
{
	return geo->rows * (levels - 1) * dpe_full_scale(geo->dac_bits);
}

u32 dpe_device_max_sample(const struct dpe_geometry *geo)
{
	return min(dpe_max_digit_sum(geo, geo->levels),
		   dpe_full_scale(geo->adc_bits));
}

/* Return: how many of the raw @samples of @cmd are at full scale, and not erased. */
u32 dpe_count_clipped(const struct dpe_engine *engine,
		      const struct dpe_read_cmd *cmd, const u16 *samples)
{
	u32 full_scale = dpe_full_scale(cmd->adc.bits ?: engine->geo.adc_bits);
	u32 total = cmd->count * DPE_HW_STRIDE(cmd->cols), clipped = 0;

	for (u32 at = 0; at < total; at += DPE_STRETCH_SAMPLES) {
		dpe_sums_begin(engine->sums);
		clipped += engine->sums->count_equal(
			samples + at, min(total - at, DPE_STRETCH_SAMPLES),
			full_scale);
		dpe_sums_end(engine->sums);
	}
	return clipped;
}

void dpe_tell(const struct dpe_task *task, enum dpe_event_kind kind, u32 tile,
	      u32 value)
{
	const struct dpe_engine *engine = task->engine;
	const struct dpe_event event = { kind, task->matrix_id, tile, value };

	if (engine->ops->event && (!task->trial || kind == DPE_EVENT_UPLOAD))
		engine->ops->event(engine->host, &event);
}

/*
 * As the op, and dpe_join() must follow. Parts must not depend on each other, nor call
 * any op. A single one is done at once, even while others are shared.
 */
void dpe_share(const struct dpe_engine *engine,
	       void (*work)(void *data, u32 part, u32 thread), void *data,
	       u32 count)
{
	if (engine->ops->share && count > 1)
		engine->ops->share(engine->host, work, data, count);
	else
		for (u32 part = 0; part < count; part++)
			work(data, part, 0);
}

void dpe_join(const struct dpe_engine *engine)
{
	if (engine->ops->join)
		engine->ops->join(engine->host);
}

static u32 driven_rows(const u64 *input, const struct dpe_read_cmd *cmd)
{
	u32 words = DPE_HW_PLANE_WORDS(cmd->rows), driven = 0;

	for (u32 i = 0; i < cmd->count; i++, input += cmd->planes * words) {
		for (u32 word = 0; word < words; word++) {
			u64 bits = 0;

			for (u32 plane = 0; plane < cmd->planes; plane++)
				bits |= input[plane * words + word];
			driven += hweight64(bits);
		}
	}
	return driven;
}

/* Run the first commands of slot 0, wait for them, and count their reads. */
int dpe_read_now(const struct dpe_task *task, u32 cmd_count)
{
	struct dpe_engine *engine = task->engine;
	int err;

	for (u32 i = 0; i < cmd_count; i++)
		if (!engine->cmds[0][i].adc.bits)
			engine->cmds[0][i].adc = dpe_adc_command(engine,
								 task->adc);
	err = engine->ops->submit(engine->host, 0, engine->cmds[0], cmd_count);
	if (err)
		return err;
	for (u32 i = 0; i < cmd_count; i++) {
		const struct dpe_read_cmd *cmd = &engine->cmds[0][i];
		const u64 *inputs = engine->slots[0].inputs +
				    cmd->input_offset / sizeof(u64);

		*task->reads += cmd->count;
		/* Such reads are gone over cell by cell. */
		dpe_spend(engine, 8 * cmd->count);
		dpe_count_reads(engine, task->events, cmd,
				driven_rows(inputs, cmd));
	}
	return engine->ops->wait(engine->host, 0);
}

int dpe_read_tile(const struct dpe_task *task, const struct dpe_read_cmd *cmd)
{
	task->engine->cmds[0][0] = *cmd;
	return dpe_read_now(task, 1);
}
