// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Reading a block with known inputs, to fit its calibration to.
 *
 * One row alone shows no gain that is near 1, as the ADC rounds it away. So each
 * read drives a random set of rows, from one up to three quarters of them.
 */
#include "engine/base/values.h"

#include "survey.h"
#include "turn.h"

void dpe_survey_free(struct dpe_fit *fit)
{
	if (!fit)
		return;
	dpe_free(fit->moments);
	dpe_free(fit->offsets);
	dpe_free(fit->gains);
	dpe_free(fit->sums);
	dpe_free(fit->samples);
	dpe_free(fit);
}

/* Return: what the fit's samples are multiplied by. Coarse ones become digits. */
static u32 sample_factor(const struct dpe_spacing *spacing)
{
	return spacing->coarse ?
		       spacing->test_adc.step / dpe_digit_size(spacing) :
		       1;
}

static struct dpe_fit *make_fit(const struct dpe_engine *engine,
				const struct dpe_eng_block *block)
{
	const struct dpe_spacing *spacing = block->spacing;
	struct dpe_fit *fit = dpe_calloc(1, sizeof(*fit));

	if (!fit)
		return NULL;
	fit->loops = engine->sums;
	fit->ideal_gain =
		div_u64((u64)dpe_digit_size(spacing) * sample_factor(spacing)
				<< DPE_FIT_BITS,
			spacing->test_adc.step);
	fit->row_stride = DIV_ROUND_UP(block->rows, DPE_FIT_ROWS);
	fit->rows = DIV_ROUND_UP(block->rows, fit->row_stride);
	fit->cols = block->strip->length;
	fit->stride = DPE_HW_STRIDE(fit->cols);
	fit->clipped = dpe_full_scale(spacing->adc.bits) *
		       sample_factor(spacing);
	fit->read_count = DPE_FIT_READS - 2 * (DPE_FIT_ROWS - fit->rows);

	fit->samples = dpe_calloc(fit->read_count, fit->stride * sizeof(u16));
	fit->sums = dpe_calloc(fit->read_count, fit->stride * sizeof(u16));
	fit->gains = dpe_calloc(fit->stride, sizeof(*fit->gains));
	fit->offsets = dpe_calloc(fit->stride, sizeof(*fit->offsets));
	fit->moments = dpe_calloc(fit->stride / DPE_FIT_PANEL,
				  sizeof(*fit->moments));
	if (fit->samples && fit->sums && fit->gains && fit->offsets &&
	    fit->moments)
		return fit;
	dpe_survey_free(fit);
	return NULL;
}

/* The choice is the same every time, so that surveys can be compared. */
static void choose_rows(struct dpe_fit *fit, u32 max_rows)
{
	u32 most = min(DIV_ROUND_UP(3 * fit->rows, 4), max_rows);
	u8 in_order[DPE_FIT_ROWS], rows[DPE_FIT_ROWS];
	u32 count = fit->rows;
	u64 state = 0;

	for (u32 row = 0; row < DPE_FIT_ROWS; row++)
		in_order[row] = row;
	for (u32 i = 0; i < fit->read_count; i++) {
		u32 driven = 1 + dpe_random_below(&state, most);

		memcpy(rows, in_order, sizeof(rows));
		for (u32 j = 0; j < driven; j++) {
			u32 pick = j + dpe_random_below(&state, count - j);
			u32 row = rows[pick];

			rows[pick] = rows[j];
			fit->inputs[i][row / 64] |= 1ULL << row % 64;
		}
	}
}

/* Set the zeroed @words of @input for read @index. */
static void set_input(const struct dpe_fit *fit, u32 index, u32 words,
		      u64 *input)
{
	if (fit->row_stride == 1) {
		memcpy(input, fit->inputs[index], words * sizeof(*input));
		return;
	}
	for (u32 i = 0, row = 0; i < fit->rows; i++, row += fit->row_stride)
		input[row / 64] |= (fit->inputs[index][i / 64] >> i % 64 & 1)
				   << row % 64;
}

