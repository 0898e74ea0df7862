// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The threads of sim: change no result, and come and go with their device. */
#include <glob.h>
#include <pthread.h>
#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "libdpe/device.h"
#include "trial.h"

#define BATCH WORKLOAD_INT8(200, 60, 150)

static int count_helpers(void)
{
	glob_t found;
	int count = 0;

	if (glob("/proc/self/task/*/comm", 0, NULL, &found))
		return -1;
	for (size_t i = 0; i < found.gl_pathc; i++) {
		FILE *file = fopen(found.gl_pathv[i], "r");
		char name[20];

		if (!file)
			continue;
		count += fgets(name, sizeof(name), file) &&
			 !strcmp(name, "dpe-sim\n");
		fclose(file);
	}
	globfree(&found);
	return count;
}

/* A thread is listed for a moment after it has been joined. */
static void close_and_settle(struct trial *trial)
{
	trial_close(trial);
	for (int tries = 0; count_helpers() && tries < 10000; tries++)
		usleep(1000);
	assert_int_equal(count_helpers(), 0);
}

/* Return: a digest of the health of the first tiles. */
static uint64_t health(const struct trial *trial)
{
	uint64_t digest = 0;

	for (uint32_t tile = 0; tile < 16; tile++) {
		uint32_t columns[128];
		struct dpe_tile_info info = { .size = sizeof(info),
					      .tile = tile,
					      .capacity = 128,
					      .corrections =
						      (uintptr_t)columns };

		assert_int_equal(dpe_get_tile_info(trial->device, &info), 0);
		digest = 31 * (31 * digest + info.out_corrections) +
			 info.out_rejected_reads;
		for (size_t col = 0; col < 128; col++)
			digest = 31 * digest + columns[col];
	}
	return digest;
}

/* Unprotected results show every sample's noise, and counters every retry. */
static void compare(const char *faults)
{
	static const int threads[] = { 1, 2, 3, 16 };
	size_t size = BATCH.vectors * BATCH.cols * sizeof(int64_t);
	struct dpe_counters first = {};
	int64_t *noisy = malloc(size);
	uint64_t tiles = 0;

	for (size_t i = 0; i < sizeof(threads) / sizeof(*threads); i++) {
		struct dpe_counters counters;
		struct trial trial;
		char options[200];

		snprintf(options, sizeof(options), "threads=%d,%s", threads[i],
			 faults);
		trial = trial_open(options, NULL, BATCH);
		trial_exact(&trial, 0);
		workload_run(trial.work, trial.matrix,
			     DPE_RUN_NO_RECOVER | DPE_RUN_NO_VERIFY |
				     DPE_RUN_KEEP_FAILED);
		counters = trial_info(&trial).out_counters;
		if (!i) {
			first = counters;
			tiles = health(&trial);
			memcpy(noisy, trial.work->results, size);
		}
		assert_memory_equal(&counters, &first, sizeof(first));
		assert_memory_equal(trial.work->results, noisy, size);
		assert_int_equal(health(&trial), tiles);
		assert_int_equal(count_helpers(),
				 threads[i] > 8 ? 8 : threads[i] - 1);
		close_and_settle(&trial);
	}
	free(noisy);
}

static void test_any_number_gives_the_same(void **state)
{
	(void)state;
	compare("");
	compare("read-sigma=0.02,stuck-low=0.005,shorts=0.01");
	compare("cell=sonos");
	compare("cell=pcm,stuck-high=0.002,shorts=0.01");
	compare("cell=rram-wan,dac-bits=4");
	compare("program-sigma=0.04");
	compare("l1-errors=2");
	compare("levels=256,dac-bits=2,program-sigma=0.0002,read-sigma=0.0001");
}

