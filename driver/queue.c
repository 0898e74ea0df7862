// SPDX-License-Identifier: GPL-2.0-only
/*
 * The command queue. The interrupt only wakes the waiter, which reads the
 * completions itself and compares each with what it must be. Nothing that the
 * device writes is used as an index or a size.
 */
#include <linux/dma-mapping.h>
#include <linux/io-64-nonatomic-lo-hi.h>
#include <linux/ktime.h>

#include "driver.h"
#include "trace.h"

#define DPE_COMMANDS_SIZE (DPE_RING_ENTRIES * sizeof(struct dpe_hw_cmd))
#define DPE_COMPLETIONS_SIZE \
	(DPE_RING_ENTRIES * sizeof(struct dpe_hw_completion))

#define DPE_DEADLINE_MS 5000

/* A waiter looks at the ring this often, which is all a lost interrupt costs. */
#define DPE_POLL_MS 20

/* A few reads take less time than falling asleep and waking again. */
#define DPE_SPIN_US 100

/* Full slots leave the one free entry that tells a full ring from an empty one. */
static_assert(DPE_SLOTS * DPE_SLOT_CMDS < DPE_RING_ENTRIES);

static int dpe_dma_alloc(struct dpe_device *dpe, struct dpe_dma *dma,
			 size_t size)
{
	struct device *dev = &dpe->pdev->dev;

	dma->cpu = dmam_alloc_coherent(dev, size, &dma->bus,
				       GFP_KERNEL | __GFP_NOWARN);
	if (!dma->cpu) {
		dev_err(dev, "no DMA buffer of %zu bytes\n", size);
		return -ENOMEM;
	}
	return 0;
}

int dpe_queue_init(struct dpe_device *dpe)
{
	const struct dpe_geometry *geo = &dpe->geo;
	struct dpe_queue *q = &dpe->queue;

	init_waitqueue_head(&q->wait);
	q->deadline_ms = DPE_DEADLINE_MS;

	if (dpe_dma_alloc(dpe, &q->commands, DPE_COMMANDS_SIZE) ||
	    dpe_dma_alloc(dpe, &q->completions, DPE_COMPLETIONS_SIZE) ||
	    dpe_dma_alloc(dpe, &q->cells, (size_t)geo->rows * geo->cols))
		return -ENOMEM;

	for (int i = 0; i < DPE_SLOTS; i++) {
		if (dpe_dma_alloc(dpe, &q->slots[i].inputs,
				  dpe_slot_input_size(geo)) ||
		    dpe_dma_alloc(dpe, &q->slots[i].samples,
				  dpe_slot_sample_size(geo)))
			return -ENOMEM;
	}
	return 0;
}

irqreturn_t dpe_queue_interrupt(int irq, void *data)
{
	struct dpe_device *dpe = data;

	atomic_long_inc(&dpe->queue.stats[DPE_STAT_INTERRUPTS]);
	wake_up(&dpe->queue.wait);
	return IRQ_HANDLED;
}

static bool dpe_hw_ready(struct dpe_device *dpe)
{
	return readl(dpe->regs + DPE_REG_STATUS) == DPE_HW_STATUS_READY;
}

int dpe_queue_start(struct dpe_device *dpe)
{
	struct dpe_queue *q = &dpe->queue;

	lockdep_assert_held(&dpe->engine_lock);

	memset(q->completions.cpu, 0, DPE_COMPLETIONS_SIZE);
	q->head = 0;
	q->tail = 0;
	q->running = true;

	pci_set_master(dpe->pdev);
	writel(DPE_RING_ENTRIES, dpe->regs + DPE_REG_RING_ENTRIES);
	lo_hi_writeq(q->commands.bus, dpe->regs + DPE_REG_SQ_BASE_LO);
	lo_hi_writeq(q->completions.bus, dpe->regs + DPE_REG_CQ_BASE_LO);
	writel(DPE_HW_CONTROL_ENABLE, dpe->regs + DPE_REG_CONTROL);
	if (!dpe_hw_ready(dpe)) {
		dpe_queue_stop(dpe);
		return -EIO;
	}

	if (q->test_repeats) {
		q->test_repeats--;
		writel(q->test, dpe->regs + DPE_REG_TEST);
	}
	return 0;
}

void dpe_queue_stop(struct dpe_device *dpe)
{
	lockdep_assert_held(&dpe->engine_lock);

	if (!dpe->queue.running)
		return;
	dpe->queue.running = false;

	/*
	 * After a PCI error the device is not ours to touch until its slot has been
	 * reset. Restoring configuration space then ends bus mastering.
	 */
	if (pci_channel_offline(dpe->pdev) ||
	    test_bit(DPE_HOLD_ERROR, &dpe->holds))
		return;

	/* The read cannot pass this write, nor DMA that the device sent earlier. */
	writel(0, dpe->regs + DPE_REG_CONTROL);
	readl(dpe->regs + DPE_REG_STATUS);
	pci_clear_master(dpe->pdev);
}

