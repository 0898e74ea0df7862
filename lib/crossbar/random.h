/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Random numbers as functions of a key, so that no draw depends on another. */
#ifndef DPE_CROSSBAR_RANDOM_H
#define DPE_CROSSBAR_RANDOM_H

#include "dpe_port.h"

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

static inline u64 xbar_key(u64 seed, u32 tile, enum xbar_stream stream)
{
	return xbar_subkey(xbar_subkey(seed, 0), tile * XBAR_STREAMS + stream);
}

/*
 * A normal number is a sign and the point z beyond which a fraction u / 2^31 of
 * the half-normal distribution lies, for a uniform u. The table follows the
 * floating-point form of u, with XBAR_GAUSS_STEPS straight pieces in each
 * octave, so the tails are as fine as the middle: z is right to 2e-4 all the
 * way out to 6.2. An entry holds z at the start of its piece, with
 * XBAR_GAUSS_BITS fraction bits, above the drop to the next.
 */
#define XBAR_GAUSS_LIMIT 6.3
#define XBAR_GAUSS_BITS 14
#define XBAR_GAUSS_DROP_BITS 12
#define XBAR_GAUSS_STEP_BITS 5
#define XBAR_GAUSS_STEPS (1 << XBAR_GAUSS_STEP_BITS)
#define XBAR_GAUSS_ENTRIES (31 * XBAR_GAUSS_STEPS + 1)

void dpe_xbar_gauss_table(u32 table[XBAR_GAUSS_ENTRIES]);

#endif /* DPE_CROSSBAR_RANDOM_H */
