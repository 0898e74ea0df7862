// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The ioctls of a simulated device. Its only caller is libdpe. */
#include "dpe_hw.h"
#include "dpe_ioctls.h"
#include "libdpe/device.h"
#include "libdpe/fork.h"
#include "sim.h"

/* A child gets a copy of the device that is whole, and that nobody has locked. */
static void lock(struct dpe_sim *sim)
{
	dpe_fork_block();
	pthread_mutex_lock(&sim->lock);
}

static void unlock(struct dpe_sim *sim)
{
	pthread_mutex_unlock(&sim->lock);
	dpe_fork_allow();
}

static int device_info(struct dpe_sim *sim, void *arg)
{
	struct dpe_device_info *args = arg;

	dpe_engine_info(sim->machine.engine, args);
	args->out_caps |= DPE_CAP_INJECT;
	args->out_max_memory = UINT64_MAX;
	return args->flags ? -EINVAL : 0;
}

static int tile_info(struct dpe_sim *sim, void *arg)
{
	u32 corrections[DPE_HW_MAX_COLS];
	struct dpe_device_info device;
	struct dpe_tile_info *args = arg;
	int err;

	dpe_engine_info(sim->machine.engine, &device);
	err = dpe_engine_tile_info(sim->machine.engine, args, corrections);
	if (!err && args->capacity)
		memcpy(dpe_pointer(args->corrections), corrections,
		       min(args->capacity, device.out_cols) * sizeof(u32));
	return args->flags ? -EINVAL : err;
}

static int inject(struct dpe_sim *sim, void *arg)
{
	struct dpe_inject *args = arg;

	if (args->flags)
		return -EINVAL;
	return dpe_xbar_inject(sim->machine.xbar, args->fault, args->tile,
			       args->row, args->col, args->value);
}

static int matrix_info(struct dpe_sim *sim, void *arg)
{
	struct dpe_matrix_info *args = arg;
	struct dpe_sim_matrix *matrix = dpe_sim_find(sim, args->handle);
	struct dpe_block *blocks = dpe_pointer(args->blocks);

	if (!matrix)
		return -EBADF;
	dpe_eng_matrix_info(matrix->core, args);
	args->out_entry = matrix->entry;
	for (u32 i = 0; i < min(args->capacity, args->out_blocks); i++)
		dpe_eng_matrix_block(matrix->core, i, &blocks[i]);
	return args->flags ? -EINVAL : 0;
}

static int run(struct dpe_sim *sim, void *arg)
{
	struct dpe_run *args = arg;
	struct dpe_sim_matrix *matrix = dpe_sim_find(sim, args->handle);
	const u8 *inputs = dpe_pointer(args->inputs);
	u8 *results = dpe_pointer(args->results);
	u8 *status = dpe_pointer(args->status);
	struct dpe_eng_job *job;
	int err;

	err = matrix ? dpe_eng_job_create(matrix->core, args, &job) : -EBADF;
	if (err)
		return err;
	for (size_t done = 0; done < args->count; done += job->chunk) {
		u32 count = min_t(u64, job->chunk, args->count - done);

		/* A fork waits for one step, however long the batch is. */
		unlock(sim);
		lock(sim);

		memcpy(job->inputs, inputs + done * job->input_size,
		       count * job->input_size);
		err = dpe_eng_job_step(job, count);
		if (err)
			break;
		memcpy(results + done * job->result_size, job->results,
		       count * job->result_size);
		if (status)
			memcpy(status + done, job->status, count);
	}
	dpe_eng_job_destroy(job);
	return !err && args->out_counters.failed ? -EBADMSG : err;
}

static int read_raw(struct dpe_sim *sim, void *arg)
{
	struct dpe_read_raw *args = arg;
	struct dpe_sim_matrix *matrix = dpe_sim_find(sim, args->handle);

	if (!matrix)
		return -EBADF;
	return dpe_eng_read_raw(matrix->core, args, dpe_pointer(args->inputs),
				dpe_pointer(args->samples));
}

