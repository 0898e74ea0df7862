// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * The conductances of a tile: what was written, with its program noise, decayed
 * by drift and overridden by stuck cells.
 */
#include <math.h>

#include "model.h"

/* Further fraction bits that a conductance has until it is rounded. */
#define GUARD_BITS 30
#define MIN_NOISY_FRACTION 8
/* Below this many rows for each 16-bit sum, wide arithmetic is as fast. */
#define MIN_BATCH 4
#define CACHE_LINE 64

/**
 * struct recipe - how to work out a cell
 * @fraction: fraction bits of the result
 * @level_gain: conductance of one level, with GUARD_BITS
 * @noise_gain: likewise of one unit of a normal draw
 * @low_below: a cell whose draw is below this is stuck low
 * @high_from: and from this on, stuck high. The two take opposite ends, so that
 *	raising either rate only adds cells.
 * @noise_key: key of this write's noise
 * @stuck_key: key of the tile's stuck cells
 */
struct recipe {
	u32 fraction;
	s64 level_gain;
	s64 noise_gain;
	u64 low_below;
	u64 high_from;
	u64 noise_key;
	u64 stuck_key;
};

/* Return: how many of the 2^32 values of a draw make up @rate. */
static u64 share(double rate)
{
	return llround(ldexp(rate, 32));
}

/*
 * Few fraction bits make for fast sums. A step of at most a third of the noise
 * keeps the rounding error under a tenth of it.
 */
static u32 choose_fraction(double sigma, double decay)
{
	u32 fraction = MIN_NOISY_FRACTION;

	if (sigma == 0 && decay == 1)
		return 0;
	while (fraction < XBAR_FRACTION && ldexp(sigma, fraction) < 3)
		fraction++;
	return fraction;
}

static struct recipe make_recipe(const struct dpe_xbar *xbar, u32 index)
{
	const struct dpe_xbar_config *config = &xbar->config;
	const struct xbar_tile *tile = &xbar->tiles[index];
	double age = xbar->clock - tile->written_at;
	double decay = pow(1 + age, -config->drift);
	double sigma = tile->sigma * (config->levels - 1) * decay;
	u64 writes = xbar_key(config->seed, index, XBAR_STREAM_PROGRAM);
	u32 fraction = choose_fraction(sigma, decay);
	double steps = ldexp(sigma, fraction);

	/* Rounding adds a variance of 1/12 step, so draw that much less. */
	if (steps >= 1)
		steps *= sqrt(1 - 1 / (12 * steps * steps));
	return (struct recipe){
		.fraction = fraction,
		.level_gain = llround(ldexp(decay, fraction + GUARD_BITS)),
		.noise_gain = llround(ldexp(steps, GUARD_BITS - XBAR_FRACTION)),
		.low_below = share(config->stuck_low),
		.high_from = share(1) - share(config->stuck_high),
		.noise_key = xbar_subkey(writes, tile->writes),
		.stuck_key = xbar_key(config->seed, index, XBAR_STREAM_STUCK),
	};
}

static void write_row(struct dpe_xbar *xbar, const struct xbar_tile *tile,
		      const struct recipe *recipe, u32 row, s32 *cells)
{
	u32 cols = xbar->config.cols, stride = DPE_HW_STRIDE(cols);
	u32 given = row < tile->rows ? tile->cols : 0;

	if (recipe->noise_gain)
		xbar->kernels->gauss(&xbar->gauss,
				     xbar_subkey(recipe->noise_key, row),
				     stride, xbar->noise);
	for (u32 col = 0; col < cols; col++) {
		s64 cell = xbar->noise[col] * recipe->noise_gain;

		if (col < given)
			cell += tile->levels[row * given + col] *
				recipe->level_gain;
		cells[col] = (cell + (1 << (GUARD_BITS - 1))) >> GUARD_BITS;
	}
	memset(cells + cols, 0, (stride - cols) * sizeof(*cells));
}

