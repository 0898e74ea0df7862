// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#include "quantize.h"

static bool all_whole(const double *values, size_t count, double low,
		      double high)
{
	for (size_t i = 0; i < count; i++)
		if (values[i] < low || values[i] > high ||
		    values[i] != (int32_t)values[i])
			return false;
	return true;
}

/* Return: the scale that maps the largest magnitude to 2^(bits - 1) - 1. */
static double find_scale(const double *values, size_t count, size_t stride,
			 unsigned int bits)
{
	double largest = 0;

	for (size_t i = 0; i < count; i++)
		if (fabs(values[i * stride]) > largest)
			largest = fabs(values[i * stride]);
	if (largest == 0)
		return 1;
	/* A subnormal scale is too coarse to keep the quotients in range. */
	return fmax(largest / ((1 << (bits - 1)) - 1), DBL_MIN);
}

/* Squares are summed in units of the scale, where they cannot overflow. */
static void round_to(double *values, size_t count, size_t stride, double scale,
		     struct dpe_rounding *rounding)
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

void dpe_quantize_columns(double *values, size_t rows, size_t cols,
			  unsigned int bits, double *scales,
			  struct dpe_rounding *rounding)
{
	double half = 1 << (bits - 1);
	bool exact = all_whole(values, rows * cols, -half, half - 1) ||
		     all_whole(values, rows * cols, 0, 2 * half - 1);

	for (size_t col = 0; col < cols; col++) {
		scales[col] =
			exact ? 1 : find_scale(values + col, rows, cols, bits);
		round_to(values + col, rows, cols, scales[col], rounding);
	}
}

void dpe_quantize_rows(double *values, size_t rows, size_t cols,
		       unsigned int bits, double *scales,
		       struct dpe_rounding *rounding)
{
	for (size_t row = 0; row < rows; row++, values += cols) {
		bool exact = all_whole(values, cols, INT16_MIN, INT16_MAX);

		scales[row] = exact ? 1 : find_scale(values, cols, 1, bits);
		round_to(values, cols, 1, scales[row], rounding);
	}
}
