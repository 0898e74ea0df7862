// SPDX-License-Identifier: GPL-2.0-only
/*
 * Taking turns at the hardware. All that has a turn runs on a worker.
 *
 * There is one way back from every mishap. A missed deadline, a malformed
 * completion, sleep, a PCI error and a reset from outside all just stop the
 * queue. The next caller finds it stopped, resets the function, and tells the
 * engine that its tiles are blank.
 */
#include <linux/ktime.h>

#include "driver.h"
#include "trace.h"

/* Times that one step is tried before its caller gets -EIO. */
#define DPE_MAX_TRIES 4

/**
 * dpe_hold() - keep everyone off the hardware
 * @dpe: the device
 * @reason: what dpe_unhold() must lift
 *
 * A step that waits for the device is abandoned, to be tried again later. On
 * return the queue has stopped, and nobody touches the registers or the buffers.
 */
void dpe_hold(struct dpe_device *dpe, enum dpe_hold reason)
{
	WRITE_ONCE(dpe->held_since, get_jiffies_64());
	smp_mb__before_atomic(); /* whoever sees the hold sees its time */
	set_bit(reason, &dpe->holds);
	wake_up_all(&dpe->queue.wait);
	wake_up_all(&dpe->released);

	mutex_lock(&dpe->engine_lock);
	dpe_queue_stop(dpe);
	mutex_unlock(&dpe->engine_lock);
}

void dpe_unhold(struct dpe_device *dpe, enum dpe_hold reason)
{
	clear_bit_unlock(reason, &dpe->holds);
	wake_up_all(&dpe->released);
}

static int dpe_restart(struct dpe_device *dpe)
{
	int err;

	dpe_engine_forget(dpe->engine);
	err = dpe_pci_reset(dpe);
	if (!err)
		err = dpe_queue_start(dpe);

	atomic_long_inc(&dpe->queue.stats[DPE_STAT_RESETS]);
	trace_dpe_reset(dpe, err);
	if (err)
		dev_err_ratelimited(&dpe->dev, "reset failed: %pe\n",
				    ERR_PTR(err));
	else
		dev_info_ratelimited(&dpe->dev, "device was reset\n");

	/* A hold that came in the meantime may be why it failed. */
	return err == -EIO ? -EAGAIN : err;
}

/**
 * dpe_make_ready() - get an idle, running queue, as the engine requires
 * @dpe: the device
 *
 * Context: under engine_lock.
 * Return: 0, -ENODEV, -EINTR, or -EAGAIN if another try may succeed.
 */
int dpe_make_ready(struct dpe_device *dpe)
{
	int err = dpe_queue_drain(dpe);

	if (err != -EAGAIN)
		return err;
	if (READ_ONCE(dpe->holds))
		return dpe_is_gone(dpe) ? -ENODEV : -EAGAIN;
	return dpe_restart(dpe);
}

/* Context: under engine_lock. */
static struct dpe_caller *dpe_holder(struct dpe_device *dpe)
{
	return container_of(dpe->turns.holder, struct dpe_caller, turn);
}

static bool dpe_is_killed(const struct dpe_caller *caller)
{
	return dpe_is_signalled(caller->turn.task, DPE_WAIT_KILLABLE);
}

/* Context: in a turn. */
bool dpe_holder_is_killed(struct dpe_device *dpe)
{
	return dpe_is_killed(dpe_holder(dpe));
}

static bool dpe_nothing_to_await(struct dpe_device *dpe)
{
	return !READ_ONCE(dpe->holds) || dpe_is_gone(dpe);
}

/*
 * The PCI core may give a recovery up without a word. So the deadline runs from the
 * start of the hold, and once it has passed calls fail at once. Sleep has none.
 */
static bool dpe_hold_is_overdue(struct dpe_device *dpe)
{
	unsigned long holds = smp_load_acquire(&dpe->holds); /* dpe_hold() */
	u64 patience = msecs_to_jiffies(READ_ONCE(dpe->recovery_ms));

	return holds && !(holds & BIT(DPE_HOLD_SLEEP)) &&
	       time_after64(get_jiffies_64(),
			    READ_ONCE(dpe->held_since) + patience);
}

