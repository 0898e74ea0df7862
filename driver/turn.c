// SPDX-License-Identifier: GPL-2.0-only
/*
 * Who has the device next. A mutex would serve calls and not users, so that one
 * user's many threads could keep another waiting for as many turns.
 */
#include "turn.h"

void dpe_turns_init(struct dpe_turns *turns)
{
	spin_lock_init(&turns->lock);
	INIT_LIST_HEAD(&turns->waiting);
}

bool dpe_turns_waiting(struct dpe_turns *turns)
{
	bool waiting;

	spin_lock(&turns->lock);
	waiting = !list_empty(&turns->waiting);
	spin_unlock(&turns->lock);
	return waiting;
}

static void dpe_turns_grant(struct dpe_turns *turns)
{
	struct dpe_turn *turn;

	lockdep_assert_held(&turns->lock);

	if (turns->holder)
		return;
	list_for_each_entry(turn, &turns->waiting, node) {
		if (turn->pin && *turn->pin && *turn->pin != turn)
			continue;
		if (turn->pin)
			*turn->pin = NULL;
		list_del(&turn->node);
		WRITE_ONCE(turns->holder, turn);
		wake_up(&turn->wait);
		return;
	}
}

/* Join the queue. dpe_turn_wait() must follow. */
void dpe_turn_request(struct dpe_turns *turns, struct dpe_turn *turn)
{
	spin_lock(&turns->lock);
	list_add_tail(&turn->node, &turns->waiting);
	dpe_turns_grant(turns);
	spin_unlock(&turns->lock);
}

/* Return: 0 once the turn is the caller's, or -ERESTARTSYS. */
int dpe_turn_wait(struct dpe_turns *turns, struct dpe_turn *turn,
		  enum dpe_patience patience)
{
	int err = 0;

	wait_event_idle(turn->wait,
			READ_ONCE(turns->holder) == turn ||
				dpe_is_signalled(turn->task, patience));

	spin_lock(&turns->lock);
	if (turns->holder != turn) {
		list_del(&turn->node);
		err = -ERESTARTSYS;
	}
	spin_unlock(&turns->lock);
	return err;
}

/* So no user is served twice while another could be served once. */
static void dpe_turns_send_back(struct dpe_turns *turns, kuid_t user)
{
	struct dpe_turn *turn, *next;
	LIST_HEAD(served);

	list_for_each_entry_safe(turn, next, &turns->waiting, node) {
		if (uid_eq(turn->user, user))
			list_move_tail(&turn->node, &served);
	}
	list_splice_tail(&served, &turns->waiting);
}

/* If @pinned, the holder keeps others off its matrix until its next turn. */
void dpe_turn_end(struct dpe_turns *turns, bool pinned)
{
	spin_lock(&turns->lock);
	if (pinned && turns->holder->pin)
		*turns->holder->pin = turns->holder;
	dpe_turns_send_back(turns, turns->holder->user);
	WRITE_ONCE(turns->holder, NULL);
	dpe_turns_grant(turns);
	spin_unlock(&turns->lock);
}
