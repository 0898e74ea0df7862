// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * The defect map: finding cells that hold a wrong level, and undoing them.
 *
 * Driving one row shows its cells, but reads have errors of their own, and a
 * healthy cell taken for a defect would add an error to half of all reads. So
 * the rows are read until each cell's most frequent value (by the Boyer-Moore
 * majority vote) has a clear lead.
 */
#include "calibration.h"
#include "defects.h"
#include "turn.h"

#define CLEAR_LEAD 3
#define MAX_PASSES 15

/* A short list of defects holds at most one cell in this many. */
#define WORN_SHARE 16

/* @level and @lead have an entry for each cell of the block. */
struct ballot {
	u8 *level;
	u8 *lead;
};

/* Drive each of @count rows alone, and leave their digits in slot 0. */
static int read_rows(const struct dpe_task *task,
		     const struct dpe_eng_block *block, u32 first, u32 count)
{
	struct dpe_engine *engine = task->engine;
	const struct dpe_read_cmd cmd = dpe_block_test_cmd(engine, block,
							   count);
	size_t words = DPE_HW_PLANE_WORDS(block->rows);
	u64 *inputs = engine->slots[0].inputs;
	int ret = dpe_yield(engine, true);

	if (ret < 0)
		return ret;
	memset(inputs, 0, count * words * sizeof(*inputs));
	for (u32 row = first; row < first + count; row++, inputs += words)
		inputs[row / 64] = 1ULL << row % 64;
	return dpe_calibration_read(task, block, &cmd);
}

static bool row_matches(const u16 *read, struct dpe_cell_row cells, u32 length)
{
	u16 difference = 0;

	for (size_t col = 0; col < length; col++)
		difference |= read[col] ^ dpe_cell(cells, col);
	return !difference;
}

/* Return: whether every cell of the row now has a clear lead. */
static bool vote(const u16 *read, struct dpe_cell_row cells, u8 *level,
		 u8 *lead, u32 length)
{
	bool settled = true;

	for (u32 col = 0; col < length; col++) {
		u32 sample = read[col];
		/* An erased column tells nothing of its cells. */
		u8 seen = sample & DPE_SAMPLE_ERASED ? dpe_cell(cells, col) :
						       min(sample, 255U);

		if (!lead[col])
			level[col] = seen;
		lead[col] += level[col] == seen ? 1 : -1;
		settled &= lead[col] >= CLEAR_LEAD;
	}
	return settled;
}

/*
 * Read every row once. Return: 1 if the pass settles the matter, which with no
 * @ballot means that all cells read as they should; else 0 or an error.
 */
static int read_pass(const struct dpe_task *task,
		     const struct dpe_eng_block *block,
		     const struct ballot *ballot)
{
	struct dpe_engine *engine = task->engine;
	u32 length = block->strip->length;
	bool settled = true;
	u16 *read = NULL;

	for (u32 row = 0; row < block->rows; row++) {
		struct dpe_cell_row cells = dpe_cells_row(&block->cells, row);
		size_t at = (size_t)row * length;

		if (row % engine->slot_reads == 0) {
			u32 count = min(engine->slot_reads, block->rows - row);
			int err = read_rows(task, block, row, count);

			if (err)
				return err;
			read = engine->slots[0].samples;
		}
		if (ballot)
			settled &= vote(read, cells, ballot->level + at,
					ballot->lead + at, length);
		else if (!row_matches(read, cells, length))
			return 0;
		read += DPE_HW_STRIDE(engine->geo.cols);
	}
	return settled;
}

void dpe_defects_free(struct dpe_defect_map *map)
{
	dpe_free(map->cells);
	dpe_free(map->start);
	dpe_free(map->rows);
	memset(map, 0, sizeof(*map));
}

/* List the cells whose wrong level leads by at least @lead. */
static int build_map(struct dpe_defect_map *map,
		     const struct dpe_eng_block *block,
		     const struct ballot *ballot, u32 lead)
{
	u32 length = block->strip->length, count = 0, at = 0;

	for (u32 row = 0, i = 0; row < block->rows; row++) {
		struct dpe_cell_row cells = dpe_cells_row(&block->cells, row);

		for (u32 col = 0; col < length; col++, i++) {
			if (ballot->lead[i] < lead)
				ballot->level[i] = dpe_cell(cells, col);
			count += ballot->level[i] != dpe_cell(cells, col);
		}
	}
	if (!count)
		return 0;

	map->rows = dpe_calloc(DPE_HW_PLANE_WORDS(block->rows), sizeof(u64));
	map->start = dpe_calloc(block->rows + 1, sizeof(*map->start));
	map->cells = dpe_calloc(count, sizeof(*map->cells));
	if (!map->rows || !map->start || !map->cells) {
		dpe_defects_free(map);
		return -ENOMEM;
	}
	for (u32 row = 0; row < block->rows; row++) {
		struct dpe_cell_row cells = dpe_cells_row(&block->cells, row);

		for (u32 col = 0; col < length; col++, at++) {
			s16 excess = ballot->level[at] - dpe_cell(cells, col);

			if (!excess)
				continue;
			map->cells[map->count++] =
				(struct dpe_defect){ col, excess };
			map->rows[row / 64] |= 1ULL << row % 64;
		}
		map->start[row + 1] = map->count;
	}
	return 0;
}

