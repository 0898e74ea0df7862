// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Least squares in integers: first one gain and one offset for the whole tile,
 * then rows and columns in turn.
 *
 * Samples far from the model are left out, since some faults replace a sample
 * with any value. And no row or column may stray far from the tile: corrections
 * that were free to would come to hold the digits of a small block themselves,
 * and pass a dead tile as sound.
 */
#include "fit.h"

#define ONE (1 << DPE_FIT_BITS)
/* Fraction bits of errors. */
#define ERROR_BITS 8
#define TO_ERROR (DPE_FIT_BITS - ERROR_BITS)

#define TILE_ROUNDS 2
#define ROUNDS 2
#define ROW_SWEEPS 10

/* A sample counts if it errs by less than this many mean errors, and two steps. */
#define GATE 8
/* The pull of the tile's gain on a column, as a sum of squared digit sums. */
#define COLUMN_PULL 64
/* The pull of 1 on a row's gain, in squared steps for each column. */
#define ROW_PULL 64
/* Gains stay within this factor of the tile's, and that of an ideal cell's. */
#define REACH 3
/* A tile is taken as ideal unless that leaves this share more noise. */
#define IDEAL_MARGIN 16

/* Bounds on the sums over a read. */
#define WEIGHT_BITS 10
#define MAX_READ_ERROR (1 << 26)

struct line {
	s32 gain;
	s32 offset;
};

/* One read, ready for a walk over its columns. */
struct view {
	const u16 *samples;
	const u16 *sums;
	s64 driven;
	s64 gain;
	s64 inverse;
};

static struct view view_of(const struct dpe_fit *fit, u32 index)
{
	const struct dpe_fit_read *read = &fit->reads[index];
	u32 gain = fit->row_gains[read->rows[0]], driven = 1;

	for (; driven < read->driven; driven++)
		gain += fit->row_gains[read->rows[driven]];
	gain /= driven;
	return (struct view){
		.samples = fit->samples + index * fit->stride,
		.sums = fit->sums + index * fit->stride,
		.driven = driven,
		.gain = gain,
		.inverse = U32_MAX / gain,
	};
}

/* Return: the model's sample at a row gain of 1, with ERROR_BITS. */
static inline s64 predict(const struct dpe_fit *fit, const struct view *view,
			  u32 col)
{
	return ((s64)fit->gains[col] * view->sums[col] +
		fit->offsets[col] * view->driven) >>
	       TO_ERROR;
}

/* Set *@error at a row gain of 1. Return: whether the sample counts. */
static inline bool error_of(const struct dpe_fit *fit, const struct view *view,
			    u32 col, s64 gate, s64 *error)
{
	u32 sample = view->samples[col];

	*error = (sample * view->inverse >> TO_ERROR) - predict(fit, view, col);
	return sample < fit->clipped && max(*error, -*error) < gate;
}

/* The mean size and the mean square of errors, both with ERROR_BITS. */
struct spread {
	u64 size;
	u64 square;
};

static struct spread measure(const struct dpe_fit *fit, s64 gate)
{
	u64 size = 0, square = 0;
	u32 count = 0;

	for (u32 i = 0; i < DPE_FIT_SPARE_READS; i++) {
		const struct view view = view_of(fit, i);

		for (u32 col = 0; col < fit->cols; col++) {
			s64 error;

			if (!error_of(fit, &view, col, gate, &error))
				continue;
			size += error < 0 ? -error : error;
			square += error * error >> ERROR_BITS;
			count++;
		}
	}
	count = max(count, 1U);
	return (struct spread){ div_u64(size, count), div_u64(square, count) };
}

/* The first pass keeps wild samples from widening the gate of the second. */
static s64 find_gate(const struct dpe_fit *fit)
{
	s64 gate = (s64)fit->clipped << ERROR_BITS;

	for (u32 pass = 0; pass < 2; pass++) {
		s64 size = measure(fit, gate).size;

		gate = min(gate, GATE * size + (2 << ERROR_BITS));
	}
	return gate;
}

static void take_moments(struct dpe_fit *fit, u32 first, u32 end, s64 gate)
{
	memset(fit->moments, 0, fit->cols * sizeof(*fit->moments));
	for (u32 i = first; i < end; i++) {
		const struct view view = view_of(fit, i);

		for (u32 col = 0; col < fit->cols; col++) {
			struct dpe_moments *moments = &fit->moments[col];
			s64 error, sum = view.sums[col];

			if (!error_of(fit, &view, col, gate, &error))
				continue;
			moments->ss += sum * sum;
			moments->sn += sum * view.driven;
			moments->nn += view.driven * view.driven;
			moments->se += sum * error;
			moments->ne += view.driven * error;
		}
	}
}

/* Return: the gain that best explains what the number of rows driven does not. */
static s64 best_gain(const struct dpe_moments *moments, s32 gain, s32 prior)
{
	s64 digit = div64_s64(moments->sn * ONE, moments->nn);
	s64 ss = moments->ss - (digit * moments->sn >> DPE_FIT_BITS);
	s64 se = moments->se * (1 << TO_ERROR) -
		 (digit * moments->ne >> ERROR_BITS);

	return gain + div64_s64(se - (s64)COLUMN_PULL * (gain - prior),
				ss + COLUMN_PULL);
}

