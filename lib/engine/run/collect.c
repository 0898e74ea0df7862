// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Turning the samples of a slot into sums: calibrate, undo known defects, check
 * every read, correct or reject it, then shift and add.
 */
#include "engine/base/sums.h"
#include "engine/checks/checks.h"
#include "engine/tiles/calibration.h"
#include "engine/tiles/defects.h"

#include "step.h"

/* The shifts of a group keep its sums of 15-bit samples within 32 bits. */
#define GROUP_WEIGHT (1U << DPE_NEGATIVE)

/* The finished reads of one command. */
struct burst {
	struct dpe_step *step;
	struct dpe_engine *engine;
	struct dpe_eng_block *block;
	const struct dpe_read_cmd *cmd;
	const struct dpe_read *reads;
	const u64 *inputs;
	u16 *samples;
	u32 stride;
	struct dpe_tally *tally;
};

static u16 *samples_of(const struct burst *burst, u32 index)
{
	return burst->samples + index * burst->stride;
}

static const u64 *input_of(const struct burst *burst, u32 index)
{
	const struct dpe_read_cmd *cmd = burst->cmd;

	return burst->inputs +
	       index * cmd->planes * DPE_HW_PLANE_WORDS(cmd->rows);
}

static bool uses_checksums(const struct dpe_step *step)
{
	return step->recover && step->verify;
}

/*
 * Take the checksums of the reads at @indices that @asked has a bit for.
 * Return: the bits of those that are wrong.
 */
static u32 wrong_checksums(const struct burst *burst, const u32 *indices,
			   u32 asked)
{
	u32 wrong = 0;

	burst->step->events.checksums += hweight64((u64)asked);
	dpe_sums_begin(burst->engine->sums);
	for (; asked; asked &= asked - 1) {
		u32 i = __ffs64(asked);

		wrong |= (u32)!dpe_checksum_ok(burst->engine, burst->block,
					       input_of(burst, indices[i]),
					       burst->cmd->planes,
					       samples_of(burst, indices[i]))
			 << i;
	}
	dpe_sums_end(burst->engine->sums);
	return wrong;
}

/* Return: whether a read with a clipped sample is sure to be found dirty, as it is. */
static bool clipping_shows(const struct burst *burst)
{
	const struct dpe_eng_block *block = burst->block;

	return !block->calibration.active && !block->skip_count &&
	       !block->defects.count &&
	       burst->step->matrix->format.code.max_sample <
		       dpe_full_scale(block->spacing->adc.bits);
}

static void count_clipped(const struct burst *burst, u32 first, u32 count)
{
	struct dpe_read_cmd some = *burst->cmd;

	some.count = count;
	burst->step->events.clipped += dpe_count_clipped(
		burst->engine, &some, samples_of(burst, first));
}

static void count_work(const struct burst *burst)
{
	struct dpe_step *step = burst->step;
	u32 driven = 0;

	for (u32 i = 0; i < burst->cmd->count; i++)
		driven += burst->reads[i].driven;
	dpe_count_reads(burst->engine, &step->events, burst->cmd, driven);
	if (!clipping_shows(burst))
		count_clipped(burst, 0, burst->cmd->count);

	if (step->recover && burst->block->defects.worn)
		for (u32 i = 0; i < burst->cmd->count; i++)
			step->vectors[burst->reads[i].vector].assisted = true;
}

/* Turn the samples into sums of the digits that were written. */
static void undo_known_faults(const struct burst *burst)
{
	const struct dpe_eng_block *block = burst->block;
	struct dpe_step *step = burst->step;
	u32 count = burst->cmd->count, planes = burst->cmd->planes;

	dpe_calibration_apply(burst->engine, block, burst->cmd, burst->inputs,
			      burst->samples);
	for (u32 i = 0; step->recover && block->defects.count && i < count; i++)
		step->events.compensations +=
			dpe_defects_undo(block, input_of(burst, i), planes,
					 samples_of(burst, i));
}

/* Count every read as a success; tally_failure() amends that. */
static void tally_tries(const struct burst *burst)
{
	struct dpe_drive *drive = &burst->step->matrix->drive;
	u32 first_tries = 0;

	for (u32 i = 0; i < burst->cmd->count; i++) {
		const struct dpe_read *read = &burst->reads[i];

		if (likely(!read->tries)) {
			drive->classes[read->load_class].tried++;
			first_tries += dpe_drive_tells(drive, read->load_class);
		} else if (dpe_is_trial_reread(read) && drive->rereads.failed) {
			drive->rereads.failed--;
		}
	}
	burst->tally->tried += first_tries;
}

