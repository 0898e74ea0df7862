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
#define ERROR_BITS DPE_FIT_ERROR_BITS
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

/* Those of one column, as in struct dpe_fit_moments. */
struct moments {
	s64 ss, sn, nn, se, ne;
};

static u32 mean_gain(const struct dpe_fit *fit, u32 index)
{
	return fit->read_gains[index] / dpe_fit_driven(fit, index);
}

static struct dpe_fit_view view_of(const struct dpe_fit *fit, u32 index,
				   s32 gate)
{
	return (struct dpe_fit_view){
		.samples = fit->samples + index * fit->stride,
		.sums = fit->sums + index * fit->stride,
		.gains = fit->gains,
		.offsets = fit->offsets,
		.cols = fit->stride,
		.driven = dpe_fit_driven(fit, index),
		.inverse = U32_MAX / mean_gain(fit, index),
		.clipped = fit->clipped,
		.gate = gate,
	};
}

static struct dpe_fit_errors compare(const struct dpe_fit *fit, u32 index,
				     s32 gate)
{
	const struct dpe_fit_view view = view_of(fit, index, gate);
	struct dpe_fit_errors errors;

	dpe_sums_begin(fit->loops);
	errors = fit->loops->fit_compare(&view);
	dpe_sums_end(fit->loops);
	return errors;
}

/* The mean size and the mean square of errors, both with ERROR_BITS. */
struct spread {
	u64 size;
	u64 square;
};

static struct spread measure(const struct dpe_fit *fit, s32 gate)
{
	u64 size = 0, square = 0;
	u32 count = 0;

