// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Taking in a slot: count what decoding has found, and see to the rejected reads.
 * This is done in the order of the reads, whichever threads have decoded them.
 */
#include "step.h"

/* The finished reads of one command, from number @first of its slot on. */
struct command {
	struct dpe_step *step;
	const struct dpe_batch *batch;
	const struct dpe_read_cmd *cmd;
	u32 block;
	u32 first;
	struct dpe_tally *tally;
};

/* Return: a verdict's bits for the reads of a slot from 64 x @word on. */
static u64 verdicts(const struct dpe_batch *batch, enum dpe_verdict verdict,
		    u32 word)
{
	const u32 words = DPE_PIECE_READS / 64;

	return batch->pieces[word / words].verdicts[verdict][word % words];
}

static void count_fixes(struct dpe_step *step, const struct dpe_piece *piece,
			const struct dpe_read *reads)
{
	struct dpe_tile *tiles = step->matrix->engine->tiles;

	step->events.corrected_errors += piece->corrected_errors;
	for (u32 word = 0; word < DPE_PIECE_READS / 64; word++, reads += 64) {
		u64 bits = piece->verdicts[DPE_CORRECTED][word];

		step->events.corrected_reads += hweight64(bits);
		for (; bits; bits &= bits - 1)
			dpe_step_mark(step, reads[__ffs64(bits)].vector,
				      DPE_STATUS_CORRECTED);
	}
	for (u32 i = 0; i < piece->fix_count; i++) {
		struct dpe_tile *tile =
			&tiles[piece->fixes[i] / DPE_HW_MAX_COLS];
		u32 *count = &tile->col_corrections[piece->fixes[i] %
						    DPE_HW_MAX_COLS];

		tile->corrections++;
		*count += *count < U32_MAX;
	}
}

static void take_piece(struct dpe_step *step, u32 slot, u32 index)
{
	struct dpe_batch *batch = &step->pipe->batches[slot];
	const struct dpe_piece *piece = &batch->pieces[index];

	if (!piece->decoded)
		dpe_decode(step, slot, index, 0);
	dpe_each_burst(step, slot, index, dpe_accumulate, step->pipe->shifts);
	step->events.clipped += piece->clipped;
	step->events.compensations += piece->compensations;
	step->events.checksums += piece->checksums;
	count_fixes(step, piece, batch->reads + index * DPE_PIECE_READS);
}

static void count_work(const struct command *command)
{
	const struct dpe_read *reads = command->batch->reads + command->first;
	struct dpe_step *step = command->step;
	u32 count = command->cmd->count, driven = 0;

	for (size_t i = 0; i < count; i++)
		driven += reads[i].driven;
	dpe_count_reads(step->matrix->engine, &step->events, command->cmd,
			driven);
	if (step->recover && step->matrix->blocks[command->block].defects.worn)
		for (u32 i = 0; i < count; i++)
			step->vectors[reads[i].vector].assisted = true;
}

/* Count every read as a success; tally_failure() amends that. */
static void tally_tries(const struct command *command)
{
	const struct dpe_read *read = command->batch->reads + command->first;
	struct dpe_drive *drive = &command->step->matrix->drive;
	u32 first_tries = 0;

	for (u32 left = command->cmd->count; left; left--, read++) {
		if (likely(!read->tries)) {
			drive->classes[read->load_class].tried++;
			first_tries += dpe_drive_tells(drive, read->load_class);
		} else if (dpe_is_trial_reread(read) && drive->rereads.failed) {
			drive->rereads.failed--;
		}
	}
	command->tally->tried += first_tries;
}

static void tally_failure(const struct command *command,
			  const struct dpe_read *read)
{
	struct dpe_drive *drive = &command->step->matrix->drive;

	if (!dpe_drive_watching(drive))
		tally_tries(command);
	drive->watch = DPE_DRIVE_WATCH;
	if (!read->tries) {
		drive->classes[read->load_class].failed++;
		command->tally->failed += dpe_drive_tells(drive,
							  read->load_class);
	} else if (dpe_is_trial_reread(read)) {
		drive->rereads.failed++;
	}
}

static void reject(const struct command *command, u32 index)
{
	const struct dpe_read *read = &command->batch->reads[index];
	struct dpe_step *step = command->step;
	const struct dpe_eng_block *block =
		&step->matrix->blocks[command->block];
	bool erased = verdicts(command->batch, DPE_ERASED, index / 64) >>
			      index % 64 &
		      1;

	step->events.rejected_reads++;
	step->matrix->engine->tiles[block->tile].rejected_reads++;
	if (!step->recover) {
		dpe_step_mark(step, read->vector, DPE_STATUS_FAILED);
		return;
	}

	/* A short is not the load's doing. */
	if (!erased && !dpe_is_futile(block, read))
		tally_failure(command, read);
	dpe_retry(step, command->block, *read, erased);
}

static void reject_all(const struct command *command, enum dpe_verdict verdict)
{
	u32 first = command->first, end = first + command->cmd->count;

	for (u32 word = first / 64; 64 * word < end; word++) {
		u64 bits = verdicts(command->batch, verdict, word) &
			   dpe_row_mask(word, first, end);

		for (; bits; bits &= bits - 1) {
			u32 index = 64 * word + __ffs64(bits);
			u32 vector = command->batch->reads[index].vector;

			if (verdict == DPE_SLIPPED)
				command->step->vectors[vector].slipped = true;
			reject(command, index);
		}
	}
}

static void adapt(struct dpe_step *step, struct dpe_tally tally)
{
	struct dpe_eng_matrix *matrix = step->matrix;
	const struct dpe_task task = dpe_service(matrix, &step->events);

	if (dpe_drive_adapt(&matrix->drive, tally, dpe_uses_checksums(step)))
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
	const struct dpe_batch *batch = &step->pipe->batches[slot];
	u32 work = host_work(&step->events);
	struct dpe_tally tally = {};
	struct command command = { .step = step,
				   .batch = batch,
				   .tally = &tally };

	for (u32 i = 0; i * DPE_PIECE_READS < batch->read_count; i++)
		take_piece(step, slot, i);
	for (u32 i = 0; i < batch->cmd_count; i++) {
		command.cmd = &batch->cmds[i];
		command.block = batch->blocks[i];
		if (step->recover && dpe_drive_watching(&step->matrix->drive))
			tally_tries(&command);
		count_work(&command);
		reject_all(&command, DPE_REJECTED);
		if (step->wary)
			reject_all(&command, DPE_SLIPPED);
		command.first += command.cmd->count;
	}
	dpe_spend(step->matrix->engine, host_work(&step->events) - work);
	if (step->recover)
		adapt(step, tally);
}
