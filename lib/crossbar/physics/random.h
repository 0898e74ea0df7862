/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Random numbers as functions of a key, so that no draw depends on another. */
#ifndef DPE_CROSSBAR_RANDOM_H
#define DPE_CROSSBAR_RANDOM_H

#include "dpe_port.h"

/* Fraction bits of a normal draw, and the most of a conductance. */
#define XBAR_FRACTION 16

enum xbar_stream {
	XBAR_STREAM_STUCK,
	XBAR_STREAM_SHORTS,
	XBAR_STREAM_PROGRAM,
	XBAR_STREAM_READ,
	XBAR_STREAM_L1,
	XBAR_STREAM_HAMMING,
	XBAR_STREAMS
};

/* Return: output number @index of the SplitMix64 generator seeded with @key. */
static inline u64 xbar_subkey(u64 key, u64 index)
{
	key += (index + 1) * 0x9e3779b97f4a7c15ULL;
	key = (key ^ key >> 30) * 0xbf58476d1ce4e5b9ULL;
	key = (key ^ key >> 27) * 0x94d049bb133111ebULL;
	return key ^ key >> 31;
}

/* The number of streams is part of every key, so it must never change. */
static inline u64 xbar_key(u64 seed, u32 tile, enum xbar_stream stream)
{
	return xbar_subkey(xbar_subkey(seed, 0), tile * XBAR_STREAMS + stream);
}

/*
 * A normal number is a sign and the point z beyond which a fraction u / 2^31 of
 * the half-normal distribution lies, for a uniform u. Each octave of u has a
 * cubic of its own, so the tails are as true as the middle: z is right to 0.001
 * all the way out to 6.2. With u = 2^octave (1 + t),
 *
 *	z = a - t (b - t (c - t d)).
 *
 * Coefficients are packed in pairs, so that the table fits in four registers.
 */
#define XBAR_GAUSS_LIMIT 6.3
#define XBAR_GAUSS_OCTAVES 32
/* Fraction bits of a; b, c, d, t and z have XBAR_FRACTION. */
#define XBAR_GAUSS_A_BITS 13

struct xbar_gauss {
	u32 ab[XBAR_GAUSS_OCTAVES];
	u32 cd[XBAR_GAUSS_OCTAVES];
};

void dpe_xbar_gauss_init(struct xbar_gauss *gauss);

#endif /* DPE_CROSSBAR_RANDOM_H */
