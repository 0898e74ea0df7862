// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The life of a matrix: the request, the choice of its format, and its end. */
#include "base/values.h"
#include "internal.h"
#include "matrix/layout.h"
#include "tiles/pool.h"
#include "tiles/turn.h"

/*
 * A request of up to so many weights is read even if it cannot fit, so that the
 * refusal gives the tiles that it really needs.
 */
#define SMALL_REQUEST (1U << 22)

int dpe_eng_matrix_check(const struct dpe_engine *engine,
			 struct dpe_matrix_create *args, size_t *data_size)
{
	u64 weights = (u64)args->rows * args->cols, size, tiles;
	struct dpe_format format;
	struct dpe_layout layout;
	int err;

	err = dpe_layout_check(&engine->geo, args, &format, &layout);
	if (err)
		return err;
	tiles = dpe_layout_tiles(&layout, args);
	if (tiles > engine->geo.tiles &&
	    weights + args->spare_tiles > SMALL_REQUEST)
		return dpe_refuse(&args->out_refusal, DPE_REASON_TILES, tiles,
				  READ_ONCE(engine->free_tiles));
	size = weights * dpe_type_size(args->type);
	*data_size = size;
	return *data_size == size ? 0 : -ENOMEM;
}

/* Check the request and its data, and set the format. Allocates upload->row. */
static int examine(struct dpe_upload *upload, const struct dpe_geometry *geo)
{
	struct dpe_matrix_create *args = upload->args;
	int err;

	err = dpe_layout_check(geo, args, &upload->format, &upload->layout);
	if (err)
		return err;
	upload->row = dpe_calloc(args->cols, sizeof(*upload->row));
	if (!upload->row)
		return -ENOMEM;
	return dpe_encode_scan(&upload->format, geo, args, upload->data,
			       upload->row);
}

s64 dpe_eng_matrix_tiles(const struct dpe_geometry *geo,
			 struct dpe_matrix_create *args, const void *data)
{
	struct dpe_upload upload = { .args = args, .data = data };
	int err = examine(&upload, geo) ?:
			  dpe_layout_widest(geo, &upload.format, args,
					    &upload.layout);

	dpe_free(upload.row);
	return err ?: (s64)dpe_layout_tiles(&upload.layout, args);
}

int dpe_eng_matrix_footprint(const struct dpe_geometry *geo,
			     struct dpe_matrix_create *args, u32 span,
			     struct dpe_footprint *footprint)
{
	struct dpe_format format;
	struct dpe_layout layout;
	int err;

	err = dpe_layout_check(geo, args, &format, &layout);
	if (err)
		return err;
	format.span = span;
	dpe_format_set(&format, geo, args, format.spacing.levels);
	err = dpe_layout_widest(geo, &format, args, &layout);
	if (err)
		return err;
	*footprint = (struct dpe_footprint){
		.bands = layout.bands,
		.strips = layout.strips,
		.cols = (u64)(layout.strips - 1) * layout.full.length +
			layout.last.length,
		.digits = format.digits,
		.data_cols = layout.full.data_cols,
		.length = layout.full.length,
	};
	return 0;
}

static bool wants_auto(const struct dpe_geometry *geo,
		       const struct dpe_matrix_create *args)
{
	if (args->flags & DPE_CREATE_ENCODED)
		return false;
	return args->cell_levels ? args->cell_levels == DPE_CELL_LEVELS_AUTO :
				   geo->nonideal;
}

static u32 digits_in(const struct dpe_upload *upload, u32 levels)
{
	struct dpe_format format = upload->format;

	dpe_format_set(&format, &upload->task.engine->geo, upload->args,
		       levels);
	return format.digits;
}

/*
 * Go on to the next format worth a trial: one with a wider step, and the fewest
 * levels for its number of digits, that has a code and fits the free tiles.
 * Return: 1, 0 if there is none, or an error.
 */
