// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The engine of one device: its life and its description. */
#include "base/sums.h"
#include "internal.h"
#include "run/pipeline.h"

static int make_tiles(struct dpe_engine *engine)
{
	const struct dpe_geometry *geo = &engine->geo;
	u32 *corrections;

	engine->tiles = dpe_calloc(geo->tiles, sizeof(*engine->tiles));
	if (!engine->tiles)
		return -ENOMEM;
	corrections = dpe_calloc(geo->tiles, geo->cols * sizeof(*corrections));
	if (!corrections)
		return -ENOMEM;
	engine->tiles->col_corrections = corrections;
	for (size_t i = 1; i < geo->tiles; i++)
		engine->tiles[i].col_corrections = corrections + i * geo->cols;
	return 0;
}

int dpe_engine_create(const struct dpe_geometry *geo,
		      const struct dpe_engine_ops *ops, void *host,
		      const struct dpe_slot_buffers *slots, enum dpe_simd simd,
		      u32 threads, struct dpe_engine **out)
{
	struct dpe_engine *engine = dpe_calloc(1, sizeof(*engine));

	if (!engine)
		return -ENOMEM;
	engine->geo = *geo;
	engine->ops = ops;
	engine->host = host;
	engine->simd = simd;
	engine->threads = threads;
	engine->sums = dpe_sums_choose(simd);
	memcpy(engine->slots, slots, sizeof(engine->slots));
	engine->slot_reads = dpe_slot_reads(geo);
	engine->free_tiles = geo->tiles;

	engine->checksum_weights = dpe_calloc(DPE_HW_STRIDE(geo->cols),
					      sizeof(u32));
	engine->levels = dpe_calloc(geo->rows, geo->cols);
	engine->pipeline = dpe_pipeline_create(engine);
	if (make_tiles(engine) || !engine->checksum_weights ||
	    !engine->levels || !engine->pipeline) {
		dpe_engine_destroy(engine);
		return -ENOMEM;
	}
	dpe_checksum_init(engine->checksum_weights, geo->cols);
	*out = engine;
	return 0;
}

void dpe_engine_destroy(struct dpe_engine *engine)
{
	if (!engine)
		return;
	if (engine->tiles)
		dpe_free(engine->tiles->col_corrections);
	dpe_pipeline_destroy(engine->pipeline);
	dpe_free(engine->levels);
	dpe_free(engine->checksum_weights);
	dpe_free(engine->tiles);
	dpe_free(engine);
}

u32 dpe_engine_work(const struct dpe_engine *engine)
{
	return READ_ONCE(engine->work);
}

void dpe_engine_info(const struct dpe_engine *engine,
		     struct dpe_device_info *info)
{
	const char *simd = dpe_simd_name(engine->simd);

	info->out_caps = DPE_CAP_STRICT | DPE_CAP_CELL_LEVELS |
			 DPE_CAP_ADC_INFO;
	if (engine->geo.nonideal)
		info->out_caps |= DPE_CAP_NONIDEAL;
	if (engine->geo.adc_ranging)
		info->out_caps |= DPE_CAP_ADC_RANGING;
	info->out_rows = engine->geo.rows;
	info->out_cols = engine->geo.cols;
	info->out_tiles = engine->geo.tiles;
	info->out_free_tiles = engine->free_tiles;
	info->out_levels = engine->geo.levels;
	info->out_dac_bits = engine->geo.dac_bits;
	info->out_adc_bits = engine->geo.adc_bits;
	info->out_matrices = engine->matrices;
	info->out_max_rows = DPE_MAX_ROWS;
	info->out_max_cols = DPE_MAX_COLS;
	info->out_max_handles = DPE_MAX_HANDLES;
	info->out_max_raw_reads = DPE_MAX_RAW_READS;
	info->out_max_vectors = DPE_MAX_VECTORS;
	memset(info->out_simd, 0, sizeof(info->out_simd));
	memcpy(info->out_simd, simd, strlen(simd));
	info->out_counters = engine->counters;
}

int dpe_engine_tile_info(const struct dpe_engine *engine,
			 struct dpe_tile_info *info, u32 *corrections)
{
	size_t size = engine->geo.cols * sizeof(*corrections);
	const struct dpe_tile *tile;

	if (info->tile >= engine->geo.tiles)
		return -EINVAL;
	tile = &engine->tiles[dpe_index_nospec(info->tile, engine->geo.tiles)];
	info->out_corrections = tile->corrections;
	info->out_rejected_reads = tile->rejected_reads;
	info->out_in_use = !!tile->owner;
	info->out_shorts = tile->shorts;
	if (corrections)
		memcpy(corrections, tile->col_corrections, size);
	return 0;
}

u32 dpe_engine_tile_holder(const struct dpe_engine *engine, u32 tile)
{
	const struct dpe_eng_matrix *owner =
		engine->tiles[dpe_index_nospec(tile, engine->geo.tiles)].owner;

	return owner ? owner->id : 0;
}

void dpe_engine_forget(struct dpe_engine *engine)
{
	for (u32 i = 0; i < engine->geo.tiles; i++)
		if (engine->tiles[i].block)
			engine->tiles[i].block->stale = true;
}
