// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Helpers play the device: they make one slot's reads while the caller decodes
 * the other's, and the caller joins them when it has to wait. The engine stays on
 * one thread, and a read's samples are settled when it is reserved, so the number
 * of threads changes no result.
 */
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <time.h>

#include "libdpe/fork.h"
#include "read_threads.h"

/* The reads that a thread takes at a time: some microseconds. */
#define PIECE 128
/* A smaller order wakes nobody, as it would be done by the time they came. */
#define WORTH_WAKING (4 * PIECE)
/* The pieces of a full slot. More helpers would only wait for the engine. */
#define MAX_HELPERS 8
/* Waking a thread takes longer than a slot, so a helper stays up this long. */
#define LINGER_NS 300000

struct helper {
	struct dpe_sim_crew *crew;
	struct dpe_xbar_scratch *scratch;
	pthread_t thread;
};

/**
 * struct dpe_sim_helpers - the threads of a crew
 * @generation: of the process in which they run; a child has none of them
 * @lock: goes with @wake
 * @wake: signalled when there is work, or @quit is set
 * @asleep: how many wait for that
 * @quit: they should end
 * @count: entries of @each
 * @each: the threads
 */
struct dpe_sim_helpers {
	unsigned long generation;
	pthread_mutex_t lock;
	pthread_cond_t wake;
	atomic_uint asleep;
	bool quit;
	u32 count;
	struct helper each[MAX_HELPERS];
};

/* Make a piece of a slot's reads. Return: false if all have been taken. */
static bool make_piece(struct dpe_sim_crew *crew, u32 slot,
		       struct dpe_xbar_scratch *scratch)
{
	struct dpe_sim_order *order = &crew->orders[slot];
	const struct dpe_xbar_reads *job = order->jobs;
	unsigned int left = order->unclaimed;
	u32 skip, count;

	do {
		if (!left)
			return false;
	} while (!atomic_compare_exchange_weak(&order->unclaimed, &left,
					       left - 1));

	skip = (DIV_ROUND_UP(order->reads, PIECE) - left) * PIECE;
	count = min_t(u32, order->reads - skip, PIECE);
	for (; skip >= job->count; job++)
		skip -= job->count;
	for (; count; job++, skip = 0) {
		u32 some = min(count, job->count - skip);

		dpe_xbar_make(crew->xbar, *job, skip, some, scratch);
		count -= some;
	}
	order->unfinished--;
	return true;
}

static bool has_work(const struct dpe_sim_crew *crew)
{
	for (u32 slot = 0; slot < DPE_SLOTS; slot++)
		if (crew->orders[slot].unclaimed)
			return true;
	return false;
}

static s64 now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000000000LL + now.tv_nsec;
}

/* Return: false if it is time to end. */
static bool await_work(struct dpe_sim_crew *crew)
{
	struct dpe_sim_helpers *helpers = crew->helpers;
	bool quit;

	for (s64 end = now_ns() + LINGER_NS; now_ns() < end; sched_yield())
		if (has_work(crew))
			return true;

	pthread_mutex_lock(&helpers->lock);
	helpers->asleep++;
	while (!helpers->quit && !has_work(crew))
		pthread_cond_wait(&helpers->wake, &helpers->lock);
	helpers->asleep--;
	quit = helpers->quit;
	pthread_mutex_unlock(&helpers->lock);
	return !quit;
}

static void *help(void *arg)
{
	const struct helper *self = arg;

	while (await_work(self->crew))
		for (u32 slot = 0; slot < DPE_SLOTS; slot++)
			while (make_piece(self->crew, slot, self->scratch))
				;
	return NULL;
}