static int next_format(struct dpe_upload *upload)
{
	const struct dpe_geometry *geo = &upload->task.engine->geo;
	struct dpe_format *format = &upload->format;
	struct dpe_matrix_create args = *upload->args;
	u32 step = format->spacing.step;

	for (u32 levels = format->spacing.levels - 1; levels >= 2; levels--) {
		int ret;

		dpe_format_set(format, geo, &args, levels);
		if (format->spacing.step == step ||
		    (levels > 2 &&
		     digits_in(upload, levels - 1) == format->digits))
			continue;
		if (!format->spacing.max_input_sum ||
		    dpe_layout_widest(geo, format, &args, &upload->layout) ||
		    dpe_layout_tiles(&upload->layout, &args) >
			    dpe_tiles_allowed(upload->task.engine))
			continue;
		ret = dpe_layout_choose(&upload->task, format, &args,
					&upload->layout);
		if (ret <= 0)
			return ret ?: 1;
	}
	return 0;
}

/*
 * Try formats from the most compact on, until even a flawless tile could not
 * make the next one the best.
 */
static int choose_format(struct dpe_upload *best)
{
	struct dpe_upload next = *best;
	u32 levels = best->format.spacing.levels;
	s64 least;
	int more;

	next.task.trial = true;
	more = next_format(&next);
	least = more > 0 ? dpe_trial(best) : 0;
	more = least < 0 ? (int)least : more;
	while (more > 0 && least > (s64)DPE_TRIAL_IDEAL * next.layout.strips) {
		s64 cost = dpe_trial(&next);

		if (cost >= 0 && cost < least) {
			least = cost;
			best->format = next.format;
		}
		more = cost < 0 ? (int)cost : next_format(&next);
	}
	/* If other calls have taken the tiles for a trial, the best so far will do. */
	if (more < 0 && more != -ENOSPC && more != -EDQUOT)
		return more;
	if (best->format.spacing.levels == levels)
		return 0;
	return dpe_layout_choose(&best->task, &best->format, best->args,
				 &best->layout);
}

static int check_and_examine(void *data)
{
	struct dpe_upload *upload = data;
	const struct dpe_engine *engine = upload->task.engine;
	size_t size;

	return dpe_eng_matrix_check(engine, upload->args, &size) ?:
		       examine(upload, &engine->geo);
}

static int create(struct dpe_upload *upload, struct dpe_eng_matrix **out)
{
	struct dpe_engine *engine = upload->task.engine;
	int ret = dpe_aside(engine, false, check_and_examine, upload);

	if (ret)
		return ret;

	/* Probes need no more than the matrix's own width. */
	upload->task.adc = upload->format.spacing.test_adc;
	ret = dpe_layout_choose(&upload->task, &upload->format, upload->args,
				&upload->layout);
	if (ret >= 0 && wants_auto(&engine->geo, upload->args))
		ret = choose_format(upload);
	upload->task.adc = upload->format.spacing.test_adc;
	return ret < 0 ? ret : dpe_build(upload, out);
}

int dpe_eng_matrix_create(struct dpe_engine *engine,
			  struct dpe_matrix_create *args, const void *data,
			  u32 id, struct dpe_eng_matrix **out)
{
	struct dpe_counters events = {};
	struct dpe_upload upload = {
		.task.engine = engine,
		.task.matrix_id = id,
		.task.events = &events,
		.task.reads = &events.service_reads,
		.args = args,
		.data = data,
	};
	int err = create(&upload, out);

	dpe_free(upload.row);
	if (err) {
		dpe_counters_sum(&engine->counters, &events);
		return err;
	}
	engine->matrices++;
	dpe_account(*out, &events, NULL);
	return 0;
}

int dpe_eng_matrix_destroy(struct dpe_eng_matrix *matrix)
{
	matrix->engine->matrices--;
	dpe_turn_begin(matrix->engine);
	return dpe_tear_down(matrix, true);
}
