// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Helpers take parts of any order as soon as it is started, and the caller joins them
 * when it has to wait. No part depends on another, or on the thread that takes it.
 */
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <time.h>

#include "crew.h"
#include "libdpe/fork.h"

/* Waking a thread takes longer than a slot, so a helper stays up this long. */
#define LINGER_NS 300000

struct helper {
	struct dpe_sim_crew *crew;
	u32 number;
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
	struct helper each[DPE_MAX_THREADS - 1];
};

/* Do a part of an order. Return: false if all have been taken. */
static bool do_part(struct dpe_sim_order *order, u32 thread)
{
	unsigned int left = order->unclaimed;

	do {
		if (!left)
			return false;
	} while (!atomic_compare_exchange_weak(&order->unclaimed, &left,
					       left - 1));

	order->work(order->data, order->count - left, thread);
	order->unfinished--;
	return true;
}

/* The same for the first order from @index on that has a part left. */
static bool do_any_part(struct dpe_sim_crew *crew, u32 index, u32 thread)
{
	for (u32 i = 0; i < DPE_SIM_ORDERS; i++)
		if (do_part(&crew->orders[(index + i) % DPE_SIM_ORDERS],
			    thread))
			return true;
	return false;
}

static bool has_work(const struct dpe_sim_crew *crew)
{
	for (u32 i = 0; i < DPE_SIM_ORDERS; i++)
		if (crew->orders[i].unclaimed)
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
		for (u32 i = 0; i < DPE_SIM_ORDERS; i++)
			while (do_part(&self->crew->orders[i], self->number))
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
	for (; helpers->count < crew->threads - 1; helpers->count++) {
		struct helper *new = &helpers->each[helpers->count];

		new->crew = crew;
		new->number = helpers->count + 1;
		if (pthread_create(&new->thread, NULL, help, new))
			break;
		pthread_setname_np(new->thread, "dpe-sim");
	}
	pthread_sigmask(SIG_SETMASK, &old, NULL);
}

void dpe_sim_crew_init(struct dpe_sim_crew *crew, u32 threads)
{
	cpu_set_t cores;

	/* The call fails only where there are more cores than the set holds. */
	if (!threads)
		threads = sched_getaffinity(0, sizeof(cores), &cores) ?
				  CPU_SETSIZE :
				  CPU_COUNT(&cores);
	crew->threads = min_t(u32, threads, DPE_MAX_THREADS);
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

void dpe_sim_crew_start(struct dpe_sim_crew *crew, u32 index,
			void (*work)(void *data, u32 part, u32 thread),
			void *data, u32 count)
{
	struct dpe_sim_order *order = &crew->orders[index];

	order->work = work;
	order->data = data;
	order->count = count;
	order->unfinished = count;
	order->unclaimed = count;
	if (crew->threads > 1)
		call_helpers(crew);
}

void dpe_sim_crew_finish(struct dpe_sim_crew *crew, u32 index)
{
	while (crew->orders[index].unfinished)
		if (!do_any_part(crew, index, 0))
			sched_yield();
}
