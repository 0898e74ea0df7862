/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * dpe_round() for one type. It is included with real_t, the type, its REAL_MIN and
 * REAL_EPSILON, and NAMED(), which marks the names of its functions.
 * All arithmetic is done in that type.
 */

/* Return: the range of @count numbers that lie @stride apart, with 0 in it. */
static __always_inline struct range NAMED(range_of)(const real_t *numbers,
						    size_t count, size_t stride)
{
	real_t low[LANES] = {}, high[LANES] = {}, poison[LANES] = {};
	struct range range = {};
	size_t i = 0;

	for (; i + LANES <= count; i += LANES) {
		for (size_t j = 0; j < LANES; j++) {
			real_t number = numbers[(i + j) * stride];

			low[j] = min(number, low[j]);
			high[j] = max(number, high[j]);
			poison[j] += number * 0;
		}
	}
	for (size_t j = 0; j < LANES; j++, i++) {
		real_t number = i < count ? numbers[i * stride] : 0;

		range.low = min(range.low, min(number, low[j]));
		range.high = max(range.high, max(number, high[j]));
		range.poison += poison[j] + number * 0;
	}
	return range;
}

/* The numbers are within @range, which must lie within @low and @high. */
static bool NAMED(all_whole)(const real_t *numbers, size_t count,
			     struct range range, int low, int high)
{
	if (range.low < low || range.high > high)
		return false;
	for (size_t i = 0; i < count; i++)
		if (numbers[i] != (real_t)(int)numbers[i])
			return false;
	return true;
}

/* Return: @number, which is far below 2^22, as the nearest integer. */
static __always_inline int NAMED(nearest)(real_t number)
{
#if FLT_EVAL_METHOD == 0
	/* A sum this large has no bits left for a fraction. */
	const real_t shift = 1.5 / REAL_EPSILON;

	return (int)(number + shift - shift);
#else
	return (int)lrint(number);
#endif
}

/* Return: the peak of the numbers in @range, as far as it is not clipped. */
static real_t NAMED(peak_of)(struct range range, double clip)
{
	return (real_t)max(-range.low, range.high) * (real_t)clip;
}

/* A subnormal scale would be too coarse to keep the quotients in range. */
static real_t NAMED(scale_for)(real_t peak, int top)
{
	return max(peak / (real_t)top, REAL_MIN);
}

static void NAMED(round_row)(const real_t *restrict numbers, size_t count,
			     real_t peak, real_t scale,
			     int16_t *restrict values)
{
	size_t i = 0;

	for (; i + LANES <= count; i += LANES) {
		for (size_t j = 0; j < LANES; j++) {
			real_t number = min(numbers[i + j], peak);

			values[i + j] = (int16_t)NAMED(nearest)(
				max(number, -peak) / scale);
		}
	}
	for (; i < count; i++)
		values[i] = (int16_t)NAMED(nearest)(
			max(min(numbers[i], peak), -peak) / scale);
}

static int NAMED(refuse)(const struct dpe_rounding *job)
{
	const real_t *numbers = job->reals;

	for (size_t i = 0; i < job->rows * job->cols; i++)
		if (isnan(numbers[i]))
			return dpe_malformed("its %s holds NaN", job->noun);
	return dpe_malformed("its %s holds infinity", job->noun);
}

/* Return: 0 with @span around all integers, or an error. */
static int NAMED(round_rows)(const struct dpe_rounding *job, struct range *span)
{
	const real_t *row = job->reals;
	bool may_drop_sign = job->rule == DPE_ROUND_INPUTS;
	int signed_top = (1 << (job->bits - 1)) - 1;
	real_t *scales = job->scales;

	if (job->rule == DPE_ROUND_WEIGHTS)
		may_drop_sign =
			NAMED(range_of)(row, job->rows * job->cols, 1).low >= 0;
	for (size_t i = 0; i < job->rows; i++, row += job->cols) {
		struct range range = NAMED(range_of)(row, job->cols, 1);
		/* Signed and unsigned rows must fit in 16 bits together. */
		int top = may_drop_sign && range.low >= 0 ?
				  min(2 * signed_top + 1, INT16_MAX) :
				  signed_top;
		bool kept;
		real_t peak;

		if (isnan(range.poison))
			return NAMED(refuse)(job);
		if (job->rule == DPE_ROUND_VECTORS)
			kept = NAMED(all_whole)(row, job->cols, range,
						INT16_MIN, INT16_MAX);
		else
			kept = job->rule != DPE_ROUND_SYMMETRIC &&
			       NAMED(all_whole)(row, job->cols, range,
						-signed_top - 1, top);
		peak = NAMED(peak_of)(range, kept ? 1 : job->clip);
		scales[i] = kept ? 1 : NAMED(scale_for)(peak, top);
		widen(span,
		      NAMED(nearest)(max((real_t)range.low, -peak) / scales[i]),
		      NAMED(nearest)(min((real_t)range.high, peak) /
				     scales[i]));
		if (job->values)
			NAMED(round_row)
		(row, job->cols, peak, scales[i],
		 (int16_t *)job->values + i * job->cols);
	}
	return 0;
}

static int NAMED(round_columns)(const struct dpe_rounding *job,
				struct range *span)
{
	const real_t *numbers = job->reals;
	size_t count = job->rows * job->cols;
	struct range all = NAMED(range_of)(numbers, count, 1);
	int half = 1 << (job->bits - 1);
	uint16_t *values = job->values;
	real_t *scales = job->scales;
	bool kept;

	if (isnan(all.poison))
		return NAMED(refuse)(job);
	kept = NAMED(all_whole)(numbers, count, all, all.low < 0 ? -half : 0,
				all.low < 0 ? half - 1 : 2 * half - 1);
	for (size_t col = 0; col < job->cols; col++) {
		struct range range = NAMED(range_of)(numbers + col, job->rows,
						     job->cols);
		real_t peak = NAMED(peak_of)(range, 1);

		scales[col] = kept || peak == 0 ?
				      1 :
				      NAMED(scale_for)(peak, half - 1);
		widen(span, NAMED(nearest)((real_t)range.low / scales[col]),
		      NAMED(nearest)((real_t)range.high / scales[col]));
	}
	for (size_t i = 0; values && i < count; i += job->cols)
		for (size_t col = 0; col < job->cols; col++)
			values[i + col] = (uint16_t)NAMED(nearest)(
				numbers[i + col] / scales[col]);
	return 0;
}

#undef real_t
#undef REAL_MIN
#undef REAL_EPSILON
#undef NAMED
