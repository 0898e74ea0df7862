// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * The checksum is the end-to-end check's idea for one read, modulo 2^32 with
 * fixed weights. It only tells recovery which read to make again, so it need not
 * be secret.
 */
#include "engine/base/values.h"

#include "checks.h"

void dpe_checksum_init(u32 *weights, u32 count)
{
	u64 state = 0;

	for (u32 i = 0; i < count; i++)
		weights[i] = dpe_random(&state);
}

void dpe_checksum_block(const struct dpe_engine *engine,
			struct dpe_eng_block *block)
{
	const u32 *weights = engine->checksum_weights;

	for (u32 row = 0; row < block->rows; row++) {
		struct dpe_cell_row cells = dpe_cells_row(&block->cells, row);
		u32 sum = 0;

		for (size_t col = 0; col < block->used_cols; col++)
			sum += dpe_cell(cells, col) * weights[col];
		block->checksums[row] = sum;
	}
}

/*
 * Whether the data columns of @read can be the product of @input and the block.
 * Call it between dpe_sums_begin() and dpe_sums_end().
 */
bool dpe_checksum_ok(const struct dpe_engine *engine,
		     const struct dpe_eng_block *block, const u64 *input,
		     u32 planes, const u16 *read)
{
	u32 sums[DPE_HW_MAX_DAC_BITS], sum = 0;

	engine->sums->weigh_rows(block->checksums, input,
				 DPE_HW_PLANE_WORDS(block->rows), planes, sums);
	for (u32 plane = 0; plane < planes; plane++)
		sum += sums[plane] << plane;
	return sum == engine->sums->weigh_cols(engine->checksum_weights, read,
					       block->used_cols);
}
