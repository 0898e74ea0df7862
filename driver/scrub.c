// SPDX-License-Identifier: GPL-2.0-only
/* Scrubbing, on request and in the background. */
#include "driver.h"
#include "trace.h"

/* A week, which fits in 31 bits of jiffies. */
#define DPE_MAX_SCRUB_INTERVAL (7 * 24 * 60 * 60)

struct dpe_scrub_step {
	struct dpe_matrix *matrix;
	u32 block;
	struct dpe_counters *counters;
};

static int dpe_scrub_block(void *data)
{
	struct dpe_scrub_step *step = data;

	return dpe_eng_scrub(step->matrix->eng, step->block, step->counters);
}

/* Between any two blocks other callers get their turn, and the system can sleep. */
int dpe_scrub_matrix(struct dpe_caller *caller, struct dpe_counters *counters)
{
	struct dpe_matrix *matrix = caller->matrix;
	struct dpe_scrub_step step = { .matrix = matrix, .counters = counters };
	int err = 0;

	for (; !err && step.block < matrix->blocks; step.block++)
		err = dpe_with_hardware(caller, dpe_scrub_block, &step);

	trace_dpe_scrub(matrix, counters, err);
	return err;
}

static bool dpe_scrub_enabled(struct dpe_device *dpe)
{
	return READ_ONCE(dpe->scrub_interval) && !dpe_is_gone(dpe);
}

static void dpe_scrub_schedule(struct dpe_device *dpe)
{
	unsigned long seconds = READ_ONCE(dpe->scrub_interval);

	if (seconds)
		mod_delayed_work(dpe_wq, &dpe->scrub_work, seconds * HZ);
}

static void dpe_scrub_pass(struct work_struct *work)
{
	struct dpe_device *dpe = container_of(work, struct dpe_device,
					      scrub_work.work);
	unsigned long id = 0;
	int err = 0;

	while (!err && dpe_scrub_enabled(dpe)) {
		struct dpe_matrix *matrix = dpe_matrix_get_next(dpe, &id);
		struct dpe_caller caller = { .dpe = dpe, .background = true };
		struct dpe_counters counters = {};

		if (!matrix)
			break;
		caller.matrix = matrix;
		caller.account = matrix->account;
		/* Its owner asked that the others not be read back. */
		if (matrix->read_back)
			err = dpe_scrub_matrix(&caller, &counters);
		dpe_matrix_put_async(matrix);
	}
	dpe_scrub_schedule(dpe);
}

void dpe_scrub_init(struct dpe_device *dpe)
{
	INIT_DELAYED_WORK(&dpe->scrub_work, dpe_scrub_pass);
}

/* After 0, a pass that is still scheduled does nothing and is the last. */
int dpe_scrub_set_interval(struct dpe_device *dpe, unsigned int seconds)
{
	if (seconds > DPE_MAX_SCRUB_INTERVAL)
		return -ERANGE;

	WRITE_ONCE(dpe->scrub_interval, seconds);
	dpe_scrub_schedule(dpe);
	return 0;
}
