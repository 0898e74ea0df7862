// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* From the caller's weights to the codewords of each block. */
#include "ecc/ecc.h"
#include "engine/base/values.h"

#include "layout.h"

/* Check the range of the weights, and fit @format to it. */
int dpe_encode_scan(struct dpe_format *format, const struct dpe_geometry *geo,
		    struct dpe_matrix_create *args, const void *data, s32 *row)
{
	u32 levels = format->spacing.levels;
	struct dpe_range allowed = { 0, levels - 1 };
	struct dpe_range range = {};

	if (!(args->flags & DPE_CREATE_ENCODED))
		dpe_type_range(args->type, args->bits, &allowed);

	for (u32 i = 0; i < args->rows; i++) {
		struct dpe_range seen = dpe_load_row(args, data, i, row);

		if (seen.low < allowed.low || seen.high > allowed.high)
			return dpe_refuse_range(&args->out_refusal, row, i,
						allowed);
		range.low = min(range.low, seen.low);
		range.high = max(range.high, seen.high);
	}
	if (args->bits)
		range = allowed;

	format->offset = -range.low;
	format->span = range.high - range.low;
	dpe_format_set(format, geo, args, levels);
	return 0;
}

/* Take the lowest digit off each of @count @weights. */
static void take_digits(s32 *restrict weights, size_t count, u32 levels,
			u8 *restrict digits)
{
	/* Division by multiplication, exact for dividends below 2^16. */
	u32 inverse = div_u64(1ULL << 32, levels) + 1;

	for (size_t i = 0; i < count; i++) {
		u32 rest = (u64)(u32)weights[i] * inverse >> 32;

		digits[i] = weights[i] - rest * levels;
		weights[i] = rest;
	}
}

/*
 * Fill one row of each block in a band, consuming @row: each pass over it takes
 * off one digit of every weight. @word has room for a codeword.
 */
static void encode_row(struct dpe_eng_matrix *matrix, u32 band, u32 line,
		       s32 *row, u8 *word)
{
	u32 offset = matrix->format.offset, cols = matrix->cols, col = 0;

	for (size_t i = 0; i < cols; i++)
		row[i] += offset;

	for (u32 i = band; i < matrix->block_count; i += matrix->layout.bands) {
		struct dpe_eng_block *block = &matrix->blocks[i];
		u32 used = block->used_cols;

		for (u32 done = 0, count; done < used; done += count) {
			count = min(used - done, cols - col);
			take_digits(row + col, count, block->spacing->levels,
				    word + done);
			col = col + count < cols ? col + count : 0;
		}
		memset(word + used, 0, block->strip->length - used);
		dpe_ecc_encode(block->strip->ecc, matrix->scratch, word);
		dpe_cells_put(&block->cells, line, word);
	}
}

/* Take a row that is already encoded, if it reads as a clean sample would. */
static bool adopt_row(struct dpe_eng_block *block, u32 line, const s32 *row,
		      u8 *word, u16 *read)
{
	u32 length = block->strip->length;
	u32 dirty;

	for (u32 j = 0; j < length; j++) {
		word[j] = row[j];
		read[j] = row[j];
	}
	dpe_cells_put(&block->cells, line, word);
	return !dpe_ecc_check(block->strip->ecc, read, DPE_HW_STRIDE(length), 1,
			      &dirty, NULL);
}

/* Fill in the cells and the column sums. */
int dpe_encode_blocks(struct dpe_eng_matrix *matrix,
		      struct dpe_matrix_create *args, const void *data,
		      s32 *row)
{
	const struct dpe_geometry *geo = &matrix->engine->geo;
	u16 *read = dpe_calloc(DPE_HW_STRIDE(geo->cols), sizeof(*read));
	u8 *word = dpe_calloc(geo->cols, sizeof(*word));
	int err = read && word ? 0 : -ENOMEM;
	size_t cols = matrix->cols;

	for (u32 i = 0; !err && i < matrix->rows; i++) {
		u32 band = i / geo->rows, line = i % geo->rows;

		dpe_load_row(args, data, i, row);
		for (size_t j = 0; j < cols; j++)
			matrix->col_sums[j] += row[j];

		if (!(args->flags & DPE_CREATE_ENCODED)) {
			encode_row(matrix, band, line, row, word);
		} else if (!adopt_row(&matrix->blocks[band], line, row, word,
				      read)) {
			args->out_refusal.row = i;
			err = dpe_refuse(&args->out_refusal,
					 DPE_REASON_CODEWORD, 0, 0);
		}
	}
	dpe_free(word);
	dpe_free(read);
	return err;
}
