// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Shifting the decoded samples of reads, and adding them to their results. */
#include "step.h"

/* The shifts of a group keep its sums of 15-bit samples within 32 bits. */
#define GROUP_WEIGHT (1U << DPE_NEGATIVE)

/* Set the shifts of the next reads of one vector and sign. Return: their number. */
static u32 next_group(const struct dpe_burst *burst, u32 first, u32 *shifts)
{
	const struct dpe_read *reads = burst->reads + first;
	u32 most = min(burst->cmd.count - first,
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

/* For dpe_each_burst(). A rejected read adds zeros. */
void dpe_accumulate(const struct dpe_burst *burst, void *shifts)
{
	const struct dpe_eng_matrix *matrix = burst->step->matrix;
	const struct dpe_eng_block *block = burst->block;
	const struct dpe_sums_ops *sums = matrix->engine->sums;
	struct dpe_sums_layout layout = {
		.stride = burst->stride,
		.used_cols = block->used_cols,
		.result_cols = matrix->cols,
		.first_result = block->first_col % matrix->cols,
		.first_scale = 1,
		.levels = matrix->format.spacing.levels,
		.scratch = burst->step->pipe->sums,
	};

	for (u32 digit = block->first_col / matrix->cols; digit; digit--)
		layout.first_scale *= layout.levels;

	for (u32 i = 0; i < burst->cmd.count;) {
		u32 end = min(burst->cmd.count,
			      i + DPE_STRETCH_SAMPLES / burst->stride);

		dpe_sums_begin(sums);
		while (i < end) {
			size_t vector = burst->reads[i].vector;
			u32 count = next_group(burst, i, shifts);

			layout.subtract = burst->reads[i].plane >= DPE_NEGATIVE;
			sums->add_reads(&layout,
					burst->samples + i * burst->stride,
					shifts, count,
					(u64 *)burst->step->results +
						vector * matrix->cols);
			i += count;
		}
		dpe_sums_end(sums);
	}
}
