/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * Part of kernels.h: reads of an image in pairs. A wide DAC drives most rows, so
 * all are multiplied, two in each lane, with no list and no branch.
 */
#ifndef DPE_CROSSBAR_READ_PAIRS_H
#define DPE_CROSSBAR_READ_PAIRS_H

#include "read_32_bit.h"

/* As panel_offset(), for two rows. */
static __always_inline size_t pair_offset(size_t col)
{
	return panel_offset(col) + col % XBAR_PANEL;
}

static __always_inline void pair_panels(const struct dpe_xbar *xbar,
					const struct dpe_xbar_reads *job,
					u16 *samples, u32 col, int panels,
					struct noise noise)
{
	const struct xbar_image *image = &xbar->tiles[job->index].image;
	const size_t vectors = panels * XBAR_PANEL / LANES32;
	const u16 *levels = job->scratch->levels;
	vu32 sums[WIDE_SUMS], zero = {};

#pragma GCC unroll 8
	for (size_t i = 0; i < vectors; i++)
		sums[i] = zero + job->scratch->drive * xbar_centre(image);
	for (u32 first = 0; first < job->rows; first += XBAR_WORD) {
		const s16 *row = &image->pairs[xbar_cell(xbar, first, col)];
		const u16 *end = levels +
				 min_t(u32, job->rows - first, XBAR_WORD);

		for (; levels < end; levels += 2, row += 2 * XBAR_PANEL) {
			u32 two;

			memcpy(&two, levels, sizeof(two));
#pragma GCC unroll 8
			for (size_t i = 0; i < vectors; i++)
				sums[i] += multiply_pairs(
					load_u32(row +
						 pair_offset(i * LANES32)),
					zero + two);
		}
	}
	store_samples(xbar, job, samples, col, sums, vectors, noise);
}

static TARGET void read_pairs(const struct dpe_xbar *xbar,
			      const struct dpe_xbar_reads *job, u32 read)
{
	struct shape shape = shape_of(job);
	const u8 *input = job->inputs + read * input_size(shape);
	u32 drive = 0;

	for (u32 word = 0; word < shape.words; word++) {
		find_levels(shape, input, word,
			    &job->scratch->levels[word * XBAR_WORD]);
		for (u32 plane = 0; plane < shape.planes; plane++)
			drive +=
				hweight64(input_word(shape, input, plane, word))
				<< plane;
	}
	job->scratch->drive = drive;
	read_by_panels(xbar, job, read, pair_panels);
}

#endif /* DPE_CROSSBAR_READ_PAIRS_H */
