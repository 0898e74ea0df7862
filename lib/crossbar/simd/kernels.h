/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * The inner loops, written once and compiled for each instruction set. The
 * including file defines VECTOR_BYTES, STRIP_PANELS, KERNELS, TARGET and the
 * functions that vector.h asks for.
 *
 * A read adds the rows that its input drives, a strip of columns at a time so
 * that the sums stay in registers. Sums have 16 bits, and are emptied every
 * few rows. Most reads carry their whole levels into another 16 bits. The others
 * widen them, into one vector of the even columns and one of the odd, which
 * takes no shuffle.
 *
 * Functions that take @vectors are inlined where that is a constant, so their
 * loops unroll and their arrays become registers.
 */
#include "read_32_bit.h"
#include "read_pairs.h"
#include "wire_loops.h"

#define STRIP_VECTORS (STRIP_PANELS * PANEL_VECTORS)
/* The default tile's height, for which the loop over words is unrolled. */
#define USUAL_WORDS 2

/**
 * struct strip - up to STRIP_PANELS neighbouring panels of a narrow image
 * @cells: the first of them
 * @variances: the same place among the image's variances, if it has any
 * @band_size: cells from one input word's patches to the next's
 * @col: its first column
 * @limit: each column's largest sample, which is 0 for padding
 * @marks: each column's erasure mark
 * @converter: that of the command
 */
struct strip {
	const u16 *cells;
	const u16 *variances;
	size_t band_size;
	u32 col;
	vu16 limit[STRIP_VECTORS];
	vu16 marks[STRIP_VECTORS];
	struct converter converter;
};

static __always_inline void strip_init(struct strip *strip, int vectors,
				       const struct dpe_xbar *xbar,
				       const struct dpe_xbar_reads *job,
				       u32 col)
{
	const struct xbar_image *image = &xbar->tiles[job->index].image;
	vu32 low = 2 * lane_numbers() + LOW_COL;
	vu16 lanes = (vu16)(low | (low ^ 1) << 16);

	strip->cells = &image->narrow[xbar_cell(xbar, 0, col)];
	strip->variances = image->variances;
	if (image->variances)
		strip->variances += xbar_cell(xbar, 0, col);
	strip->band_size = xbar_band_size(&xbar->config);
	strip->col = col;
	strip->converter = converter_of(job);
#pragma GCC unroll 8
	for (int i = 0; i < vectors; i++, col += LANES16) {
		vu16 wanted = (vu16)(lanes + (u16)col < (u16)job->cols);

		strip->limit[i] = wanted & (u16)xbar_full_scale(job);
		strip->marks[i] = wanted & load_u16(&image->marks[col]) &
				  xbar_erased(job);
	}
}

/* Add the first row that @bits drives, of the 64 from @first on. */
static __always_inline void add_row(vu16 *sums, int vectors, const u16 *first,
				    u64 bits)
{
	const u16 *row = first + __ffs64(bits) * XBAR_PANEL;

	__asm__("" : "+r"(row));
#pragma GCC unroll 8
	for (int i = 0; i < vectors; i++)
		sums[i] += load_u16(row + vector_offset(i));
}

/*
 * Add the first @count rows that @bits drives, of the 64 from @first on.
 * Return: the rest of @bits.
 */
static __always_inline u64 add_rows(vu16 *sums, int vectors, const u16 *first,
				    u64 bits, u32 count)
{
	/* Empty asm keeps the compiler from redoing address sums in the loop. */
	__asm__("" : "+r"(first));
	for (; count; count--, bits &= bits - 1)
		add_row(sums, vectors, first, bits);
	return bits;
}

/* Return: how many of @bits' rows can go into one 16-bit sum. */
static __always_inline u32 some_of(u64 bits, u32 batch)
{
	u32 count = hweight64(bits);

	return min(count, batch);
}

/* With no noise a cell is a whole level, and one 16-bit sum holds a column. */
static __always_inline void read_whole(const struct strip *strip, int vectors,
				       struct shape shape, const u8 *input,
				       u16 *samples)
{
	vu16 sums[STRIP_VECTORS] = {};

#pragma GCC unroll 2
	for (u32 word = 0; word < shape.words; word++) {
		const u16 *first = strip->cells + word * strip->band_size;
		u64 bits = input_word(shape, input, 0, word);

		__asm__("" : "+r"(first));
		for (; bits; bits &= bits - 1)
			add_row(sums, vectors, first, bits);
	}
#pragma GCC unroll 8
	for (int i = 0; i < vectors; i++)
		store_u16(samples + i * LANES16,
			  min_u16(sums[i], strip->limit[i]) | strip->marks[i]);
}

