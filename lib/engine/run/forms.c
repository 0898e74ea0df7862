// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Choosing how a vector is written in bits.
 *
 * An offset needs the fewest planes, and is best while a plane takes one read.
 * Where noise limits a read, cost follows the bits that are set, and an offset
 * makes small signed inputs dense. Signed digits then do better: a sign and a
 * magnitude, or for dense inputs the non-adjacent form.
 */
#include "step.h"

/* A read costs this, and a full one that much more for being rejected at times. */
#define READ_COST 16
#define FULL_COST 6

/* Whether noise limits a read. Unlocked, this is a hint. */
bool dpe_forms_pay(const struct dpe_step *step)
{
	return step->recover &&
	       READ_ONCE(step->matrix->drive.limit) < step->matrix->drive.top;
}

/* What the reads of a vector come to. */
struct reading {
	u64 reads;
	u64 rows;
	u32 most;
};

/* Add the reads of @count @planes of one band and sign, @together at a time. */
static __always_inline void add_planes(struct reading *reading,
				       const u64 *planes, u32 count,
				       u32 together, size_t words, u32 max_rows)
{
	/* Division by multiplication, exact for dividends below 2^16. */
	u64 inverse = U32_MAX / max_rows + 1ULL;

	for (u32 first = 0; first < count; first += together) {
		u32 driven = 0;

		for (size_t word = 0; word < words; word++) {
			u64 bits = planes[first * words + word];

			for (u32 i = 1; i < together && first + i < count; i++)
				bits |= planes[(first + i) * words + word];
			driven += hweight64(bits);
		}
		reading->reads += (driven + max_rows - 1) * inverse >> 32;
		reading->rows += driven;
		reading->most = max(reading->most, driven);
	}
}

/* Return: the cost of a vector as it is cut. Set *@split if a plane is. */
static u64 cost_of(const struct dpe_step *step, u32 index, bool *split)
{
	const struct dpe_eng_matrix *matrix = step->matrix;
	const struct dpe_vector *vector = &step->vectors[index];
	struct dpe_drive_plan plan = dpe_drive_plan(
		&matrix->drive, true, matrix->format.spacing.max_input_sum,
		max_t(u32, step->input_bits, vector->most_bits));
	struct reading reading = {};

	for (u32 band = 0; band < matrix->layout.bands; band++) {
		for (u32 sign = 0; sign < vector->plane_count;
		     sign += DPE_NEGATIVE) {
			const u64 *planes = dpe_step_planes(step, index, band) +
					    sign * step->words;

			/* The usual shape gets a loop of its own. */
			if (plan.planes == 1 && step->words == 2)
				add_planes(&reading, planes, vector->bits, 1, 2,
					   plan.rows);
			else
				add_planes(&reading, planes, vector->bits,
					   plan.planes, step->words, plan.rows);
		}
	}
	*split |= reading.most > plan.rows;
	return READ_COST * reading.reads +
	       div_u64(FULL_COST * reading.rows, plan.rows);
}

/* Cut a vector again if another form is cheaper than its offset. */
void dpe_form_choose(const struct dpe_step *step, u32 index, const s32 *values)
{
	struct dpe_vector offset = step->vectors[index];
	u64 plain, magnitude = ~0ULL, sparse;
	bool split = false;

	plain = cost_of(step, index, &split);
	if (!split)
		return;
	if (offset.offset) {
		dpe_planes_cut(step, index, values, DPE_FORM_MAGNITUDE, 0);
		magnitude = cost_of(step, index, &split);
	}
	dpe_planes_cut(step, index, values, DPE_FORM_SPARSE, 0);
	sparse = cost_of(step, index, &split);

	offset.most_bits = step->vectors[index].most_bits;
	if (plain <= min(magnitude, sparse))
		step->vectors[index] = offset;
	else if (magnitude <= sparse)
		dpe_planes_cut(step, index, values, DPE_FORM_MAGNITUDE, 0);
}
