/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The inner loops over samples, on x86 vectors. */
#ifndef DPE_SUMS_SIMD_H
#define DPE_SUMS_SIMD_H

#include "simd.h"
#include "sums.h"

/* Vectors of samples whose sums stay in registers. */
#define SUM_VECTORS 4

static __always_inline void add_scaled(u64 *to, const u32 *from, u32 count,
				       u32 scale, bool subtract)
{
	const vec64 scales = (vec64){} + scale;
	u32 i = 0;

	for (; i + LANES64 <= count; i += LANES64) {
		vec32 some = SIMD_LOAD(vpmovzxdq, half_vec, from + i);
		vec64 more = (vec64)SIMD_OP(vpmuludq, some, scales);

		*(vec64 *)(to + i) += subtract ? -more : more;
	}
	dpe_sums_add_scaled(to + i, from + i, count - i, scale, subtract);
}

static __always_inline void sum_columns(const struct dpe_sums_layout *layout,
					const u16 *reads, const u32 *shifts,
					u32 count, u32 col, u32 vectors)
{
	vec32 sums[SUM_VECTORS][2] = {};

	reads += col;
	for (u32 i = 0; i < count; i++, reads += layout->stride) {
#pragma GCC unroll 4
		for (size_t v = 0; v < vectors; v++)
			add_shifted(sums[v], reads + v * LANES16, shifts[i]);
	}
#pragma GCC unroll 4
	for (u32 v = 0; v < vectors; v++, col += LANES16)
		store_sums((vec32 *)(layout->scratch + col), sums[v]);
}

static void add_reads(const struct dpe_sums_layout *layout, const u16 *reads,
		      const u32 *shifts, u32 count, u64 *result)
{
	u32 left = DIV_ROUND_UP(layout->used_cols, LANES16), col = 0;

	for (; left >= SUM_VECTORS; left -= SUM_VECTORS) {
		sum_columns(layout, reads, shifts, count, col, SUM_VECTORS);
		col += SUM_VECTORS * LANES16;
	}
	if (left == 3)
		sum_columns(layout, reads, shifts, count, col, 3);
	else if (left == 2)
		sum_columns(layout, reads, shifts, count, col, 2);
	else if (left == 1)
		sum_columns(layout, reads, shifts, count, col, 1);
	dpe_sums_spread(layout, result, add_scaled);
}

static void dot(const s32 *values, const struct dpe_residue *residues,
		u32 count, s64 sums[2])
{
	vec64 low = {}, high = {};
	u32 i = 0;

	for (; i + LANES64 <= count; i += LANES64) {
		vec32 value = SIMD_LOAD(vpmovzxdq, half_vec, values + i);
		vec64 residue = *(const vec64 *)(residues + i);

		low += (vec64)SIMD_OP(vpmuldq, value, residue);
		high += (vec64)SIMD_OP(vpmuldq, value, residue >> 32);
	}
	dpe_sums_dot(values + i, residues + i, count - i, sums);
	for (u32 lane = 0; lane < LANES64; lane++) {
		sums[0] += (s64)low[lane];
		sums[1] += (s64)high[lane];
	}
}

/* Products have 32 bits, in the order in which the unpacking leaves them. */
static __always_inline vec32 rescale_vector(vec32 samples, vec32 scale,
					    const vec32 offsets[2], u32 drive,
					    u32 shift)
{
	vec32 low = SIMD_OP(vpmullw, samples, scale);
	vec32 high = SIMD_OP(vpmulhuw, samples, scale);
	vec32 erased = (vec32)((signed_vec16)samples >> 15);
	vec32 half = splat(1U << (shift - 1));
	vec32 a = SIMD_OP(vpunpcklwd, low, high) + half - offsets[0] * drive;
	vec32 b = SIMD_OP(vpunpckhwd, low, high) + half - offsets[1] * drive;

	a = SIMD_OP(vpsravd, a, splat(shift));
	b = SIMD_OP(vpsravd, b, splat(shift));
	a = SIMD_OP(vpackssdw, a, b);
	return (SIMD_OP(vpmaxsw, a, splat(0)) & ~erased) | (samples & erased);
}