static void test_the_first_input_out_of_range_is_named(void **state)
{
	static uint8_t inputs[900][200];
	static int64_t results[900][60];
	struct trial trial = trial_open("threads=3", NULL, BATCH);
	struct dpe_run run = {
		.size = sizeof(run),
		.handle = trial.matrix->handle,
		.length = 200,
		.type = DPE_TYPE_U8,
		.bits = 4,
		.count = 900,
		.inputs = (uintptr_t)inputs,
		.results = (uintptr_t)results,
	};

	(void)state;
	inputs[300][7] = inputs[301][2] = inputs[800][0] = 16;
	assert_int_equal(dpe_call(&trial.matrix->backend, DPE_RUN, &run),
			 -ERANGE);
	assert_int_equal(run.out_refusal.row, 300);
	assert_int_equal(run.out_refusal.col, 7);
	close_and_settle(&trial);
}

static void test_a_single_vector_starts_none(void **state)
{
	struct trial trial = trial_open("threads=4", NULL,
					WORKLOAD_INT8(784, 128, 1));

	(void)state;
	trial_exact(&trial, 0);
	assert_int_equal(count_helpers(), 0);
	trial_close(&trial);
}

static void test_the_default_follows_the_affinity(void **state)
{
	cpu_set_t all, some;

	(void)state;
	assert_int_equal(sched_getaffinity(0, sizeof(all), &all), 0);
	CPU_ZERO(&some);
	for (int cpu = 0; cpu < CPU_SETSIZE && CPU_COUNT(&some) < 3; cpu++) {
		struct trial trial;

		if (!CPU_ISSET(cpu, &all))
			continue;
		CPU_SET(cpu, &some);
		assert_int_equal(sched_setaffinity(0, sizeof(some), &some), 0);
		trial = trial_open("", NULL, BATCH);
		trial_exact(&trial, 0);
		assert_int_equal(count_helpers(), CPU_COUNT(&some) - 1);
		close_and_settle(&trial);
	}
	assert_int_equal(sched_setaffinity(0, sizeof(all), &all), 0);
}

/* ThreadSanitizer would take a thread on a used stack for one of the parent's. */
static void use_new_stacks(void)
{
	pthread_attr_t attr;
	size_t size;

	pthread_getattr_default_np(&attr);
	pthread_attr_getstacksize(&attr, &size);
	pthread_attr_setstacksize(&attr, 2 * size);
	pthread_setattr_default_np(&attr);
	pthread_attr_destroy(&attr);
}

static int in_child(struct trial *trial, bool multiply)
{
	alarm(300);
	use_new_stacks();
	if (multiply) {
		struct outcome got = workload_run(trial->work, trial->matrix,
						  0);

		if (got.err || got.wrong || count_helpers() != 2)
			return 1;
	}
	trial_close(trial);
	return 0;
}

/* The parent's helpers are awake at some forks and asleep at others. */
static void test_a_child_hires_its_own(void **state)
{
	struct trial trial = trial_open("threads=3", NULL, BATCH);

	(void)state;
	for (int round = 0; round < 8; round++) {
		int status;
		pid_t pid;

		trial_exact(&trial, 0);
		usleep(round / 2 * 300);
		pid = fork();
		if (!pid)
			_exit(in_child(&trial, round % 2));
		assert_int_equal(waitpid(pid, &status, 0), pid);
		assert_int_equal(status, 0);
	}
	assert_int_equal(count_helpers(), 2);
	close_and_settle(&trial);
}

static void test_bad_numbers_are_refused(void **state)
{
	struct dpe_device *device;

	(void)state;
	assert_int_not_equal(dpe_open("sim:threads=0", &device), 0);
	assert_non_null(
		strstr(dpe_last_error(),
		       "threads must be a whole number from 1 to 1024"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_any_number_gives_the_same),
		cmocka_unit_test(test_the_first_input_out_of_range_is_named),
		cmocka_unit_test(test_a_single_vector_starts_none),
		cmocka_unit_test(test_the_default_follows_the_affinity),
		cmocka_unit_test(test_a_child_hires_its_own),
		cmocka_unit_test(test_bad_numbers_are_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
