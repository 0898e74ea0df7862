// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Letting other callers in. */
#include "turn.h"

bool dpe_turn_is_over(const struct dpe_engine *engine)
{
	return engine->work - engine->turn_start >= DPE_TURN_WORK &&
	       engine->ops->wanted && engine->ops->wanted(engine->host);
}

/*
 * End the turn for @work, which needs no device and may be NULL, and begin another.
 * Return: the error of coming back, or else what @work returned.
 */
int dpe_aside(struct dpe_engine *engine, bool pinned, int (*work)(void *data),
	      void *data)
{
	int err = 0;

	if (engine->ops->aside)
		err = engine->ops->aside(engine->host, pinned, work, data);
	else if (work)
		err = work(data);
	dpe_turn_begin(engine);
	return err;
}

/* End the turn if it is over. Return: 1 if others have run, else 0 or an error. */
int dpe_yield(struct dpe_engine *engine, bool pinned)
{
	if (!dpe_turn_is_over(engine))
		return 0;
	return dpe_aside(engine, pinned, NULL, NULL) ?: 1;
}

struct allocation {
	size_t size;
	void *memory;
};

static int allocate(void *data)
{
	struct allocation *allocation = data;

	allocation->memory = dpe_calloc(1, allocation->size);
	return allocation->memory ? 0 : -ENOMEM;
}

/*
 * Allocate in a pinned absence, as the caller may be made to wait for memory.
 * Return: the memory, or NULL with *@err set.
 */
void *dpe_calloc_aside(struct dpe_engine *engine, size_t size, int *err)
{
	struct allocation allocation = { .size = size };

	*err = dpe_aside(engine, true, allocate, &allocation);
	if (!*err)
		return allocation.memory;
	dpe_free(allocation.memory);
	return NULL;
}
