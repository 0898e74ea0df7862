/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * Part of kernels.h: reads of an image with 32-bit cells. Sums that may not fit
 * in 32 bits are still whole numbers below 2^51, so doubles hold them exactly.
 * list_driven() must have been called for the read.
 */
#ifndef DPE_CROSSBAR_READ_32_BIT_H
#define DPE_CROSSBAR_READ_32_BIT_H

#include "converter.h"

#define WIDE_VECTORS (XBAR_PANEL / LANES64)
/* Vectors of 32-bit sums that stay in registers. */
#define WIDE_SUMS 8

static __always_inline void sum_wide(double *out,
				     const struct dpe_xbar_reads *job,
				     const s32 *panel)
{
	vf64 sums[WIDE_VECTORS] = {};

	for (const struct xbar_driven *row = job->scratch->driven; row->level;
	     row++) {
		double level = row->level;

#pragma GCC unroll 16
		for (size_t i = 0; i < WIDE_VECTORS; i++)
			sums[i] += load_f64(&panel[row->cell + i * LANES64]) *
				   level;
	}
#pragma GCC unroll 16
	for (size_t i = 0; i < WIDE_VECTORS; i++)
		memcpy(out + i * LANES64, &sums[i], sizeof(*sums));
}

/* The deviation of the noise in each column of the panel that starts at @cell. */
static __always_inline void find_wide_gains(float *gains,
					    const struct dpe_xbar_reads *job,
					    const struct xbar_image *image,
					    struct noise noise, size_t cell)
{
	vf32 sums[2 * PANEL_VECTORS];

	sum_variances(sums, job, &image->variances[cell]);
	for (int i = 0; i < 2 * PANEL_VECTORS; i++) {
		vf32 some = gains_of(image, noise, sums[i]);

		for (int lane = 0; lane < LANES32; lane++)
			gains[i / 2 * LANES16 + 2 * lane + (i % 2 ^ LOW_COL)] =
				some[lane];
	}
}

static void read_wide(const struct dpe_xbar *xbar,
		      const struct dpe_xbar_reads *job, u32 read)
{
	const struct xbar_image *image = &xbar->tiles[job->index].image;
	s64 unit = 1 << (XBAR_FRACTION - image->fraction);
	struct noise noise = noise_of(xbar, job, read);
	size_t stride = DPE_HW_STRIDE(job->cols);
	u16 *samples = job->samples + read * stride;
	struct converter converter = converter_of(job);
	float gains[XBAR_PANEL];

	if (is_noisy(xbar, image))
		fill_gauss(&xbar->gauss, noise.key, stride,
			   job->scratch->noise);
	for (u32 i = 0; i < XBAR_PANEL; i++)
		gains[i] = noise.gain;
	for (u32 first = 0; first < job->cols; first += XBAR_PANEL) {
		size_t cell = xbar_cell(xbar, 0, first);
		double sums[XBAR_PANEL];

		sum_wide(sums, job, &image->wide[cell]);
		if (image->variances)
			find_wide_gains(gains, job, image, noise, cell);
		for (u32 i = 0, col = first; i < XBAR_PANEL; i++, col++) {
			float error = (float)job->scratch->noise[col] *
				      gains[i];

			samples[col] = convert_one(job, converter,
						   (s64)sums[i] * unit, error) |
				       (image->marks[col] & xbar_erased(job));
		}
	}
	memset(samples + job->cols, 0, (stride - job->cols) * sizeof(*samples));
}

static __always_inline void add_driven(vu32 *sums, size_t vectors,
				       const s32 *first,
				       const struct xbar_driven *row,
				       bool has_levels)
{
	for (; row->level; row++) {
#pragma GCC unroll 8
		for (size_t i = 0; i < vectors; i++)
			sums[i] += load_u32(first + row->cell +
					    panel_offset(i * LANES32)) *
				   (has_levels ? row->level : 1);
	}
}

/* Convert @sums that fit, from column @col on. All have the same noise. */
static __always_inline void store_samples(const struct dpe_xbar *xbar,
					  const struct dpe_xbar_reads *job,
					  u16 *samples, u32 col,
					  const vu32 *sums, int vectors,
					  struct noise noise)
{
	const struct xbar_image *image = &xbar->tiles[job->index].image;
	struct converter converter = converter_of(job);

#pragma GCC unroll 8
	for (int i = 0; i < vectors; i++, col += LANES32) {
		vu32 cols = lane_numbers() + col;
		vs32 draws = {}, level;
		vh16 some, marks;
		vf32 errors;

		if (noise.gain > 0)
			draws = to_gauss(&xbar->gauss,
					 draw_uniform(noise.key, cols));
		errors = __builtin_convertvector(draws, vf32) * noise.gain;
		level = clamp_s32((vs32)convert(job, converter, sums[i],
						image->fraction, errors),
				  (vs32){} + (s32)xbar_full_scale(job));
		memcpy(&marks, &image->marks[col], sizeof(marks));
		some = __builtin_convertvector(level, vh16) |
		       (marks & xbar_erased(job));
		memcpy(&samples[col], &some, sizeof(some));
	}
}

/*
 * Call @read_panels for all of a read, with as many panels at a time as the
 * registers hold.
 */
static __always_inline void read_by_panels(
	const struct dpe_xbar *xbar, const struct dpe_xbar_reads *job, u32 read,
	void (*read_panels)(const struct dpe_xbar *xbar,
			    const struct dpe_xbar_reads *job, u16 *samples,
			    u32 col, int panels, struct noise noise))
{
	const int panels = WIDE_SUMS * LANES32 / XBAR_PANEL;
	struct noise noise = noise_of(xbar, job, read);
	size_t stride = DPE_HW_STRIDE(job->cols);
	u16 *samples = job->samples + read * stride;
	u32 col = 0;

	for (; col + panels * XBAR_PANEL <= stride; col += panels * XBAR_PANEL)
		read_panels(xbar, job, samples, col, panels, noise);
	for (; panels > 2 && col + 2 * XBAR_PANEL <= stride;
	     col += 2 * XBAR_PANEL)
		read_panels(xbar, job, samples, col, 2, noise);
	for (; col < stride; col += XBAR_PANEL)
		read_panels(xbar, job, samples, col, 1, noise);
	if (stride > job->cols)
		memset(samples + job->cols, 0,
		       (stride - job->cols) * sizeof(*samples));
}

static __always_inline void medium_panels(const struct dpe_xbar *xbar,
					  const struct dpe_xbar_reads *job,
					  u16 *samples, u32 col, int panels,
					  struct noise noise)
{
	const struct xbar_image *image = &xbar->tiles[job->index].image;
	const s32 *first = &image->wide[xbar_cell(xbar, 0, col)];
	const int vectors = panels * XBAR_PANEL / LANES32;
	vu32 sums[WIDE_SUMS] = {};

	if (job->planes == 1)
		add_driven(sums, vectors, first, job->scratch->driven, false);
	else
		add_driven(sums, vectors, first, job->scratch->driven, true);
	store_samples(xbar, job, samples, col, sums, vectors, noise);
}

static TARGET void read_medium(const struct dpe_xbar *xbar,
			       const struct dpe_xbar_reads *job, u32 read)
{
	read_by_panels(xbar, job, read, medium_panels);
}

#endif /* DPE_CROSSBAR_READ_32_BIT_H */
