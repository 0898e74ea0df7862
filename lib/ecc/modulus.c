// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "modulus.h"

u32 dpe_least_factor(u32 n)
{
	if (n % 2 == 0)
		return 2;
	for (u32 factor = 3; factor * factor <= n; factor += 2)
		if (n % factor == 0)
			return factor;
	return n;
}

/* 2^31 - 1 is a prime, so this never passes it. */
u32 dpe_next_prime(u32 n)
{
	u32 prime = max(n | 1, 3U);

	while (dpe_least_factor(prime) != prime)
		prime += 2;
	return prime;
}
