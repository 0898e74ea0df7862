/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * The inner loops, written once and compiled for each instruction set. The
 * including file defines VECTOR_BYTES, STRIP_PANELS, KERNELS, TARGET and the
 * functions that vector.h asks for.
 *
 * A read adds the rows that its input drives, a strip of columns at a time so
 * that the sums stay in registers. Most reads fit in 16-bit sums. The others
 * widen them every few rows, into one vector of the even columns and one of the
 * odd, which takes no shuffle.
 *
 * Functions that take @vectors are inlined where that is a constant, so their
 * loops unroll and their arrays become registers.
 */
#include <float.h>
#include <math.h>

#include "model.h"
#include "vector.h"

#define PANEL_VECTORS (XBAR_PANEL / LANES16)
#define STRIP_VECTORS (STRIP_PANELS * PANEL_VECTORS)
/* The default tile's height, for which the loop over words is unrolled. */
#define USUAL_WORDS 2
/* Which of a pair of columns is the low half of their 32 bits. */
#define LOW_COL (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

/* MurmurHash3's finaliser on the column, with half the key before each round. */
static __always_inline vu32 draw_uniform(u64 key, vu32 col)
{
	vu32 x = col * 0x9e3779b9 + (u32)key;

	x = (x ^ x >> 16) * 0x85ebca6b + (u32)(key >> 32);
	x = (x ^ x >> 13) * 0xc2b2ae35;
	return x ^ x >> 16;
}

static __always_inline vs32 to_gauss(const struct xbar_gauss *table, vu32 bits)
{
	const int mantissa = FLT_MANT_DIG - 1;
	vs32 negative = -(vs32)(bits & 1);
	vu32 u = (vu32) __builtin_convertvector((vs32)(bits >> 1 | 1), vf32);
	vu32 octave = (u >> mantissa) - (FLT_MAX_EXP - 1);
	vu32 t = u >> (mantissa - XBAR_FRACTION) & U16_MAX;
	vu32 ab = look_up(table->ab, octave);
	vu32 cd = look_up(table->cd, octave);
	vu32 z = (cd >> 16) - (t * (cd & U16_MAX) >> XBAR_FRACTION);

	z = (ab & U16_MAX) - (t * z >> XBAR_FRACTION);
	z = (ab >> 16 << (XBAR_FRACTION - XBAR_GAUSS_A_BITS)) -
	    (t * z >> XBAR_FRACTION);
	return ((vs32)z ^ negative) - negative;
}

static void fill_uniform(u64 key, u32 count, u32 *out)
{
	for (u32 col = 0; col < count; col += LANES32) {
		vu32 draws = draw_uniform(key, lane_numbers() + col);

		memcpy(out + col, &draws, sizeof(draws));
	}
}

static void fill_gauss(const struct xbar_gauss *table, u64 key, u32 count,
		       s32 *out)
{
	for (u32 col = 0; col < count; col += LANES32) {
		vs32 draws = to_gauss(table,
				      draw_uniform(key, lane_numbers() + col));

		memcpy(out + col, &draws, sizeof(draws));
	}
}

/* The shape of an input, whose bits past the last row must be ignored. */
struct shape {
	u32 planes;
	u32 words;
	u64 last_mask;
};

static __always_inline struct shape shape_of(const struct xbar_reads *job)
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

/* The noise of a column's cells adds up to one normal draw times @gain. */
struct noise {
	u64 key;
	float gain;
};

static __always_inline struct noise noise_of(const struct dpe_xbar *xbar,
					     const struct xbar_reads *job,
					     u32 read)
{
	u64 key = xbar_key(xbar->config.seed, job->index, XBAR_STREAM_READ);
	struct shape shape = shape_of(job);
	const u8 *input = job->inputs + read * input_size(shape);
	u32 squares = 0;

	for (u32 word = 0; word < shape.words; word++)
		for (u32 p = 0; p < shape.planes; p++)
			for (u32 q = 0; q < shape.planes; q++)
				squares += hweight64(input_word(shape, input, p,
								word) &
						     input_word(shape, input, q,
								word))
					   << (p + q);
	return (struct noise){
		.key = xbar_subkey(key, job->first + read),
		.gain = xbar_read_noise(xbar) * sqrt(squares),
	};
}

