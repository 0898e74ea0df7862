// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * The end-to-end check (Freivalds) keeps W r for a secret random r modulo the
 * prime P = 2^61 - 1, and accepts y only if y . r = x . (W r). A wrong y differs
 * from x W by less than P in each place, so it passes with probability 1 / P.
 * This check alone carries the promise.
 */
#include "engine/base/sums.h"
#include "engine/base/values.h"

#include "checks.h"

#define P ((1ULL << 61) - 1)
#define LOW_BITS 31
#define LOW_MASK ((1U << LOW_BITS) - 1)

/* Products of 16-bit values and halves of residues that an s64 can sum. */
#define DOT_RUN (1U << 15)

/* No true result reaches 2^20 rows x 2^16 x 2^16. */
#define RESULT_BOUND (1LL << 52)
/* Products of 26 bits of a result and half a residue that an s64 can sum. */
#define RESULT_SPLIT 26
#define RESULT_RUN 32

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
	/* As 2^64 is to 8, a negative number is 8 less than its bits say. */
	return reduce(fold(x) + (x < 0 ? P - 8 : 0));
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

/* Draw r and work out W r. @row has room for one row of @data. */
int dpe_verify_init(struct dpe_eng_matrix *matrix,
		    const struct dpe_matrix_create *args, const void *data,
		    s32 *row)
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
	for (u32 i = 0; i < matrix->rows; i++) {
		dpe_load_row(args, data, i, row);
		matrix->witness[i] =
			to_residue(dot(matrix, row, secret, matrix->cols));
	}
	return err;
}

/* Return: x . (W r). */
u64 dpe_verify_expect(const struct dpe_eng_matrix *matrix, const s32 *input)
{
	return dot(matrix, input, matrix->witness, matrix->rows);
}

/* Return: a residue times 2^RESULT_SPLIT, which is a rotation. */
static u64 shift_split(u64 x)
{
	return (x << RESULT_SPLIT & P) | x >> (61 - RESULT_SPLIT);
}

/* Return: the residue of @count products with the bits of @result from @shift on. */
static __always_inline u64 weigh(const s64 *result,
				 const struct dpe_residue *secret, size_t count,
				 u32 shift, s64 mask)
{
	s64 low = 0, high = 0;

	for (size_t i = 0; i < count; i++) {
		low += (result[i] >> shift & mask) * secret[i].low;
		high += (result[i] >> shift & mask) * secret[i].high;
	}
	return reduce(reduce_signed(low) + shift_high(reduce_signed(high)));
}

/* Return: whether all @count results are at least -@bound and below @bound. */
static bool within(const s64 *result, size_t count, u64 bound)
{
	u64 sizes = 0;

	for (size_t i = 0; i < count; i++)
		sizes |= result[i] + bound;
	return sizes < 2 * bound;
}

bool dpe_verify(const struct dpe_eng_matrix *matrix, const s64 *result,
		u64 expected)
{
	u64 sum = 0;

	for (size_t at = 0; at < matrix->cols; at += RESULT_RUN) {
		size_t count = min_t(size_t, matrix->cols - at, RESULT_RUN);
		const struct dpe_residue *secret = matrix->secret + at;
		const s64 *y = result + at;

		/* Those of 8-bit layers seldom need their second half. */
		if (within(y, count, 1 << RESULT_SPLIT))
			sum += weigh(y, secret, count, 0, -1);
		else if (within(y, count, RESULT_BOUND))
			sum += weigh(y, secret, count, 0,
				     (1 << RESULT_SPLIT) - 1) +
			       shift_split(weigh(y, secret, count, RESULT_SPLIT,
						 -1));
		else
			return false;
		sum = reduce(sum);
	}
	return sum == expected;
}
