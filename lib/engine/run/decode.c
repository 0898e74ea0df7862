// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Turning the samples of a piece into sums of digits: calibrate, undo known defects,
 * check every read, and correct or reject it. A piece stays in the cache meanwhile.
 *
 * This changes nothing but the samples and the piece, and what it looks at changes
 * only while no slot is in flight. So any thread can do it.
 */
#include "engine/checks/checks.h"
#include "engine/tiles/calibration.h"
#include "engine/tiles/defects.h"

#include "step.h"

static size_t input_words(const struct dpe_read_cmd *cmd)
{
	return cmd->planes * DPE_HW_PLANE_WORDS(cmd->rows);
}

/* Call @visit for each command that has reads in a piece. */
void dpe_each_burst(const struct dpe_step *step, u32 slot, u32 piece,
		    void (*visit)(const struct dpe_burst *burst, void *data),
		    void *data)
{
	const struct dpe_slot_buffers *buffers =
		&step->matrix->engine->slots[slot];
	struct dpe_batch *batch = &step->pipe->batches[slot];
	u32 start = piece * DPE_PIECE_READS, skip = start, index = 0;
	u32 count = min_t(u32, batch->read_count - start, DPE_PIECE_READS);
	struct dpe_burst burst = { .step = step,
				   .piece = &batch->pieces[piece] };

	for (; skip >= batch->cmds[index].count; index++)
		skip -= batch->cmds[index].count;
	for (; burst.first < count; index++, skip = 0) {
		const struct dpe_read_cmd *cmd = &batch->cmds[index];

		burst.block = &step->matrix->blocks[batch->blocks[index]];
		burst.cmd = *cmd;
		burst.cmd.count = min(cmd->count - skip, count - burst.first);
		burst.reads = batch->reads + start + burst.first;
		burst.stride = DPE_HW_STRIDE(cmd->cols);
		burst.inputs = buffers->inputs +
			       cmd->input_offset / sizeof(u64) +
			       skip * input_words(cmd);
		burst.samples = buffers->samples +
				cmd->sample_offset / sizeof(u16) +
				skip * burst.stride;
		visit(&burst, data);
		burst.first += burst.cmd.count;
	}
}

static u16 *samples_of(const struct dpe_burst *burst, u32 index)
{
	return burst->samples + index * burst->stride;
}

static const u64 *input_of(const struct dpe_burst *burst, u32 index)
{
	return burst->inputs + index * input_words(&burst->cmd);
}

static void pronounce(const struct dpe_burst *burst, u32 index,
		      enum dpe_verdict verdict)
{
	u32 read = burst->first + index;

	burst->piece->verdicts[verdict][read / 64] |= 1ULL << read % 64;
}

/*
 * Take the checksums of the reads at @indices that @asked has a bit for.
 * Return: the bits of those that are wrong.
 */
static u32 wrong_checksums(const struct dpe_burst *burst, const u32 *indices,
			   u32 asked)
{
	const struct dpe_engine *engine = burst->step->matrix->engine;
	u32 wrong = 0;

	burst->piece->checksums += hweight64((u64)asked);
	dpe_sums_begin(engine->sums);
	for (; asked; asked &= asked - 1) {
		u32 i = __ffs64(asked);

		wrong |= (u32)!dpe_checksum_ok(engine, burst->block,
					       input_of(burst, indices[i]),
					       burst->cmd.planes,
					       samples_of(burst, indices[i]))
			 << i;
	}
	dpe_sums_end(engine->sums);
	return wrong;
}

/* Return: whether a read with a clipped sample is sure to be found dirty, as it is. */
static bool clipping_shows(const struct dpe_burst *burst)
{
	const struct dpe_eng_block *block = burst->block;

	return !block->calibration.active && !block->skip_count &&
	       !block->defects.count &&
	       burst->step->matrix->format.code.max_sample <
		       dpe_full_scale(block->spacing->adc.bits);
}

static void count_clipped(const struct dpe_burst *burst, u32 first, u32 count)
{
	struct dpe_read_cmd some = burst->cmd;

	some.count = count;
	burst->piece->clipped += dpe_count_clipped(
		burst->step->matrix->engine, &some, samples_of(burst, first));
}

/* Turn the samples into sums of the digits that were written. */
static void undo_known_faults(const struct dpe_burst *burst)
{
	const struct dpe_eng_block *block = burst->block;
	const struct dpe_step *step = burst->step;
	u32 count = burst->cmd.count, planes = burst->cmd.planes;

	dpe_calibration_apply(step->matrix->engine, block, &burst->cmd,
			      burst->inputs, burst->samples);
	for (u32 i = 0; step->recover && block->defects.count && i < count; i++)
		burst->piece->compensations +=
			dpe_defects_undo(block, input_of(burst, i), planes,
					 samples_of(burst, i));
}