static void tally_failure(const struct burst *burst,
			  const struct dpe_read *read)
{
	struct dpe_drive *drive = &burst->step->matrix->drive;

	if (!dpe_drive_watching(drive))
		tally_tries(burst);
	drive->watch = DPE_DRIVE_WATCH;
	if (!read->tries) {
		drive->classes[read->load_class].failed++;
		burst->tally->failed += dpe_drive_tells(drive,
							read->load_class);
	} else if (dpe_is_trial_reread(read)) {
		drive->rereads.failed++;
	}
}

/* @in_range says that no sample is erased. */
static void reject(const struct burst *burst, u32 index, bool in_range)
{
	const struct dpe_read *read = &burst->reads[index];
	struct dpe_step *step = burst->step;
	u32 length = burst->block->strip->length;
	u16 *samples = samples_of(burst, index);
	u32 erased;

	step->events.rejected_reads++;
	burst->engine->tiles[burst->block->tile].rejected_reads++;
	if (!step->recover) {
		dpe_step_mark(step, read->vector, DPE_STATUS_FAILED);
		for (u32 col = 0; col < length; col++)
			samples[col] &= DPE_SAMPLE_MAX;
		return;
	}

	/* A short is not the load's doing. */
	erased = in_range ? 0 : dpe_count_erased(samples, length);
	if (erased <= step->matrix->format.code.erasures &&
	    !dpe_is_futile(burst->block, read))
		tally_failure(burst, read);
	memset(samples, 0, length * sizeof(*samples));
	dpe_retry(step, burst->block - step->matrix->blocks, *read, erased);
}

static void record_fixes(const struct burst *burst, u32 index,
			 const struct dpe_ecc_fixes *fixes)
{
	struct dpe_tile *tile = &burst->engine->tiles[burst->block->tile];
	struct dpe_step *step = burst->step;

	if (!fixes->errors)
		return;
	dpe_step_mark(step, burst->reads[index].vector, DPE_STATUS_CORRECTED);
	step->events.corrected_reads++;
	step->events.corrected_errors += fixes->errors;
	tile->corrections += fixes->count;
	for (u32 i = 0; i < fixes->count; i++) {
		u32 col = dpe_block_tile_col(burst->block, fixes->col[i]);

		tile->col_corrections[col] += tile->col_corrections[col] <
					      U32_MAX;
	}
}

/*
 * Correct or reject @count entries of the dirty list, from @first on. Past its
 * promise a decoder often "corrects" to other data, so ask the checksum.
 */
static void correct(const struct burst *burst, u32 first, u32 count)
{
	struct dpe_pipeline *pipe = burst->step->pipe;
	const struct dpe_ecc_hint *hints = pipe->hints + first;
	const u32 *dirty = pipe->dirty + first;
	u32 good = 0;

	for (u32 i = 0; i < count; i++)
		good |= (u32)!dpe_ecc_decode(burst->block->strip->ecc,
					     burst->step->matrix->scratch,
					     samples_of(burst, dirty[i]),
					     &hints[i], &pipe->fixes[i])
			<< i;
	if (uses_checksums(burst->step))
		good &= ~wrong_checksums(burst, dirty, good);

	for (u32 bad = ~good & ((1ULL << count) - 1); bad; bad &= bad - 1)
		reject(burst, dirty[__ffs64(bad)], hints[__ffs64(bad)].known);
	for (; good; good &= good - 1)
		record_fixes(burst, dirty[__ffs64(good)],
			     &pipe->fixes[__ffs64(good)]);
}

/* Put the reads that are not among the @count dirty ones to the checksum too. */
static void distrust(const struct burst *burst, u32 count)
{
	const u32 *dirty = burst->step->pipe->dirty, *end = dirty + count;

	for (u32 next = 0; next < burst->cmd->count;) {
		u32 clean[DPE_MEND_GROUP], found = 0, bad;

		for (; next < burst->cmd->count && found < DPE_MEND_GROUP;
		     next++) {
			if (dirty < end && *dirty == next)
				dirty++;
			else
				clean[found++] = next;
		}
		bad = wrong_checksums(burst, clean, (1ULL << found) - 1);
		for (; bad; bad &= bad - 1) {
			u32 index = clean[__ffs64(bad)];

			burst->step->vectors[burst->reads[index].vector]
				.slipped = true;
			reject(burst, index, true);
		}
	}
}

static void check(const struct burst *burst)
{
	struct dpe_pipeline *pipe = burst->step->pipe;
	u32 count = dpe_ecc_check(burst->block->strip->ecc, burst->samples,
				  burst->stride, burst->cmd->count, pipe->dirty,
				  pipe->hints);

	/* A hint is known only if all samples are in range. */
	for (u32 i = 0; clipping_shows(burst) && i < count; i++)
		if (!pipe->hints[i].known)
			count_clipped(burst, pipe->dirty[i], 1);
	for (u32 i = 0; i < count; i += DPE_MEND_GROUP)
		correct(burst, i, min_t(u32, count - i, DPE_MEND_GROUP));
	if (burst->step->wary && uses_checksums(burst->step))
		distrust(burst, count);
}

