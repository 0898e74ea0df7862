/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Part of kernels.h: the inputs of reads, and the cells that they drive. */
#ifndef DPE_CROSSBAR_INPUT_H
#define DPE_CROSSBAR_INPUT_H

#include "crossbar/physics/model.h"
#include "vector.h"

#define PANEL_VECTORS (XBAR_PANEL / LANES16)
/* Which of a pair of columns is the low half of their 32 bits. */
#define LOW_COL (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

/* The shape of an input, whose bits past the last row must be ignored. */
struct shape {
	u32 planes;
	u32 words;
	u64 last_mask;
};

static __always_inline struct shape shape_of(const struct dpe_xbar_reads *job)
{
	return (struct shape){
		.planes = job->planes,
		.words = DPE_HW_PLANE_WORDS(job->rows),
		.last_mask = ~0ULL >> (-job->rows % XBAR_WORD),
	};
}

static __always_inline size_t input_size(struct shape shape)
{
	return sizeof(u64) * shape.planes * shape.words;
}

static __always_inline u64 input_word(struct shape shape, const u8 *input,
				      u32 plane, u32 word)
{
	u64 bits;

	memcpy(&bits, input + sizeof(bits) * (plane * shape.words + word),
	       sizeof(bits));
	return word + 1 < shape.words ? bits : bits & shape.last_mask;
}

/* Return: cells from a row's place in one panel to its cell @col columns on. */
static __always_inline size_t panel_offset(size_t col)
{
	return col / XBAR_PANEL * XBAR_PATCH + col % XBAR_PANEL;
}

/* The same, to its vector @index of 16-bit cells. */
static __always_inline size_t vector_offset(size_t index)
{
	return panel_offset(index * LANES16);
}

/* Set the @levels of the rows of one word. Return: those that are not 0. */
static __always_inline u64 find_levels(struct shape shape, const u8 *input,
				       u32 word, u16 levels[XBAR_WORD])
{
	vu16 sums[XBAR_WORD / LANES16] = {};
	u64 any = 0;

	for (u32 plane = shape.planes; plane--;) {
		u64 bits = input_word(shape, input, plane, word);

		any |= bits;
#pragma GCC unroll 8
		for (size_t i = 0; i < ARRAY_SIZE(sums); i++)
			sums[i] += sums[i] - lanes_of(bits >> i * LANES16);
	}
	memcpy(levels, sums, sizeof(sums));
	return any;
}

/* Fill in @job->scratch->driven for one read. Return: the sum of its levels. */
static TARGET u32 list_driven(const struct dpe_xbar *xbar,
			      const struct dpe_xbar_reads *job, u32 read)
{
	struct shape shape = shape_of(job);
	const u8 *input = job->inputs + read * input_size(shape);
	struct xbar_driven *next = job->scratch->driven;
	u16 levels[XBAR_WORD];
	u32 drive = 0;

	for (u32 word = 0; word < shape.words; word++) {
		u32 first = xbar_cell(xbar, word * XBAR_WORD, 0);
		u64 any = find_levels(shape, input, word, levels);

		for (; any; any &= any - 1, next++) {
			u32 row = __ffs64(any);

			next->cell = first + row * XBAR_PANEL;
			next->level = levels[row];
			drive += levels[row];
		}
	}
	next->level = 0;
	return drive;
}

#endif /* DPE_CROSSBAR_INPUT_H */