	for (u32 i = 0; i < DPE_FIT_SPARE_READS; i++) {
		const struct dpe_fit_errors errors = compare(fit, i, gate);

		size += errors.size;
		square += errors.square;
		count += errors.count;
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

static void take_moments(struct dpe_fit *fit, u32 first, u32 end, s32 gate)
{
	memset(fit->moments, 0,
	       fit->stride / DPE_FIT_PANEL * sizeof(*fit->moments));
	for (u32 i = first; i < end; i++) {
		const struct dpe_fit_view view = view_of(fit, i, gate);

		dpe_sums_begin(fit->loops);
		fit->loops->fit_moments(&view, fit->moments);
		dpe_sums_end(fit->loops);
	}
}

static struct moments moments_of(const struct dpe_fit *fit, u32 col)
{
	const struct dpe_fit_moments *panel =
		&fit->moments[col / DPE_FIT_PANEL];
	u32 i = col % DPE_FIT_PANEL;

	return (struct moments){ panel->ss[i], panel->sn[i], panel->nn[i],
				 panel->se[i], panel->ne[i] };
}

/* Return: the gain that best explains what the number of rows driven does not. */
static s64 best_gain(const struct moments *moments, s32 gain, s32 prior)
{
	s64 digit = div64_s64(moments->sn * ONE, moments->nn);
	s64 ss = moments->ss - (digit * moments->sn >> DPE_FIT_BITS);
	s64 se = moments->se * (1 << TO_ERROR) -
		 (digit * moments->ne >> ERROR_BITS);

	return gain + div64_s64(se - (s64)COLUMN_PULL * (gain - prior),
				ss + COLUMN_PULL);
}

/* Return: the best offset once the gain of @line has become @gain. */
static s64 best_offset(const struct moments *moments, struct line line,
		       s32 gain)
{
	return line.offset + div64_s64(moments->ne * (1 << TO_ERROR) -
					       (gain - line.gain) * moments->sn,
				       moments->nn);
}

static void weigh_reads(struct dpe_fit *fit)
{
	dpe_sums_begin(fit->loops);
	fit->loops->weigh_rows((const u32 *)fit->row_gains, *fit->inputs,
			       DPE_FIT_WORDS, fit->read_count, fit->read_gains);
	dpe_sums_end(fit->loops);
}

static void set_all(struct dpe_fit *fit, struct line line)
{
	for (u32 row = 0; row < fit->rows; row++)
		fit->row_gains[row] = ONE;
	weigh_reads(fit);
	for (u32 col = 0; col < fit->cols; col++) {
		fit->gains[col] = line.gain;
		fit->offsets[col] = line.offset;
	}
}

/* Fit all columns as one. Return: false if the tile hardly answers to its digits. */
static bool fit_tile(struct dpe_fit *fit, struct line *tile, s32 gate)
{
	s64 ideal = fit->ideal_gain, gain, offset;
	struct moments mean = {};

	take_moments(fit, 0, DPE_FIT_SPARE_READS, gate);
	for (u32 col = 0; col < fit->cols; col++) {
		const struct moments more = moments_of(fit, col);

		mean.ss += more.ss;
		mean.sn += more.sn;
		mean.nn += more.nn;
		mean.se += more.se;
		mean.ne += more.ne;
	}
	/* Stay within the range of one column's sums. */
	while (mean.nn > (s64)DPE_FIT_READS * DPE_FIT_ROWS * DPE_FIT_ROWS)
		mean = (struct moments){ mean.ss / 2, mean.sn / 2, mean.nn / 2,
					 mean.se / 2, mean.ne / 2 };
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

static void fit_columns(struct dpe_fit *fit, struct line tile, s32 gate)
{
	take_moments(fit, DPE_FIT_SPARE_READS, fit->read_count, gate);
	for (u32 col = 0; col < fit->cols; col++) {
		const struct line line = { fit->gains[col], fit->offsets[col] };
		const struct moments moments = moments_of(fit, col);
		s64 gain, offset, usual;

		if (!moments.nn)
			continue;
		gain = best_gain(&moments, line.gain, tile.gain);
		gain = clamp_t(s64, gain, tile.gain / REACH, tile.gain * REACH);
		/* Wires take from the offset as they do from the gain. */
		usual = div64_s64(tile.offset * gain, tile.gain);
		offset = best_offset(&moments, line, gain);
		offset = clamp_t(s64, offset, usual - gain / 4,
				 usual + gain / 4);
		fit->gains[col] = gain;
		fit->offsets[col] = min_t(s64, offset, S32_MAX);
	}
}

/*
 * Summed over its columns, a read is linear in the row gains. Set the weight of
 * each of its rows and its error, both scaled down to suit 32 bits.
 * Return: by how many bits.
 */
static u32 sum_reads(struct dpe_fit *fit, s32 gate)
{
	u32 count = fit->read_count - DPE_FIT_SPARE_READS, heaviest = 0, shift;

	for (u32 i = 0, read = DPE_FIT_SPARE_READS; i < count; i++, read++) {
		const struct dpe_fit_errors errors = compare(fit, read, gate);

		fit->weights[i] = div64_s64(max(errors.predicted, 0LL) >>
						    ERROR_BITS,
					    dpe_fit_driven(fit, read));
		fit->wide_errors[i] = errors.sum * mean_gain(fit, read) >>
				      DPE_FIT_BITS;
		heaviest |= fit->weights[i];
	}
	shift = max(fls(heaviest), WEIGHT_BITS) - WEIGHT_BITS;
	for (u32 i = 0; i < count; i++) {
		fit->weights[i] >>= shift;
		fit->errors[i] = clamp_t(s64, fit->wide_errors[i] >> shift,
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

static s64 project(const struct dpe_fit *fit, u32 row, const s32 *values)
{
	return fit->loops->fit_project(fit->equations[row].weights, values,
				       DPE_FIT_LINE);
}

/* Gauss-Seidel: give one row the gain that best explains the reads that drove it. */
static void fit_row(struct dpe_fit *fit, u32 row, struct common *common)
{
	const struct dpe_fit_row *equation = &fit->equations[row];
	s64 ww = equation->ww, wt = equation->wt, we, gain;
	s32 old = fit->row_gains[row];

	we = project(fit, row, fit->errors);
	ww -= wt * div64_s64(wt * ONE, common->tt) >> DPE_FIT_BITS;
	we -= wt * div64_s64(common->te * (1 << TO_ERROR), common->tt) >>
	      TO_ERROR;
	gain = old +
	       div64_s64(we * (1 << TO_ERROR) - common->pull * (old - ONE),
			 max(ww, 0LL) + common->pull);
	gain = clamp_t(s64, gain, ONE / REACH, ONE * REACH);

	fit->row_gains[row] = gain;
	common->te -= wt * (gain - old) >> TO_ERROR;
	if (gain != old)
		fit->loops->fit_correct(equation->weights, fit->errors,
					DPE_FIT_LINE, gain - old);
}

/* Enter read number @i of those that are not spare. */
static void add_read(struct dpe_fit *fit, u32 i, struct common *common)
{
	const u64 *input = fit->inputs[DPE_FIT_SPARE_READS + i];
	s32 weight = fit->weights[i];
	s64 total = weight * dpe_fit_driven(fit, DPE_FIT_SPARE_READS + i);

	fit->totals[i] = total;
	common->tt += total * total;
	common->te += total * fit->errors[i];
	for (u32 word = 0; word < DPE_FIT_WORDS; word++)
		for (u64 bits = input[word]; bits; bits &= bits - 1)
			fit->equations[64 * word + __ffs64(bits)].weights[i] =
				weight;
}

static void fit_rows(struct dpe_fit *fit, s32 gate)
{
	u32 shift = sum_reads(fit, gate);
	struct common common = {
		.tt = 1,
		.pull = 1 + ((u64)ROW_PULL * fit->cols >> 2 * shift),
	};

	for (u32 i = 0; i < fit->read_count - DPE_FIT_SPARE_READS; i++)
		add_read(fit, i, &common);
	dpe_sums_begin(fit->loops);
	for (u32 row = 0; row < fit->rows; row++) {
		fit->equations[row].ww = project(fit, row, fit->weights);
		fit->equations[row].wt = project(fit, row, fit->totals);
	}
	dpe_sums_end(fit->loops);
	for (u32 sweep = 0; sweep < ROW_SWEEPS; sweep++) {
		dpe_sums_begin(fit->loops);
		for (u32 row = 0; row < fit->rows; row++)
			fit_row(fit, row, &common);
		dpe_sums_end(fit->loops);
	}
	weigh_reads(fit);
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
