/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The tables of one codec, which are counted and freed together. */
#ifndef DPE_ECC_POOL_H
#define DPE_ECC_POOL_H

#include "dpe_port.h"

struct table_pool {
	struct table_block *blocks;
	size_t bytes;
};

/* Return: zeroed memory at the start of a cache line, or NULL. */
void *dpe_pool_alloc(struct table_pool *pool, size_t count, size_t size);

void dpe_pool_free(struct table_pool *pool);

#endif /* DPE_ECC_POOL_H */
