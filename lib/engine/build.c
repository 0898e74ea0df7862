// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Putting a matrix of a given format into tiles, and taking it down again. */
#include "ecc/ecc.h"

#include "internal.h"
#include "matrix/layout.h"
#include "matrix/place.h"
#include "tiles/calibration.h"
#include "tiles/defects.h"
#include "tiles/pool.h"
#include "tiles/turn.h"

static int make_codecs(struct dpe_eng_matrix *matrix)
{
	struct dpe_strip *full = &matrix->layout.full;
	struct dpe_strip *last = &matrix->layout.last;
	const struct dpe_engine *engine = matrix->engine;
	size_t size;
	int err;

	err = dpe_ecc_create(&matrix->format.code,
			     matrix->format.spacing.levels, full->data_cols,
			     engine->simd, &full->ecc);
	if (err)
		return err;
	if (last->data_cols == full->data_cols)
		last->ecc = full->ecc;
	else
		err = dpe_ecc_create(&matrix->format.code,
				     matrix->format.spacing.levels,
				     last->data_cols, engine->simd, &last->ecc);
	if (err)
		return err;

	size = max(dpe_ecc_scratch_size(full->ecc),
		   dpe_ecc_scratch_size(last->ecc));
	matrix->scratch = dpe_calloc(1, size);
	return matrix->scratch ? 0 : -ENOMEM;
}

static int make_blocks(struct dpe_eng_matrix *matrix)
{
	const struct dpe_layout *layout = &matrix->layout;
	u32 tile_rows = matrix->engine->geo.rows;
	u32 count = layout->bands * layout->strips;

	matrix->blocks = dpe_calloc(count, sizeof(*matrix->blocks));
	if (!matrix->blocks)
		return -ENOMEM;
	matrix->block_count = count;

	for (u32 i = 0; i < count; i++) {
		struct dpe_eng_block *block = &matrix->blocks[i];
		u32 strip = i / layout->bands;

		dpe_rest();
		block->spacing = &matrix->format.spacing;
		block->strip = strip + 1 < layout->strips ? &layout->full :
							    &layout->last;
		block->band = i % layout->bands;
		block->rows = min(tile_rows,
				  matrix->rows - block->band * tile_rows);
		block->first_col = strip * layout->full.data_cols;
		block->used_cols = min(block->strip->data_cols,
				       matrix->cols * matrix->format.digits -
					       block->first_col);
		block->cells = dpe_cells_of(block->rows, block->strip->length,
					    block->spacing->levels);
		block->cells.bytes = dpe_calloc(1,
						dpe_cells_size(&block->cells));
		block->checksums = dpe_calloc(dpe_block_padded_rows(block),
					      sizeof(u32));
		block->skips = dpe_calloc(matrix->engine->geo.cols -
						  block->strip->length,
					  sizeof(u16));
		if (!block->cells.bytes || !block->skips || !block->checksums ||
		    dpe_calibration_alloc(block))
			return -ENOMEM;
	}
	return 0;
}

/* All of creation that needs no tile. */
static int encode(struct dpe_eng_matrix *matrix,
		  const struct dpe_upload *upload)
{
	int err;

	matrix->cols = matrix->flags & DPE_CREATE_ENCODED ?
			       matrix->layout.full.data_cols :
			       upload->args->cols;
	matrix->col_sums = dpe_calloc(matrix->cols, sizeof(*matrix->col_sums));
	if (!matrix->col_sums)
		return -ENOMEM;
	err = make_codecs(matrix);
	if (err)
		return err;
	err = make_blocks(matrix);
	if (err)
		return err;
	err = dpe_encode_blocks(matrix, upload->args, upload->data,
				upload->row);
	if (err)
		return err;
	for (u32 i = 0; i < matrix->block_count; i++) {
		dpe_relax();
		dpe_checksum_block(matrix->engine, &matrix->blocks[i]);
	}
	return dpe_verify_init(matrix, upload->args, upload->data, upload->row);
}

/* After an op has failed, a slot may be in flight and no other may be called. */
int dpe_tear_down(struct dpe_eng_matrix *matrix, bool wipe)
{
	struct dpe_engine *engine = matrix->engine;
	int err = 0;

	for (u32 i = 0; i < engine->geo.tiles; i++) {
		if (engine->tiles[i].owner != matrix)
			continue;
		if (wipe && !err)
			err = dpe_tile_release(engine, i, true);
		else
			dpe_tile_release(engine, i, false);
		if (wipe && !err)
			err = dpe_yield(engine, false);
		err = min(err, 0);
	}
	for (u32 i = 0; i < matrix->block_count; i++) {
		struct dpe_eng_block *block = &matrix->blocks[i];

		dpe_defects_free(&block->defects);
		dpe_calibration_free(block);
		dpe_free(block->skips);
		dpe_free(block->checksums);
		dpe_free(block->cells.bytes);
	}
	if (matrix->layout.last.ecc != matrix->layout.full.ecc)
		dpe_ecc_destroy(matrix->layout.last.ecc);
	dpe_ecc_destroy(matrix->layout.full.ecc);
	dpe_free(matrix->blocks);
	dpe_free(matrix->scratch);
	dpe_free(matrix->witness);
	dpe_free(matrix->secret);
	dpe_free(matrix->col_sums);
	dpe_free(matrix);
	return err;
}

/* @matrix is set even on failure, if there is anything to tear down. */
struct making {
	const struct dpe_upload *upload;
	struct dpe_eng_matrix *matrix;
};

static int make(void *data)
{
	struct making *making = data;
	const struct dpe_upload *upload = making->upload;
	struct dpe_eng_matrix *matrix = dpe_calloc(1, sizeof(*matrix));

	making->matrix = matrix;
	if (!matrix)
		return -ENOMEM;
	matrix->engine = upload->task.engine;
	matrix->id = upload->task.matrix_id;
	matrix->flags = upload->args->flags;
	matrix->format = upload->format;
	matrix->layout = upload->layout;
	matrix->rows = upload->args->rows;
	dpe_drive_init(&matrix->drive, dpe_band_rows(matrix),
		       matrix->engine->geo.dac_bits);
	return encode(matrix, upload);
}

static int install(struct dpe_eng_matrix *matrix,
		   const struct dpe_upload *upload)
{
	struct dpe_matrix_create *args = upload->args;
	const struct dpe_task *task = &upload->task;
	/* Threads need many blocks at once. Without them, show the progress. */
	u32 group = task->engine->threads > 1 ? matrix->block_count : 1;
	int err;

	err = task->trial ? dpe_place_trial(matrix, task) :
			    dpe_place_blocks(matrix, args->spare_tiles,
					     &args->out_refusal);
	for (u32 i = 0; !err && i < matrix->block_count; i += group) {
		dpe_tell(task, DPE_EVENT_UPLOAD,
			 matrix->block_count + matrix->spare_tiles, i);
		err = dpe_yield(task->engine, false);
		if (err >= 0)
			err = dpe_place_install(matrix, &matrix->blocks[i],
						group, task);
	}
	return err;
}

/* Encode, place, program and measure. On failure no tile is held. */
int dpe_build(const struct dpe_upload *upload, struct dpe_eng_matrix **out)
{
	struct making making = { .upload = upload };
	int err = dpe_aside(upload->task.engine, false, make, &making);
	struct dpe_eng_matrix *matrix = making.matrix;

	if (!err)
		err = install(matrix, upload);
	if (!err)
		*out = matrix;
	else if (matrix)
		dpe_tear_down(matrix, false);
	return err;
}
