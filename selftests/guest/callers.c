// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Many callers at once: long batches, signals, kills and what a batch costs. */
#include <pthread.h>
#include <sys/stat.h>

#include "util/loaded.h"

#define THREADS 4
#define CGROUP "/sys/fs/cgroup/dpe-selftest/"

static uint64_t vectors_run(const struct matrix *matrix)
{
	return matrix_info(matrix, NULL).out_counters.vectors;
}

DPE_TEST(dpe, a_long_batch_lets_others_in_and_can_be_interrupted)
{
	struct matrix other = { .fd = open_device(0), .rows = 40, .cols = 9 };
	pid_t runner = start_runner(&self->matrix);

	ASSERT_GT(runner, 0);
	EXPECT_EQ(0, matrix_create(&other, 0));
	EXPECT_EQ(0, multiply(&other, 3, 0));

	/* The runner checks every result that the interrupted call vouches for. */
	EXPECT_EQ(-EINTR, finish_child(runner, SIGUSR1));
	EXPECT_LT(vectors_run(&self->matrix), RUNNER_VECTORS);
}

DPE_TEST(dpe, a_killed_caller_leaves_nothing_and_costs_no_reset)
{
	long long resets = read_number(SYSFS "queue/resets");

	for (int round = 0; round < 4; round++) {
		struct matrix doomed;
		pid_t runner;

		load_matrix(_metadata, &doomed, 0);
		runner = start_runner(&doomed);
		close(doomed.fd);
		usleep(round * 3000);
		ASSERT_EQ(SIGKILL, finish_child(runner, SIGKILL));
		EXPECT_EQ(0, multiply_strictly(&self->matrix));
		EXPECT_TRUE(
			EVENTUALLY(device_info(self->fd).out_matrices == 1));
	}
	EXPECT_EQ(resets, read_number(SYSFS "queue/resets"));
}

DPE_TEST(dpe, waits_on_a_hung_device_are_killable)
{
	long long commands, timeouts = read_number(SYSFS "queue/timeouts");
	pid_t waiters[2];

	ASSERT_EQ(0, write_text(DEBUGFS "deadline_ms", "3600000"));
	ASSERT_EQ(0, write_text(DEBUGFS "misbehave", "hang"));
	commands = read_number(SYSFS "queue/commands");

	/* The first waits for the device, and the second for its turn. */
	for (int i = 0; i < 2; i++) {
		waiters[i] = fork();
		if (!waiters[i])
			_exit(-multiply_strictly(&self->matrix));
		EXPECT_TRUE(EVENTUALLY(read_number(SYSFS "queue/commands") >
				       commands));
		EXPECT_TRUE(EVENTUALLY(is_asleep(waiters[i])));
	}
	EXPECT_EQ(SIGKILL, finish_child(waiters[1], SIGKILL));
	EXPECT_EQ(SIGKILL, finish_child(waiters[0], SIGKILL));
	EXPECT_EQ(timeouts, read_number(SYSFS "queue/timeouts"));

	/* What they left in flight is the next caller's to clear up. */
	ASSERT_EQ(0, write_text(DEBUGFS "deadline_ms", "300"));
	EXPECT_EQ(0, multiply_strictly(&self->matrix));
	EXPECT_GT(read_number(SYSFS "queue/timeouts"), timeouts);
}

DPE_TEST(dpe, a_batch_keeps_its_matrix_when_the_handle_is_closed)
{
	pid_t runner = start_runner(&self->matrix);
	long long vectors;

	ASSERT_GT(runner, 0);
	EXPECT_EQ(0, matrix_close(&self->matrix));
	vectors = read_number(SYSFS "counters/vectors");
	EXPECT_TRUE(
		EVENTUALLY(read_number(SYSFS "counters/vectors") > vectors));
	EXPECT_EQ(0, stop_runner(runner));
	EXPECT_EQ(0, device_info(self->fd).out_matrices);
}

