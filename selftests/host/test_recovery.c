// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Defect maps, recovery and scrubbing: exact results, and what they cost. */
#include <errno.h>

#include "trial.h"

#define BARE (DPE_RUN_NO_RECOVER | DPE_RUN_NO_VERIFY)
#define DAY 86400

/* Two bands and two strips, and 64 rows driven in a read. */
#define VECTORS 1000
#define LAYER WORKLOAD_INT8(256, 50, VECTORS)
#define LAYER_READS (VECTORS * 8ULL * 4)

static void test_known_defects_cost_no_read(void **state)
{
	struct trial trial = trial_open("stuck-low=0.01,stuck-high=0.01", NULL,
					LAYER);
	struct dpe_counters counters = trial_exact(&trial, 0);
	struct dpe_matrix_info info;
	struct dpe_block block;

	(void)state;
	assert_int_equal(counters.reads, LAYER_READS);
	assert_int_equal(counters.clean, VECTORS);
	assert_int_equal(workload_describe(trial.matrix, &info, &block), 0);
	assert_in_range(block.defects, 180, 320);
	assert_int_equal(workload_run(trial.work, trial.matrix,
				      DPE_RUN_NO_RECOVER)
				 .counters.failed,
			 VECTORS);
	trial_close(&trial);
}

static void test_read_errors_are_not_taken_for_defects(void **state)
{
	static const char *const devices[] = { "l1-errors=2",
					       "hamming-errors=4",
					       "read-sigma=0.06" };

	(void)state;
	for (size_t i = 0; i < sizeof(devices) / sizeof(*devices); i++) {
		struct trial trial = trial_open(devices[i], NULL,
						WORKLOAD_INT8(128, 29, 1));
		struct dpe_matrix_info info;
		struct dpe_block block;

		assert_int_equal(workload_describe(trial.matrix, &info, &block),
				 0);
		assert_int_equal(block.defects, 0);
		trial_close(&trial);
	}
}

static void test_noise_is_met_with_fewer_rows(void **state)
{
	static const struct {
		const char *options;
		const char *code;
		unsigned int most_reads;
	} cases[] = {
		{ "program-sigma=0.01", "dected", 3 },
		{ "program-sigma=0.02", "dected", 12 },
		{ "read-sigma=0.01", "dected", 3 },
		{ "program-sigma=0.01", "none", 5 },
		{ "program-sigma=0.01", "sec", 4 },
		{ "program-sigma=0.007,dac-bits=8", "dected", 2 },
	};

	(void)state;
	for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
		struct trial trial = trial_open(cases[i].options, cases[i].code,
						LAYER);
		struct dpe_counters first = trial_exact(&trial, 0);

		assert_true(first.splits > 0);
		assert_in_range(first.reads, LAYER_READS,
				cases[i].most_reads * LAYER_READS);
		trial_close(&trial);
	}
}

static void test_the_limit_is_remembered_and_lifted(void **state)
{
	struct trial trial = trial_open("read-sigma=0.02", NULL, LAYER);
	struct dpe_matrix_info info;
	struct dpe_counters counters;
	struct dpe_block block;

	(void)state;
	trial_exact(&trial, 0);
	assert_int_equal(workload_describe(trial.matrix, &info, &block), 0);
	assert_in_range(info.out_drive_rows, 6, 20);
	counters = trial_exact(&trial, 0);
	assert_true(counters.rejected_reads < counters.reads / 3);

	trial_inject(&trial, DPE_FAULT_READ_SIGMA, 0, 0, 0, 0);
	for (int i = 0; i < 3; i++)
		counters = trial_exact(&trial, 0);
	assert_int_equal(counters.reads, LAYER_READS);
	trial_close(&trial);
}

static void test_a_narrow_adc_never_clips(void **state)
{
	struct trial trial = trial_open("adc-bits=6", NULL, LAYER);

	(void)state;
	assert_int_equal(trial_exact(&trial, 0).rejected_reads, 0);
	assert_int_equal(
		workload_once(trial.work, trial.device, "none", BARE).wrong,
		VECTORS);
	trial_close(&trial);
}

static void test_shorted_columns_are_avoided(void **state)
{
	/* With few shorts whole tiles are passed over; with many, strips narrow. */
	static const char *const devices[] = { "shorts=0.005", "shorts=0.2",
					       "shorts=0.05,tiles=4" };

	(void)state;
	for (size_t i = 0; i < sizeof(devices) / sizeof(*devices); i++) {
		struct trial trial = trial_open(devices[i], NULL,
						WORKLOAD_INT8(256, 50, 20));

		assert_int_equal(trial_exact(&trial, 0).clean, 20);
		trial_close(&trial);
	}
}

static void test_cells_that_stick_later_are_learnt(void **state)
{
	struct trial trial = trial_open("", NULL, LAYER);
	struct dpe_counters counters;

	(void)state;
	for (uint32_t col = 0; col < 8; col++)
		trial_inject(&trial, DPE_FAULT_STICK_CELL, 1, 5, col, 3);
	counters = trial_exact(&trial, 0);
	assert_true(counters.recovered > 0);
	assert_true(counters.reprograms > 0);
	assert_int_equal(trial_exact(&trial, 0).clean, VECTORS);
	trial_close(&trial);
}

static void test_a_later_short_takes_a_spare_column(void **state)
{
	struct trial trial = trial_open("tiles=1", NULL,
					WORKLOAD_INT8(100, 10, 50));
	struct dpe_matrix_info info;
	struct dpe_block block;

	(void)state;
	trial_inject(&trial, DPE_FAULT_SHORT_COLUMN, 0, 0, 7, 0);
	assert_int_equal(trial_exact(&trial, 0).reprograms, 1);
	assert_int_equal(workload_describe(trial.matrix, &info, &block), 0);
	assert_int_equal(block.skipped_cols, 1);
	trial_close(&trial);
}