/* Return: the best offset once the gain of @line has become @gain. */
static s64 best_offset(const struct dpe_moments *moments, struct line line,
		       s32 gain)
{
	return line.offset + div64_s64(moments->ne * (1 << TO_ERROR) -
					       (gain - line.gain) * moments->sn,
				       moments->nn);
}

static void set_all(struct dpe_fit *fit, struct line line)
{
	for (u32 row = 0; row < fit->rows; row++)
		fit->row_gains[row] = ONE;
	for (u32 col = 0; col < fit->cols; col++) {
		fit->gains[col] = line.gain;
		fit->offsets[col] = line.offset;
	}
}

/* Fit all columns as one. Return: false if the tile hardly answers to its digits. */
static bool fit_tile(struct dpe_fit *fit, struct line *tile, s64 gate)
{
	s64 ideal = fit->ideal_gain, gain, offset;
	struct dpe_moments mean = {};

	take_moments(fit, 0, DPE_FIT_SPARE_READS, gate);
	for (u32 col = 0; col < fit->cols; col++) {
		mean.ss += fit->moments[col].ss;
		mean.sn += fit->moments[col].sn;
		mean.nn += fit->moments[col].nn;
		mean.se += fit->moments[col].se;
		mean.ne += fit->moments[col].ne;
	}
	/* Stay within the range of one column's sums. */
	while (mean.nn > (s64)DPE_FIT_READS * DPE_FIT_ROWS * DPE_FIT_ROWS)
		mean = (struct dpe_moments){ mean.ss / 2, mean.sn / 2,
					     mean.nn / 2, mean.se / 2,
					     mean.ne / 2 };
	if (!mean.nn)
		return false;

	gain = best_gain(&mean, tile->gain, tile->gain);
	gain = clamp_t(s64, gain, 0,
		       min_t(s64, ideal * REACH, S32_MAX / REACH));
	offset = best_offset(&mean, *tile, gain);
	/* No cell conducts less than nothing, so such a loss is the gain's. */
	if (offset < -gain / 8 && mean.sn) {
		gain += div64_s64((offset + gain / 8) * mean.nn, mean.sn);
		offset = -gain / 8;
	}
	if (gain * REACH < ideal)
		return false;
	*tile = (struct line){ gain,
			       clamp_t(s64, offset, -gain / 8, S32_MAX / 2) };
	set_all(fit, *tile);
	return true;
}

static void fit_columns(struct dpe_fit *fit, struct line tile, s64 gate)
{
	take_moments(fit, DPE_FIT_SPARE_READS, fit->read_count, gate);
	for (u32 col = 0; col < fit->cols; col++) {
		const struct line line = { fit->gains[col], fit->offsets[col] };
		const struct dpe_moments *moments = &fit->moments[col];
		s64 gain, offset, usual;

		if (!moments->nn)
			continue;
		gain = best_gain(moments, line.gain, tile.gain);
		gain = clamp_t(s64, gain, tile.gain / REACH, tile.gain * REACH);
		/* Wires take from the offset as they do from the gain. */
		usual = div64_s64(tile.offset * gain, tile.gain);
		offset = best_offset(moments, line, gain);
		offset = clamp_t(s64, offset, usual - gain / 4,
				 usual + gain / 4);
		fit->gains[col] = gain;
		fit->offsets[col] = min_t(s64, offset, S32_MAX);
	}
}

/*
 * Summed over its columns, a read is linear in the row gains. Set the weight of
 * each of its rows and its error, both scaled down to suit 64 bits.
 * Return: by how many bits.
 */
static u32 sum_reads(struct dpe_fit *fit, s64 gate)
{
	u32 heaviest = 0, shift;

	for (u32 i = DPE_FIT_SPARE_READS; i < fit->read_count; i++) {
		const struct view view = view_of(fit, i);
		s64 total = 0, errors = 0, error;

		for (u32 col = 0; col < fit->cols; col++) {
			if (!error_of(fit, &view, col, gate, &error))
				continue;
			total += predict(fit, &view, col);
			errors += error;
		}
		fit->weights[i] = div64_s64(max(total, 0LL) >> ERROR_BITS,
					    view.driven);
		fit->errors[i] = errors * view.gain >> DPE_FIT_BITS;
		heaviest |= fit->weights[i];
	}
	shift = max(fls(heaviest), WEIGHT_BITS) - WEIGHT_BITS;
	for (u32 i = DPE_FIT_SPARE_READS; i < fit->read_count; i++) {
		fit->weights[i] >>= shift;
		fit->errors[i] = clamp_t(s64, fit->errors[i] >> shift,
					 -MAX_READ_ERROR, MAX_READ_ERROR);
	}
	return shift;
}

