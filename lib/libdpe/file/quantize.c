// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <math.h>
#include <stdbool.h>

#include "quantize.h"

/* Squares are summed in units of the scale, where they cannot overflow. */
static void round_to(double *values, size_t count, size_t stride, double scale,
		     struct dpe_rounding_error *rounding)
{
	double worst = 0, errors = 0, data = 0;

	for (size_t i = 0; i < count; i++) {
		double exact = values[i * stride] / scale;
		double rounded = rint(exact);
		double error = fabs(exact - rounded);

		values[i * stride] = rounded;
		worst = error > worst ? error : worst;
		errors += error * error;
		data += exact * exact;
	}
	rounding->max_error = fmax(rounding->max_error, worst * scale);
	rounding->error_norm = hypot(rounding->error_norm,
				     sqrt(errors) * scale);
	rounding->data_norm = hypot(rounding->data_norm, sqrt(data) * scale);
}

int dpe_quantize(const struct dpe_rounding *how, double *reals,
		 struct dpe_rounding_error *error)
{
	bool columns = how->rule == DPE_ROUND_COLUMNS;
	const double *scales = how->scales;
	int ret = dpe_round(how);

	for (size_t i = 0; ret >= 0 && columns && i < how->cols; i++)
		round_to(reals + i, how->rows, how->cols, scales[i], error);
	for (size_t i = 0; ret >= 0 && !columns && i < how->rows; i++)
		round_to(reals + i * how->cols, how->cols, 1, scales[i], error);
	return ret < 0 ? ret : 0;
}
