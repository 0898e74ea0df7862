// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The results of a step: where their sums start, and whether they stand. */
#include "engine/checks/checks.h"

#include "step.h"

static s64 *result_of(const struct dpe_step *step, size_t index)
{
	return step->results + index * step->matrix->cols;
}

/*
 * The tiles give (x + a)(W + b), so add what takes that back to x W:
 * -a times the column sums, and -b times the sum of x + a.
 */
static void take_offsets_out(struct dpe_step *step, u32 index)
{
	const struct dpe_eng_matrix *matrix = step->matrix;
	const struct dpe_vector *vector = &step->vectors[index];
	s64 base = -vector->sum * matrix->format.offset,
	    offset = vector->offset;
	u64 *result = (u64 *)result_of(step, index);
	size_t cols = matrix->cols;

	for (size_t col = 0; base && col < cols; col++)
		result[col] += base;
	for (size_t col = 0; offset && col < cols; col++)
		result[col] -= offset * matrix->col_sums[col];
}

/* Turn a sum of coarse samples into the sum of digits that it stands for. */
static void scale_coarse(struct dpe_step *step, u32 index)
{
	const struct dpe_spacing *spacing = &step->matrix->format.spacing;
	u64 unit = div_u64((u64)spacing->adc.step << 32,
			   dpe_digit_size(spacing) << spacing->fraction);
	u64 *result = (u64 *)result_of(step, index);
	u32 whole = unit >> 32, part = unit;
	size_t cols = step->matrix->cols;

	for (size_t col = 0; col < cols; col++) {
		u32 low = result[col], high = result[col] >> 32;

		result[col] = (u64)low * whole +
			      (((u64)low * part + (1U << 31)) >> 32);
		if (unlikely(high))
			result[col] += high * unit;
	}
}

void dpe_result_start(struct dpe_step *step, u32 index)
{
	memset(result_of(step, index), 0, step->matrix->cols * sizeof(s64));
}

static void complete_result(void *data, u32 index, u32 thread)
{
	struct dpe_step *step = data;
	struct dpe_vector *vector = &step->vectors[index];

	(void)thread;
	if (!vector->active)
		return;
	if (step->matrix->format.spacing.coarse)
		scale_coarse(step, index);
	take_offsets_out(step, index);
	vector->right = !step->verify ||
			dpe_verify(step->matrix, result_of(step, index),
				   vector->expected);
}

/*
 * Settle the active vectors, which lie from @first to before @end.
 * Return: whether some stay active for another try.
 */
bool dpe_results_judge(struct dpe_step *step, u32 first, u32 end,
		       bool last_attempt)
{
	bool again = false;

	dpe_each_vector(step, first, end, complete_result, step);
	for (u32 i = first; i < end; i++) {
		struct dpe_vector *vector = &step->vectors[i];

		if (!vector->active)
			continue;
		vector->active = false;
		if (vector->right || step->status[i] == DPE_STATUS_FAILED)
			continue;

		step->events.verify_failures++;
		if (!step->recover || last_attempt) {
			dpe_step_mark(step, i, DPE_STATUS_FAILED);
			continue;
		}
		dpe_step_mark(step, i, DPE_STATUS_RECOVERED);
		vector->slipped = true;
		vector->active = true;
		again = true;
	}
	return again;
}

/* Give each vector its final status under the run's @flags, and count it. */
void dpe_results_finish(struct dpe_step *step, u32 flags)
{
	struct dpe_counters *events = &step->events;
	bool strict = flags & DPE_RUN_STRICT;

	for (u32 i = 0; i < step->count; i++) {
		u8 status = step->status[i];

		if (step->vectors[i].assisted && status != DPE_STATUS_FAILED) {
			status = strict ? DPE_STATUS_FAILED :
					  DPE_STATUS_RECOVERED;
			step->status[i] = status;
			events->assisted++;
		}
		events->clean += status == DPE_STATUS_CLEAN;
		events->corrected += status == DPE_STATUS_CORRECTED;
		events->recovered += status == DPE_STATUS_RECOVERED;
		events->failed += status == DPE_STATUS_FAILED;
		if (status == DPE_STATUS_FAILED &&
		    !(flags & DPE_RUN_KEEP_FAILED))
			memset(result_of(step, i), 0,
			       step->matrix->cols * sizeof(s64));
	}
	events->vectors = step->count;
}
