// SPDX-License-Identifier: GPL-2.0-only
/*
 * Turns run on the driver's workers, and never in the thread that made the call. That
 * thread may be at any priority, or stopped by its cgroup, while all others wait.
 *
 * It sleeps until its worker is done, and wakes for two things only: to pass a signal
 * on, and to run an errand, which is work between two turns that it must pay for.
 */
#include <linux/memcontrol.h>
#include <linux/sched/mm.h>
#include <linux/sched/signal.h>

#include "driver.h"

/* Workers for one account, whose further calls wait without one. */
#define DPE_ACCOUNT_WORKERS 16

/* How long a device counts as shared once two accounts have used it. */
#define DPE_SHARED_JIFFIES (60 * HZ)

/**
 * struct dpe_order - a call on its way through a worker
 * @caller: the call
 * @body: what the worker runs
 * @errand: what it wants the calling thread to run, or NULL when it is done
 * @data: for @errand
 * @result: of @errand, and in the end of @body
 * @memcg: the calling thread's memory cgroup
 * @node: entry in dpe_account.orders, while it has no worker
 * @work: the worker's item
 * @to_thread: completed for each errand, and in the end
 * @to_worker: completed after each errand
 */
struct dpe_order {
	struct dpe_caller *caller;
	int (*body)(struct dpe_caller *caller);
	int (*errand)(void *data);
	void *data;
	int result;
	struct mem_cgroup *memcg;
	struct list_head node;
	struct work_struct work;
	struct completion to_thread;
	struct completion to_worker;
};

/*
 * Waking another CPU and being woken by it would add half to a brief call. But the
 * caller's own CPU may be full of its other threads, and a worker that is bound there
 * cannot leave. So it is used only while nobody else is likely to wait.
 */
static struct workqueue_struct *dpe_choose_workers(
	const struct dpe_caller *caller)
{
	struct dpe_device *dpe = caller->dpe;
	u64 now = get_jiffies_64();

	if (dpe->last_account && dpe->last_account != caller->account)
		dpe->shared_until = now + DPE_SHARED_JIFFIES;
	dpe->last_account = caller->account;
	return caller->brief && now > dpe->shared_until ? dpe->local_workers :
							  dpe->workers;
}

static void dpe_orders_dispatch(struct dpe_device *dpe,
				struct dpe_account *account)
{
	struct dpe_order *order = list_first_entry_or_null(
		&account->orders, struct dpe_order, node);

	lockdep_assert_held(&dpe->accounts_lock);

	if (!order || account->workers == DPE_ACCOUNT_WORKERS)
		return;
	account->workers++;
	list_del_init(&order->node);
	queue_work(dpe_choose_workers(order->caller), &order->work);
}

static void dpe_order_work(struct work_struct *work)
{
	struct dpe_order *order = container_of(work, struct dpe_order, work);
	struct dpe_caller *caller = order->caller;

	order->result = order->body(caller);

	spin_lock(&caller->dpe->accounts_lock);
	caller->account->workers--;
	dpe_orders_dispatch(caller->dpe, caller->account);
	spin_unlock(&caller->dpe->accounts_lock);

	order->errand = NULL;
	complete(&order->to_thread);
}

static void dpe_order_place(struct dpe_order *order)
{
	struct dpe_caller *caller = order->caller;

	spin_lock(&caller->dpe->accounts_lock);
	list_add_tail(&order->node, &caller->account->orders);
	dpe_orders_dispatch(caller->dpe, caller->account);
	spin_unlock(&caller->dpe->accounts_lock);
}

/* Return: whether the order had no worker yet, and now never will. */
static bool dpe_order_withdraw(struct dpe_order *order)
{
	struct dpe_device *dpe = order->caller->dpe;
	bool waiting;

	spin_lock(&dpe->accounts_lock);
	waiting = !list_empty(&order->node);
	list_del_init(&order->node);
	spin_unlock(&dpe->accounts_lock);
	return waiting;
}

/* The worker looks at the thread's signals whenever it wakes. */
static void dpe_rouse_worker(struct dpe_caller *caller)
{
	wake_up(&caller->turn.wait);
	wake_up_all(&caller->dpe->released);
	wake_up_all(&caller->dpe->queue.wait);
}

/* The thread holds nothing that others need, so it may freeze while it waits. */
static int dpe_order_await(struct dpe_order *order)
{
	struct dpe_caller *caller = order->caller;
	unsigned int state = TASK_INTERRUPTIBLE;

	for (;;) {
		if (wait_for_completion_state(&order->to_thread,
					      state | TASK_FREEZABLE)) {
			if (dpe_is_signalled(current, caller->patience) &&
			    dpe_order_withdraw(order))
				return -ERESTARTSYS;
			state = fatal_signal_pending(current) ?
					TASK_UNINTERRUPTIBLE :
					TASK_KILLABLE;
			dpe_rouse_worker(caller);
		} else if (order->errand) {
			order->result = order->errand(order->data);
			complete(&order->to_worker);
		} else {
			return order->result;
		}
	}
}

/**
 * dpe_on_worker() - have a worker run a part of a call, and wait for it
 * @caller: the call. One that is a work item of the driver's runs @body itself.
 * @body: may take turns
 *
 * Return: what @body returned, -ENOMEM, or -ERESTARTSYS if it never began.
 */
int dpe_on_worker(struct dpe_caller *caller,
		  int (*body)(struct dpe_caller *caller))
{
	struct dpe_order order = { .caller = caller, .body = body };
	int ret;

	init_waitqueue_head(&caller->turn.wait);
	if (caller->background)
		return body(caller);

	caller->account = caller->account ?: dpe_account_get(caller->dpe);
	if (!caller->account)
		return -ENOMEM;
	caller->turn.task = current;
	caller->order = &order;
	order.memcg = get_mem_cgroup_from_mm(current->mm);
	init_completion(&order.to_thread);
	init_completion(&order.to_worker);
	INIT_WORK_ONSTACK(&order.work, dpe_order_work);

	dpe_order_place(&order);
	ret = dpe_order_await(&order);

	destroy_work_on_stack(&order.work);
	mem_cgroup_put(order.memcg);
	caller->order = NULL;
	return ret;
}

/*
 * Others may wait for a repair, so the worker does that itself. If they can be other
 * users, then the caller's memory limit must not slow it either.
 */
static int dpe_repair_errand(struct dpe_caller *caller, int (*work)(void *data),
			     void *data)
{
	const struct dpe_matrix *matrix = caller->matrix;
	bool private = matrix->account == caller->account &&
		       !READ_ONCE(matrix->was_shared);
	struct mem_cgroup *old;
	int ret;

	old = set_active_memcg(private ? caller->order->memcg : NULL);
	ret = work(data);
	set_active_memcg(old);
	return ret;
}

/**
 * dpe_errand() - run work that needs no device, at the caller's cost if possible
 * @caller: the call, which has no turn
 * @work: may allocate, and take long
 * @data: for @work
 *
 * Context: the call's worker.
 * Return: what @work returned.
 */
int dpe_errand(struct dpe_caller *caller, int (*work)(void *data), void *data)
{
	struct dpe_order *order = caller->order;

	if (caller->background)
		return work(data);
	/* Nobody else can wait for a matrix that is still being uploaded. */
	if (caller->pinned && caller->matrix->eng)
		return dpe_repair_errand(caller, work, data);

	order->errand = work;
	order->data = data;
	complete(&order->to_thread);
	wait_for_completion_state(&order->to_worker, TASK_IDLE);
	return order->result;
}
