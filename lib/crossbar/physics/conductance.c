// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <math.h>

#include "conductance.h"

/* With this, the variances of 128 rows add up in 16 bits. */
#define MIN_VARIANCE_TOP 511

/* A level, in steps: how far its mean is above its number, and its deviations. */
struct moments {
	double excess;
	double sigma;
	double read_sigma;
};

static struct moments moments_of(const struct dpe_xbar_config *config,
				 const struct xbar_moment *moment, double sigma,
				 u32 level)
{
	double step = xbar_step(config);
	double target = config->g_min + level * step;
	struct dpe_xbar_point point = dpe_xbar_cell_at(config->cell,
						       moment->age, target);
	double own = point.sigma / step;

	sigma *= config->levels - 1;
	return (struct moments){
		.excess = (config->g_min + (point.mean - target)) / step,
		.sigma = sqrt(sigma * sigma + own * own) * moment->decay,
		.read_sigma = point.read_sigma / step,
	};
}

/*
 * Few fraction bits make for fast sums. A step of at most a third of the noise
 * keeps the rounding error under a tenth of it. A level that is much quieter
 * than the noisiest errs by at most 0.1% of the range.
 */
static u32 choose_fraction(const struct moments *moments, u32 levels)
{
	u32 fraction = XBAR_MIN_NOISY_FRACTION;
	double least = INFINITY, most = 0;

	for (u32 level = 0; level < levels; level++) {
		least = min(least, moments[level].sigma);
		most = max(most, moments[level].sigma);
	}
	if (levels == 2 && least < most)
		fraction++;
	while (fraction < XBAR_FRACTION && ldexp(most, fraction) < 3)
		fraction++;
	return fraction;
}

static struct xbar_level make_level(const struct dpe_xbar_config *config,
				    const struct moments *moments, double decay,
				    u32 fraction, u32 level)
{
	double steps = ldexp(moments->sigma, fraction);
	double target = config->g_min / xbar_step(config) + level;
	int bits = fraction + XBAR_GUARD_BITS;
	bool quiet = steps < 1;

	/* Rounding adds a variance of 1/12 step, so draw that much less. */
	if (!quiet)
		steps *= sqrt(1 - 1 / (12 * steps * steps));
	return (struct xbar_level){
		.mean = level * llround(ldexp(decay, bits)) +
			llround(ldexp(moments->excess * decay, bits)),
		.noise_gain =
			llround(ldexp(steps, XBAR_GUARD_BITS - XBAR_FRACTION)),
		.stuck = lround(ldexp(target, fraction)),
		.dither = quiet && fraction < XBAR_FRACTION ? U32_MAX : 0,
	};
}

/* Without noise, drop the fraction bits that no cell can have set. */
static void drop_zeros(struct xbar_recipe *recipe, u32 levels)
{
	const s64 half = 1 << (XBAR_GUARD_BITS - 1);
	u64 used = 1U << recipe->fraction;
	s32 unit;

	for (u32 i = 0; i < levels; i++)
		used |= (recipe->levels[i].mean + half) >> XBAR_GUARD_BITS |
			recipe->levels[i].stuck;
	recipe->fraction -= __ffs64(used);
	unit = 1 << __ffs64(used);
	for (u32 i = 0; i < levels; i++) {
		recipe->levels[i].mean /= unit;
		recipe->levels[i].stuck /= unit;
	}
}

/* Return: whether each deviation is right to 1%, or to 0.01% of the range. */
static bool round_variances(struct xbar_recipe *recipe,
			    const struct moments *moments, u32 levels)
{
	const struct xbar_variance *scale = &recipe->variance;
	bool fine = true;

	for (u32 i = 0; i < levels; i++) {
		double sigma = moments[i].read_sigma;
		long units =
			lround((sigma * sigma - scale->least) / scale->unit);
		double error = sqrt(scale->least + units * scale->unit) - sigma;

		recipe->levels[i].variance = units;
		fine &= fabs(error) <= max(sigma / 100, (levels - 1) / 1e4);
	}
	return fine;
}

static void add_variances(struct xbar_recipe *recipe,
			  const struct moments *moments, u32 levels)
{
	struct xbar_variance *scale = &recipe->variance;
	double least = INFINITY, most = 0;

	for (u32 i = 0; i < levels; i++) {
		least = min(least, moments[i].read_sigma);
		most = max(most, moments[i].read_sigma);
	}
	*scale = (struct xbar_variance){ .least = least * least };
	/* A smaller difference is below the last bit of any draw. */
	if (most - least < ldexp(1, -2 * XBAR_FRACTION))
		return;
	for (scale->top = MIN_VARIANCE_TOP;; scale->top = 2 * scale->top + 1) {
		scale->unit = (most * most - scale->least) / scale->top;
		if (round_variances(recipe, moments, levels) ||
		    scale->top == U16_MAX)
			return;
	}
}

void dpe_xbar_recipe_make(struct xbar_recipe *recipe,
			  const struct dpe_xbar_config *config,
			  const struct xbar_moment *moment, double sigma)
{
	struct moments moments[DPE_HW_MAX_LEVELS];
	u32 levels = config->levels;

	for (u32 i = 0; i < levels; i++)
		moments[i] = moments_of(config, moment, sigma, i);
	/* The wires take the cells at full precision; their result is rounded. */
	recipe->fraction = config->wire_ohms > 0 ?
				   XBAR_FRACTION :
				   choose_fraction(moments, levels);
	recipe->noisy = false;
	recipe->dithered = false;
	for (u32 i = 0; i < levels; i++) {
		recipe->levels[i] = make_level(config, &moments[i],
					       moment->decay, recipe->fraction,
					       i);
		recipe->noisy |= !!recipe->levels[i].noise_gain;
		recipe->dithered |= !!recipe->levels[i].dither;
	}
	if (!recipe->noisy)
		drop_zeros(recipe, levels);
	for (u32 i = 0; i < levels; i++)
		if (!recipe->levels[i].dither)
			recipe->levels[i].mean += 1 << (XBAR_GUARD_BITS - 1);
	add_variances(recipe, moments, levels);
}