static void test_a_later_short_takes_a_spare_tile(void **state)
{
	const struct dpe_upload_options options = { .size = sizeof(options),
						    .spare_tiles = 1 };
	struct trial trial = trial_open("tiles=5", NULL,
					WORKLOAD_INT8(256, 50, 50));
	struct dpe_matrix_info info;
	struct outcome outcome;
	struct dpe_block block;

	(void)state;
	dpe_close_matrix(trial.matrix);
	assert_int_equal(dpe_upload(trial.device, &trial.work->weights,
				    &options, &trial.matrix),
			 0);
	assert_int_equal(workload_free_tiles(trial.device), 0);

	trial_inject(&trial, DPE_FAULT_SHORT_COLUMN, 0, 0, 7, 0);
	assert_int_equal(trial_exact(&trial, 0).moves, 1);
	assert_int_equal(workload_describe(trial.matrix, &info, &block), 0);
	assert_int_equal(block.tile, 4);
	assert_int_equal(info.out_spare_tiles, 0);

	/* The one free tile is the shorted one. */
	trial_inject(&trial, DPE_FAULT_SHORT_COLUMN, 4, 0, 7, 0);
	outcome = workload_run(trial.work, trial.matrix, 0);
	assert_int_equal(outcome.err, -EBADMSG);
	assert_int_equal(outcome.wrong, 0);
	assert_int_equal(outcome.counters.failed, 50);

	trial_inject(&trial, DPE_FAULT_CLEAR_PLACED, 0, 0, 0, 0);
	trial_exact(&trial, 0);
	trial_close(&trial);
}

static void test_drift_is_cured_by_programming(void **state)
{
	struct trial trial = trial_open("drift=0.01", NULL, LAYER);
	struct dpe_counters counters;

	(void)state;
	trial_inject(&trial, DPE_FAULT_ADVANCE_CLOCK, 0, 0, 0, DAY);
	assert_int_equal(workload_run(trial.work, trial.matrix,
				      DPE_RUN_NO_RECOVER)
				 .counters.failed,
			 VECTORS);
	assert_true(trial_exact(&trial, 0).reprograms >= 4);
	for (int i = 0; i < 2; i++)
		counters = trial_exact(&trial, 0);
	assert_int_equal(counters.reads, LAYER_READS);
	trial_close(&trial);
}

static uint64_t scrub_repairs(const struct trial *trial)
{
	struct dpe_counters counters;

	assert_int_equal(dpe_scrub_matrix(trial->matrix, &counters), 0);
	assert_int_equal(counters.scrubs, 4);
	assert_int_equal(counters.reads, 0);
	return counters.reprograms + counters.moves;
}

static void test_scrubbing_repairs_only_what_decayed(void **state)
{
	struct trial trial =
		trial_open("drift=0.002,stuck-low=0.001,program-sigma=0.003",
			   NULL, WORKLOAD_INT8(256, 50, 50));

	(void)state;
	assert_int_equal(scrub_repairs(&trial), 0);
	trial_inject(&trial, DPE_FAULT_ADVANCE_CLOCK, 0, 0, 0, DAY);
	assert_int_equal(scrub_repairs(&trial), 4);
	assert_int_equal(trial_exact(&trial, 0).clean, 50);

	for (uint32_t col = 0; col < 8; col++)
		trial_inject(&trial, DPE_FAULT_STICK_CELL, 1, 5, col, 3);
	trial_inject(&trial, DPE_FAULT_SHORT_COLUMN, 0, 0, 7, 0);
	assert_int_equal(scrub_repairs(&trial), 2);
	assert_int_equal(scrub_repairs(&trial), 0);
	assert_int_equal(trial_exact(&trial, 0).clean, 50);
	trial_close(&trial);
}

static void test_hopeless_devices_end_soon(void **state)
{
	static const char *const devices[] = { "read-sigma=0.5", "shorts=1",
					       "l1-errors=40",
					       "hamming-errors=9" };

	(void)state;
	for (size_t i = 0; i < sizeof(devices) / sizeof(*devices); i++) {
		struct trial trial = trial_open(devices[i], NULL, LAYER);
		struct outcome outcome = workload_run(trial.work, trial.matrix,
						      0);

		assert_int_equal(outcome.err, -EBADMSG);
		assert_int_equal(outcome.wrong, 0);
		assert_int_equal(outcome.counters.failed, VECTORS);
		assert_in_range(outcome.counters.reads, 1, 20 * LAYER_READS);
		trial_close(&trial);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_known_defects_cost_no_read),
		cmocka_unit_test(test_read_errors_are_not_taken_for_defects),
		cmocka_unit_test(test_noise_is_met_with_fewer_rows),
		cmocka_unit_test(test_the_limit_is_remembered_and_lifted),
		cmocka_unit_test(test_a_narrow_adc_never_clips),
		cmocka_unit_test(test_shorted_columns_are_avoided),
		cmocka_unit_test(test_cells_that_stick_later_are_learnt),
		cmocka_unit_test(test_a_later_short_takes_a_spare_column),
		cmocka_unit_test(test_a_later_short_takes_a_spare_tile),
		cmocka_unit_test(test_drift_is_cured_by_programming),
		cmocka_unit_test(test_scrubbing_repairs_only_what_decayed),
		cmocka_unit_test(test_hopeless_devices_end_soon),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
