// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The manual's way on after EINTR, as the example has it. */
#include <signal.h>

#define main example_main
#include "examples/ioctl.c" /* NOLINT(bugprone-suspicious-include) */
#undef main

#include "util/loaded.h"

#define VECTORS (RUNNER_VECTORS / 8)

static int device_fd;

static void heal(int signal)
{
	inject(device_fd, DPE_FAULT_L1_ERRORS, 0);
}

/* Have a signal come, and end the errors, once some vectors have been run. */
static pid_t heal_soon(const struct matrix *matrix)
{
	const struct sigaction action = { .sa_handler = heal };
	pid_t pid;

	device_fd = matrix->fd;
	sigaction(SIGUSR1, &action, NULL);
	pid = fork();
	if (!pid)
		_exit(await_progress(matrix) || kill(getppid(), SIGUSR1));
	return pid;
}

DPE_TEST(dpe, vectors_that_failed_before_a_signal_are_reported)
{
	struct matrix *matrix = &self->matrix;
	struct dpe_counters *counters;
	struct batch batch;
	pid_t healer;

	batch_init(&batch, matrix, VECTORS, DPE_RUN_NO_RECOVER);
	ASSERT_EQ(0, inject(self->fd, DPE_FAULT_L1_ERRORS, 3));
	healer = heal_soon(matrix);
	EXPECT_EQ(-1, run_to_end(self->fd, batch.args, matrix->rows,
				 matrix->cols * sizeof(int64_t)));
	EXPECT_EQ(EBADMSG, errno);
	EXPECT_EQ(0, finish_child(healer, 0));

	/* The last call had no failure of its own, and each vector ran once. */
	EXPECT_EQ(DPE_STATUS_FAILED, batch.status[0]);
	EXPECT_EQ(DPE_STATUS_CLEAN, batch.status[VECTORS - 1]);
	counters = &batch.args.out_counters;
	*counters = matrix_info(matrix, NULL).out_counters;
	EXPECT_EQ(VECTORS, counters->vectors);
	EXPECT_EQ(-EBADMSG, batch_check(&batch, matrix, -EBADMSG));
	batch_free(&batch);
}

TEST_HARNESS_MAIN