static int read_some(const struct dpe_task *task,
		     const struct dpe_eng_block *block, struct dpe_fit *fit,
		     u32 first, u32 count)
{
	const struct dpe_read_cmd cmd = dpe_block_test_cmd(task->engine, block,
							   count);
	u32 words = DPE_HW_PLANE_WORDS(block->rows);
	u64 *input = task->engine->slots[0].inputs;
	u16 *read = task->engine->slots[0].samples;
	u32 factor = sample_factor(block->spacing);
	int err;

	memset(input, 0, (size_t)count * words * sizeof(*input));
	for (u32 i = first; i < first + count; i++, input += words)
		set_input(fit, i, words, input);
	err = dpe_read_tile(task, &cmd);
	for (u32 i = first; !err && i < first + count; i++) {
		u16 *samples = fit->samples + (size_t)i * fit->stride;

		dpe_block_gather(block, read);
		for (u32 col = 0; factor > 1 && col < fit->cols; col++)
			read[col] = min(read[col] * factor, fit->clipped);
		memcpy(samples, read, fit->cols * sizeof(*read));
		memset(samples + fit->cols, 0xff,
		       (fit->stride - fit->cols) * sizeof(*read));
		read += DPE_HW_STRIDE(cmd.cols);
	}
	return err;
}

struct survey {
	const struct dpe_engine *engine;
	const struct dpe_eng_block *block;
	const struct dpe_fit *earlier;
	struct dpe_fit *fit;
};

static int plan(void *data)
{
	struct survey *survey = data;

	survey->fit = make_fit(survey->engine, survey->block);
	if (!survey->fit)
		return -ENOMEM;
	if (survey->earlier && survey->earlier->rows == survey->fit->rows)
		memcpy(survey->fit->inputs, survey->earlier->inputs,
		       sizeof(survey->fit->inputs));
	else
		choose_rows(survey->fit, survey->block->spacing->test_rows);
	return 0;
}

/*
 * Take the samples. *@out needs freeing even if this fails. @earlier is NULL, or the
 * survey of another block of the matrix.
 */
int dpe_survey_read(const struct dpe_task *task,
		    const struct dpe_eng_block *block,
		    const struct dpe_fit *earlier, struct dpe_fit **out)
{
	struct survey survey = { .engine = task->engine,
				 .block = block,
				 .earlier = earlier };
	int err = dpe_aside(task->engine, true, plan, &survey);
	struct dpe_fit *fit = survey.fit;
	u32 most = task->engine->slot_reads;

	*out = fit;
	for (u32 i = 0; !err && i < fit->read_count; i += most)
		err = read_some(task, block, fit, i,
				min(most, fit->read_count - i));
	return err;
}

/* A cell that reads above the top digit shows only that the gain was too low. */
static void add_defects(const struct dpe_eng_block *block, u32 row, u16 *digits)
{
	const struct dpe_defect_map *map = &block->defects;

	for (u32 i = map->start[row]; i < map->start[row + 1]; i++) {
		struct dpe_defect defect = map->cells[i];

		digits[defect.col] = min_t(u32,
					   digits[defect.col] + defect.excess,
					   block->spacing->levels - 1);
	}
}

static void expect_read(struct dpe_fit *fit, const u16 *digits, size_t index)
{
	u8 rows[DPE_FIT_ROWS];
	u32 count = 0;

	for (u32 word = 0; word < DPE_FIT_WORDS; word++)
		for (u64 bits = fit->inputs[index][word]; bits;
		     bits &= bits - 1)
			rows[count++] = 64 * word + __ffs64(bits);
	dpe_sums_begin(fit->loops);
	fit->loops->fit_expect(digits, fit->stride, rows, count,
			       fit->sums + index * fit->stride);
	dpe_sums_end(fit->loops);
}

/* Set the digit sums of the reads, with the defects that are known by now. */
int dpe_survey_expect(struct dpe_fit *fit, const struct dpe_eng_block *block)
{
	u16 *digits = dpe_calloc(fit->rows, fit->stride * sizeof(u16));

	if (!digits)
		return -ENOMEM;
	for (u32 i = 0; i < fit->rows; i++) {
		u16 *to = digits + (size_t)i * fit->stride;
		u32 row = i * fit->row_stride;
		struct dpe_cell_row cells = dpe_cells_row(&block->cells, row);

		for (size_t col = 0; col < fit->cols; col++)
			to[col] = dpe_cell(cells, col);
		if (block->defects.count)
			add_defects(block, row, to);
	}

	for (u32 i = 0; i < fit->read_count; i++) {
		expect_read(fit, digits, i);
		dpe_relax();
	}
	dpe_free(digits);
	return 0;
}
