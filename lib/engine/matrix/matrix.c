// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Describing a matrix, and keeping its counters. */
#include "ecc/ecc.h"
#include "engine/base/sums.h"
#include "engine/tiles/calibration.h"

#include "matrix.h"

/* Add @events to the matrix, to the device and, unless it is NULL, to @call. */
void dpe_account(struct dpe_eng_matrix *matrix,
		 const struct dpe_counters *events, struct dpe_counters *call)
{
	dpe_counters_sum(&matrix->counters, events);
	dpe_counters_sum(&matrix->engine->counters, events);
	if (call)
		dpe_counters_sum(call, events);
}

static u64 memory_held(const struct dpe_eng_matrix *matrix)
{
	const struct dpe_layout *layout = &matrix->layout;
	u64 size = sizeof(*matrix);

	size += dpe_ecc_memory(layout->full.ecc) +
		dpe_ecc_scratch_size(layout->full.ecc);
	if (layout->last.ecc != layout->full.ecc)
		size += dpe_ecc_memory(layout->last.ecc);
	size += matrix->rows * sizeof(*matrix->witness);
	size += matrix->cols *
		(sizeof(*matrix->secret) + sizeof(*matrix->col_sums));

	for (u32 i = 0; i < matrix->block_count; i++) {
		const struct dpe_eng_block *block = &matrix->blocks[i];

		size += sizeof(*block) +
			(matrix->engine->geo.cols - block->strip->length) *
				sizeof(u16);
		size += dpe_cells_size(&block->cells);
		size += dpe_block_padded_rows(block) * sizeof(u32);
		size += dpe_calibration_size(block);
		if (block->defects.count)
			size += block->rows * sizeof(u32) +
				block->defects.count *
					sizeof(struct dpe_defect);
	}
	return size;
}

void dpe_eng_matrix_info(const struct dpe_eng_matrix *matrix,
			 struct dpe_matrix_info *info)
{
	const struct dpe_spacing *spacing = &matrix->format.spacing;
	struct dpe_drive_plan plan;

	plan = dpe_drive_plan(&matrix->drive, true, spacing->max_input_sum,
			      matrix->engine->geo.dac_bits);
	info->out_blocks = matrix->block_count;
	info->out_spare_tiles = matrix->spare_tiles;
	info->out_rows = matrix->rows;
	info->out_cols = matrix->cols;
	info->out_digits = matrix->format.digits;
	info->out_offset = matrix->format.offset;
	info->out_create_flags = matrix->flags;
	info->out_drive_rows = plan.rows;
	info->out_drive_bits = plan.planes;
	info->out_id = matrix->id;
	info->out_memory = memory_held(matrix);
	info->out_code = matrix->format.code;
	info->out_counters = matrix->counters;
	info->out_cell_levels = spacing->levels;
	info->out_level_step = spacing->step;
	info->out_worn_blocks = 0;
	info->out_calibrated_blocks = 0;
	info->out_adc_bits = spacing->adc.bits;
	info->out_adc_step = spacing->adc.step;
	info->out_rescaled_blocks = 0;
	info->out_weakest_gain = spacing->calibrated ? U32_MAX : 100;
	for (u32 i = 0; i < matrix->block_count; i++) {
		const struct dpe_calibration *calibration =
			&matrix->blocks[i].calibration;

		info->out_worn_blocks += matrix->blocks[i].defects.worn;
		info->out_calibrated_blocks += calibration->measured;
		info->out_rescaled_blocks += calibration->active &&
					     !calibration->measured;
		if (spacing->calibrated)
			info->out_weakest_gain = min(info->out_weakest_gain,
						     calibration->weakest_gain);
	}
}

/* Return: block @index, a number from the caller, or NULL. */
struct dpe_eng_block *dpe_find_block(const struct dpe_eng_matrix *matrix,
				     u32 index)
{
	if (index >= matrix->block_count)
		return NULL;
	return &matrix->blocks[dpe_index_nospec(index, matrix->block_count)];
}

int dpe_eng_matrix_block(const struct dpe_eng_matrix *matrix, u32 index,
			 struct dpe_block *out)
{
	const struct dpe_eng_block *block = dpe_find_block(matrix, index);

	if (!block)
		return -EINVAL;
	*out = (struct dpe_block){
		.tile = block->tile,
		.first_row = block->band * matrix->engine->geo.rows,
		.rows = block->rows,
		.first_col = block->first_col,
		.data_cols = block->strip->data_cols,
		.length = block->strip->length,
		.defects = block->defects.count,
		.skipped_cols = block->skip_count,
	};
	return 0;
}
