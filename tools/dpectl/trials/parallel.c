// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/param.h>

#include "parallel.h"

static uint32_t jobs;

const struct cli_option parallel_options[] = {
	OPT_NUMBER(
		'j', "jobs", "N", &jobs, 1, CPU_SETSIZE,
		"threads to use, which changes no result (default: one for each core)"),
	OPT_END,
};

struct queue {
	void (*work)(void *context, size_t index);
	void *context;
	size_t count;
	atomic_size_t taken;
};

static void *worker(void *arg)
{
	struct queue *queue = arg;
	size_t taken;

	while ((taken = ++queue->taken) <= queue->count)
		queue->work(queue->context, queue->count - taken);
	return NULL;
}

static size_t usable_cores(void)
{
	cpu_set_t set;

	return sched_getaffinity(0, sizeof(set), &set) ? 1 : CPU_COUNT(&set);
}

size_t threads_for_each(size_t count)
{
	return MAX((jobs ?: usable_cores()) / MAX(count, 1), 1);
}

void run_in_parallel(size_t count, void (*work)(void *context, size_t index),
		     void *context)
{
	struct queue queue = { .work = work,
			       .context = context,
			       .count = count };
	size_t wanted = MIN(jobs ?: usable_cores(), count), started = 0;
	pthread_t *threads = xcalloc(wanted, sizeof(*threads));

	/* The caller works too, and takes over from threads that cannot start. */
	while (started + 1 < wanted &&
	       !pthread_create(&threads[started], NULL, worker, &queue))
		started++;
	worker(&queue);
	while (started)
		pthread_join(threads[--started], NULL);
	free(threads);
}