static int dpe_await_release(struct dpe_caller *caller)
{
	struct dpe_device *dpe = caller->dpe;

	while (!dpe_nothing_to_await(dpe)) {
		if (dpe_is_killed(caller))
			return -EINTR;
		if (dpe_hold_is_overdue(dpe))
			return -EIO;
		wait_event_idle_timeout(
			dpe->released,
			dpe_nothing_to_await(dpe) || dpe_is_killed(caller), HZ);
	}
	return 0;
}

static void dpe_note_wait(struct dpe_device *dpe, kuid_t user, u32 work)
{
	u32 watched = READ_ONCE(dpe->watched_uid);

	if ((watched == U32_MAX || watched == __kuid_val(user)) &&
	    work > READ_ONCE(dpe->longest_wait))
		WRITE_ONCE(dpe->longest_wait, work);
}

static int dpe_take_turn(struct dpe_caller *caller, enum dpe_patience patience)
{
	struct dpe_device *dpe = caller->dpe;
	u32 work;
	int err;

	caller->turn.user = caller->account->uid;
	dpe_turn_request(&dpe->turns, &caller->turn);
	work = dpe_engine_work(dpe->engine);
	err = dpe_turn_wait(&dpe->turns, &caller->turn, patience);
	if (err)
		return err;
	mutex_lock(&dpe->engine_lock);
	dpe_note_wait(dpe, caller->turn.user,
		      dpe_engine_work(dpe->engine) - work);
	caller->since = ktime_get_ns();
	caller->reads = dpe->queue.reads;
	return 0;
}

static void dpe_give_up_turn(struct dpe_caller *caller, bool pinned)
{
	struct dpe_device *dpe = caller->dpe;
	struct dpe_usage *usage = caller->usage;

	if (usage) {
		atomic64_add(ktime_get_ns() - caller->since, &usage->busy_ns);
		atomic64_add(dpe->queue.reads - caller->reads, &usage->reads);
	}
	dpe_view_update(caller);
	mutex_unlock(&dpe->engine_lock);
	dpe_turn_end(&dpe->turns, pinned);
}

static int dpe_first_turn(struct dpe_caller *caller)
{
	caller->turn.pin = caller->matrix ? &caller->matrix->pin : NULL;
	return dpe_take_turn(caller, caller->patience);
}

/* Return: whether a signal ends the work that @caller has begun. */
bool dpe_must_abandon(const struct dpe_caller *caller)
{
	return dpe_is_signalled(caller->turn.task, caller->abandons ?
							   caller->patience :
							   DPE_WAIT_KILLABLE);
}

static long dpe_resets(struct dpe_device *dpe)
{
	return atomic_long_read(&dpe->queue.stats[DPE_STAT_RESETS]);
}

static bool dpe_op_wanted(void *host)
{
	struct dpe_device *dpe = host;

	return dpe_turns_waiting(&dpe->turns) ||
	       dpe_must_abandon(dpe_holder(dpe));
}

/*
 * The engine needs the lock even to back out, so this wait must end in a turn.
 * It is short, as nobody sleeps in the freezer or for memory during one. A pin can
 * last longer, but a caller that only backs out need not heed it.
 */
static int dpe_come_back(struct dpe_caller *caller, long resets)
{
	struct dpe_device *dpe = caller->dpe;
	int err = dpe_await_release(caller);

	if (dpe_take_turn(caller, DPE_WAIT_KILLABLE)) {
		if (!caller->pinned)
			caller->turn.pin = NULL;
		dpe_take_turn(caller, DPE_WAIT_ALWAYS);
	}
	if (dpe_must_abandon(caller))
		return -ERESTARTSYS;
	err = err ?: dpe_make_ready(dpe);
	if (!err && caller->pinned && resets != dpe_resets(dpe))
		return -EAGAIN;
	return err;
}

static int dpe_op_aside(void *host, bool pinned, int (*work)(void *data),
			void *data)
{
	struct dpe_caller *caller = dpe_holder(host);
	long resets = dpe_resets(host);
	int err = 0;

	caller->pinned = pinned;
	dpe_give_up_turn(caller, pinned);
	if (work)
		err = dpe_errand(caller, work, data);
	return dpe_come_back(caller, resets) ?: err;
}