/* One plane, no read noise, and whole levels that fit in 16 bits. */
static __always_inline void read_short(const struct strip *strip, int vectors,
				       const struct xbar_image *image,
				       struct shape shape, const u8 *input,
				       u16 *samples)
{
	const u16 mask = (1U << image->fraction) - 1;
	vu16 parts[STRIP_VECTORS], wholes[STRIP_VECTORS], excess;
	s32 start = (1U << image->fraction) / 2;

#pragma GCC unroll 2
	for (u32 word = 0; word < shape.words; word++)
		start -= (s32)(hweight64(input_word(shape, input, 0, word)) *
			       image->offset);
#pragma GCC unroll 8
	for (int i = 0; i < vectors; i++) {
		parts[i] = (vu16){} + (u16)(start & mask);
		wholes[i] = (vu16){};
	}
#pragma GCC unroll 2
	for (u32 word = 0; word < shape.words; word++) {
		u64 bits = input_word(shape, input, 0, word);

		do {
			bits = add_rows(parts, vectors,
					strip->cells + word * strip->band_size,
					bits, some_of(bits, image->batch));
#pragma GCC unroll 8
			for (int i = 0; i < vectors; i++) {
				wholes[i] += parts[i] >> image->fraction;
				parts[i] &= mask;
			}
		} while (unlikely(bits));
	}
	excess = (vu16){} + (u16)(-(start >> image->fraction));
#pragma GCC unroll 8
	for (int i = 0; i < vectors; i++) {
		vu16 level = sub_or_zero_u16(wholes[i], excess);

		store_u16(samples + i * LANES16,
			  min_u16(level, strip->limit[i]) | strip->marks[i]);
	}
}

/* 32-bit sums of the low and the high column of each pair. */
struct long_sums {
	vu32 low[STRIP_VECTORS];
	vu32 high[STRIP_VECTORS];
	u32 weight; /* the sum of the inputs */
};

static __always_inline void add_word(struct long_sums *sums, int vectors,
				     const u16 *first, u32 batch, u32 plane,
				     u64 bits)
{
	sums->weight += hweight64(bits) << plane;
	while (bits) {
		vu16 part[STRIP_VECTORS] = {};

		bits = add_rows(part, vectors, first, bits,
				some_of(bits, batch));
#pragma GCC unroll 8
		for (int i = 0; i < vectors; i++) {
			sums->low[i] += ((vu32)part[i] & U16_MAX) << plane;
			sums->high[i] += (vu32)part[i] >> 16 << plane;
		}
	}
}

/* The deviation of the noise in each low and each high vector of a strip. */
static __always_inline void find_gains(vf32 *gains, int vectors,
				       const struct strip *strip,
				       const struct dpe_xbar *xbar,
				       const struct dpe_xbar_reads *job,
				       u32 read, struct noise noise)
{
	const struct xbar_image *image = &xbar->tiles[job->index].image;
	struct shape shape = shape_of(job);
	const u8 *input = job->inputs + read * input_size(shape);
	u32 top = image->variance.top;

	/* Where floats are exact too, so that the two ways agree. */
	if (shape.planes == 1 && job->rows * top < 1U << FLT_MANT_DIG) {
		struct long_sums sums = {};

		for (u32 word = 0; word < shape.words; word++)
			add_word(&sums, vectors,
				 strip->variances + word * strip->band_size,
				 U16_MAX / top, 0,
				 input_word(shape, input, 0, word));
#pragma GCC unroll 8
		for (int i = 0; i < vectors; i++) {
			gains[2 * i] = to_f32(sums.low[i]);
			gains[2 * i + 1] = to_f32(sums.high[i]);
		}
	} else {
		list_driven(xbar, job, read);
		for (int i = 0; i < vectors; i += PANEL_VECTORS)
			sum_variances(&gains[2 * i], job,
				      &strip->variances[vector_offset(i)]);
	}
	for (int i = 0; i < 2 * vectors; i++)
		gains[i] = gains_of(image, noise, gains[i]);
}

/*
 * Draw the noise of each low and each high vector of a strip. One draw is a long
 * chain of dependent steps, and the CPU overlaps more of them in short loops.
 */
static __always_inline void draw_noise(vf32 *errors, int vectors,
				       const struct strip *strip,
				       const struct dpe_xbar *xbar,
				       const struct dpe_xbar_reads *job,
				       u32 read)
{
	vu32 col = strip->col + 2 * lane_numbers() + LOW_COL;
	struct noise noise = noise_of(xbar, job, read);
	vf32 gains[2 * STRIP_VECTORS];
	vs32 draws[2 * STRIP_VECTORS];

	if (strip->variances)
		find_gains(gains, vectors, strip, xbar, job, read, noise);
	for (int i = 0; i < vectors; i++, col += LANES16) {
		draws[2 * i] = (vs32)draw_uniform(noise.key, col);
		draws[2 * i + 1] = (vs32)draw_uniform(noise.key, col ^ 1);
	}
	for (int i = 0; i < 2 * vectors; i++)
		draws[i] = to_gauss(&xbar->gauss, (vu32)draws[i]);
	for (int i = 0; i < 2 * vectors; i++) {
		vf32 draw = __builtin_convertvector(draws[i], vf32);

		errors[i] = strip->variances ? draw * gains[i] :
					       draw * noise.gain;
	}
}

