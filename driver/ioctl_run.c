// SPDX-License-Identifier: GPL-2.0-only
/*
 * The ioctls that read the array. Data is staged in kernel memory, so that a
 * page fault in one caller never holds up the device.
 */
#include <linux/sched/signal.h>

#include "file.h"

/* A run is brief with up to so many vectors times blocks: about a slot of reads. */
#define DPE_BRIEF_PRODUCTS 128

/* A DPE_RUN whose current step has @count vectors, from number @first. */
struct dpe_run_progress {
	struct dpe_run *args;
	struct dpe_eng_job *job;
	u64 first;
	u32 count;
};

static bool dpe_array_ok(u64 address, u64 count, size_t size)
{
	u64 bytes, end;

	return !check_mul_overflow(count, (u64)size, &bytes) &&
	       !check_add_overflow(address, bytes, &end) && end <= ULONG_MAX &&
	       access_ok(u64_to_user_ptr(address), bytes);
}

static int dpe_batch_step(void *data)
{
	struct dpe_run_progress *batch = data;

	return dpe_eng_job_step(batch->job, batch->count);
}

static int dpe_batch_fetch(const struct dpe_run_progress *batch)
{
	const struct dpe_eng_job *job = batch->job;

	return dpe_copy_in(job->inputs,
			   batch->args->inputs + batch->first * job->input_size,
			   batch->count * job->input_size);
}

static int dpe_batch_deliver(const struct dpe_run_progress *batch)
{
	const struct dpe_eng_job *job = batch->job;
	const struct dpe_run *args = batch->args;
	int err;

	err = dpe_copy_out(args->results + batch->first * job->result_size,
			   job->results, batch->count * job->result_size);
	if (err || !args->status)
		return err;
	return dpe_copy_out(args->status + batch->first, job->status,
			    batch->count);
}

static int dpe_batch_advance(struct dpe_caller *caller,
			     struct dpe_run_progress *batch)
{
	struct dpe_counters before = batch->args->out_counters;
	int err;

	err = dpe_batch_fetch(batch);
	if (err)
		return err;
	err = dpe_eng_job_load(batch->job, batch->count);
	if (err)
		return err;
	err = dpe_with_hardware(caller, dpe_batch_step, batch);
	/* A batch that has delivered results is not to be restarted whole. */
	if (err)
		return err == -ERESTARTSYS && batch->first ? -EINTR : err;
	batch->count = batch->job->done;
	if (batch->args->out_counters.failed > before.failed)
		dpe_alert(caller->dpe, 0,
			  batch->args->out_counters.failed - before.failed);

	/* The counters promise that so many results were written. */
	err = dpe_batch_deliver(batch);
	if (err)
		batch->args->out_counters = before;
	return err;
}

static int dpe_batch_run(struct dpe_caller *caller,
			 struct dpe_run_progress *batch)
{
	const struct dpe_eng_job *job = batch->job;
	const struct dpe_run *args = batch->args;

	if (!dpe_array_ok(args->inputs, args->count, job->input_size) ||
	    !dpe_array_ok(args->results, args->count, job->result_size) ||
	    (args->status && !dpe_array_ok(args->status, args->count, 1)))
		return -EFAULT;

	for (; batch->first < args->count; batch->first += batch->count) {
		int err;

		/* A step that has begun delivers some, so no rate of signals stalls a job. */
		if (batch->first && signal_pending(current))
			return -EINTR;

		batch->count = min_t(u64, args->count - batch->first,
				     job->chunk);
		err = dpe_batch_advance(caller, batch);
		if (err)
			return err;
	}
	return args->out_counters.failed ? -EBADMSG : 0;
}

int dpe_ioctl_run(struct dpe_call *call)
{
	struct dpe_run_progress batch = { .args = &call->args.run };
	int err;

	err = dpe_eng_job_create(call->matrix->eng, batch.args, &batch.job);
	if (err)
		return err;
	call->caller.brief = batch.args->count * call->matrix->blocks <=
			     DPE_BRIEF_PRODUCTS;

	err = dpe_batch_run(&call->caller, &batch);
	dpe_eng_job_destroy(batch.job);
	dpe_health_run(call->matrix, &batch.args->out_counters, err);
	return err;
}

struct dpe_raw {
	struct dpe_call *call;
	u8 *inputs;
	size_t inputs_size;
	u16 *samples;
	size_t samples_size;
};

/* A block's shape never changes, even if it moves to another tile. */
static int dpe_raw_measure(struct dpe_raw *raw)
{
	const struct dpe_read_raw *args = &raw->call->args.read_raw;
	struct dpe_block block;
	int err;

	if (args->count > DPE_MAX_RAW_READS)
		return -E2BIG;

	err = dpe_blocks_query(raw->call->matrix, args->block, 1, &block);
	if (err)
		return err;

	raw->inputs_size = array_size(args->count, block.rows);
	raw->samples_size = array3_size(args->count, block.length, sizeof(u16));
	return 0;
}

static int dpe_raw_step(void *data)
{
	struct dpe_raw *raw = data;

	return dpe_eng_read_raw(raw->call->matrix->eng,
				&raw->call->args.read_raw, raw->inputs,
				raw->samples);
}

static int dpe_raw_read(struct dpe_raw *raw)
{
	const struct dpe_read_raw *args = &raw->call->args.read_raw;
	int err;

	err = dpe_copy_in(raw->inputs, args->inputs, raw->inputs_size);
	if (err)
		return err;
	err = dpe_with_hardware(&raw->call->caller, dpe_raw_step, raw);
	if (err)
		return err;
	return dpe_copy_out(args->samples, raw->samples, raw->samples_size);
}

int dpe_ioctl_read_raw(struct dpe_call *call)
{
	struct dpe_raw raw = { .call = call };
	int err;

	err = dpe_raw_measure(&raw);
	if (err)
		return err;

	raw.inputs = dpe_calloc(raw.inputs_size, 1);
	raw.samples = dpe_calloc(raw.samples_size, 1);
	err = raw.inputs && raw.samples ? dpe_raw_read(&raw) : -ENOMEM;
	dpe_free(raw.samples);
	dpe_free(raw.inputs);
	return err;
}
