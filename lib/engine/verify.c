// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Two linear checks that hold whatever the number of errors.
 *
 * The end-to-end check (Freivalds) keeps W r for a secret random r modulo the
 * prime P = 2^61 - 1, and accepts y only if y . r = x . (W r). A wrong y differs
 * from x W by less than P in each place, so it passes with probability 1 / P.
 * This check alone carries the promise.
 *
 * The checksum is the same idea for one read, modulo 2^32 with fixed weights. It
 * only tells recovery which read to make again, so it need not be secret.
 */
#include "internal.h"

#define P ((1ULL << 61) - 1)
#define LOW_BITS 31
#define LOW_MASK ((1U << LOW_BITS) - 1)

/* Products of 16-bit values and halves of residues that an s64 can sum. */
#define DOT_RUN (1U << 15)

/* No true result reaches 2^20 rows x 2^16 x 2^16. */
#define RESULT_BOUND (1LL << 52)

/* Return: a number congruent to @x that is at most P + 7. */
static u64 fold(u64 x)
{
	return (x & P) + (x >> 61);
}

static u64 reduce(u64 x)
{
	x = fold(x);
	return x >= P ? x - P : x;
}

static u64 reduce_signed(s64 x)
{
	return x < 0 ? reduce(P - reduce(-(u64)x)) : reduce(x);
}

/* Return: a number below 2^62 that is congruent to @x x 2^31, as 2^61 is to 1. */
static u64 shift_high(u64 x)
{
	return (x >> 30) + ((x & (LOW_MASK >> 1)) << LOW_BITS);
}

static struct dpe_residue to_residue(u64 x)
{
	return (struct dpe_residue){ x & LOW_MASK, x >> LOW_BITS };
}

/* Return: a number below 2^63 + 2^61 that is congruent to the product. */
static u64 multiply(struct dpe_residue a, struct dpe_residue b)
{
	u64 middle = (u64)a.high * b.low + (u64)a.low * b.high;

	return 2 * (u64)a.high * b.high + shift_high(middle) +
	       (u64)a.low * b.low;
}

static u64 dot(const struct dpe_eng_matrix *matrix, const s32 *values,
	       const struct dpe_residue *residues, u32 count)
{
	const struct dpe_sums_ops *ops = matrix->engine->sums;
	u64 sum = 0;

	for (u32 at = 0; at < count; at += DOT_RUN) {
		s64 halves[2];

		dpe_sums_begin(ops);
		ops->dot(values + at, residues + at, min(count - at, DOT_RUN),
			 halves);
		dpe_sums_end(ops);
		sum = reduce(sum + reduce_signed(halves[0]) +
			     shift_high(reduce_signed(halves[1])));
	}
	return sum;
}

/* Draw r. Each row of W must then be added. */
int dpe_verify_init(struct dpe_eng_matrix *matrix)
{
	struct dpe_residue *secret;
	int err;

	matrix->witness = dpe_calloc(matrix->rows, sizeof(*matrix->witness));
	matrix->secret = dpe_calloc(matrix->cols, sizeof(*matrix->secret));
	secret = matrix->secret;
	if (!matrix->witness || !secret)
		return -ENOMEM;

	err = dpe_secret_bytes(secret, matrix->cols * sizeof(*secret));
	for (u32 i = 0; i < matrix->cols; i++) {
		secret[i].low &= LOW_MASK;
		secret[i].high &= LOW_MASK >> 1;
	}
	return err;
}

void dpe_verify_add_row(struct dpe_eng_matrix *matrix, u32 index,
			const s32 *row)
{
	matrix->witness[index] =
		to_residue(dot(matrix, row, matrix->secret, matrix->cols));
}

/* Return: x . (W r). */
u64 dpe_verify_expect(const struct dpe_eng_matrix *matrix, const s32 *input)
{
	return dot(matrix, input, matrix->witness, matrix->rows);
}

bool dpe_verify(const struct dpe_eng_matrix *matrix, const s64 *result,
		u64 expected)
{
	u64 sum = 0;

	for (u32 i = 0; i < matrix->cols; i++) {
		s64 y = result[i];

		if (y < -RESULT_BOUND || y > RESULT_BOUND)
			return false;
		sum = fold(sum + multiply(to_residue(y < 0 ? y + P : (u64)y),
					  matrix->secret[i]));
	}
	return reduce(sum) == expected;
}

void dpe_checksum_init(u32 *weights, u32 count)
{
	u64 state = 0;

	/* The top halves of a linear congruential sequence, mixed once more. */
	for (u32 i = 0; i < count; i++) {
		state = state * 6364136223846793005ULL + 1442695040888963407ULL;
		weights[i] = ((state ^ state >> 29) * 0xbf58476d1ce4e5b9ULL) >>
			     32;
	}
}

void dpe_checksum_block(const struct dpe_engine *engine,
			struct dpe_eng_block *block)
{
	const u8 *cells = block->cells;

	for (u32 row = 0; row < block->rows; row++) {
		u32 sum = 0;

		for (u32 col = 0; col < block->used_cols; col++)
			sum += cells[col] * engine->checksum_weights[col];
		block->checksums[row] = sum;
		cells += block->strip->length;
	}
}

/* Whether the data columns of @read can be the product of @input and the block. */
bool dpe_checksum_ok(const struct dpe_engine *engine,
		     const struct dpe_eng_block *block, const u64 *input,
		     u32 planes, const u16 *read)
{
	u32 words = DPE_HW_PLANE_WORDS(block->rows);
	u32 sum = 0;

	for (u32 plane = 0; plane < planes; plane++) {
		for (u32 word = 0; word < words; word++) {
			const u32 *checksums = block->checksums + word * 64;
			/* The device can reach @input, so bound it again. */
			u64 bits = *input++ &
				   dpe_row_mask(word, 0, block->rows);

			for (; bits; bits &= bits - 1)
				sum += checksums[__ffs64(bits)] << plane;
		}
	}
	for (u32 col = 0; col < block->used_cols; col++)
		sum -= read[col] * engine->checksum_weights[col];
	return !sum;
}
