// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Exact products for every shape, width and geometry, on a sound device. */
#include <errno.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include "trial.h"

#define BARE (DPE_RUN_NO_RECOVER | DPE_RUN_NO_VERIFY)

static void random_range(uint64_t *seed, int32_t *low, int32_t *high)
{
	int bits = (int)unit_between(seed, 1, 16);

	*low = unit_between(seed, 0, 1) ? -(1 << (bits - 1)) : 0;
	*high = *low + (1 << bits) - 1;
}

static void test_random_shapes_and_geometries(void **state)
{
	static const char *const codes[] = { "none",   "parity", "sec",
					     "secded", "dec",	 "dected" };
	static const int levels[] = { 2, 3, 4, 5, 8, 16, 31, 100, 256 };
	uint64_t seed = 1;

	(void)state;
	for (int round = 0; round < 300; round++) {
		struct workload_shape shape = {
			.rows = unit_between(&seed, 1, 200),
			.cols = unit_between(&seed, 1, 40),
			.vectors = unit_between(&seed, 1, 12),
		};
		int rows = (int)unit_between(&seed, 1, 150);
		int cols = (int)unit_between(&seed, 32, 150);
		struct dpe_counters counters;
		char options[128];
		struct trial trial;

		random_range(&seed, &shape.weight_low, &shape.weight_high);
		random_range(&seed, &shape.input_low, &shape.input_high);
		snprintf(options, sizeof(options),
			 "rows=%d,cols=%d,tiles=8000,levels=%d,dac-bits=%d",
			 rows, cols, levels[round % 9],
			 (int)unit_between(&seed, 1, 8));
		trial = trial_open(options, codes[round / 9 % 6], shape);
		counters = trial_exact(&trial, 0);
		assert_int_equal(counters.clean, shape.vectors);
		assert_int_equal(counters.rejected_reads, 0);
		assert_int_equal(counters.verify_failures, 0);
		trial_close(&trial);
	}
}

static void test_extreme_values(void **state)
{
	static const struct workload_shape shapes[] = {
		{ 70000, 1, 2, 65535, 65535, 65535, 65535 },
		{ 70000, 1, 2, -32768, -32768, 65535, 65535 },
		{ 300, 3, 2, -32768, -32768, -32768, -32768 },
		{ 300, 3, 2, 65534, 65535, -32768, 32767 },
		{ 300, 3, 2, 0, 0, 0, 255 },
		{ 300, 3, 2, -5, 5, 0, 0 },
		{ 1, 20000, 2, -128, 127, -128, 127 },
	};

	(void)state;
	for (size_t i = 0; i < sizeof(shapes) / sizeof(*shapes); i++) {
		struct trial trial = trial_open("", NULL, shapes[i]);

		assert_int_equal(trial_exact(&trial, 0).clean, 2);
		trial_close(&trial);
		trial = trial_open("levels=256,dac-bits=8", NULL, shapes[i]);
		assert_int_equal(trial_exact(&trial, 0).clean, 2);
		trial_close(&trial);
	}
}

static void test_largest_and_smallest_tiles(void **state)
{
	struct trial trial;

	(void)state;
	trial = trial_open("rows=4096,cols=4096,tiles=2,dac-bits=8", NULL,
			   WORKLOAD_INT8(4096, 40, 3));
	assert_int_equal(trial_exact(&trial, 0).clean, 3);
	trial_close(&trial);
	trial = trial_open("rows=1,cols=1,levels=2", "none",
			   WORKLOAD_INT8(9, 7, 50));
	assert_int_equal(trial_exact(&trial, 0).clean, 50);
	trial_close(&trial);
}