static int dpe_queue_fail(struct dpe_device *dpe, enum dpe_queue_stat stat,
			  const char *what)
{
	atomic_long_inc(&dpe->queue.stats[stat]);
	dev_err_ratelimited(&dpe->dev, "command %u: %s\n", dpe->queue.head,
			    what);
	dpe_queue_stop(dpe);
	return -EAGAIN;
}

static const struct dpe_hw_completion *dpe_completion(struct dpe_queue *q,
						      u32 number)
{
	const struct dpe_hw_completion *ring = q->completions.cpu;

	return &ring[number % DPE_RING_ENTRIES];
}

static bool dpe_completed(struct dpe_queue *q, u32 number)
{
	u32 phase = !(number & DPE_RING_ENTRIES);

	return le32_to_cpu(READ_ONCE(dpe_completion(q, number)->phase)) ==
	       phase;
}

/* Return: what is wrong with the completion at the head, or NULL. */
static const char *dpe_check_completion(struct dpe_queue *q)
{
	const struct dpe_hw_completion *done = dpe_completion(q, q->head);
	const struct dpe_expected *want =
		&q->expected[q->head % DPE_RING_ENTRIES];
	u16 result = le16_to_cpu(READ_ONCE(done->result));

	if (le16_to_cpu(READ_ONCE(done->id)) != (u16)q->head)
		return "completion has a wrong id";
	if (result == DPE_HW_BAD_FIELD && want->may_refuse)
		q->refused = true;
	else if (result != DPE_HW_OK)
		return "completion has an error status";
	if (le32_to_cpu(READ_ONCE(done->bytes)) != want->bytes)
		return "completion has a wrong length";
	return NULL;
}

/* Return: the completions taken from the ring, or -EAGAIN. */
static int dpe_queue_reap(struct dpe_device *dpe)
{
	struct dpe_queue *q = &dpe->queue;
	int count = 0;

	while (q->head != q->tail && dpe_completed(q, q->head)) {
		const char *fault;

		/* The device writes the samples and the entry before the phase. */
		dma_rmb();
		fault = dpe_check_completion(q);
		if (fault)
			return dpe_queue_fail(dpe, DPE_STAT_BAD_COMPLETIONS,
					      fault);
		q->head++;
		count++;
	}
	if (count)
		writel(q->head % DPE_RING_ENTRIES, dpe->regs + DPE_REG_CQ_HEAD);
	return count;
}

static bool dpe_queue_usable(struct dpe_device *dpe)
{
	lockdep_assert_held(&dpe->engine_lock);

	return dpe->queue.running && !READ_ONCE(dpe->holds);
}

/* The head counts too, or a device that skips it would make the waiter spin. */
static bool dpe_worth_waking(struct dpe_device *dpe, u32 end)
{
	struct dpe_queue *q = &dpe->queue;

	return READ_ONCE(dpe->holds) || dpe_holder_is_killed(dpe) ||
	       (dpe_completed(q, q->head) && dpe_completed(q, end - 1));
}

static void dpe_queue_spin(struct dpe_device *dpe, u32 end)
{
	ktime_t stop = ktime_add_us(ktime_get(), DPE_SPIN_US);

	while (!dpe_worth_waking(dpe, end) && !need_resched() &&
	       ktime_before(ktime_get(), stop))
		cpu_relax();
}

/* Wait for all commands before number @end. Each renews the deadline. */
static int dpe_queue_wait(struct dpe_device *dpe, u32 end)
{
	struct dpe_queue *q = &dpe->queue;
	unsigned long patience = msecs_to_jiffies(READ_ONCE(q->deadline_ms));
	unsigned long deadline = jiffies + patience;
	long left = 1;

	while (dpe_queue_usable(dpe)) {
		/* The clock comes first: our own delay is not the device's. */
		bool late = time_after(jiffies, deadline);
		int reaped = dpe_queue_reap(dpe);

		if (reaped < 0)
			return reaped;
		if ((s32)(q->head - end) >= 0)
			return 0;

		if (reaped)
			deadline = jiffies + patience;
		else if (late)
			return dpe_queue_fail(dpe, DPE_STAT_TIMEOUTS,
					      "deadline missed");
		else if (!left && !dpe_hw_ready(dpe))
			return dpe_queue_fail(dpe, DPE_STAT_TIMEOUTS,
					      "device has stopped");
		if (dpe_holder_is_killed(dpe))
			return -EINTR;

		dpe_queue_spin(dpe, end);
		left = wait_event_idle_timeout(q->wait,
					       dpe_worth_waking(dpe, end),
					       msecs_to_jiffies(DPE_POLL_MS));
	}
	return -EAGAIN;
}

int dpe_queue_drain(struct dpe_device *dpe)
{
	return dpe_queue_wait(dpe, dpe->queue.tail);
}

