/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Independent pieces of work, on as many threads as --jobs says. */
#ifndef DPECTL_PARALLEL_H
#define DPECTL_PARALLEL_H

#include "dpectl/dpectl.h"

extern const struct cli_option parallel_options[];

/*
 * Call @work once for each index below @count. A free thread takes the highest
 * that is left, so threads finish together if the work grows with the index.
 */
void run_in_parallel(size_t count, void (*work)(void *context, size_t index),
		     void *context);

/* Return: the threads that each of @count such calls may use. */
size_t threads_for_each(size_t count);

#endif /* DPECTL_PARALLEL_H */