/**
 * struct common - what a change of all row gains together would do
 * @tt: the sum of squares of the reads' total weights t
 * @te: the sum of t times the error
 * @pull: ROW_PULL on the scale of the weights
 *
 * That change is the columns' business. Leaving it out of every row's turn also
 * makes the rows nearly independent, so that a few sweeps settle them.
 */
struct common {
	s64 tt;
	s64 te;
	s64 pull;
};

/* Gauss-Seidel: give one row the gain that best explains the reads that drove it. */
static void fit_row(struct dpe_fit *fit, u32 row, struct common *common)
{
	const struct dpe_fit_row *drivers = &fit->drivers[row];
	s64 ww = 0, we = 0, wt = 0, gain;
	s32 old = fit->row_gains[row];

	for (u32 i = 0; i < drivers->count; i++) {
		u32 read = drivers->reads[i];
		s64 weight = fit->weights[read];

		ww += weight * weight;
		wt += weight * weight * fit->reads[read].driven;
		we += weight * fit->errors[read];
	}
	ww -= wt * div64_s64(wt * ONE, common->tt) >> DPE_FIT_BITS;
	we -= wt * div64_s64(common->te * (1 << TO_ERROR), common->tt) >>
	      TO_ERROR;
	gain = old +
	       div64_s64(we * (1 << TO_ERROR) - common->pull * (old - ONE),
			 max(ww, 0LL) + common->pull);
	gain = clamp_t(s64, gain, ONE / REACH, ONE * REACH);

	fit->row_gains[row] = gain;
	common->te -= wt * (gain - old) >> TO_ERROR;
	for (u32 i = 0; i < drivers->count; i++) {
		u32 read = drivers->reads[i];

		fit->errors[read] -= (fit->weights[read] * (gain - old) +
				      (1 << (TO_ERROR - 1))) >>
				     TO_ERROR;
	}
}

static void fit_rows(struct dpe_fit *fit, s64 gate)
{
	u32 shift = sum_reads(fit, gate);
	struct common common = {
		.tt = 1,
		.pull = 1 + ((u64)ROW_PULL * fit->cols >> 2 * shift),
	};

	for (u32 i = DPE_FIT_SPARE_READS; i < fit->read_count; i++) {
		s64 total = fit->weights[i] * fit->reads[i].driven;

		common.tt += total * total;
		common.te += total * fit->errors[i];
	}
	for (u32 sweep = 0; sweep < ROW_SWEEPS; sweep++)
		for (u32 row = 0; row < fit->rows; row++)
			fit_row(fit, row, &common);
}

static void list_drivers(struct dpe_fit *fit)
{
	for (u32 row = 0; row < fit->rows; row++)
		fit->drivers[row].count = 0;
	for (u32 i = DPE_FIT_SPARE_READS; i < fit->read_count; i++) {
		for (u32 j = 0; j < fit->reads[i].driven; j++) {
			struct dpe_fit_row *row =
				&fit->drivers[fit->reads[i].rows[j]];

			row->reads[row->count++] = i;
		}
	}
}

/* Return: whether the tile needs a line other than @ideal, which *@tile gets. */
static bool departs(struct dpe_fit *fit, struct line ideal, struct line *tile)
{
	u64 fitted, unfitted;
	s64 gate = find_gate(fit);

	for (u32 round = 0; round < TILE_ROUNDS; round++)
		if (!fit_tile(fit, tile, round ? find_gate(fit) : gate))
			return false;
	fitted = measure(fit, gate).square;
	set_all(fit, ideal);
	unfitted = measure(fit, gate).square;
	return unfitted > fitted + fitted / IDEAL_MARGIN;
}

/*
 * Fit rows and columns. If they differ too little to show beside the ADC's
 * rounding, their fit is worse than the tile's on reads that it has not seen.
 */
static void refine(struct dpe_fit *fit, struct line tile)
{
	s64 gate = find_gate(fit);
	u64 coarse = measure(fit, gate).square;

	list_drivers(fit);
	for (u32 round = 0; round < ROUNDS; round++) {
		s64 narrower = round ? find_gate(fit) : gate;

		fit_rows(fit, narrower);
		fit_columns(fit, tile, narrower);
		dpe_relax();
	}
	if (measure(fit, gate).square >= coarse)
		set_all(fit, tile);
}

/* Set the model from the data. */
void dpe_fit_solve(struct dpe_fit *fit)
{
	const struct line ideal = { fit->ideal_gain, 0 };
	struct line tile = ideal;
	u64 noise;

	set_all(fit, ideal);
	fit->ideal = !departs(fit, ideal, &tile);
	if (fit->ideal)
		tile = ideal;
	set_all(fit, tile);
	if (!fit->ideal)
		refine(fit, tile);

	noise = measure(fit, find_gate(fit)).square;
	noise = div_u64(noise << DPE_FIT_BITS, tile.gain);
	noise = div_u64(min(noise, 1ULL << 39) << (DPE_FIT_BITS + TO_ERROR),
			tile.gain);
	fit->noise = min_t(u64, noise, U32_MAX);
}
