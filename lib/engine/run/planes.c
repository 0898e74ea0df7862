// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Input vectors as bit planes, and reads as parts of those planes. */
#include "step.h"

/* Set @values to an input vector. Return: as dpe_widen(). */
struct dpe_range dpe_planes_widen(const struct dpe_step *step, s32 *values,
				  const u8 *input, u32 type)
{
	const struct dpe_sums_ops *ops = step->matrix->engine->sums;
	u32 rows = step->matrix->rows;
	struct dpe_range seen = {};

	for (size_t at = 0; at < rows; at += DPE_STRETCH_SAMPLES) {
		struct dpe_range part;

		dpe_sums_begin(ops);
		part = ops->widen(values + at,
				  input + at * step->plane_count / 8, type,
				  min_t(u32, rows - at, DPE_STRETCH_SAMPLES));
		dpe_sums_end(ops);
		seen.low = min(seen.low, part.low);
		seen.high = max(seen.high, part.high);
	}
	return seen;
}

/* Set the planes and the sum of a vector. @values need DPE_CUT_PADDING. */
void dpe_planes_cut(const struct dpe_step *step, u32 index, const s32 *values,
		    enum dpe_form form, s32 offset)
{
	const struct dpe_eng_matrix *matrix = step->matrix;
	const struct dpe_sums_ops *ops = matrix->engine->sums;
	struct dpe_vector *vector = &step->vectors[index];
	bool signs = form != DPE_FORM_OFFSET;
	u32 count = signs ? DPE_SIGNED_PLANES : step->plane_count;
	struct dpe_cut cut = {
		.form = form,
		.offset = offset,
		.bits = step->plane_count,
		.plane_bytes = step->words * sizeof(u64),
	};

	vector->planes = (signs ? step->signed_planes : step->planes) +
			 (size_t)index * count * step->words;
	vector->plane_count = count;
	vector->offset = offset;
	for (u32 band = 0; band < matrix->layout.bands; band++) {
		u32 rows = matrix->blocks[band].rows;
		u8 *planes = (u8 *)dpe_step_planes(step, index, band);

		memset(planes, 0, count * cut.plane_bytes);
		dpe_sums_begin(ops);
		ops->cut(&cut, values, rows, planes);
		dpe_sums_end(ops);
		values += rows;
	}
	vector->sum = cut.sum;
	vector->bits = fls(cut.used);
	vector->most_bits = max(vector->most_bits, vector->bits);
}

/* Return: where the planes of @read start. */
static const u64 *planes_of(const struct dpe_step *step, u32 band,
			    const struct dpe_read *read)
{
	return dpe_step_planes(step, read->vector, band) +
	       read->plane * step->words;
}

/* Return: how many of its planes can have a bit set. No read mixes the two signs. */
static u32 live_planes(const struct dpe_step *step, const struct dpe_read *read)
{
	s32 left = step->vectors[read->vector].bits -
		   read->plane % DPE_NEGATIVE;

	return clamp_t(s32, left, 0, read->planes);
}

static __always_inline u64 driven_rows(const struct dpe_step *step,
				       const u64 *planes,
				       const struct dpe_read *read, u32 word)
{
	u32 live = live_planes(step, read);
	u64 bits = 0;

	for (u32 plane = 0; plane < live; plane++)
		bits |= planes[plane * step->words + word];
	return bits & dpe_row_mask(word, read->first_row, read->end_row);
}

/* Set @read's driven rows and class. Return: whether it drives any row. */
bool dpe_read_measure(const struct dpe_step *step, u32 band,
		      struct dpe_read *read)
{
	const u64 *planes = planes_of(step, band, read);
	u32 driven = 0;

	for (u32 word = read->first_row / 64; word * 64 < read->end_row; word++)
		driven += hweight64(driven_rows(step, planes, read, word));
	read->driven = driven;
	read->load_class = dpe_drive_class(driven, read->planes);
	return driven;
}

/* Take the first @rows driven rows, or all that there are, off *@rest. */
struct dpe_read dpe_read_take(const struct dpe_step *step, u32 band,
			      struct dpe_read *rest, u32 rows)
{
	const u64 *planes = planes_of(step, band, rest);
	struct dpe_read part = *rest;
	u32 word = rest->first_row / 64, skip = rows;
	u64 bits;

	if (rows >= rest->driven) {
		rest->driven = 0;
		return part;
	}

	/* Find the driven row that comes after the part. */
	for (;; word++) {
		bits = driven_rows(step, planes, rest, word);
		if (hweight64(bits) > skip)
			break;
		skip -= hweight64(bits);
	}
	while (skip--)
		bits &= bits - 1;

	part.end_row = word * 64 + __ffs64(bits);
	part.driven = rows;
	part.load_class = dpe_drive_class(rows, part.planes);
	rest->first_row = part.end_row;
	rest->driven -= rows;
	rest->load_class = dpe_drive_class(rest->driven, rest->planes);
	return part;
}

/* Write @read's input as the device takes it, with planes of @words words. */
void dpe_read_input(const struct dpe_step *step, u32 band,
		    const struct dpe_read *read, u32 words, u64 *input)
{
	const u64 *planes = planes_of(step, band, read);
	size_t live = live_planes(step, read), apart = step->words;
	const struct dpe_read is = *read;

	for (size_t word = 0; word < words; word++) {
		u64 mask = dpe_row_mask(word, is.first_row, is.end_row);

		for (size_t plane = 0; plane < is.planes; plane++)
			input[plane * words + word] =
				plane < live ?
					planes[plane * apart + word] & mask :
					0;
	}
}
