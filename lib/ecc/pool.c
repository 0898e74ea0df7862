// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "pool.h"

#define TABLE_ALIGN 64

struct table_block {
	struct table_block *next;
	char data[];
};

/* The limits of ecc.h keep every table far below 2^31 bytes. */
void *dpe_pool_alloc(struct table_pool *pool, size_t count, size_t size)
{
	size_t bytes = sizeof(struct table_block) + TABLE_ALIGN + count * size;
	struct table_block *block = dpe_calloc(1, bytes);

	if (!block)
		return NULL;
	block->next = pool->blocks;
	pool->blocks = block;
	pool->bytes += bytes;
	return block->data + (-(uintptr_t)block->data & (TABLE_ALIGN - 1));
}

void dpe_pool_free(struct table_pool *pool)
{
	while (pool->blocks) {
		struct table_block *block = pool->blocks;

		pool->blocks = block->next;
		dpe_free(block);
	}
}
