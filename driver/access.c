// SPDX-License-Identifier: GPL-2.0-only
/*
 * Taking turns at the hardware.
 *
 * There is one way back from every mishap. A missed deadline, a malformed
 * completion, sleep, a PCI error and a reset from outside all just stop the
 * queue. The next caller finds it stopped, resets the function, and tells the
 * engine that its tiles are blank.
 */
#include "driver.h"
#include "trace.h"

/* Times that one step is tried before its caller gets -EIO. */
#define DPE_MAX_TRIES 4

/* Longest wait for the PCI core to finish a reset or an error recovery. */
#define DPE_HOLD_TIMEOUT (30 * HZ)

/**
 * dpe_hold() - keep everyone off the hardware
 * @dpe: the device
 * @reason: what dpe_unhold() must lift
 *
 * A step that waits for the device is abandoned, to be tried again later. On
 * return DMA has stopped, and nobody touches the registers or the buffers.
 */
void dpe_hold(struct dpe_device *dpe, enum dpe_hold reason)
{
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

static bool dpe_nothing_to_await(struct dpe_device *dpe)
{
	return !READ_ONCE(dpe->holds) || dpe_is_gone(dpe);
}

static int dpe_await_release(struct dpe_device *dpe)
{
	long left;

	left = wait_event_killable_timeout(
		dpe->released, dpe_nothing_to_await(dpe), DPE_HOLD_TIMEOUT);
	if (left < 0)
		return -EINTR;
	return left ? 0 : -EIO;
}

static int dpe_try_step(struct dpe_device *dpe, int (*step)(void *data),
			void *data)
{
	int err;

	err = dpe_await_release(dpe);
	if (err)
		return err;

	/* A mutex is handed to a waiter that was overtaken once, so none starves. */
	if (mutex_lock_killable(&dpe->engine_lock))
		return -EINTR;
	err = dpe_make_ready(dpe);
	if (!err)
		err = step(data);
	mutex_unlock(&dpe->engine_lock);
	return err;
}

/**
 * dpe_with_hardware() - do one step of work on a working device
 * @dpe: the device
 * @step: called under engine_lock, and again after a reset if it gives -EAGAIN
 * @data: for @step
 *
 * Return: what @step returned, -ENODEV, -EINTR if the caller was killed, or -EIO
 * if resets do not help.
 */
int dpe_with_hardware(struct dpe_device *dpe, int (*step)(void *data),
		      void *data)
{
	for (int tries = 0; tries < DPE_MAX_TRIES; tries++) {
		int err = dpe_try_step(dpe, step, data);

		if (err != -EAGAIN)
			return err;
	}
	if (dpe_is_gone(dpe))
		return -ENODEV;
	dev_err_ratelimited(&dpe->dev, "giving up after %d tries\n",
			    DPE_MAX_TRIES);
	return -EIO;
}
