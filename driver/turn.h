/* SPDX-License-Identifier: GPL-2.0-only */
/* Who has the device next. Users take turns, and so do one user's calls. */
#ifndef DPE_TURN_H
#define DPE_TURN_H

#include <linux/list.h>
#include <linux/sched/signal.h>
#include <linux/spinlock.h>
#include <linux/uidgid.h>
#include <linux/wait.h>

/* What may end a wait for the device. */
enum dpe_patience {
	DPE_WAIT_KILLABLE,
	DPE_WAIT_INTERRUPTIBLE,
	DPE_WAIT_ALWAYS,
};

/**
 * struct dpe_turn - one caller's place in the queue
 * @user: the uid of the caller's account
 * @task: the thread whose signals may end a wait, or NULL
 * @pin: its matrix's pin, or NULL. It gets no turn while that is another's.
 * @node: entry in dpe_turns.waiting
 * @wait: woken when the turn is its own, and when @task has a signal
 */
struct dpe_turn {
	kuid_t user;
	struct task_struct *task;
	struct dpe_turn **pin;
	struct list_head node;
	wait_queue_head_t wait;
};

/**
 * struct dpe_turns - the queue. After a turn, all of its user's go to the back.
 * @lock: guards the rest, the turns in it and all pins
 * @waiting: turns in the order of service
 * @holder: whose turn it is, or NULL
 */
struct dpe_turns {
	spinlock_t lock;
	struct list_head waiting;
	struct dpe_turn *holder;
};

/* Return: whether @task, which may be NULL, has a signal that ends such a wait. */
static inline bool dpe_is_signalled(struct task_struct *task,
				    enum dpe_patience patience)
{
	if (!task || patience == DPE_WAIT_ALWAYS)
		return false;
	return patience == DPE_WAIT_INTERRUPTIBLE ? signal_pending(task) :
						    fatal_signal_pending(task);
}

void dpe_turns_init(struct dpe_turns *turns);
bool dpe_turns_waiting(struct dpe_turns *turns);
void dpe_turn_request(struct dpe_turns *turns, struct dpe_turn *turn);
int dpe_turn_wait(struct dpe_turns *turns, struct dpe_turn *turn,
		  enum dpe_patience patience);
void dpe_turn_end(struct dpe_turns *turns, bool pinned);

#endif /* DPE_TURN_H */