static void stick_at_random(struct dpe_xbar *xbar, const struct recipe *recipe,
			    u32 row, s32 *cells)
{
	u32 cols = xbar->config.cols;

	xbar->kernels->uniform(xbar_subkey(recipe->stuck_key, row),
			       DPE_HW_STRIDE(cols), xbar->draws);
	for (u32 col = 0; col < cols; col++) {
		if (xbar->draws[col] < recipe->low_below)
			cells[col] = 0;
		else if (xbar->draws[col] >= recipe->high_from)
			cells[col] = (xbar->config.levels - 1)
				     << recipe->fraction;
	}
}

static void stick_as_placed(const u16 *stuck, u32 cols, u32 fraction,
			    s32 *cells)
{
	for (u32 col = 0; col < cols; col++)
		if (stuck[col])
			cells[col] = (stuck[col] - 1) << fraction;
}

static void fill_wide(struct dpe_xbar *xbar, u32 index)
{
	const struct dpe_xbar_config *config = &xbar->config;
	struct recipe recipe = make_recipe(xbar, index);
	struct xbar_tile *tile = &xbar->tiles[index];
	s32 *cells = xbar->cells;

	tile->image.fraction = recipe.fraction;
	for (u32 row = 0; row < config->rows; row++) {
		write_row(xbar, tile, &recipe, row, cells);
		if (config->stuck_low > 0 || config->stuck_high > 0)
			stick_at_random(xbar, &recipe, row, cells);
		if (tile->stuck)
			stick_as_placed(&tile->stuck[row * config->cols],
					config->cols, recipe.fraction, cells);
		for (u32 col = 0; col < config->cols; col += XBAR_PANEL)
			memcpy(&tile->image.wide[xbar_cell(xbar, row, col)],
			       &cells[col], XBAR_PANEL * sizeof(*cells));
	}
}

/* Return: whether no read can overflow 32 bits, in its sum or in its noise. */
static bool sums_fit(const struct dpe_xbar *xbar, u32 span)
{
	u32 input = (1U << xbar->config.dac_bits) - 1;
	double noise = xbar_read_noise(xbar) * input * sqrt(xbar->config.rows);

	return (u64)xbar->config.rows * input * span < 1U << 30 &&
	       ldexp(noise * XBAR_GAUSS_LIMIT, XBAR_FRACTION) < 1U << 29;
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
	image->batch = (U16_MAX - (1U << image->fraction) / 2) / (high - low);
	if (image->batch < MIN_BATCH || !sums_fit(xbar, high - low))
		return 0;

	cells = aligned_alloc(CACHE_LINE, size * sizeof(*cells));
	if (!cells)
		return -ENOMEM;
	for (size_t i = 0; i < size; i++)
		cells[i] = wide[i] - low;
	free(image->wide);
	image->wide = NULL;
	image->narrow = cells;
	return 0;
}

static void mark_shorts(struct dpe_xbar *xbar, u32 index)
{
	const struct dpe_xbar_config *config = &xbar->config;
	struct xbar_tile *tile = &xbar->tiles[index];
	u64 below = share(config->shorts);

	xbar->kernels->uniform(xbar_key(config->seed, index,
					XBAR_STREAM_SHORTS),
			       DPE_HW_STRIDE(config->cols), xbar->draws);
	for (u32 col = 0; col < config->cols; col++)
		if (xbar->draws[col] < below ||
		    (tile->shorted && tile->shorted[col]))
			tile->image.marks[col] = DPE_HW_SAMPLE_ERASED |
						 xbar_full_scale(xbar);
}

void dpe_xbar_image_drop(struct xbar_image *image)
{
	free(image->narrow);
	free(image->wide);
	free(image->marks);
	memset(image, 0, sizeof(*image));
}

/* On failure the image is stale, and the next drop frees what it holds. */
int dpe_xbar_image_make(struct dpe_xbar *xbar, u32 index)
{
	struct xbar_image *image = &xbar->tiles[index].image;
	size_t stride = DPE_HW_STRIDE(xbar->config.cols);
	size_t size = xbar_image_size(&xbar->config);
	int err;

	dpe_xbar_image_drop(image);
	image->marks = calloc(stride, sizeof(*image->marks));
	image->wide = calloc(size, sizeof(*image->wide));
	if (!image->marks || !image->wide)
		return -ENOMEM;
	mark_shorts(xbar, index);
	fill_wide(xbar, index);
	err = narrow(xbar, image, size);
	if (!err)
		image->epoch = xbar->epoch;
	return err;
}