/* Leave samples that can be summed. @in_range says that none is erased. */
static void reject(const struct dpe_burst *burst, u32 index, bool in_range,
		   enum dpe_verdict verdict)
{
	const struct dpe_step *step = burst->step;
	u32 length = burst->block->strip->length;
	u16 *samples = samples_of(burst, index);

	pronounce(burst, index, verdict);
	if (!step->recover) {
		for (size_t col = 0; col < length; col++)
			samples[col] &= DPE_SAMPLE_MAX;
		return;
	}
	if (!in_range && dpe_count_erased(samples, length) >
				 step->matrix->format.code.erasures)
		pronounce(burst, index, DPE_ERASED);
	memset(samples, 0, length * sizeof(*samples));
}

static void record_fixes(const struct dpe_burst *burst, u32 index,
			 const struct dpe_ecc_fixes *fixes)
{
	const struct dpe_eng_block *block = burst->block;
	struct dpe_piece *piece = burst->piece;

	if (!fixes->errors)
		return;
	pronounce(burst, index, DPE_CORRECTED);
	piece->corrected_errors += fixes->errors;
	for (u32 i = 0; i < fixes->count; i++)
		piece->fixes[piece->fix_count++] =
			block->tile * DPE_HW_MAX_COLS +
			dpe_block_tile_col(block, fixes->col[i]);
}

/*
 * Correct or reject @count entries of the dirty list, from @first on. Past its
 * promise a decoder often "corrects" to other data, so ask the checksum.
 */
static void correct(const struct dpe_burst *burst, struct dpe_desk *desk,
		    u32 first, u32 count)
{
	const struct dpe_ecc_hint *hints = desk->hints + first;
	const u32 *dirty = desk->dirty + first;
	u32 good = 0;

	for (u32 i = 0; i < count; i++)
		good |= (u32)!dpe_ecc_decode(burst->block->strip->ecc,
					     desk->scratch,
					     samples_of(burst, dirty[i]),
					     &hints[i], &desk->fixes[i])
			<< i;
	if (dpe_uses_checksums(burst->step))
		good &= ~wrong_checksums(burst, dirty, good);

	for (u32 bad = ~good & ((1ULL << count) - 1); bad; bad &= bad - 1)
		reject(burst, dirty[__ffs64(bad)], hints[__ffs64(bad)].known,
		       DPE_REJECTED);
	for (; good; good &= good - 1)
		record_fixes(burst, dirty[__ffs64(good)],
			     &desk->fixes[__ffs64(good)]);
}

/* Put the reads that are not among the @count @dirty ones to the checksum too. */
static void distrust(const struct dpe_burst *burst, const u32 *dirty, u32 count)
{
	const u32 *end = dirty + count;

	for (u32 next = 0; next < burst->cmd.count;) {
		u32 clean[DPE_MEND_GROUP], found = 0, bad;

		for (; next < burst->cmd.count && found < DPE_MEND_GROUP;
		     next++) {
			if (dirty < end && *dirty == next)
				dirty++;
			else
				clean[found++] = next;
		}
		bad = wrong_checksums(burst, clean, (1ULL << found) - 1);
		for (; bad; bad &= bad - 1)
			reject(burst, clean[__ffs64(bad)], true, DPE_SLIPPED);
	}
}

static void decode_burst(const struct dpe_burst *burst, void *data)
{
	bool shows = clipping_shows(burst);
	struct dpe_desk *desk = data;
	u32 count;

	if (!shows)
		count_clipped(burst, 0, burst->cmd.count);
	undo_known_faults(burst);
	count = dpe_ecc_check(burst->block->strip->ecc, burst->samples,
			      burst->stride, burst->cmd.count, desk->dirty,
			      desk->hints);

	/* A hint is known only if all samples are in range. */
	for (u32 i = 0; shows && i < count; i++)
		if (!desk->hints[i].known)
			count_clipped(burst, desk->dirty[i], 1);
	for (u32 i = 0; i < count; i += DPE_MEND_GROUP)
		correct(burst, desk, i, min_t(u32, count - i, DPE_MEND_GROUP));
	if (burst->step->wary && dpe_uses_checksums(burst->step))
		distrust(burst, desk->dirty, count);
}

void dpe_decode(const struct dpe_step *step, u32 slot, u32 piece, u32 thread)
{
	struct dpe_piece *found = &step->pipe->batches[slot].pieces[piece];

	*found = (struct dpe_piece){ .decoded = true, .fixes = found->fixes };
	dpe_each_burst(step, slot, piece, decode_burst,
		       step->pipe->desks[thread]);
}

void dpe_engine_decode(const struct dpe_engine *engine, u32 slot, u32 piece,
		       u32 thread)
{
	if (engine->reading)
		dpe_decode(engine->reading, slot, piece, thread);
}
