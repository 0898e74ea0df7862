/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Symmetric rounding of real numbers to multiples of a scale. */
#ifndef DPE_FILE_QUANTIZE_H
#define DPE_FILE_QUANTIZE_H

#include <stddef.h>

/**
 * struct dpe_rounding - what quantizing has done so far
 * @max_error: the largest change
 * @error_norm: Euclidean norm of all changes
 * @data_norm: Euclidean norm of all numbers
 */
struct dpe_rounding {
	double max_error;
	double error_norm;
	double data_norm;
};

/* Both replace the finite @values by whole numbers, and fill in @scales. */
void dpe_quantize_columns(double *values, size_t rows, size_t cols,
			  unsigned int bits, double *scales,
			  struct dpe_rounding *rounding);
void dpe_quantize_rows(double *values, size_t rows, size_t cols,
		       unsigned int bits, double *scales,
		       struct dpe_rounding *rounding);

#endif /* DPE_FILE_QUANTIZE_H */
