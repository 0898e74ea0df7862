// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Work on each vector of a step, shared among the host's threads. */
#include "step.h"

/* A thread takes vectors of so many elements and results at a time. */
#define PART_SIZE 8192

struct walk {
	u32 first;
	u32 end;
	u32 part;
	void (*visit)(void *data, u32 index, u32 thread);
	void *data;
};

static void visit_part(void *data, u32 part, u32 thread)
{
	const struct walk *walk = data;
	u32 first = walk->first + part * walk->part;

	for (u32 i = first; i < min(first + walk->part, walk->end); i++)
		walk->visit(walk->data, i, thread);
}

/* @visit may change only its own vector, with its planes and its result. */
void dpe_each_vector(struct dpe_step *step, u32 first, u32 end,
		     void (*visit)(void *data, u32 index, u32 thread),
		     void *data)
{
	const struct dpe_eng_matrix *matrix = step->matrix;
	struct walk walk = { first, end,
			     DIV_ROUND_UP(PART_SIZE,
					  matrix->rows + matrix->cols),
			     visit, data };

	dpe_share(matrix->engine, visit_part, &walk,
		  (end - first + walk.part - 1) / walk.part);
	dpe_join(matrix->engine);
}
