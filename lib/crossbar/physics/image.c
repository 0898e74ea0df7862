// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * The conductances of a tile: what was written, as its kind of cell holds it,
 * with its program noise, decayed by drift and overridden by stuck cells, and
 * then as the wires let a read see it.
 */
#include <math.h>

#include "conductance.h"
#include "wires.h"

/* Below this many rows for each 16-bit sum, wide arithmetic is as fast. */
#define MIN_BATCH 4

/**
 * struct draft - a tile's cells while they are worked out
 * @xbar: the crossbar
 * @tile: the tile
 * @recipe: for its levels
 * @noise_key: key of this write's noise
 * @stuck_key: key of the tile's stuck cells
 * @levels: the level of each cell of one row, as written or as stuck
 * @cells: their conductances
 */
struct draft {
	struct dpe_xbar *xbar;
	struct xbar_tile *tile;
	struct xbar_recipe recipe;
	u64 noise_key;
	u64 stuck_key;
	u8 levels[DPE_HW_MAX_COLS];
	s32 cells[DPE_HW_MAX_COLS];
};

/* Return: how many of the 2^32 values of a draw make up @rate. */
static u64 share(double rate)
{
	return llround(ldexp(rate, 32));
}

static struct xbar_moment moment_of(const struct dpe_xbar *xbar,
				    const struct xbar_tile *tile)
{
	const struct dpe_xbar_config *config = &xbar->config;
	double age = xbar->clock - tile->written_at;

	return (struct xbar_moment){
		.age = min(age, dpe_xbar_cell_last_age(config->cell)),
		.decay = pow(1 + age, -config->drift),
		.low_below = share(config->stuck_low),
		.high_from = share(1) - share(config->stuck_high),
	};
}

static void write_row(struct draft *draft, u32 row)
{
	const struct xbar_recipe *recipe = &draft->recipe;
	const struct xbar_tile *tile = draft->tile;
	struct dpe_xbar *xbar = draft->xbar;
	u32 cols = xbar->config.cols, stride = DPE_HW_STRIDE(cols);
	u32 given = row < tile->levels.rows ? tile->levels.cols : 0;

	if (given)
		dpe_cells_get(&tile->levels, row, 1, draft->levels);
	memset(draft->levels + given, 0, cols - given);
	if (recipe->noisy)
		xbar->kernels->gauss(&xbar->gauss,
				     xbar_subkey(draft->noise_key, row), stride,
				     xbar->scratch.noise);
	if (recipe->dithered)
		xbar->kernels->uniform(xbar_subkey(draft->noise_key,
						   DPE_HW_MAX_ROWS + row),
				       stride, xbar->scratch.draws);
	for (size_t col = 0; col < cols; col++) {
		const struct xbar_level *level =
			&recipe->levels[draft->levels[col]];
		s64 cell = level->mean +
			   xbar->scratch.noise[col] * level->noise_gain;

		cell += xbar->scratch.draws[col] >> (32 - XBAR_GUARD_BITS) &
			level->dither;
		draft->cells[col] = cell >> XBAR_GUARD_BITS;
	}
}

static void stick(struct draft *draft, u32 col, u32 level)
{
	draft->levels[col] = level;
	draft->cells[col] = draft->recipe.levels[level].stuck;
}

static void stick_at_random(struct draft *draft, u32 row)
{
	const struct xbar_moment moment = draft->tile->image.moment;
	struct dpe_xbar *xbar = draft->xbar;
	u32 cols = xbar->config.cols;

	xbar->kernels->uniform(xbar_subkey(draft->stuck_key, row),
			       DPE_HW_STRIDE(cols), xbar->scratch.draws);
	for (u32 col = 0; col < cols; col++) {
		if (xbar->scratch.draws[col] < moment.low_below)
			stick(draft, col, 0);
		else if (xbar->scratch.draws[col] >= moment.high_from)
			stick(draft, col, xbar->config.levels - 1);
	}
}