/**
 * struct strip - up to STRIP_PANELS neighbouring panels of a narrow image
 * @cells: the first of them
 * @band_size: cells from one input word's patches to the next's
 * @col: its first column
 * @limit: each column's largest sample, which is 0 for padding
 * @marks: each column's erasure mark
 */
struct strip {
	const u16 *cells;
	size_t band_size;
	u32 col;
	vu16 limit[STRIP_VECTORS];
	vu16 marks[STRIP_VECTORS];
};

static __always_inline void strip_init(struct strip *strip, int vectors,
				       const struct dpe_xbar *xbar,
				       const struct xbar_reads *job, u32 col)
{
	const struct xbar_image *image = &xbar->tiles[job->index].image;
	vu32 low = 2 * lane_numbers() + LOW_COL;
	vu16 lanes = (vu16)(low | (low ^ 1) << 16);

	strip->cells = &image->narrow[xbar_cell(xbar, 0, col)];
	strip->band_size = xbar_band_size(&xbar->config);
	strip->col = col;
#pragma GCC unroll 8
	for (int i = 0; i < vectors; i++, col += LANES16) {
		vu16 wanted = (vu16)(lanes + (u16)col < (u16)job->cols);

		strip->limit[i] = wanted & (u16)xbar_full_scale(xbar);
		strip->marks[i] = wanted & load_u16(&image->marks[col]);
	}
}

/* Return: cells from the start of a strip's row to its vector @index. */
static __always_inline size_t vector_offset(size_t index)
{
	size_t col = index * LANES16;

	return col / XBAR_PANEL * XBAR_PATCH + col % XBAR_PANEL;
}

/* Add the rows that @bits drives, of the 64 that input word @word covers. */
static __always_inline void add_rows(vu16 *sums, int vectors,
				     const struct strip *strip, u32 word,
				     u64 bits)
{
	const u16 *first = strip->cells + word * strip->band_size;

	/* Empty asm keeps the compiler from redoing address sums in the loop. */
	__asm__("" : "+r"(first));
	for (; bits; bits &= bits - 1) {
		const u16 *row = first + __ffs64(bits) * XBAR_PANEL;

		__asm__("" : "+r"(row));
#pragma GCC unroll 8
		for (int i = 0; i < vectors; i++)
			sums[i] += load_u16(row + vector_offset(i));
	}
}

/* One plane and no read noise. Return: false if 16 bits may not have done. */
static __always_inline bool read_short(const struct strip *strip, int vectors,
				       const struct xbar_image *image,
				       struct shape shape, const u8 *input,
				       u16 *samples)
{
	vu16 sums[STRIP_VECTORS];
	u32 driven = 0;
	vu16 offset;

#pragma GCC unroll 8
	for (int i = 0; i < vectors; i++)
		sums[i] = (vu16){} + (u16)((1U << image->fraction) / 2);
#pragma GCC unroll 2
	for (u32 word = 0; word < shape.words; word++) {
		u64 bits = input_word(shape, input, 0, word);

		driven += hweight64(bits);
		if (unlikely(driven > image->batch))
			return false;
		add_rows(sums, vectors, strip, word, bits);
	}
	offset = (vu16){} + (u16)(driven * image->offset);
#pragma GCC unroll 8
	for (int i = 0; i < vectors; i++) {
		vu16 level = sub_or_zero_u16(sums[i], offset) >>
			     image->fraction;

		store_u16(samples + i * LANES16,
			  min_u16(level, strip->limit[i]) | strip->marks[i]);
	}
	return true;
}

/* Return: the lowest @count set bits of @bits, or all if there are no more. */
static __always_inline u64 lowest_bits(u64 bits, u32 count)
{
	u64 rest = bits;

	if (likely(hweight64(bits) <= count))
		return bits;
	while (count--)
		rest &= rest - 1;
	return bits ^ rest;
}

