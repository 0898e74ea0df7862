/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Widening values and cutting them into bit planes, on x86 vectors. */
#ifndef DPE_BASE_BITS_SIMD_H
#define DPE_BASE_BITS_SIMD_H

#include "bits.h"
#include "simd.h"

static __always_inline vec32 load_values(const u8 *values, u32 type, size_t i)
{
	switch (type) {
	case DPE_TYPE_U8:
		return SIMD_LOAD(vpmovzxbd, quarter_vec, values + i);
	case DPE_TYPE_S8:
		return SIMD_LOAD(vpmovsxbd, quarter_vec, values + i);
	case DPE_TYPE_U16:
		return SIMD_LOAD(vpmovzxwd, half_vec, values + 2 * i);
	default:
		return SIMD_LOAD(vpmovsxwd, half_vec, values + 2 * i);
	}
}

static struct dpe_range widen(s32 *out, const void *values, u32 type, u32 count)
{
	vec32 low = {}, high = {};

	if (count < LANES32)
		return dpe_widen(out, values, type, count);
	for (u32 i = 0; i < count; i += LANES32) {
		/* The last vector may overlap the one before. */
		u32 at = min(i, count - LANES32);
		vec32 some = load_values(values, type, at);

		*(vec32 *)(out + at) = some;
		low = lesser(low, some);
		high = greater(high, some);
	}
	return (struct dpe_range){ fold(low, lesser), fold(high, greater) };
}

/* Return: byte number @byte of each of a vector's worth of @values, in order. */
static __always_inline vec32 bytes_of(const vec32 values[4], u32 byte)
{
	vec32 some[4];

#pragma GCC unroll 4
	for (int i = 0; i < 4; i++)
		some[i] = values[i] >> 8 * byte & 0xff;
	some[0] = SIMD_OP(vpackusdw, some[0], some[1]);
	some[2] = SIMD_OP(vpackusdw, some[2], some[3]);
	some[0] = SIMD_OP(vpackuswb, some[0], some[2]);
	/* Packing works within each 16 bytes. */
	return SIMD_OP(vpermd,
		       LANE_NUMBERS % (LANES32 / 4) * 4 +
			       LANE_NUMBERS / (LANES32 / 4),
		       some[0]);
}

static __always_inline void store_planes(u8 *planes, size_t plane_bytes,
					 const vec32 values[4], u32 bits)
{
	vec32 bytes = {};

#pragma GCC unroll 16
	for (u32 bit = 0; bit < bits; bit++, planes += plane_bytes) {
		if (bit % 8 == 0)
			bytes = bytes_of(values, bit / 8);
		*(byte_bits *)planes = plane_of(bytes, bit % 8);
	}
}

/* Write @value as the result less *@minus. */
static __always_inline vec32 take_apart(vec32 value, bool sparse, vec32 *minus)
{
	vec32 size = greater(value, -value);
	vec32 half = size >> 1 & (vec32)((signed_vec32)size <=
					 (sparse ? DPE_MAX_SPARSE : 0));
	vec32 changed = half ^ (size + half);
	vec32 swap = changed & (vec32)((signed_vec32)value >> 31);

	*minus = (half & changed) ^ swap;
	return ((size + half) & changed) ^ swap;
}

static __always_inline void cut_as(struct dpe_cut *cut, const s32 *values,
				   u32 count, u8 *planes, bool signs, u32 bits)
{
	const struct dpe_cut is = *cut;
	vec32 sum = {}, used = {};

	for (u32 i = 0; i < count; planes += sizeof(byte_bits)) {
		vec32 more[4], less[4];

#pragma GCC unroll 4
		for (int v = 0; v < 4; v++, i += LANES32) {
			more[v] = first_lanes(*(const vec32 *)(values + i) +
						      is.offset,
					      count - i);
			sum += more[v];
			if (signs) {
				more[v] = take_apart(more[v],
						     is.form == DPE_FORM_SPARSE,
						     &less[v]);
				used |= less[v];
			}
			used |= more[v];
		}
		store_planes(planes, is.plane_bytes, more, bits);
		if (signs)
			store_planes(planes + DPE_NEGATIVE * is.plane_bytes,
				     is.plane_bytes, less, bits);
	}
	cut->sum += (s32)fold(sum, plus);
	cut->used |= fold(used, either);
}

static void cut_planes(struct dpe_cut *cut, const s32 *values, u32 count,
		       u8 *planes)
{
	/* The non-adjacent form can take a bit more than the type has. */
	if (cut->form == DPE_FORM_OFFSET && cut->bits == 8)
		cut_as(cut, values, count, planes, false, 8);
	else if (cut->form == DPE_FORM_OFFSET)
		cut_as(cut, values, count, planes, false, 16);
	else if (cut->bits == 8)
		cut_as(cut, values, count, planes, true, 9);
	else
		cut_as(cut, values, count, planes, true, 16);
}

#endif /* DPE_BASE_BITS_SIMD_H */