static void stick_as_placed(struct draft *draft, u32 row)
{
	u32 cols = draft->xbar->config.cols;
	const u16 *stuck = &draft->tile->stuck[(size_t)row * cols];

	for (u32 col = 0; col < cols; col++)
		if (stuck[col])
			stick(draft, col, stuck[col] - 1);
}

static void store_panel(const struct draft *draft, u32 row, u32 col)
{
	const struct xbar_level *levels = draft->recipe.levels;
	const struct xbar_image *image = &draft->tile->image;
	size_t at = xbar_cell(draft->xbar, row, col);

	memcpy(&image->wide[at], &draft->cells[col],
	       XBAR_PANEL * sizeof(*image->wide));
	for (u32 i = 0; image->variances && i < XBAR_PANEL; i++)
		image->variances[at + i] =
			levels[draft->levels[col + i]].variance;
}

static void fill_wide(struct draft *draft)
{
	const struct dpe_xbar_config *config = &draft->xbar->config;

	for (u32 row = 0; row < config->rows; row++) {
		write_row(draft, row);
		if (config->stuck_low > 0 || config->stuck_high > 0)
			stick_at_random(draft, row);
		if (draft->tile->stuck)
			stick_as_placed(draft, row);
		for (u32 col = 0; col < config->cols; col += XBAR_PANEL)
			store_panel(draft, row, col);
	}
}

static u32 max_drive(const struct dpe_xbar *xbar,
		     const struct xbar_image *image)
{
	const struct xbar_variance *variance = &image->variance;
	u32 input = (1U << xbar->config.dac_bits) - 1;
	double cell = xbar_read_noise(xbar) +
		      sqrt(variance->least + variance->unit * variance->top);
	double noise = cell * input * sqrt(xbar->config.rows) +
		       xbar->config.adc_sigma;

	if (ldexp(noise * XBAR_GAUSS_LIMIT, XBAR_FRACTION) >= 1U << 29)
		return 0;
	return ((1U << 30) - 1) / image->span;
}

static u32 most_drive(const struct dpe_xbar_config *config)
{
	return config->rows * ((1U << config->dac_bits) - 1);
}

/* Whether any read can be made in 32 bits. */
static bool sums_fit(const struct dpe_xbar *xbar,
		     const struct xbar_image *image)
{
	return most_drive(&xbar->config) <= max_drive(xbar, image);
}

/*
 * Whether the image can be in pairs. Their sums have all of 31 bits, of which the
 * noise and its rounding leave most.
 */
static bool pairs_fit(const struct dpe_xbar *xbar,
		      const struct xbar_image *image)
{
	return xbar->config.dac_bits > 1 && !image->variances &&
	       image->span <= U16_MAX &&
	       most_drive(&xbar->config) <= max_drive(xbar, image) / 2 * 3;
}

static int pair(struct xbar_image *image, size_t size)
{
	s16 *pairs = aligned_alloc(XBAR_CACHE_LINE, size * sizeof(*pairs));
	s32 centre = xbar_centre(image);
	const s32 *wide = image->wide;

	if (!pairs)
		return -ENOMEM;
	for (size_t at = 0; at < size; at += 2 * XBAR_PANEL) {
		for (size_t i = 0; i < XBAR_PANEL; i++) {
			pairs[at + 2 * i] = wide[at + i] - centre;
			pairs[at + 2 * i + 1] = wide[at + XBAR_PANEL + i] -
						centre;
		}
	}
	free(image->wide);
	image->wide = NULL;
	image->pairs = pairs;
	return 0;
}

/* Store the image in 16 bits if that loses nothing. */
static int narrow(const struct dpe_xbar *xbar, struct xbar_image *image,
		  size_t size)
{
	const s32 *wide = image->wide;
	s32 low = 0, high = 1;
	u16 *cells;

	/* A no-op, which tells the compiler that vectors leave no remainder. */
	size -= size % XBAR_PATCH;
	for (size_t i = 0; i < size; i++) {
		low = min(low, wide[i]);
		high = max(high, wide[i]);
	}
	image->offset = -low;
	image->span = high + image->offset;
	image->batch = (U16_MAX + 1 - (1U << image->fraction)) / image->span;
	if (image->batch < MIN_BATCH || !sums_fit(xbar, image))
		return pairs_fit(xbar, image) ? pair(image, size) : 0;

	cells = aligned_alloc(XBAR_CACHE_LINE, size * sizeof(*cells));
	if (!cells)
		return -ENOMEM;
	for (size_t i = 0; i < size; i++)
		cells[i] = wide[i] - low;
	free(image->wide);
	image->wide = NULL;
	image->narrow = cells;
	return 0;
}

