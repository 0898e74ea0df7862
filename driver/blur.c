// SPDX-License-Identifier: GPL-2.0-only
/*
 * Making counts too coarse to tell one input from another.
 *
 * A count is shown in steps that are larger than one vector's effect on it. Plain
 * rounding would not do: a watcher who can add known work would find where the next
 * step lies, and so the exact count. So each step comes late by a secret part of one.
 */
#include <linux/math64.h>
#include <linux/siphash.h>

#include "driver.h"

#define DPE_VECTORS_STEP 64

/* For each row of each block. A vector drives it, and so reads, up to 16 times. */
#define DPE_READS_STEP 32
#define DPE_DRIVES_STEP 1024

enum dpe_subject {
	DPE_SUBJECT_COUNTERS,
	DPE_SUBJECT_COMMANDS,
	DPE_SUBJECT_TILE,
};

/* Which count is meant. Each has secrets of its own. */
struct dpe_blur {
	const siphash_key_t *key;
	enum dpe_subject subject;
	u32 id;
	u32 next;
};

/* Return: less than two steps below @count, and never less for a larger @count. */
static u64 dpe_blur(struct dpe_blur *blur, u64 count, u64 step)
{
	u64 rest, lag, steps = div64_u64_rem(count, step, &rest);

	div64_u64_rem(siphash_4u64(blur->subject, blur->id, blur->next++, steps,
				   blur->key),
		      step, &lag);
	return (steps - (steps && rest < lag)) * step;
}

/**
 * dpe_blur_counters() - blur the counters that follow the inputs
 * @dpe: the device
 * @id: the matrix that they are of, or 0 for the device
 * @blocks: the most blocks that one vector can read
 * @counters: changed in place. Failures and repairs stay exact, for monitors.
 */
void dpe_blur_counters(const struct dpe_device *dpe, u32 id, u32 blocks,
		       struct dpe_counters *counters)
{
	struct dpe_blur blur = { &dpe->blur_key, DPE_SUBJECT_COUNTERS, id };
	u64 reads = (u64)blocks * dpe->geo.rows * DPE_READS_STEP;
	u64 drives = (u64)blocks * dpe->geo.rows * DPE_DRIVES_STEP;
	const struct {
		u64 *count;
		u64 step;
	} all[] = {
		{ &counters->clean, DPE_VECTORS_STEP },
		{ &counters->corrected, DPE_VECTORS_STEP },
		{ &counters->recovered, DPE_VECTORS_STEP },
		{ &counters->assisted, DPE_VECTORS_STEP },
		{ &counters->verify_failures, DPE_VECTORS_STEP },
		{ &counters->reads, reads },
		{ &counters->corrected_reads, reads },
		{ &counters->rejected_reads, reads },
		{ &counters->corrected_errors, reads },
		{ &counters->rereads, reads },
		{ &counters->splits, reads },
		{ &counters->checksums, reads },
		{ &counters->conversions, reads * dpe->geo.cols },
		{ &counters->clipped, reads * dpe->geo.cols },
		{ &counters->compensations, reads * dpe->geo.cols },
		{ &counters->driven_rows, drives },
		{ &counters->cell_reads, drives * dpe->geo.cols },
	};

	for (size_t i = 0; i < ARRAY_SIZE(all); i++)
		*all[i].count = dpe_blur(&blur, *all[i].count, all[i].step);
	counters->vectors = counters->clean + counters->corrected +
			    counters->recovered + counters->failed;
}

u64 dpe_blur_commands(const struct dpe_device *dpe, u64 commands)
{
	struct dpe_blur blur = { &dpe->blur_key, DPE_SUBJECT_COMMANDS };

	return dpe_blur(&blur, commands, (u64)dpe->geo.tiles * DPE_READS_STEP);
}

void dpe_blur_tile(const struct dpe_device *dpe, struct dpe_tile_info *info,
		   u32 *corrections)
{
	struct dpe_blur blur = { &dpe->blur_key, DPE_SUBJECT_TILE, info->tile };
	u64 step = dpe->geo.rows * DPE_READS_STEP;

	info->out_corrections = dpe_blur(&blur, info->out_corrections, step);
	info->out_rejected_reads = dpe_blur(&blur, info->out_rejected_reads,
					    step);
	for (u32 col = 0; col < dpe->geo.cols; col++)
		corrections[col] = dpe_blur(&blur, corrections[col], step);
}
