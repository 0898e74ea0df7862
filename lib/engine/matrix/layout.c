// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Cutting a matrix into bands and strips that the free tiles can hold. */
#include "ecc/ecc.h"
#include "engine/base/values.h"
#include "engine/tiles/pool.h"

#include "layout.h"

static int set_strip(struct dpe_strip *strip, const struct dpe_code *code,
		     u32 levels, u32 data_cols)
{
	int length = dpe_ecc_length(code, levels, data_cols);

	if (length < 0)
		return length;
	strip->data_cols = data_cols;
	strip->length = length;
	return 0;
}

/* An encoded matrix is one strip, as wide as its author made it. */
static int plan_encoded(const struct dpe_code *code, u32 levels,
			const struct dpe_matrix_create *args,
			struct dpe_layout *layout)
{
	int data_cols = args->data_cols;
	int err;

	if (!data_cols)
		data_cols = dpe_ecc_fit(code, levels, args->cols);
	if (data_cols < 0)
		return data_cols;
	err = set_strip(&layout->full, code, levels, data_cols);
	layout->last = layout->full;
	layout->strips = 1;
	return err;
}

/* Lay the matrix out in strips of at most @width columns. Makes no codec. */
static int plan(const struct dpe_geometry *geo, const struct dpe_format *format,
		const struct dpe_matrix_create *args, u32 width,
		struct dpe_layout *layout)
{
	const struct dpe_code *code = &format->code;
	u32 digit_cols = args->cols * format->digits;
	u32 levels = format->spacing.levels;
	int data_cols, err;
	u32 rest;

	memset(layout, 0, sizeof(*layout));
	layout->bands = DIV_ROUND_UP(args->rows, geo->rows);
	if (args->flags & DPE_CREATE_ENCODED)
		return plan_encoded(code, levels, args, layout);

	data_cols = dpe_ecc_fit(code, levels, width);
	if (data_cols < 0)
		return data_cols;
	err = set_strip(&layout->full, code, levels, data_cols);
	if (err)
		return err;
	layout->strips = DIV_ROUND_UP(digit_cols, (u32)data_cols);

	/* Pad the last strip if its own code would be no shorter. */
	rest = digit_cols - (layout->strips - 1) * data_cols;
	if (set_strip(&layout->last, code, levels, rest) ||
	    layout->last.length > layout->full.length)
		layout->last = layout->full;
	if (layout->strips == 1)
		layout->full = layout->last;
	return 0;
}

u64 dpe_layout_tiles(const struct dpe_layout *layout,
		     const struct dpe_matrix_create *args)
{
	return (u64)layout->bands * layout->strips + args->spare_tiles;
}

static int check_shape(const struct dpe_geometry *geo,
		       const struct dpe_matrix_create *args,
		       struct dpe_refusal *refusal)
{
	bool encoded = args->flags & DPE_CREATE_ENCODED;
	u32 max_cols = encoded ? geo->cols : DPE_MAX_COLS;
	struct dpe_range range;

	if (args->flags &
	    ~(DPE_CREATE_ENCODED | DPE_CREATE_NO_READBACK | DPE_CREATE_SCALED))
		return -EINVAL;
	if (args->reserved2 || dpe_type_range(args->type, args->bits, &range))
		return -EINVAL;
	if (encoded ? args->bits || args->data_cols > args->cols :
		      args->data_cols)
		return -EINVAL;
	if (!args->rows || args->rows > DPE_MAX_ROWS)
		return dpe_refuse(refusal, DPE_REASON_ROWS, args->rows,
				  DPE_MAX_ROWS);
	if (!args->cols || args->cols > max_cols)
		return dpe_refuse(refusal, DPE_REASON_COLS, args->cols,
				  max_cols);
	if (!args->cell_levels || args->cell_levels == DPE_CELL_LEVELS_AUTO)
		return 0;
	if (args->cell_levels < 2 || args->cell_levels > geo->levels)
		return dpe_refuse(refusal, DPE_REASON_CELL_LEVELS,
				  args->cell_levels, geo->levels);
	if (encoded && args->cell_levels != geo->levels)
		return -EINVAL;
	return 0;
}

static struct dpe_adc adc_of(const struct dpe_matrix_create *args)
{
	return (struct dpe_adc){ args->adc_bits, args->adc_step };
}