/* What the columns need stays in registers, for so many vectors. */
#define RESCALE_VECTORS (VECTOR_BYTES / 16)

static __always_inline void rescale_columns(const struct dpe_rescale is,
					    const struct dpe_load *loads,
					    u32 count, u16 *reads, size_t col,
					    size_t vectors)
{
	vec32 scales[RESCALE_VECTORS], offsets[RESCALE_VECTORS][2];

#pragma GCC unroll 4
	for (size_t v = 0; v < vectors; v++) {
		const vec32 *from = (const vec32 *)(is.offsets + col) + 2 * v;

		scales[v] = ((const vec32 *)(is.scales + col))[v];
		deal(offsets[v], from[0], from[1]);
	}
	for (size_t i = 0; i < count; i++) {
		vec32 *at = (vec32 *)(reads + i * is.stride + col);
		const struct dpe_load load = loads[i];
		vec32 factor = splat(load.factor * 0x10001U);

#pragma GCC unroll 4
		for (size_t v = 0; v < vectors; v++)
			at[v] = rescale_vector(
				at[v],
				load.factor < 1U << 16 ?
					SIMD_OP(vpmulhuw, scales[v], factor) :
					scales[v],
				offsets[v], load.drive, is.shift);
	}
}

static void rescale(const struct dpe_rescale *how, const struct dpe_load *loads,
		    u32 count, u16 *reads)
{
	size_t col = 0, left = how->cols / LANES16;

	for (; left >= RESCALE_VECTORS; left -= RESCALE_VECTORS) {
		rescale_columns(*how, loads, count, reads, col,
				RESCALE_VECTORS);
		col += RESCALE_VECTORS * LANES16;
	}
	for (; left; left--, col += LANES16)
		rescale_columns(*how, loads, count, reads, col, 1);
}

static __always_inline void weigh_planes(const u32 *weights, const u64 *planes,
					 u32 words, u32 count,
					 u32 *restrict sums)
{
	const lane_bits *bits = (const lane_bits *)planes;

	for (u32 i = 0; i < count; i++) {
		const vec32 *some = (const vec32 *)weights;
		vec32 sum = {};

#pragma GCC unroll 4
		for (u32 half = 0; half < 2 * words; half++) {
			sum = add_some(sum, some, bits);
			some += 32 / LANES32;
			bits += 32 / LANES32;
		}
		sums[i] = fold(sum, plus);
	}
}

/* The usual height takes no loop. */
static void weigh_rows(const u32 *weights, const u64 *planes, u32 words,
		       u32 count, u32 *sums)
{
	if (words == 2)
		weigh_planes(weights, planes, 2, count, sums);
	else
		weigh_planes(weights, planes, words, count, sums);
}

static u32 weigh_cols(const u32 *weights, const u16 *read, u32 cols)
{
	vec32 sum = {};

	for (u32 col = 0; col < cols; col += LANES32)
		sum += first_lanes(SIMD_LOAD(vpmovzxwd, half_vec, read + col),
				   cols - col) *
		       *(const vec32 *)(weights + col);
	return fold(sum, plus);
}

static u32 count_equal(const u16 *samples, u32 count, u16 value)
{
	signed_vec16 equal[2] = {};
	vec32 sums;

#pragma GCC unroll 4
	for (u32 i = 0; i < count; i += 32)
#pragma GCC unroll 2
		for (size_t v = 0; v < 32 / LANES16; v++)
			equal[v] -= *(const signed_vec16 *)(samples + i +
							    v * LANES16) ==
				    (s16)value;
	sums = (vec32)(equal[0] + equal[1]);
	return fold((sums & U16_MAX) + (sums >> 16), plus);
}

#endif /* DPE_SUMS_SIMD_H */