static void *use_device(void *data)
{
	const struct matrix *shared = data;
	struct matrix own = { .fd = shared->fd, .rows = 130, .cols = 11 };
	long err = 0;

	for (int round = 0; !err && round < 5; round++) {
		own.seed = round * THREADS + gettid();
		err = matrix_create(&own, 0)	     ?:
			      multiply(&own, 4, 0)   ?:
			      multiply(shared, 4, 0) ?:
						       matrix_close(&own);
	}
	return (void *)err;
}

static int use_device_in_threads(struct matrix *shared)
{
	pthread_t threads[THREADS];
	void *result;
	int err = 0;

	for (int i = 0; i < THREADS; i++) {
		if (pthread_create(&threads[i], NULL, use_device, shared))
			return -EAGAIN;
	}
	for (int i = 0; i < THREADS; i++) {
		pthread_join(threads[i], &result);
		err = err ?: (long)result;
	}
	return err;
}

DPE_TEST(dpe, processes_and_threads_share_a_file)
{
	pid_t child = fork();

	if (!child)
		_exit(-use_device_in_threads(&self->matrix));
	EXPECT_EQ(0, use_device_in_threads(&self->matrix));
	EXPECT_EQ(0, finish_child(child, 0));
	EXPECT_EQ(2 * THREADS * 5 * 4, vectors_run(&self->matrix));
}

DPE_TEST(dpe, a_large_batch_takes_an_interrupt_for_500_reads_at_most)
{
	struct matrix layer = { .fd = self->fd, .rows = 784, .cols = 128 };
	long long interrupts;
	struct batch batch;

	ASSERT_EQ(0, matrix_create(&layer, 0));
	batch_init(&batch, &layer, 300, 0);
	interrupts = read_number(SYSFS "queue/interrupts");
	ASSERT_EQ(0, batch_run(&batch, &layer));
	interrupts = read_number(SYSFS "queue/interrupts") - interrupts;

	TH_LOG("%llu reads, %lld interrupts", batch.args.out_counters.reads,
	       interrupts);
	EXPECT_GT(interrupts, 0);
	EXPECT_GE(batch.args.out_counters.reads, 500 * interrupts);
}

static long long cgroup_bytes(const char *item)
{
	char text[4096], *line;

	read_text(text, sizeof(text), CGROUP "memory.stat");
	line = strstr(text, item);
	return line ? atoll(line + strlen(item)) : -1;
}

static long long kernel_bytes(void)
{
	return cgroup_bytes("\nkernel ") - cgroup_bytes("\npagetables ");
}

DPE_TEST(dpe, kernel_memory_is_accounted_and_no_batch_is_staged_whole)
{
	const long long result_bytes = 8LL * RUNNER_VECTORS * RUNNER_COLS;
	struct matrix large = { .fd = self->fd, .rows = 4096, .cols = 512 };
	long long before;
	pid_t runner;

	ASSERT_EQ(0, write_text("/sys/fs/cgroup/cgroup.subtree_control",
				"+memory"));
	ASSERT_EQ(0, mkdir(CGROUP, 0755));
	ASSERT_EQ(0, write_text(CGROUP "cgroup.procs", "0"));

	/* A weight takes a byte. The statistics are neither exact nor prompt. */
	EXPECT_EQ(0, matrix_create(&large, DPE_CREATE_NO_READBACK));
	EXPECT_TRUE(EVENTUALLY(kernel_bytes() > large.rows * large.cols / 2));

	before = kernel_bytes();
	runner = start_runner(&self->matrix);
	EXPECT_LT(kernel_bytes() - before, result_bytes / 16);
	EXPECT_EQ(0, stop_runner(runner));

	EXPECT_EQ(0, write_text("/sys/fs/cgroup/cgroup.procs", "0"));
	EXPECT_EQ(0, rmdir(CGROUP));
}

TEST_HARNESS_MAIN
