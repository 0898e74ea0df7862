// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Watching how a block fares in its tile. */
#include "defects.h"
#include "health.h"

/* Less noise than this, an eighth of a digit, costs no reads. */
#define HARMLESS_NOISE ((1U << DPE_NOISE_BITS) / 64)

/* Drive as many rows as the ADC takes, and leave the gathered read in slot 0. */
static int read_heavy(const struct dpe_task *task,
		      const struct dpe_eng_block *block)
{
	const struct dpe_slot_buffers *slot = &task->engine->slots[0];
	const struct dpe_read_cmd cmd = dpe_block_test_cmd(task->engine, block,
							   1);
	u32 rows = min(block->rows, block->spacing->test_rows);
	int err;

	for (u32 word = 0; word < DPE_HW_PLANE_WORDS(block->rows); word++)
		slot->inputs[word] = dpe_row_mask(word, 0, rows);
	err = dpe_read_tile(task, &cmd);
	if (!err)
		dpe_block_gather(block, slot->samples);
	return err;
}

/* Keep a read of a calibrated block, to tell drift by. */
int dpe_block_take_witness(const struct dpe_task *task,
			   struct dpe_eng_block *block)
{
	int err = read_heavy(task, block);

	if (!err)
		memcpy(block->calibration.witness,
		       task->engine->slots[0].samples,
		       block->strip->length * sizeof(u16));
	return err;
}

/* Drift too slight to show in one cell shows as low sums across the tile. */
static bool has_sunk(const struct dpe_eng_block *block, const u64 *input,
		     u16 *read)
{
	u32 rows = min(block->rows, block->spacing->test_rows);
	u32 length = block->strip->length;
	int low = 0, lit = 0;

	dpe_defects_undo(block, input, 1, read);
	for (u32 col = 0; col < length; col++) {
		u32 sum = 0;

		for (u32 row = 0; row < rows; row++)
			sum += dpe_cell(dpe_cells_row(&block->cells, row), col);
		lit += sum > 0;
		low += (read[col] < sum) - (read[col] > sum);
	}
	return low > lit / 4;
}

/*
 * Noise errs both ways. Drift moves many columns one way, by four deviations of a
 * fair coin, or in a narrow block moves their total.
 */
static bool has_moved(const struct dpe_eng_block *block, const u16 *read)
{
	const u16 *witness = block->calibration.witness;
	int lit = 0, changed = 0, lead = 0, total = 0, loss = 0;

	for (u32 col = 0; col < block->strip->length; col++) {
		if ((read[col] | witness[col]) & DPE_SAMPLE_ERASED)
			continue;
		lit += witness[col] > 0;
		changed += read[col] != witness[col];
		lead += (read[col] < witness[col]) - (read[col] > witness[col]);
		total += witness[col];
		loss += witness[col] - read[col];
	}
	lead = max(lead, -lead);
	loss = max(loss, -loss);
	return (lead > lit / 4 && lead * lead > 16 * changed) ||
	       loss > total / 32 + changed;
}

/* Take one read. Return: DPE_DRIFTED and DPE_SHORTED as they apply, or an error. */
int dpe_block_watch(const struct dpe_task *task,
		    const struct dpe_eng_block *block)
{
	const struct dpe_slot_buffers *slot = &task->engine->slots[0];
	int err = read_heavy(task, block);
	bool drifted;

	if (err)
		return err;
	if (block->spacing->calibrated)
		drifted = has_moved(block, slot->samples);
	else
		drifted = !block->spacing->coarse &&
			  has_sunk(block, slot->inputs, slot->samples);
	return (drifted ? DPE_DRIFTED : 0) |
	       (dpe_count_erased(slot->samples, block->strip->length) ?
			DPE_SHORTED :
			0);
}

/* Whether the cells have spread since they were written, by the last measure. */
bool dpe_block_has_spread(const struct dpe_eng_block *block)
{
	const struct dpe_calibration *calibration = &block->calibration;

	return calibration->noise > HARMLESS_NOISE &&
	       calibration->noise / 3 > calibration->fresh_noise / 2;
}