/* Set the shifts of the next reads of one vector and sign. Return: their number. */
static u32 next_group(const struct burst *burst, u32 first, u32 *shifts)
{
	const struct dpe_read *reads = burst->reads + first;
	u32 most = min(burst->cmd->count - first,
		       DPE_STRETCH_SAMPLES / burst->stride);
	u32 vector = reads->vector, sign = reads->plane & DPE_NEGATIVE;
	u32 count = 0, weight = 0;

	for (; count < most && reads[count].vector == vector; count++) {
		u32 shift = reads[count].plane ^ sign;

		/* A plane of the other sign weighs too much to be taken. */
		weight += 1U << shift;
		if (weight > GROUP_WEIGHT)
			break;
		shifts[count] = shift;
	}
	return count;
}

static void accumulate(const struct burst *burst)
{
	const struct dpe_eng_matrix *matrix = burst->step->matrix;
	const struct dpe_eng_block *block = burst->block;
	struct dpe_pipeline *pipe = burst->step->pipe;
	const struct dpe_sums_ops *sums = burst->engine->sums;
	struct dpe_sums_layout layout = {
		.stride = burst->stride,
		.used_cols = block->used_cols,
		.result_cols = matrix->cols,
		.first_result = block->first_col % matrix->cols,
		.first_scale = 1,
		.levels = matrix->format.spacing.levels,
		.scratch = pipe->sums,
	};

	for (u32 digit = block->first_col / matrix->cols; digit; digit--)
		layout.first_scale *= layout.levels;

	for (u32 i = 0; i < burst->cmd->count;) {
		u32 end = min(burst->cmd->count,
			      i + DPE_STRETCH_SAMPLES / burst->stride);

		dpe_sums_begin(sums);
		while (i < end) {
			size_t vector = burst->reads[i].vector;
			u32 count = next_group(burst, i, pipe->shifts);

			layout.subtract = burst->reads[i].plane >= DPE_NEGATIVE;
			sums->add_reads(&layout, samples_of(burst, i),
					pipe->shifts, count,
					(u64 *)burst->step->results +
						vector * matrix->cols);
			i += count;
		}
		dpe_sums_end(sums);
	}
}

static void adapt(struct dpe_step *step, struct dpe_tally tally)
{
	struct dpe_eng_matrix *matrix = step->matrix;
	const struct dpe_task task = dpe_service(matrix, &step->events);

	if (dpe_drive_adapt(&matrix->drive, tally, uses_checksums(step)))
		dpe_tell(&task, DPE_EVENT_DRIVE, 0,
			 dpe_drive_plan(&matrix->drive, true, U32_MAX, 1).rows);
}

/* Return: the work of decoding, checking and compensating so far in a step. */
static u32 host_work(const struct dpe_counters *events)
{
	return 12 * (events->corrected_reads + events->rejected_reads) +
	       4 * events->checksums + (events->compensations >> 4);
}

/* Take in a slot that has been waited for. */
void dpe_collect(struct dpe_step *step, u32 slot)
{
	struct dpe_engine *engine = step->matrix->engine;
	const struct dpe_batch *batch = &step->pipe->batches[slot];
	const struct dpe_slot_buffers *buffers = &engine->slots[slot];
	const struct dpe_read *reads = batch->reads;
	u32 work = host_work(&step->events);
	struct dpe_tally tally = {};

	for (u32 i = 0; i < batch->cmd_count; i++) {
		const struct dpe_read_cmd *cmd = &batch->cmds[i];
		const struct burst burst = {
			.step = step,
			.engine = engine,
			.block = &step->matrix->blocks[batch->blocks[i]],
			.cmd = cmd,
			.reads = reads,
			.inputs = buffers->inputs +
				  cmd->input_offset / sizeof(u64),
			.samples = buffers->samples +
				   cmd->sample_offset / sizeof(u16),
			.stride = DPE_HW_STRIDE(cmd->cols),
			.tally = &tally,
		};

		if (step->recover && dpe_drive_watching(&step->matrix->drive))
			tally_tries(&burst);
		count_work(&burst);
		undo_known_faults(&burst);
		check(&burst);
		accumulate(&burst);
		reads += cmd->count;
	}
	dpe_spend(engine, host_work(&step->events) - work);
	if (step->recover)
		adapt(step, tally);
}
