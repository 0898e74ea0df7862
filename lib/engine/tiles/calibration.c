// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Correcting a block's samples for what its cells and wires do to them.
 *
 * A sample is divided by its column's gain and by the mean gain of the rows that
 * were driven, loses the offset that those rows add, and is rounded to a sum of
 * digits. That is one correction for each row and one for each column.
 */
#include "calibration.h"

/* Planes that are weighed before their reads are rescaled together. */
#define GROUP_PLANES 32

size_t dpe_calibration_size(const struct dpe_eng_block *block)
{
	size_t cols = DPE_HW_STRIDE(block->strip->length);

	if (!block->spacing->calibrated)
		return 0;
	return cols * (sizeof(u32) + 2 * sizeof(u16)) +
	       dpe_block_padded_rows(block) * sizeof(u32);
}

int dpe_calibration_alloc(struct dpe_eng_block *block)
{
	struct dpe_calibration *calibration = &block->calibration;
	size_t cols = DPE_HW_STRIDE(block->strip->length);

	if (!block->spacing->calibrated)
		return 0;
	calibration->scales = dpe_calloc(1, dpe_calibration_size(block));
	if (!calibration->scales)
		return -ENOMEM;
	calibration->witness = calibration->scales + cols;
	calibration->offsets = (u32 *)(calibration->witness + cols);
	calibration->row_gains = calibration->offsets + cols;
	return 0;
}

void dpe_calibration_free(struct dpe_eng_block *block)
{
	dpe_free(block->calibration.scales);
}

/* Return: the weakest row's gain, to which those stored are relative. */
static u32 set_row_gains(struct dpe_eng_block *block, const struct dpe_fit *fit)
{
	s32 weakest = S32_MAX;

	for (u32 i = 0; i < fit->rows; i++)
		weakest = min(weakest, fit->row_gains[i]);
	for (u32 row = 0; row < block->rows; row++)
		block->calibration.row_gains[row] =
			((u32)fit->row_gains[row / fit->row_stride]
			 << DPE_ROW_GAIN_BITS) /
			weakest;
	return weakest;
}

/* Return: the gain of column @col in the row of @row_gain. */
static u32 gain_at(const struct dpe_fit *fit, u64 row_gain, u32 col)
{
	return min_t(u64, row_gain * fit->gains[col] >> DPE_FIT_BITS, S32_MAX);
}

/* The fit of a coarse block is in digits, and its samples stay in the ADC's steps. */
static s64 in_own_unit(const struct dpe_spacing *spacing, s64 digits)
{
	if (!spacing->coarse)
		return digits;
	return div64_s64(digits * dpe_digit_size(spacing), spacing->adc.step);
}

/* Put @fit into the form that dpe_calibration_apply() takes. */
void dpe_calibration_set(struct dpe_eng_block *block, const struct dpe_fit *fit)
{
	struct dpe_calibration *calibration = &block->calibration;
	u64 weakest_row = set_row_gains(block, fit);
	u32 weakest = S32_MAX, shift;

	for (u32 col = 0; col < fit->cols; col++)
		weakest = min(weakest, gain_at(fit, weakest_row, col));
	/* The largest scale then has 16 bits. */
	shift = fls((weakest - 1) / 2);

	for (u32 col = 0; col < fit->cols; col++) {
		s64 offset = div64_s64(fit->offsets[col] * (1LL << shift),
				       fit->gains[col]);

		calibration->scales[col] =
			div_u64(1ULL << (shift + DPE_FIT_BITS),
				gain_at(fit, weakest_row, col));
		calibration->offsets[col] = in_own_unit(block->spacing, offset);
	}
	calibration->shift = shift - block->spacing->fraction;
	calibration->weakest_gain = div_u64(
		100ULL * weakest + fit->ideal_gain / 2, fit->ideal_gain);
	calibration->noise = fit->noise;
	calibration->measured = !fit->ideal;
	calibration->active = !fit->ideal ||
			      !dpe_samples_are_ready(block->spacing);
}

/* Set the @loads of @count inputs, which have at most GROUP_PLANES in all. */
static __always_inline void weigh_as(const struct dpe_sums_ops *ops,
				     const struct dpe_eng_block *block,
				     const u64 *input, u32 planes, u32 words,
				     u32 count, struct dpe_load *loads)
{
	u32 gains[GROUP_PLANES], *next = gains;

	ops->weigh_rows(block->calibration.row_gains, input, words,
			count * planes, gains);
	for (u32 i = 0; i < count; i++) {
		u64 gain = 0, drive = 0;

		for (u32 plane = 0; plane < planes; plane++) {
			gain += (u64)*next++ << plane;
			for (u32 word = 0; word < words; word++)
				drive += hweight64(*input++) << plane;
		}
		loads[i].drive = drive;
		/* The device can reach @input, so trust no sum to match the other. */
		loads[i].factor =
			gain ? div64_u64(drive << (16 + DPE_ROW_GAIN_BITS),
					 gain) :
			       1U << 16;
	}
}

/* The usual shape gets a loop of its own. */
static void weigh(const struct dpe_sums_ops *ops,
		  const struct dpe_eng_block *block, const u64 *input,
		  u32 planes, u32 count, struct dpe_load *loads)
{
	u32 words = DPE_HW_PLANE_WORDS(block->rows);

	if (planes == 1 && words == 2)
		weigh_as(ops, block, input, 1, 2, count, loads);
	else
		weigh_as(ops, block, input, planes, words, count, loads);
}

/* Gather the @samples of all reads of @cmd, and turn them into sums of digits. */
void dpe_calibration_apply(const struct dpe_engine *engine,
			   const struct dpe_eng_block *block,
			   const struct dpe_read_cmd *cmd, const u64 *inputs,
			   u16 *samples)
{
	const struct dpe_calibration *calibration = &block->calibration;
	size_t words = cmd->planes * DPE_HW_PLANE_WORDS(cmd->rows);
	const struct dpe_rescale how = {
		.scales = calibration->scales,
		.offsets = calibration->offsets,
		.cols = DPE_HW_STRIDE(block->strip->length),
		.stride = DPE_HW_STRIDE(cmd->cols),
		.shift = calibration->shift,
	};
	u32 group = min(GROUP_PLANES / cmd->planes,
			DPE_STRETCH_SAMPLES / how.stride);
	struct dpe_load loads[GROUP_PLANES];

	for (size_t i = 0; block->skip_count && i < cmd->count; i++)
		dpe_block_gather(block, samples + i * how.stride);
	if (!calibration->active)
		return;
	for (u32 i = 0; !calibration->measured && i < group; i++)
		loads[i] = (struct dpe_load){ .factor = 1U << 16 };
	for (size_t i = 0; i < cmd->count; i += group) {
		u32 count = min_t(u32, cmd->count - i, group);

		dpe_sums_begin(engine->sums);
		if (calibration->measured)
			weigh(engine->sums, block, inputs + i * words,
			      cmd->planes, count, loads);
		engine->sums->rescale(&how, loads, count,
				      samples + i * how.stride);
		dpe_sums_end(engine->sums);
	}
}

/* Run @cmd in slot 0, and leave its sums of digits there. */
int dpe_calibration_read(const struct dpe_task *task,
			 const struct dpe_eng_block *block,
			 const struct dpe_read_cmd *cmd)
{
	const struct dpe_slot_buffers *slot = &task->engine->slots[0];
	int err = dpe_read_tile(task, cmd);

	if (!err)
		dpe_calibration_apply(task->engine, block, cmd, slot->inputs,
				      slot->samples);
	return err;
}