/* Set all of @format that follows from its span, from @args and from using @levels. */
void dpe_format_set(struct dpe_format *format, const struct dpe_geometry *geo,
		    const struct dpe_matrix_create *args, u32 levels)
{
	format->digits = 1;
	for (u32 place = levels; place <= format->span; place *= levels)
		format->digits++;

	format->spacing = dpe_spacing_of(geo, levels, adc_of(args),
					 args->code.max_sample);
	format->code = args->code;
	if (format->code.scheme == DPE_SCHEME_DEFAULT)
		format->code.scheme = DPE_SCHEME_DECTED;
	if (!format->code.max_sample)
		format->code.max_sample = format->spacing.max_sample;
}

/* Lay the matrix out in strips as wide as a tile. */
int dpe_layout_widest(const struct dpe_geometry *geo,
		      const struct dpe_format *format,
		      const struct dpe_matrix_create *args,
		      struct dpe_layout *layout)
{
	return plan(geo, format, args, geo->cols, layout);
}

/*
 * Check what can be checked without the data. Set @format and @layout as for one
 * digit a weight, the least that the data can need, in the levels that @args
 * names or else in all.
 */
int dpe_layout_check(const struct dpe_geometry *geo,
		     struct dpe_matrix_create *args, struct dpe_format *format,
		     struct dpe_layout *layout)
{
	struct dpe_refusal *refusal = &args->out_refusal;
	u32 levels = min(args->cell_levels ?: geo->levels, geo->levels);
	int err;

	memset(refusal, 0, sizeof(*refusal));
	err = check_shape(geo, args, refusal) ?:
		      dpe_adc_check(geo, adc_of(args), refusal);
	if (err)
		return err;

	memset(format, 0, sizeof(*format));
	dpe_format_set(format, geo, args, levels);
	if (!format->spacing.max_input_sum) {
		u32 top = (levels - 1) * format->spacing.step;
		u32 range = dpe_adc_range(format->spacing.adc);

		if (range < top)
			return dpe_refuse(refusal, DPE_REASON_ADC, top, range);
		return dpe_refuse(refusal, DPE_REASON_ADC, levels - 1,
				  format->code.max_sample);
	}

	err = dpe_layout_widest(geo, format, args, layout);
	if (err) {
		dpe_refuse(refusal, DPE_REASON_CODE, 0, 0);
		return err;
	}
	if ((args->flags & DPE_CREATE_ENCODED) &&
	    layout->full.length != args->cols)
		return dpe_refuse(refusal, DPE_REASON_LENGTH, args->cols,
				  layout->full.length);
	return 0;
}

/* Whether enough free tiles have enough good columns, by the last probes. */
static bool avoids_shorts(const struct dpe_engine *engine,
			  const struct dpe_layout *layout,
			  const struct dpe_matrix_create *args)
{
	u64 tiles = dpe_layout_tiles(layout, args);

	return dpe_tiles_count(engine, layout->last.length) >= tiles &&
	       dpe_tiles_count(engine, layout->full.length) >=
		       tiles - layout->bands;
}

/*
 * Take the widest strips that avoid every short. If none do, keep the widest of
 * all: the code may fill the erasures, and if not the vectors fail.
 *
 * Return: 0, 1 if a short is left in the way, or an error.
 */
int dpe_layout_choose(const struct dpe_task *task,
		      const struct dpe_format *format,
		      struct dpe_matrix_create *args, struct dpe_layout *out)
{
	struct dpe_engine *engine = task->engine;
	struct dpe_layout layout;
	u64 tiles;
	int err;

	err = dpe_layout_widest(&engine->geo, format, args, &layout);
	if (err)
		return err;
	tiles = dpe_layout_tiles(&layout, args);
	err = dpe_tiles_admit(engine, tiles, &args->out_refusal);
	if (err)
		return err;
	*out = layout;
	if (args->flags & DPE_CREATE_NO_READBACK)
		return 0;

	err = dpe_tiles_survey(task, tiles, layout.full.length);
	if (err || (args->flags & DPE_CREATE_ENCODED))
		return err;
	while (!avoids_shorts(engine, &layout, args)) {
		u32 width = layout.full.length;

		/* Small steps at first, and few steps in all. */
		width -= 1 + (out->full.length - width) / 8;
		if ((s32)width < 1 ||
		    plan(&engine->geo, format, args, width, &layout) ||
		    dpe_layout_tiles(&layout, args) > dpe_tiles_allowed(engine))
			return 1;
	}
	*out = layout;
	return 0;
}