static void dismiss(struct dpe_sim_crew *crew)
{
	struct dpe_sim_helpers *helpers = crew->helpers;

	/* In a child the lock may be held, by a thread that is not there. */
	if (helpers->generation == dpe_fork_generation()) {
		pthread_mutex_lock(&helpers->lock);
		helpers->quit = true;
		pthread_cond_broadcast(&helpers->wake);
		pthread_mutex_unlock(&helpers->lock);
		for (u32 i = 0; i < helpers->count; i++)
			pthread_join(helpers->each[i].thread, NULL);
		pthread_cond_destroy(&helpers->wake);
		pthread_mutex_destroy(&helpers->lock);
	}
	for (u32 i = 0; i < helpers->count; i++)
		free(helpers->each[i].scratch);
	free(helpers);
	crew->helpers = NULL;
}

/* The caller does the work of any thread that cannot be had. */
static void hire(struct dpe_sim_crew *crew)
{
	struct dpe_sim_helpers *helpers = calloc(1, sizeof(*helpers));
	sigset_t all, old;

	crew->helpers = helpers;
	if (!helpers)
		return;
	helpers->generation = dpe_fork_generation();
	pthread_mutex_init(&helpers->lock, NULL);
	pthread_cond_init(&helpers->wake, NULL);

	/* The application's signals are for its own threads. */
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &old);
	for (; helpers->count < min_t(u32, crew->threads - 1, MAX_HELPERS);
	     helpers->count++) {
		struct helper *new = &helpers->each[helpers->count];

		new->crew = crew;
		new->scratch = dpe_xbar_scratch_create();
		if (!new->scratch ||
		    pthread_create(&new->thread, NULL, help, new)) {
			free(new->scratch);
			break;
		}
		pthread_setname_np(new->thread, "dpe-sim");
	}
	pthread_sigmask(SIG_SETMASK, &old, NULL);
}

void dpe_sim_crew_init(struct dpe_sim_crew *crew, const struct dpe_xbar *xbar,
		       u32 threads)
{
	cpu_set_t cores;

	/* The call fails only where there are more cores than the set holds. */
	if (!threads)
		threads = sched_getaffinity(0, sizeof(cores), &cores) ?
				  CPU_SETSIZE :
				  CPU_COUNT(&cores);
	crew->xbar = xbar;
	crew->threads = threads;
}

void dpe_sim_crew_free(struct dpe_sim_crew *crew)
{
	if (crew->helpers)
		dismiss(crew);
}

static void call_helpers(struct dpe_sim_crew *crew)
{
	if (crew->helpers && crew->helpers->generation != dpe_fork_generation())
		dismiss(crew);
	if (!crew->helpers) {
		hire(crew);
	} else if (crew->helpers->asleep) {
		pthread_mutex_lock(&crew->helpers->lock);
		pthread_cond_broadcast(&crew->helpers->wake);
		pthread_mutex_unlock(&crew->helpers->lock);
	}
}

static bool is_shared(const struct dpe_sim_crew *crew, u32 slot)
{
	return crew->threads > 1 && crew->orders[slot].reads >= WORTH_WAKING;
}

void dpe_sim_crew_start(struct dpe_sim_crew *crew, u32 slot)
{
	struct dpe_sim_order *order = &crew->orders[slot];

	if (!is_shared(crew, slot))
		return;
	order->unfinished = DIV_ROUND_UP(order->reads, PIECE);
	order->unclaimed = order->unfinished;
	call_helpers(crew);
}

void dpe_sim_crew_finish(struct dpe_sim_crew *crew, u32 slot)
{
	struct dpe_sim_order *order = &crew->orders[slot];

	/* Reading only now leaves the samples in the cache for the engine. */
	for (u32 i = 0; !is_shared(crew, slot) && i < order->job_count; i++)
		dpe_xbar_make(crew->xbar, order->jobs[i], 0,
			      order->jobs[i].count, NULL);
	while (order->unfinished)
		if (!make_piece(crew, slot, NULL) &&
		    !make_piece(crew, (slot + 1) % DPE_SLOTS, NULL))
			sched_yield();
	order->job_count = 0;
	order->reads = 0;
}