/* 32-bit sums of the low and the high column of each pair. */
struct long_sums {
	vu32 low[STRIP_VECTORS];
	vu32 high[STRIP_VECTORS];
	u32 weight; /* the sum of the inputs */
};

static __always_inline void add_word(struct long_sums *sums, int vectors,
				     const struct strip *strip, u32 batch,
				     u32 plane, u32 word, u64 bits)
{
	sums->weight += hweight64(bits) << plane;
	while (bits) {
		u64 some = lowest_bits(bits, batch);
		vu16 part[STRIP_VECTORS] = {};

		add_rows(part, vectors, strip, word, some);
#pragma GCC unroll 8
		for (int i = 0; i < vectors; i++) {
			sums->low[i] += ((vu32)part[i] & U16_MAX) << plane;
			sums->high[i] += (vu32)part[i] >> 16 << plane;
		}
		bits ^= some;
	}
}

/*
 * Draw the noise of each low and each high vector of a strip. One draw is a long
 * chain of dependent steps, and the CPU overlaps more of them in short loops.
 */
static __always_inline void draw_noise(vs32 *draws, int vectors,
				       const struct strip *strip,
				       const struct xbar_gauss *table,
				       struct noise noise)
{
	vu32 col = strip->col + 2 * lane_numbers() + LOW_COL;

	for (int i = 0; i < vectors; i++, col += LANES16) {
		draws[2 * i] = (vs32)draw_uniform(noise.key, col);
		draws[2 * i + 1] = (vs32)draw_uniform(noise.key, col ^ 1);
	}
	for (int i = 0; i < 2 * vectors; i++)
		draws[i] = to_gauss(table, (vu32)draws[i]);
	for (int i = 0; i < 2 * vectors; i++)
		draws[i] = __builtin_convertvector(
			__builtin_convertvector(draws[i], vf32) * noise.gain,
			vs32);
}

/* Round @sums, with @fraction bits, plus @noise, with XBAR_FRACTION. */
static __always_inline vu32 convert(vu32 sums, u32 fraction, vs32 noise)
{
	/* Rounding down twice is the same as rounding down once. */
	noise = (noise + (1 << (XBAR_FRACTION - 1))) >>
		(XBAR_FRACTION - fraction);
	return (vu32)clamp_s32(((vs32)sums + noise) >> fraction,
			       (vs32){} + U16_MAX);
}

static __always_inline void read_long(const struct strip *strip, int vectors,
				      const struct dpe_xbar *xbar,
				      const struct xbar_reads *job, u32 read)
{
	u16 *samples = job->samples + (size_t)read * DPE_HW_STRIDE(job->cols) +
		       strip->col;
	const struct xbar_image *image = &xbar->tiles[job->index].image;
	struct shape shape = shape_of(job);
	const u8 *input = job->inputs + read * input_size(shape);
	u32 fraction = image->fraction, offset;
	struct long_sums sums = {};
	vs32 noise[2 * STRIP_VECTORS];

	if (xbar->config.read_sigma > 0)
		draw_noise(noise, vectors, strip, &xbar->gauss,
			   noise_of(xbar, job, read));
	else
		memset(noise, 0, 2 * vectors * sizeof(*noise));
	for (u32 plane = 0; plane < shape.planes; plane++)
		for (u32 word = 0; word < shape.words; word++)
			add_word(&sums, vectors, strip, image->batch, plane,
				 word, input_word(shape, input, plane, word));
	offset = sums.weight * image->offset;
#pragma GCC unroll 8
	for (int i = 0; i < vectors; i++) {
		vu32 low = convert(sums.low[i] - offset, fraction,
				   noise[2 * i]);
		vu32 high = convert(sums.high[i] - offset, fraction,
				    noise[2 * i + 1]);
		vu16 level = (vu16)(low | high << 16);

		store_u16(samples + i * LANES16,
			  min_u16(level, strip->limit[i]) | strip->marks[i]);
	}
}

