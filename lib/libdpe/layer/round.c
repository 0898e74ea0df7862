// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* From real numbers to integers and scales, for layers, files and Python alike. */
#include <float.h>
#include <math.h>

#include "libdpe-layer.h"
#include "libdpe/device.h"

/* Numbers in a fixed inner loop, which the compiler turns into vectors. */
#define LANES 8

/* @poison is NaN if some number is not finite. */
struct range {
	double low;
	double high;
	double poison;
};

static void widen(struct range *span, int low, int high)
{
	span->low = min(span->low, low);
	span->high = max(span->high, high);
}

#define real_t float
#define REAL_MIN FLT_MIN
#define REAL_EPSILON FLT_EPSILON
#define NAMED(name) name##_float
#include "round_real.h"

#define real_t double
#define REAL_MIN DBL_MIN
#define REAL_EPSILON DBL_EPSILON
#define NAMED(name) name##_double
#include "round_real.h"

/* Keep the low byte of each value, in place. */
static void narrow(uint8_t *values, size_t count)
{
	uint16_t wide[2 * LANES];
	size_t i = 0;

	for (; i + ARRAY_SIZE(wide) <= count; i += ARRAY_SIZE(wide)) {
		memcpy(wide, values + 2 * i, sizeof(wide));
		for (size_t j = 0; j < ARRAY_SIZE(wide); j++)
			values[i + j] = wide[j];
	}
	for (; i < count; i++) {
		memcpy(wide, values + 2 * i, sizeof(*wide));
		values[i] = *wide;
	}
}

static int check(struct dpe_rounding *job)
{
	job->noun = job->noun ?: "array";
	job->clip = job->clip == 0 ? 1 : job->clip;
	if (job->rule > DPE_ROUND_COLUMNS ||
	    (job->type != DPE_FLOAT && job->type != DPE_DOUBLE))
		return dpe_malformed(
			"there is no such rule or type of rounding");
	if (job->bits < 2 || job->bits > 16)
		return dpe_malformed("cannot round to %u bits, only to 2 to 16",
				     job->bits);
	if (!(job->clip > 0 && job->clip <= 1) ||
	    (job->clip < 1 && job->rule == DPE_ROUND_COLUMNS))
		return dpe_malformed("cannot clip these at %g of their peak",
				     job->clip);
	return 0;
}

int dpe_round(const struct dpe_rounding *rounding)
{
	struct dpe_rounding job;
	struct range span = {};
	int err;

	err = dpe_take_options(&job, sizeof(job), DPE_FIRST_SIZE(struct dpe_rounding, values), rounding) ?:
		      check(&job);
	if (err)
		return err;
	if (job.rule == DPE_ROUND_COLUMNS)
		err = job.type == DPE_FLOAT ? round_columns_float(&job, &span) :
					      round_columns_double(&job, &span);
	else
		err = job.type == DPE_FLOAT ? round_rows_float(&job, &span) :
					      round_rows_double(&job, &span);
	if (err)
		return err;

	if (span.low < INT8_MIN ||
	    span.high > (span.low < 0 ? INT8_MAX : UINT8_MAX))
		return span.high > INT16_MAX ? DPE_U16 : DPE_I16;
	if (job.values)
		narrow(job.values, job.rows * job.cols);
	return span.low < 0 ? DPE_I8 : DPE_U8;
}
