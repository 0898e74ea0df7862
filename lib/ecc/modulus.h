/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Integers modulo a number from 2 to 2^31 - 1. */
#ifndef DPE_ECC_MODULUS_H
#define DPE_ECC_MODULUS_H

#include "dpe_port.h"

struct modulus {
	u32 value;
	u32 reciprocal;
};

static inline struct modulus modulus_of(u32 value)
{
	return (struct modulus){ value, U32_MAX / value };
}

/* @x must be below twice the modulus. */
static inline u32 mod_wrap(const struct modulus *m, u32 x)
{
	return x >= m->value ? x - m->value : x;
}

static inline u32 mod_reduce(const struct modulus *m, u64 x)
{
	u32 rest;

	if (unlikely(x >> 32)) {
		div_u64_rem(x, m->value, &rest);
		return rest;
	}
	/* Barrett's quotient is right, or one too small. */
	return mod_wrap(m, x - (x * m->reciprocal >> 32) * m->value);
}

/* Return: @a x @b + @c. */
static inline u32 mod_mac(const struct modulus *m, u32 a, u32 b, u32 c)
{
	return mod_reduce(m, (u64)a * b + c);
}

static inline u32 mod_sub(const struct modulus *m, u32 a, u32 b)
{
	return mod_wrap(m, a + m->value - b);
}

/* Return: the integer of least magnitude that has the residue @x. */
static inline s32 mod_centre(const struct modulus *m, u32 x)
{
	return (s32)(x > m->value / 2 ? x - m->value : x);
}

/* Return: the residue of @x, whose magnitude must not exceed the modulus. */
static inline u32 mod_residue(const struct modulus *m, s32 x)
{
	return mod_wrap(m, (u32)x + (x < 0 ? m->value : 0));
}

/* Return: the smallest prime that divides @n, which must be at least 2. */
u32 dpe_least_factor(u32 n);

/* Return: the smallest odd prime that is at least @n, for @n below 2^31. */
u32 dpe_next_prime(u32 n);

#endif /* DPE_ECC_MODULUS_H */