/* Return: the first read from @read on that is too long for read_short(). */
static __always_inline u32 read_shorts(const struct strip *strip, int vectors,
				       const struct xbar_image *image,
				       const struct xbar_reads *job,
				       struct shape shape, u32 read)
{
	size_t stride = DPE_HW_STRIDE(job->cols);
	u16 *samples = job->samples + read * stride + strip->col;
	const u8 *input = job->inputs + read * input_size(shape);

	for (u32 count = job->count; read < count; read++) {
		if (!read_short(strip, vectors, image, shape, input, samples))
			break;
		input += input_size(shape);
		samples += stride;
	}
	return read;
}

static __always_inline void read_strip(const struct dpe_xbar *xbar,
				       const struct xbar_reads *job, u32 col,
				       int panels)
{
	const struct xbar_image image = xbar->tiles[job->index].image;
	bool plain = job->planes == 1 && xbar->config.read_sigma == 0;
	int vectors = panels * PANEL_VECTORS;
	struct shape shape = shape_of(job);
	struct shape usual = { 1, USUAL_WORDS, shape.last_mask };
	struct strip strip;

	strip_init(&strip, vectors, xbar, job, col);
	for (u32 read = 0; read < job->count; read++) {
		if (plain && shape.words == USUAL_WORDS)
			read = read_shorts(&strip, vectors, &image, job, usual,
					   read);
		else if (plain)
			read = read_shorts(&strip, vectors, &image, job, shape,
					   read);
		if (read < job->count)
			read_long(&strip, vectors, xbar, job, read);
	}
}

static TARGET void read_narrow(const struct dpe_xbar *xbar,
			       const struct xbar_reads *job)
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

static void sum_wide(s64 *restrict sums, const s32 *restrict panel,
		     size_t band_size, struct shape shape, const u8 *input)
{
	for (u32 plane = shape.planes; plane--;) {
		for (int i = 0; i < XBAR_PANEL; i++)
			sums[i] *= 2;
		for (u32 word = 0; word < shape.words; word++) {
			u64 bits = input_word(shape, input, plane, word);

			for (; bits; bits &= bits - 1) {
				const s32 *row = panel + word * band_size +
						 __ffs64(bits) * XBAR_PANEL;

				for (int i = 0; i < XBAR_PANEL; i++)
					sums[i] += row[i];
			}
		}
	}
}

static void read_wide(struct dpe_xbar *xbar, const struct xbar_reads *job,
		      u32 read)
{
	const struct xbar_image *image = &xbar->tiles[job->index].image;
	s64 unit = 1 << (XBAR_FRACTION - image->fraction);
	struct noise noise = noise_of(xbar, job, read);
	size_t stride = DPE_HW_STRIDE(job->cols);
	u16 *samples = job->samples + read * stride;
	s64 full_scale = xbar_full_scale(xbar);
	struct shape shape = shape_of(job);

	if (noise.gain > 0)
		fill_gauss(&xbar->gauss, noise.key, stride, xbar->noise);
	for (u32 first = 0; first < job->cols; first += XBAR_PANEL) {
		s64 sums[XBAR_PANEL] = {};

		sum_wide(sums, &image->wide[xbar_cell(xbar, 0, first)],
			 xbar_band_size(&xbar->config), shape,
			 job->inputs + read * input_size(shape));
		for (u32 i = 0, col = first; i < XBAR_PANEL; i++, col++) {
			s64 level = sums[i] * unit + (1 << (XBAR_FRACTION - 1));

			level += (s64)((float)xbar->noise[col] * noise.gain);
			level >>= XBAR_FRACTION;
			samples[col] = clamp_t(s64, level, 0, full_scale) |
				       image->marks[col];
		}
	}
	memset(samples + job->cols, 0, (stride - job->cols) * sizeof(*samples));
}

static void read_tile(struct dpe_xbar *xbar, const struct xbar_reads *job)
{
	if (xbar->tiles[job->index].image.narrow) {
		read_narrow(xbar, job);
		return;
	}
	for (u32 read = 0; read < job->count; read++)
		read_wide(xbar, job, read);
}

const struct xbar_kernels KERNELS = {
	.uniform = fill_uniform,
	.gauss = fill_gauss,
	.read = read_tile,
};