static __always_inline void read_long(const struct strip *strip, int vectors,
				      const struct dpe_xbar *xbar,
				      const struct dpe_xbar_reads *job,
				      u32 read)
{
	u16 *samples = job->samples + (size_t)read * DPE_HW_STRIDE(job->cols) +
		       strip->col;
	const struct xbar_image *image = &xbar->tiles[job->index].image;
	struct shape shape = shape_of(job);
	const u8 *input = job->inputs + read * input_size(shape);
	u32 fraction = image->fraction, offset;
	struct long_sums sums = {};
	vf32 noise[2 * STRIP_VECTORS];

	if (is_noisy(xbar, image))
		draw_noise(noise, vectors, strip, xbar, job, read);
	else
		memset(noise, 0, 2 * vectors * sizeof(*noise));
	for (u32 plane = 0; plane < shape.planes; plane++)
		for (u32 word = 0; word < shape.words; word++)
			add_word(&sums, vectors,
				 strip->cells + word * strip->band_size,
				 image->batch, plane,
				 input_word(shape, input, plane, word));
	offset = sums.weight * image->offset;
#pragma GCC unroll 8
	for (int i = 0; i < vectors; i++) {
		vu32 low = convert(job, strip->converter, sums.low[i] - offset,
				   fraction, noise[2 * i]);
		vu32 high = convert(job, strip->converter,
				    sums.high[i] - offset, fraction,
				    noise[2 * i + 1]);
		vu16 level = (vu16)(low | high << 16);

		store_u16(samples + i * LANES16,
			  min_u16(level, strip->limit[i]) | strip->marks[i]);
	}
}

static __always_inline void read_shorts(const struct strip *strip, int vectors,
					const struct xbar_image *image,
					const struct dpe_xbar_reads *job,
					struct shape shape)
{
	size_t stride = DPE_HW_STRIDE(job->cols);
	u16 *samples = job->samples + strip->col;
	const u8 *input = job->inputs;

	for (u32 left = job->count; left; left--) {
		if (!image->fraction && !image->offset)
			read_whole(strip, vectors, shape, input, samples);
		else
			read_short(strip, vectors, image, shape, input,
				   samples);
		input += input_size(shape);
		samples += stride;
	}
}

static __always_inline void read_strip(const struct dpe_xbar *xbar,
				       const struct dpe_xbar_reads *job,
				       u32 col, int panels)
{
	const struct xbar_image image = xbar->tiles[job->index].image;
	bool plain = job->planes == 1 && !is_noisy(xbar, &image) &&
		     !xbar_is_ranged(job) &&
		     job->rows * image.span >> image.fraction < U16_MAX;
	int vectors = panels * PANEL_VECTORS;
	struct shape shape = shape_of(job);
	struct shape usual = { 1, USUAL_WORDS, shape.last_mask };
	struct strip strip;

	strip_init(&strip, vectors, xbar, job, col);
	if (plain && shape.words == USUAL_WORDS)
		read_shorts(&strip, vectors, &image, job, usual);
	else if (plain)
		read_shorts(&strip, vectors, &image, job, shape);
	else
		for (u32 read = 0; read < job->count; read++)
			read_long(&strip, vectors, xbar, job, read);
}

static TARGET void read_narrow(const struct dpe_xbar *xbar,
			       const struct dpe_xbar_reads *job)
{
	for (u32 col = 0; col < job->cols; col += STRIP_PANELS * XBAR_PANEL) {
		u32 panels = DIV_ROUND_UP(job->cols - col, XBAR_PANEL);

		if (panels >= STRIP_PANELS)
			read_strip(xbar, job, col, STRIP_PANELS);
		else if (panels == 1)
			read_strip(xbar, job, col, 1);
		else if (panels == 2)
			read_strip(xbar, job, col, 2);
		else
			read_strip(xbar, job, col, min(3, STRIP_PANELS));
	}
}

static void read_tile(const struct dpe_xbar *xbar,
		      const struct dpe_xbar_reads *job)
{
	const struct xbar_image *image = &xbar->tiles[job->index].image;

	if (image->narrow) {
		read_narrow(xbar, job);
		return;
	}
	for (u32 read = 0; read < job->count; read++) {
		if (image->pairs)
			read_pairs(xbar, job, read);
		else if (list_driven(xbar, job, read) < image->max_drive &&
			 !image->variances)
			read_medium(xbar, job, read);
		else
			read_wide(xbar, job, read);
	}
}

const struct xbar_kernels KERNELS = {
	.uniform = fill_uniform,
	.gauss = fill_gauss,
	.read = read_tile,
	.march = march,
	.factorise = factorise,
	.invert = invert,
};
