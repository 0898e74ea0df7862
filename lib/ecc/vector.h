/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* What the SIMD files share, and where GCC and Clang differ. */
#ifndef DPE_ECC_VECTOR_H
#define DPE_ECC_VECTOR_H

#include "checks.h"

#ifdef __clang__
#define vector_shuffle(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define vector_shuffle(a, b, ...) \
	__builtin_shuffle(a, b, (__typeof__(a)){ __VA_ARGS__ })
#endif

/* Accumulators stay in registers only if all is inlined and unrolled. */
#define vector_inline inline __attribute__((__always_inline__))

/* Return: both members of a struct check_test's field, for a broadcast. */
static inline u64 test_pair(const u32 field[2])
{
	u64 pair;

	memcpy(&pair, field, sizeof(pair));
	return pair;
}

/* List the reads from @first on whose two bits of @mask are not both clear. */
static inline u32 *list_dirty(u32 *dirty, u32 first, u32 mask)
{
	for (; mask; mask >>= 2, first++)
		if (mask & 3)
			*dirty++ = first;
	return dirty;
}

#endif /* DPE_ECC_VECTOR_H */
