/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* How a level becomes a conductance, in one tile at one age. */
#ifndef DPE_CROSSBAR_CONDUCTANCE_H
#define DPE_CROSSBAR_CONDUCTANCE_H

#include "model.h"

/* Further fraction bits that a conductance has until it is rounded. */
#define XBAR_GUARD_BITS 30

/**
 * struct xbar_level - the cells of one level
 * @mean: their conductance, with XBAR_GUARD_BITS. If no dither rounds it, a half does.
 * @noise_gain: likewise of one unit of a normal draw
 * @stuck: the conductance of one that is stuck there, with no guard bits
 * @dither: all ones if it is too quiet for its noise to hide the rounding, which is
 *	therefore up or down at random, to keep the mean; else 0
 * @variance: of a read, as in struct xbar_image
 */
struct xbar_level {
	s64 mean;
	s64 noise_gain;
	s32 stuck;
	u32 dither;
	u16 variance;
};

/**
 * struct xbar_recipe - how to work out a cell
 * @fraction: fraction bits of the result
 * @noisy: whether any level has a noise gain
 * @dithered: whether any level is dithered
 * @variance: the scale of the levels' variances
 * @levels: one for each level of the device
 */
struct xbar_recipe {
	u32 fraction;
	bool noisy;
	bool dithered;
	struct xbar_variance variance;
	struct xbar_level levels[DPE_HW_MAX_LEVELS];
};

/* @sigma is the program-sigma of the write. */
void dpe_xbar_recipe_make(struct xbar_recipe *recipe,
			  const struct dpe_xbar_config *config,
			  const struct xbar_moment *moment, double sigma);

#endif /* DPE_CROSSBAR_CONDUCTANCE_H */