static void test_the_papers_model_is_one_read(void **state)
{
	struct trial trial =
		trial_open("levels=8,dac-bits=3", NULL,
			   (struct workload_shape){ 128, 100, 40, 0, 7, 0, 7 });
	struct dpe_matrix_info info;
	struct dpe_block block;

	(void)state;
	assert_int_equal(trial_exact(&trial, 0).reads, 40);
	assert_int_equal(workload_describe(trial.matrix, &info, &block), 0);
	assert_int_equal(info.out_blocks, 1);
	assert_int_equal(info.out_digits, 1);
	assert_int_equal(info.out_offset, 0);
	assert_int_equal(block.data_cols, 100);
	trial_close(&trial);
}

static void test_empty_planes_are_not_read(void **state)
{
	struct trial trial = trial_open(
		"", NULL,
		(struct workload_shape){ 128, 4, 10, -128, 127, 129, 129 });

	(void)state;
	assert_int_equal(trial_exact(&trial, 0).reads, 2 * 10);
	trial_close(&trial);
}

static void test_the_code_alone_corrects_its_promise(void **state)
{
	struct trial trial = trial_open("l1-errors=2", NULL,
					WORKLOAD_INT8(200, 40, 100));
	struct dpe_tile_info tile = { .size = sizeof(tile) };
	struct dpe_counters counters = trial_exact(&trial, BARE);
	uint32_t columns[128], sum = 0;

	(void)state;
	assert_int_equal(counters.corrected, 100);
	assert_int_equal(counters.corrected_reads, counters.reads);
	assert_int_equal(counters.corrected_errors, 2 * counters.reads);
	assert_int_equal(trial_exact(&trial, 0).reads, counters.reads);

	tile.capacity = 128;
	tile.corrections = (uintptr_t)columns;
	assert_int_equal(dpe_get_tile_info(trial.device, &tile), 0);
	for (int col = 0; col < 128; col++)
		sum += columns[col];
	assert_int_equal(sum, tile.out_corrections);
	assert_in_range(sum, 1600, 3200);

	assert_int_equal(
		workload_once(trial.work, trial.device, "none", BARE).wrong,
		100);
	trial_close(&trial);
}

static void test_every_element_type(void **state)
{
	static const int8_t weights[] = { 1, -2, 3, -4 };
	static const uint8_t u8[] = { 200, 1 };
	static const int8_t i8[] = { -100, 1 };
	static const uint16_t u16[] = { 60000, 1 };
	static const int16_t i16[] = { -30000, 1 };
	static const uint32_t u32[] = { 60000, 1 };
	static const int32_t i32[] = { -300, 1 };
	static const uint64_t u64[] = { 255, 1 };
	static const int64_t i64[] = { -128, 1 };
	static const void *const inputs[] = { u8,  i8,	u16, i16,
					      u32, i32, u64, i64 };
	static const int64_t first[] = { 200,	-100, 60000, -30000,
					 60000, -300, 255,   -128 };
	const struct dpe_array w = { weights, 2, 2, DPE_I8 };
	struct dpe_device *device = trial_device("");
	struct dpe_matrix *matrix;

	(void)state;
	assert_int_equal(dpe_upload(device, &w, NULL, &matrix), 0);
	/* The matrix keeps its device alive. */
	dpe_close(device);
	for (int i = 0; i < 8; i++) {
		const struct dpe_array x = { inputs[i], 1, 2, DPE_U8 + i };
		int64_t y[2];

		assert_int_equal(dpe_multiply(matrix, &x, NULL, y, NULL, NULL),
				 0);
		assert_int_equal(y[0], first[i] + 3);
		assert_int_equal(y[1], -2 * first[i] - 4);
	}
	dpe_close_matrix(matrix);
}