void dpe_xbar_mark_shorts(const struct dpe_xbar *xbar, u32 index,
			  struct dpe_xbar_scratch *scratch, u32 cols, u16 mark,
			  u16 *marks)
{
	const bool *placed = xbar->tiles[index].shorted;
	u64 below = share(xbar->config.shorts);

	xbar->kernels->uniform(xbar_key(xbar->config.seed, index,
					XBAR_STREAM_SHORTS),
			       DPE_HW_STRIDE(cols), scratch->draws);
	for (u32 col = 0; col < cols; col++) {
		bool shorted = scratch->draws[col] < below ||
			       (placed && placed[col]);

		marks[col] = shorted ? mark : 0;
	}
}

void dpe_xbar_image_drop(struct xbar_image *image)
{
	free(image->narrow);
	free(image->pairs);
	free(image->wide);
	free(image->variances);
	free(image->marks);
	memset(image, 0, sizeof(*image));
}

/* @image must have its moment and nothing else, and needs dropping on failure. */
static int make(struct dpe_xbar *xbar, u32 index, struct xbar_image *image)
{
	const struct dpe_xbar_config *config = &xbar->config;
	u64 writes = xbar_key(config->seed, index, XBAR_STREAM_PROGRAM);
	size_t size = xbar_image_size(config);
	struct draft draft = {
		.xbar = xbar,
		.tile = &xbar->tiles[index],
		.noise_key = xbar_subkey(writes, xbar->tiles[index].writes),
		.stuck_key = xbar_key(config->seed, index, XBAR_STREAM_STUCK),
	};

	dpe_xbar_recipe_make(&draft.recipe, config, &image->moment,
			     draft.tile->sigma);
	image->fraction = draft.recipe.fraction;
	image->variance = draft.recipe.variance;
	image->marks = calloc(DPE_HW_STRIDE(config->cols), sizeof(u16));
	image->wide = calloc(size, sizeof(s32));
	if (!image->marks || !image->wide)
		return -ENOMEM;
	if (image->variance.top) {
		image->variances = aligned_alloc(XBAR_CACHE_LINE,
						 size * sizeof(u16));
		if (!image->variances)
			return -ENOMEM;
	}
	fill_wide(&draft);
	if (config->wire_ohms > 0) {
		int err = dpe_xbar_wires_solve(xbar, image);

		if (err)
			return err;
	}
	return narrow(xbar, image, size);
}

static bool still_good(const struct dpe_xbar *xbar,
		       const struct xbar_image *image,
		       const struct xbar_moment *now)
{
	const struct xbar_moment *then = &image->moment;

	return (image->wide || (image->narrow && sums_fit(xbar, image)) ||
		(image->pairs && pairs_fit(xbar, image))) &&
	       then->age == now->age && then->decay == now->decay &&
	       then->low_below == now->low_below &&
	       then->high_from == now->high_from;
}

int dpe_xbar_image_update(struct dpe_xbar *xbar, u32 index)
{
	struct xbar_moment now = moment_of(xbar, &xbar->tiles[index]);
	struct xbar_image *image = &xbar->tiles[index].image;

	if (!still_good(xbar, image, &now)) {
		int err;

		dpe_xbar_image_drop(image);
		image->moment = now;
		err = make(xbar, index, image);
		if (err) {
			dpe_xbar_image_drop(image);
			return err;
		}
	}
	dpe_xbar_mark_shorts(xbar, index, &xbar->scratch, xbar->config.cols,
			     U16_MAX, image->marks);
	image->max_drive = max_drive(xbar, image);
	image->epoch = xbar->epoch;
	return 0;
}