static int scrub(struct dpe_sim *sim, void *arg)
{
	struct dpe_scrub *args = arg;
	struct dpe_sim_matrix *matrix = dpe_sim_find(sim, args->handle);
	struct dpe_matrix_info info;
	int err = 0;

	if (!matrix)
		return -EBADF;
	dpe_eng_matrix_info(matrix->core, &info);
	for (u32 i = 0; !err && i < info.out_blocks; i++)
		err = dpe_eng_scrub(matrix->core, i, &args->out_counters);
	return err;
}

/* Each is given a whole struct of the latest version. */
static int (*const calls[])(struct dpe_sim *sim, void *arg) = {
	[_IOC_NR(DPE_DEVICE_INFO)] = device_info,
	[_IOC_NR(DPE_MATRIX_CREATE)] = dpe_sim_matrix_create,
	[_IOC_NR(DPE_MATRIX_NAME)] = dpe_sim_matrix_name,
	[_IOC_NR(DPE_MATRIX_OPEN)] = dpe_sim_matrix_open,
	[_IOC_NR(DPE_MATRIX_CLOSE)] = dpe_sim_matrix_close,
	[_IOC_NR(DPE_MATRIX_REMOVE)] = dpe_sim_matrix_remove,
	[_IOC_NR(DPE_MATRIX_LIST)] = dpe_sim_matrix_list,
	[_IOC_NR(DPE_MATRIX_INFO)] = matrix_info,
	[_IOC_NR(DPE_RUN)] = run,
	[_IOC_NR(DPE_READ_RAW)] = read_raw,
	[_IOC_NR(DPE_SCRUB)] = scrub,
	[_IOC_NR(DPE_TILE_INFO)] = tile_info,
	[_IOC_NR(DPE_INJECT)] = inject,
};

_Static_assert(ARRAY_SIZE(calls) == ARRAY_SIZE(dpe_args_shapes),
	       "sim: answers every ioctl");

static int sim_call(void *state, unsigned long request, void *args)
{
	const struct dpe_args_shape *shape = &dpe_args_shapes[_IOC_NR(request)];
	const size_t first = sizeof(u32);
	struct dpe_sim *sim = state;
	union dpe_args copy;
	u8 *bytes = (u8 *)&copy;
	int err;

	err = dpe_copy_struct(&copy, shape->size, shape->min_size, args);
	if (err)
		return err;
	if (shape->reserved && *(u32 *)(bytes + shape->reserved))
		return -EINVAL;

	lock(sim);
	err = calls[_IOC_NR(request)](sim, &copy);
	unlock(sim);

	memcpy((u8 *)args + first, bytes + first, copy.header.size - first);
	return err;
}

static void sim_close(void *state)
{
	struct dpe_sim *sim = state;

	dpe_sim_free_matrices(sim);
	dpe_sim_machine_free(&sim->machine);
	pthread_mutex_destroy(&sim->lock);
	free(sim);
}

static struct dpe_sim *sim_create(const struct dpe_xbar_config *config)
{
	struct dpe_sim *sim = calloc(1, sizeof(*sim));

	if (!sim)
		return NULL;
	pthread_mutex_init(&sim->lock, NULL);
	if (dpe_sim_machine_init(&sim->machine, config, &dpe_sim_ops,
				 dpe_simd_best())) {
		sim_close(sim);
		return NULL;
	}
	return sim;
}

int dpe_sim_open(const char *options, struct dpe_backend *backend)
{
	struct dpe_xbar_config config;
	struct dpe_xbar_error error;
	struct dpe_sim *sim;
	int err;

	err = dpe_xbar_config_parse(&config, options, &error);
	if (err)
		return dpe_fail(err, "sim: %s", error.text);
	sim = sim_create(&config);
	dpe_xbar_config_release(&config);
	if (!sim)
		return dpe_no_memory();
	*backend = (struct dpe_backend){
		.call = sim_call,
		.close = sim_close,
		.state = sim,
	};
	return 0;
}