/*
 * The second rule is for sparse blocks, which even a dead tile gets right in all
 * but a few cells.
 */
static bool is_worn(const struct dpe_defect_map *map,
		    const struct dpe_eng_block *block)
{
	u32 length = block->strip->length, lit = 0, lost = 0;

	if (!map->count)
		return false;
	for (u32 row = 0; row < block->rows; row++) {
		struct dpe_cell_row cells = dpe_cells_row(&block->cells, row);

		for (u32 col = 0; col < length; col++)
			lit += !!dpe_cell(cells, col);
		for (u32 i = map->start[row]; i < map->start[row + 1]; i++)
			lost += !!dpe_cell(cells, map->cells[i].col);
	}
	return map->count * WORN_SHARE > block->rows * length || 2 * lost > lit;
}

struct tally {
	struct dpe_defect_map *map;
	const struct dpe_eng_block *block;
	const struct ballot *ballot;
	u32 lead;
};

static int count_votes(void *data)
{
	const struct tally *tally = data;
	int err = build_map(tally->map, tally->block, tally->ballot,
			    tally->lead);

	tally->map->worn = is_worn(tally->map, tally->block);
	return err;
}

static int hold_vote(const struct dpe_task *task,
		     const struct dpe_eng_block *block,
		     struct dpe_defect_map *map)
{
	size_t cells = (size_t)block->rows * block->strip->length;
	struct ballot ballot;
	int ret = 0;

	ballot.level = dpe_calloc_aside(task->engine, 2 * cells, &ret);
	if (!ballot.level)
		return ret;
	ballot.lead = ballot.level + cells;

	for (u32 pass = 0; !ret && pass < MAX_PASSES; pass++)
		ret = read_pass(task, block, &ballot);
	if (ret >= 0) {
		/* Where reads are too noisy to settle, believe only a wide lead. */
		struct tally tally = { map, block, &ballot,
				       ret ? CLEAR_LEAD : MAX_PASSES / 2 };

		ret = dpe_aside(task->engine, true, count_votes, &tally);
	}
	dpe_free(ballot.level);
	return ret;
}

/* Read the block back and replace its defect map. */
int dpe_defects_learn(const struct dpe_task *task, struct dpe_eng_block *block)
{
	struct dpe_defect_map map = {};
	int ret;

	ret = read_pass(task, block, NULL);
	if (!ret)
		ret = hold_vote(task, block, &map);
	if (ret < 0) {
		dpe_defects_free(&map);
		return ret;
	}

	if (map.count > block->defects.count)
		dpe_tell(task, DPE_EVENT_DEFECTS, block->tile, map.count);
	dpe_defects_free(&block->defects);
	block->defects = map;
	return 0;
}

/*
 * Without noise each partial result is a sum of real levels, so the clamp only
 * ever removes error.
 */
static u32 undo_row(const struct dpe_defect_map *map, u32 row, s32 drive,
		    u16 *read)
{
	for (u32 i = map->start[row]; i < map->start[row + 1]; i++) {
		struct dpe_defect defect = map->cells[i];
		s32 sample = read[defect.col];

		if (!(sample & DPE_SAMPLE_ERASED))
			read[defect.col] =
				clamp_t(s32, sample - drive * defect.excess, 0,
					DPE_SAMPLE_MAX);
	}
	return map->start[row + 1] - map->start[row];
}

/*
 * Subtract what the known defects added to a gathered read of @input.
 * Return: the subtractions.
 */
u32 dpe_defects_undo(const struct dpe_eng_block *block, const u64 *input,
		     u32 planes, u16 *read)
{
	const struct dpe_defect_map *map = &block->defects;
	u32 words = DPE_HW_PLANE_WORDS(block->rows), count = 0;

	for (u32 plane = 0; map->count && plane < planes; plane++)
		for (u32 word = 0; word < words; word++)
			for (u64 bits = *input++ & map->rows[word]; bits;
			     bits &= bits - 1)
				count += undo_row(map,
						  word * 64 + __ffs64(bits),
						  1 << plane, read);
	return count;
}
