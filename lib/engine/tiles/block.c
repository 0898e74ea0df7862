// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Writing a block into its tile, around the tile's shorted columns. */
#include "block.h"

/*
 * Step over the shorts in @probe, in the room that the block has for them. With
 * too few good columns, step over none.
 */
void dpe_block_choose_skips(struct dpe_eng_block *block, const u16 *probe,
			    u32 cols)
{
	u32 length = block->strip->length;
	u32 room = cols - length, count = 0;

	for (u32 col = 0; col < length + count; col++) {
		if (!(probe[col] & DPE_SAMPLE_ERASED))
			continue;
		if (count == room) {
			count = 0;
			break;
		}
		block->skips[count++] = col;
	}
	block->skip_count = count;
}

/* Return: the column of the tile that holds column @col of the codewords. */
u32 dpe_block_tile_col(const struct dpe_eng_block *block, u32 col)
{
	for (u32 i = 0; i < block->skip_count && block->skips[i] <= col; i++)
		col++;
	return col;
}

/* Close the gaps that skipped columns leave in a read, and zero its end. */
void dpe_block_gather(const struct dpe_eng_block *block, u16 *read)
{
	u32 count = block->skip_count;

	for (u32 i = 0; i < count; i++) {
		u32 from = block->skips[i] + 1;
		u32 end = i + 1 < count ? block->skips[i + 1] :
					  dpe_block_span(block);

		memmove(read + from - 1 - i, read + from,
			(end - from) * sizeof(*read));
	}
	memset(read + block->strip->length, 0, count * sizeof(*read));
}

/* The reverse for a row of levels, whose gaps get level 0. */
static void spread(const struct dpe_eng_block *block, u8 *row)
{
	u32 end = dpe_block_span(block);

	for (u32 i = block->skip_count; i--; end = block->skips[i]) {
		u32 skip = block->skips[i];

		memmove(row + skip + 1, row + skip - i, end - skip - 1);
		row[skip] = 0;
	}
}

int dpe_block_program(const struct dpe_task *task,
		      const struct dpe_eng_block *block)
{
	struct dpe_engine *engine = task->engine;
	u32 span = dpe_block_span(block);
	int err;

	for (u32 row = 0; row < block->rows; row++) {
		u8 *levels = engine->levels + (size_t)row * span;

		dpe_cells_get(&block->cells, row, block->spacing->step, levels);
		spread(block, levels);
	}
	err = engine->ops->program(engine->host, block->tile, block->rows, span,
				   engine->levels);
	dpe_spend(engine, dpe_tile_work(&engine->geo));
	if (!err)
		task->events->cell_writes += block->rows * span;
	return err;
}
