/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Rounding a file's numbers, and measuring what that has changed. */
#ifndef DPE_FILE_QUANTIZE_H
#define DPE_FILE_QUANTIZE_H

#include "libdpe-layer.h"

/**
 * struct dpe_rounding_error - what quantizing has done so far
 * @max_error: the largest change
 * @error_norm: Euclidean norm of all changes
 * @data_norm: Euclidean norm of all numbers
 */
struct dpe_rounding_error {
	double max_error;
	double error_norm;
	double data_norm;
};

/* Fill in the scales of @how, and replace its @reals by whole numbers. */
int dpe_quantize(const struct dpe_rounding *how, double *reals,
		 struct dpe_rounding_error *error);

#endif /* DPE_FILE_QUANTIZE_H */
