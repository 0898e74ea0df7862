/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Cutting values into bit planes. */
#ifndef DPE_BASE_BITS_H
#define DPE_BASE_BITS_H

#include "values.h"

/*
 * Plane p has the weight 2^p. A vector with signed digits also has the planes from
 * this one on, whose weights are negative.
 */
#define DPE_NEGATIVE 16
#define DPE_SIGNED_PLANES (2 * DPE_NEGATIVE)

/* Values that may be loaded, and are ignored, after the last one that is cut. */
#define DPE_CUT_PADDING 64

/* Above this, the non-adjacent form would need a 17th plane. */
#define DPE_MAX_SPARSE 0xaaaa

/**
 * enum dpe_form - how a value is written in bits
 * @DPE_FORM_OFFSET: with an offset that makes it non-negative
 * @DPE_FORM_MAGNITUDE: in the planes of its sign
 * @DPE_FORM_SPARSE: in the non-adjacent form, which has the fewest bits: 255 is
 *	256 - 1
 */
enum dpe_form {
	DPE_FORM_OFFSET,
	DPE_FORM_MAGNITUDE,
	DPE_FORM_SPARSE,
};

/**
 * struct dpe_cut - a vector that is being cut
 * @form: of its values
 * @offset: added to each, in the form that has one; else 0
 * @bits: the width of their type, 8 or 16
 * @plane_bytes: from one plane to the next
 * @used: the OR of all that has been written, of either sign
 * @sum: of the values so far, with their offsets
 */
struct dpe_cut {
	enum dpe_form form;
	s32 offset;
	u32 bits;
	size_t plane_bytes;
	u32 used;
	s64 sum;
};

/* Cut the next @count values, at most a tile's rows, into zeroed @planes of whole words. */
void dpe_bits_cut(struct dpe_cut *cut, const s32 *values, u32 count,
		  u8 *planes);

#endif /* DPE_BASE_BITS_H */
