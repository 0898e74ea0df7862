/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* cmocka with the headers that it needs first, and seeded random numbers. */
#ifndef DPE_UNIT_H
#define DPE_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* SplitMix64: any seed will do. */
static inline uint64_t unit_random(uint64_t *state)
{
	uint64_t z = *state += 0x9e3779b97f4a7c15ULL;

	z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9ULL;
	z = (z ^ (z >> 27)) * 0x94d049bb133111ebULL;
	return z ^ (z >> 31);
}

/* Return: a number in @low..@high. */
static inline int64_t unit_between(uint64_t *state, int64_t low, int64_t high)
{
	return low + (int64_t)(unit_random(state) % (uint64_t)(high - low + 1));
}

#endif /* DPE_UNIT_H */