static bool dpe_op_interrupted(void *host)
{
	return dpe_is_signalled(dpe_holder(host)->turn.task,
				DPE_WAIT_INTERRUPTIBLE);
}

static u32 dpe_op_allowance(void *host)
{
	return dpe_quota_allowance(dpe_holder(host)->matrix);
}

/**
 * dpe_upload_progress() - charge an upload's tiles, and show how far it is
 * @caller: the upload, under engine_lock
 * @tiles: tiles that it holds now
 * @written: those of them that it has written
 */
void dpe_upload_progress(struct dpe_caller *caller, u32 tiles, u32 written)
{
	struct dpe_usage *usage = caller->usage;

	dpe_view_update(caller);
	atomic_add(tiles - caller->matrix->tiles, &usage->upload_tiles);
	atomic_add(written - caller->written, &usage->upload_written);
	caller->written = written;
	dpe_quota_set_tiles(caller->matrix, tiles);
}

static void dpe_op_event(void *host, const struct dpe_event *event)
{
	struct dpe_caller *caller = dpe_holder(host);

	if (event->kind == DPE_EVENT_UPLOAD)
		dpe_upload_progress(caller, event->tile, event->value);
	else
		dpe_health_event(host, event);
}

const struct dpe_engine_ops dpe_engine_ops = {
	.program = dpe_op_program,
	.submit = dpe_op_submit,
	.wait = dpe_op_wait,
	.event = dpe_op_event,
	.wanted = dpe_op_wanted,
	.aside = dpe_op_aside,
	.interrupted = dpe_op_interrupted,
	.allowance = dpe_op_allowance,
};

static int dpe_step_in_turn(struct dpe_caller *caller)
{
	int err = dpe_first_turn(caller);

	if (err)
		return err;
	err = caller->step(caller->data);
	dpe_give_up_turn(caller, false);
	return err;
}

/**
 * dpe_in_turn() - do one step of work on the engine, whether or not the device works
 * @caller: its device and patience must be set
 * @step: called under engine_lock
 * @data: for @step
 *
 * Return: what @step returned, -ENOMEM, or -EINTR after a signal.
 */
int dpe_in_turn(struct dpe_caller *caller, int (*step)(void *data), void *data)
{
	int err;

	caller->step = step;
	caller->data = data;
	err = dpe_on_worker(caller, dpe_step_in_turn);
	return err == -ERESTARTSYS ? -EINTR : err;
}

static int dpe_try_step(struct dpe_caller *caller)
{
	int err = dpe_await_release(caller) ?: dpe_first_turn(caller);

	if (err)
		return err;
	err = dpe_make_ready(caller->dpe) ?: caller->step(caller->data);
	if (caller->matrix && caller->matrix->eng)
		dpe_view_update_matrix(caller->matrix);
	dpe_give_up_turn(caller, false);
	return err;
}

static int dpe_step_with_hardware(struct dpe_caller *caller)
{
	struct dpe_device *dpe = caller->dpe;

	for (int tries = 0; tries < DPE_MAX_TRIES; tries++) {
		int err = dpe_try_step(caller);

		if (err != -EAGAIN)
			return err;
	}
	if (dpe_is_gone(dpe))
		return -ENODEV;
	dev_err_ratelimited(&dpe->dev, "giving up after %d tries\n",
			    DPE_MAX_TRIES);
	return -EIO;
}

/**
 * dpe_with_hardware() - do one step of work on a working device
 * @caller: its device and patience must be set, and its matrix if it has one
 * @step: called under engine_lock, which the engine may drop and take again. It is
 *	called again after a reset if it gives -EAGAIN
 * @data: for @step
 *
 * Return: what @step returned, -ENODEV, -ENOMEM, -EINTR or -ERESTARTSYS after a
 * signal, or -EIO if resets do not help.
 */
int dpe_with_hardware(struct dpe_caller *caller, int (*step)(void *data),
		      void *data)
{
	caller->step = step;
	caller->data = data;
	return dpe_on_worker(caller, dpe_step_with_hardware);
}
