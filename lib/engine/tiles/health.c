// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Bringing a block into its tile, and finding out how it fares there. */
#include "calibration.h"
#include "defects.h"
#include "health.h"
#include "pool.h"
#include "survey.h"
#include "turn.h"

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

struct fitting {
	struct dpe_fit *fit;
	const struct dpe_eng_block *block;
};

static int solve(void *data)
{
	const struct fitting *fitting = data;
	int err = dpe_survey_expect(fitting->fit, fitting->block);

	if (!err)
		dpe_fit_solve(fitting->fit);
	return err;
}

static int refit(const struct dpe_task *task, struct dpe_fit *fit,
		 struct dpe_eng_block *block)
{
	struct fitting fitting = { fit, block };
	int err = dpe_aside(task->engine, true, solve, &fitting);

	if (!err)
		dpe_calibration_set(block, fit);
	return err;
}

/*
 * Defects can be told only through a calibration, and spoil one that does not know
 * of them. A map must have been made through the calibration that stays.
 */
static int fit_and_read_back(const struct dpe_task *task, struct dpe_fit *fit,
			     struct dpe_eng_block *block)
{
	u32 known = block->defects.count;
	int err = refit(task, fit, block) ?: dpe_defects_learn(task, block);

	if (err || block->defects.count == known)
		return err;
	return refit(task, fit, block) ?: dpe_defects_learn(task, block);
}

/* Find out what the tile holds: its calibration, and if asked its defects. */
int dpe_block_measure(const struct dpe_task *task, struct dpe_eng_block *block,
		      bool read_back)
{
	struct dpe_fit *fit;
	int err;

	/* A coarse ADC cannot see a single cell. */
	read_back = read_back && !block->spacing->coarse;
	if (!block->spacing->calibrated)
		return read_back ? dpe_defects_learn(task, block) : 0;

	err = dpe_survey_read(task, block, &fit);
	if (!err)
		err = read_back ? fit_and_read_back(task, fit, block) :
				  refit(task, fit, block);
	dpe_survey_free(fit);
	err = err ?: read_heavy(task, block);
	if (!err)
		memcpy(block->calibration.witness,
		       task->engine->slots[0].samples,
		       block->strip->length * sizeof(u16));
	return err;
}

/* Program the block's tile. It stays stale unless every step succeeds. */
int dpe_block_install(const struct dpe_task *task, struct dpe_eng_block *block,
		      bool read_back)
{
	struct dpe_engine *engine = task->engine;
	u32 skipped = block->skip_count;
	int err = 0;

	block->stale = true;
	if (read_back) {
		err = dpe_tile_probe(task, block->tile);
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
	err = dpe_block_program(task, block) ?:
		      dpe_block_measure(task, block, read_back);
	if (err)
		return err;
	block->calibration.fresh_noise = block->calibration.noise;
	block->stale = false;
	return 0;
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
			sum += block->cells[row * length + col];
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
