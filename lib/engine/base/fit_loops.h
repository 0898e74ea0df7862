/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * The inner loops of a tile's fit, written once for each instruction set. The includer
 * has a type of WIDE signed lanes of 64 bits, and the functions of simd.h on it.
 */
#ifndef DPE_BASE_FIT_LOOPS_H
#define DPE_BASE_FIT_LOOPS_H

#include "sums.h"

#define TO_ERROR (DPE_FIT_BITS - DPE_FIT_ERROR_BITS)
#define EXPECT_VECTORS 4

/* Some samples, at a row gain of 1. All is 0 in the lanes that do not count. */
struct deviation {
	wide counts;
	wide sum;
	wide predicted;
	wide error;
};

static __always_inline struct deviation deviation_of(
	const struct dpe_fit_view *view, size_t col)
{
	wide sample = wide_u16(view->samples + col);
	wide sum = wide_u16(view->sums + col);
	wide predicted = (wide_times(wide_s32(view->gains + col), sum) +
			  wide_times(wide_s32(view->offsets + col),
				     wide_all(view->driven))) >>
			 TO_ERROR;
	wide error = (wide_times(sample, wide_all(view->inverse)) >> TO_ERROR) -
		     predicted;
	wide counts = wide_less(sample, wide_all(view->clipped)) &
		      wide_less(error, wide_all(view->gate)) &
		      wide_less(wide_all(-view->gate), error);

	return (struct deviation){ counts, sum & counts, predicted & counts,
				   error & counts };
}

static struct dpe_fit_errors fit_compare(const struct dpe_fit_view *view)
{
	wide predicted = wide_all(0), sum = predicted, size = predicted;
	wide square = predicted, count = predicted;

	for (size_t col = 0; col < view->cols; col += WIDE) {
		struct deviation is = deviation_of(view, col);
		wide negative = wide_less(is.error, wide_all(0));

		predicted += is.predicted;
		sum += is.error;
		size += (is.error ^ negative) - negative;
		square += wide_times(is.error, is.error) >> DPE_FIT_ERROR_BITS;
		count -= is.counts;
	}
	return (struct dpe_fit_errors){ wide_total(predicted), wide_total(sum),
					wide_total(size), wide_total(square),
					wide_total(count) };
}

static void fit_moments(const struct dpe_fit_view *read,
			struct dpe_fit_moments *panels)
{
	const struct dpe_fit_view view = *read;

	for (size_t col = 0; col < view.cols; col += WIDE) {
		struct dpe_fit_moments *panel = &panels[col / DPE_FIT_PANEL];
		struct deviation is = deviation_of(&view, col);
		wide driven = is.counts & view.driven;
		size_t i = col % DPE_FIT_PANEL;

		*(wide *)&panel->ss[i] += wide_times(is.sum, is.sum);
		*(wide *)&panel->sn[i] += wide_times(is.sum, driven);
		*(wide *)&panel->nn[i] += wide_times(driven, driven);
		*(wide *)&panel->se[i] += wide_times(is.sum, is.error);
		*(wide *)&panel->ne[i] += wide_times(driven, is.error);
	}
}

static s64 fit_project(const u16 *weights, const s32 *values, u32 count)
{
	wide even = wide_all(0), odd = even;

	for (size_t i = 0; i < count; i += 2 * WIDE) {
		even += wide_times(wide_u16(weights + i), wide_s32(values + i));
		odd += wide_times(wide_u16(weights + i + WIDE),
				  wide_s32(values + i + WIDE));
	}
	return wide_total(even + odd);
}

/* This needs no wide lanes, and compilers find the vectors in it. */
static void fit_correct(const u16 *restrict weights, s32 *restrict errors,
			u32 count, s32 change)
{
	for (size_t i = 0; i < count - count % DPE_FIT_PANEL; i++)
		errors[i] -= (weights[i] * change + (1 << TO_ERROR >> 1)) >>
			     TO_ERROR;
}

/* No sum leaves its 16 bits, so a lane adds four columns at a time. */
static __always_inline void add_columns(const u16 *digits, size_t stride,
					const u8 *rows, u32 count, u16 *sums,
					size_t vectors)
{
	wide parts[EXPECT_VECTORS] = {};

	for (size_t i = 0; i < count; i++) {
		const wide *row = (const wide *)(digits + rows[i] * stride);

#pragma GCC unroll 4
		for (size_t v = 0; v < vectors; v++)
			parts[v] += row[v];
	}
#pragma GCC unroll 4
	for (size_t v = 0; v < vectors; v++)
		((wide *)sums)[v] = parts[v];
}

static void fit_expect(const u16 *digits, u32 cols, const u8 *rows, u32 count,
		       u16 *sums)
{
	const size_t one = sizeof(wide) / sizeof(u16);
	size_t col = 0;

	for (; col + EXPECT_VECTORS * one <= cols; col += EXPECT_VECTORS * one)
		add_columns(digits + col, cols, rows, count, sums + col,
			    EXPECT_VECTORS);
	for (; col < cols; col += one)
		add_columns(digits + col, cols, rows, count, sums + col, 1);
}

#define DPE_FIT_LOOPS                                           \
	.fit_compare = fit_compare, .fit_moments = fit_moments, \
	.fit_project = fit_project, .fit_correct = fit_correct, \
	.fit_expect = fit_expect

#endif /* DPE_BASE_FIT_LOOPS_H */