static void test_raw_reads_step_over_shorts(void **state)
{
	static const uint8_t weights[] = { 1, 2, 3, 3, 0, 1 };
	static const uint8_t inputs[] = { 1, 0, 2, 3, 0, 4 };
	const struct dpe_upload_options options = { .size = sizeof(options),
						    .code = "parity" };
	const struct dpe_array w = { weights, 2, 3, DPE_U8 };
	static const uint16_t expected[] = { 1, 2, 3, 0, 11, 4, 9, 0 };
	struct dpe_device *device = trial_device("dac-bits=2");
	struct dpe_matrix *matrix;
	uint16_t samples[12];

	(void)state;
	assert_int_equal(
		workload_inject(device, DPE_FAULT_SHORT_COLUMN, 0, 0, 1, 0), 0);
	assert_int_equal(dpe_upload(device, &w, &options, &matrix), 0);
	assert_int_equal(dpe_read_samples(matrix, 0, inputs, 2, samples), 0);
	assert_memory_equal(samples, expected, sizeof(expected));

	assert_int_equal(dpe_read_samples(matrix, 0, inputs, 3, samples),
			 -ERANGE);
	assert_string_equal(
		dpe_last_error(),
		"input 4 at row 2, column 1 (counting from 0) is out of range: the DAC takes at most 3");
	assert_int_equal(dpe_read_samples(matrix, 1, inputs, 1, samples),
			 -EINVAL);
	dpe_close_matrix(matrix);
	dpe_close(device);
}

static void test_names_outlive_handles(void **state)
{
	struct trial trial = trial_open("tiles=4", NULL,
					WORKLOAD_INT8(10, 10, 3));
	struct dpe_matrix_entry *entries;

	(void)state;
	assert_int_equal(dpe_set_name(trial.matrix, "a/b", 0), -EINVAL);
	assert_int_equal(dpe_set_name(trial.matrix, "layer.1", 0), 0);
	dpe_close_matrix(trial.matrix);
	assert_int_equal(dpe_list(trial.device, &entries), 1);
	assert_string_equal(entries[0].name, "layer.1");
	free(entries);

	assert_int_equal(workload_upload(trial.work, trial.device, NULL, 0,
					 &trial.matrix),
			 0);
	assert_int_equal(dpe_set_name(trial.matrix, "layer.1", 0), -EEXIST);
	dpe_close_matrix(trial.matrix);

	assert_int_equal(
		dpe_open_matrix(trial.device, "layer.1", &trial.matrix), 0);
	assert_int_equal(dpe_remove(trial.device, "layer.1"), 0);
	assert_int_equal(dpe_remove(trial.device, "layer.1"), -ENOENT);
	trial_exact(&trial, 0);
	assert_int_equal(workload_free_tiles(trial.device), 3);
	dpe_close_matrix(trial.matrix);
	trial.matrix = NULL;
	assert_int_equal(workload_free_tiles(trial.device), 4);
	trial_close(&trial);
}

static void *multiply_often(void *device)
{
	struct workload *work = workload_create(7, WORKLOAD_INT8(150, 40, 20));
	bool exact = true;

	for (int i = 0; i < 20; i++) {
		struct outcome outcome = workload_once(work, device, NULL, 0);

		exact = exact && !outcome.err && !outcome.wrong;
	}
	workload_free(work);
	return exact ? device : NULL;
}

static void test_threads_share_a_device(void **state)
{
	struct dpe_device *device = trial_device("l1-errors=1");
	pthread_t threads[4];
	void *result;

	(void)state;
	for (int i = 0; i < 4; i++)
		assert_int_equal(pthread_create(&threads[i], NULL,
						multiply_often, device),
				 0);
	for (int i = 0; i < 4; i++) {
		pthread_join(threads[i], &result);
		assert_non_null(result);
	}
	assert_int_equal(workload_free_tiles(device), 1024);
	dpe_close(device);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_random_shapes_and_geometries),
		cmocka_unit_test(test_extreme_values),
		cmocka_unit_test(test_largest_and_smallest_tiles),
		cmocka_unit_test(test_the_papers_model_is_one_read),
		cmocka_unit_test(test_empty_planes_are_not_read),
		cmocka_unit_test(test_the_code_alone_corrects_its_promise),
		cmocka_unit_test(test_every_element_type),
		cmocka_unit_test(test_raw_reads_step_over_shorts),
		cmocka_unit_test(test_names_outlive_handles),
		cmocka_unit_test(test_threads_share_a_device),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