/* Put @cmd in the ring, which has room. It is to write @bytes of samples. */
static void dpe_queue_push(struct dpe_queue *q, struct dpe_hw_cmd *cmd,
			   u32 bytes)
{
	struct dpe_hw_cmd *ring = q->commands.cpu;
	u32 index = q->tail % DPE_RING_ENTRIES;

	cmd->id = cpu_to_le16((u16)q->tail);
	ring[index] = *cmd;
	q->expected[index].bytes = bytes;
	q->expected[index].may_refuse = cmd->op == DPE_HW_OP_INJECT;
	q->tail++;
}

/* writel() orders the commands and their inputs before the doorbell. */
static void dpe_queue_kick(struct dpe_device *dpe, u32 commands)
{
	struct dpe_queue *q = &dpe->queue;

	atomic_long_add(commands, &q->stats[DPE_STAT_COMMANDS]);
	writel(q->tail % DPE_RING_ENTRIES, dpe->regs + DPE_REG_SQ_TAIL);
}

/* Run one command on a queue that has just been drained. */
static int dpe_queue_execute(struct dpe_device *dpe, struct dpe_hw_cmd *cmd)
{
	cmd->flags = DPE_HW_CMD_IRQ;
	dpe_queue_push(&dpe->queue, cmd, 0);
	dpe_queue_kick(dpe, 1);
	return dpe_queue_drain(dpe);
}

int dpe_queue_inject(struct dpe_device *dpe, const struct dpe_inject *fault)
{
	/* enum dpe_fault and enum dpe_hw_fault have the same numbers. */
	struct dpe_hw_cmd cmd = {
		.op = DPE_HW_OP_INJECT,
		.count = cpu_to_le32(fault->fault),
		.tile = cpu_to_le32(fault->tile),
		.rows = cpu_to_le32(fault->row),
		.cols = cpu_to_le32(fault->col),
		.value = cpu_to_le64(fault->value),
	};
	int err;

	err = dpe_queue_drain(dpe);
	if (err)
		return err;

	dpe->queue.refused = false;
	err = dpe_queue_execute(dpe, &cmd);
	if (err)
		return err;
	return dpe->queue.refused ? -EINVAL : 0;
}

int dpe_op_program(void *host, u32 tile, u32 rows, u32 cols, const u8 *cells)
{
	struct dpe_device *dpe = host;
	struct dpe_hw_cmd cmd = {
		.op = DPE_HW_OP_PROGRAM,
		.tile = cpu_to_le32(tile),
		.rows = cpu_to_le32(rows),
		.cols = cpu_to_le32(cols),
	};
	int err;

	cond_resched();

	/* A wait that was cut short may have left the device reading the cells. */
	err = dpe_queue_drain(dpe);
	if (err)
		return err;

	if (cells) {
		memcpy(dpe->queue.cells.cpu, cells, (size_t)rows * cols);
		cmd.src = cpu_to_le64(dpe->queue.cells.bus);
	}
	return dpe_queue_execute(dpe, &cmd);
}

int dpe_op_submit(void *host, u32 index, const struct dpe_read_cmd *reads,
		  u32 count)
{
	struct dpe_device *dpe = host;
	struct dpe_queue *q = &dpe->queue;
	struct dpe_slot *slot = &q->slots[index];

	if (!dpe_queue_usable(dpe))
		return -EAGAIN;
	if (WARN_ON_ONCE(q->tail - q->head + count >= DPE_RING_ENTRIES))
		return -EIO;

	for (u32 i = 0; i < count; i++) {
		const struct dpe_read_cmd *read = &reads[i];
		struct dpe_hw_cmd cmd = {
			.op = DPE_HW_OP_READ,
			.flags = i == count - 1 ? DPE_HW_CMD_IRQ : 0,
			.tile = cpu_to_le32(read->tile),
			.rows = cpu_to_le32(read->rows),
			.cols = cpu_to_le32(read->cols),
			.count = cpu_to_le32(read->count),
			.planes = read->planes,
			.adc_bits = read->adc.bits,
			.adc_step = cpu_to_le32(read->adc.step),
			.src = cpu_to_le64(slot->inputs.bus +
					   read->input_offset),
			.dst = cpu_to_le64(slot->samples.bus +
					   read->sample_offset),
		};
		u32 samples = read->count * DPE_HW_STRIDE(read->cols);

		dpe_queue_push(q, &cmd, samples * sizeof(u16));
		q->reads += read->count;
	}
	slot->end = q->tail;
	trace_dpe_submit(dpe, index, count);
	dpe_queue_kick(dpe, count);
	return 0;
}

int dpe_op_wait(void *host, u32 index)
{
	struct dpe_device *dpe = host;

	/* A device that is always ahead would never make the caller sleep. */
	cond_resched();
	if (dpe_holder_is_killed(dpe))
		return -EINTR;
	return dpe_queue_wait(dpe, dpe->queue.slots[index].end);
}
