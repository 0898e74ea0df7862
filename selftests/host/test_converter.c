// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* A matrix that sets the ADC, through libdpe on sim:. */
#include <errno.h>
#include <math.h>
#include <string.h>

#include "dpe_port.h"
#include "libdpe-cost.h"
#include "trial.h"

#define BARE (DPE_RUN_NO_RECOVER | DPE_RUN_NO_VERIFY)
#define SHAPE WORKLOAD_INT8(150, 20, 30)

struct setting {
	uint32_t cell_levels;
	uint32_t bits;
	double step;
};

static int upload(struct trial *trial, const char *code, struct setting setting)
{
	dpe_close_matrix(trial->matrix);
	trial->matrix = NULL;
	trial->work->cell_levels = setting.cell_levels;
	trial->work->adc_bits = setting.bits;
	trial->work->adc_step = setting.step;
	return workload_upload(trial->work, trial->device, code, 0,
			       &trial->matrix);
}

static struct trial open_set(const char *options, const char *code,
			     struct setting setting)
{
	struct trial trial = { .device = trial_device(options),
			       .work = workload_create(1, SHAPE) };

	if (upload(&trial, code, setting))
		fail_msg("%s, %s: %s", options, code, dpe_last_error());
	return trial;
}

static double part(const struct trial *trial,
		   const struct dpe_counters *counters,
		   enum dpe_cost_part which)
{
	struct dpe_device_info device = { .size = sizeof(device) };
	struct dpe_matrix_info matrix = trial_info(trial);
	const struct dpe_cost_batch batch = { .size = sizeof(batch),
					      .device = &device,
					      .matrix = &matrix,
					      .counters = counters };
	struct dpe_cost cost = { .size = sizeof(cost) };

	assert_int_equal(dpe_get_device_info(trial->device, &device), 0);
	assert_int_equal(dpe_cost_estimate(&batch, &cost), 0);
	return cost.parts_j[which];
}

static void every_code_and_layout_is_exact(void **state)
{
	static const char *const codes[] = {
		"none", "parity", "sec",      "secded",
		"dec",	"dected", "l1:tau=3", "hamming:tau=1,rho=1"
	};
	static const struct setting settings[] = {
		{ 7, 6, 1 }, { 7, 10, 0.25 }, { 4, 5, 2 },   { 4, 7, 0.7 },
		{ 3, 4, 3 }, { 2, 3, 6 },     { 2, 6, 2.5 }, { 2, 1, 6 },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(codes); i++) {
		for (size_t j = 0; j < ARRAY_SIZE(settings); j++) {
			struct trial trial = open_set(
				"levels=7,stuck-low=0.002,shorts=0.005",
				codes[i], settings[j]);
			struct dpe_matrix_info info = trial_info(&trial);

			assert_int_equal(trial_exact(&trial, 0).assisted, 0);
			assert_int_equal(info.out_adc_bits, settings[j].bits);
			assert_int_equal(info.out_adc_step,
					 lround(settings[j].step *
						DPE_ADC_STEP_ONE));
			trial_close(&trial);
		}
	}
}

static void recovery_and_calibration_work_at_any_step(void **state)
{
	static const struct setting settings[] = { { 2, 4, 3 },
						   { 2, 6, 1.5 },
						   { 2, 9, 0.3 } };

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(settings); i++) {
		struct trial trial = open_set("cell=pcm,wire-ohms=0.35", "sec",
					      settings[i]);
		struct dpe_counters counters;

		trial_inject(&trial, DPE_FAULT_ADVANCE_CLOCK, 0, 0, 0, 86400);
		counters = trial_exact(&trial, DPE_RUN_STRICT);
		assert_true(counters.corrected_reads && counters.splits);
		assert_true(trial_info(&trial).out_calibrated_blocks);
		trial_close(&trial);
	}
}

static void raw_samples_count_in_steps_and_clip(void **state)
{
	static const uint8_t cells[] = { 1, 3, 2, 3, 0, 3 },
			     ones[] = { 1, 1, 1 };
	const struct dpe_array weights = { cells, 3, 2, DPE_U8 };
	const struct dpe_upload_options options = {
		.size = sizeof(options),
		.code = "none",
		.adc_bits = 4,
		.adc_step = 0.5,
	};
	struct trial trial = { .device = trial_device("") };
	uint16_t samples[2];

	(void)state;
	assert_int_equal(
		dpe_upload(trial.device, &weights, &options, &trial.matrix), 0);
	assert_int_equal(dpe_read_samples(trial.matrix, 0, ones, 1, samples),
			 0);
	assert_memory_equal(samples, ((uint16_t[]){ 6, 15 }), sizeof(samples));
	assert_int_equal(trial_info(&trial).out_counters.clipped, 1);
	dpe_close_matrix(trial.matrix);
	dpe_close(trial.device);
}

static void a_narrow_adc_clips_only_without_recovery(void **state)
{
	struct trial trial = open_set("", "none", (struct setting){ 4, 5, 1 });
	struct outcome bare = workload_run(trial.work, trial.matrix, BARE);

	(void)state;
	assert_true(bare.wrong && bare.counters.clipped);
	assert_int_equal(trial_exact(&trial, 0).clipped, 0);
	assert_int_equal(
		workload_run(trial.work, trial.matrix, DPE_RUN_NO_RECOVER).err,
		-EBADMSG);
	assert_non_null(
		strstr(dpe_last_error(), "clipped at the ADC's 5 bits"));
	trial_close(&trial);
}

static void a_coarse_step_is_near_and_never_passes_as_exact(void **state)
{
	struct trial trial = open_set("", "none", (struct setting){ 4, 7, 3 });
	const struct workload *work = trial.work;
	struct outcome outcome = workload_run(trial.work, trial.matrix, 0);
	double miss = 0, size = 0;

	(void)state;
	assert_int_equal(outcome.counters.failed, SHAPE.vectors);
	assert_int_equal(outcome.counters.reprograms, 0);
	assert_non_null(strstr(dpe_last_error(), "use a step of at most 1"));

	assert_int_equal(workload_run(trial.work, trial.matrix, BARE).err, 0);
	for (size_t i = 0; i < SHAPE.vectors * SHAPE.cols; i++) {
		miss += pow((double)(work->results[i] - work->expected[i]), 2);
		size += pow((double)work->expected[i], 2);
	}
	assert_in_range(1000 * sqrt(miss / size), 10, 150);
	trial_close(&trial);
}

static void work_is_priced_at_the_matrixs_width(void **state)
{
	struct trial wide = open_set("", "sec", (struct setting){ 2, 9, 1 });
	struct trial narrow = open_set("", "sec", (struct setting){ 2, 8, 3 });
	struct dpe_counters counters = trial_exact(&narrow, 0);

	(void)state;
	assert_float_equal(part(&narrow, &counters, DPE_COST_ADC) /
				   part(&wide, &counters, DPE_COST_ADC),
			   1.71 / 2.34, 0.005);
	/* A step of one digit leaves the host nothing to multiply. */
	assert_true(part(&wide, &counters, DPE_COST_CALIBRATION) > 0);
	assert_true(part(&narrow, &counters, DPE_COST_CALIBRATION) == 0);
	trial_close(&wide);
	trial_close(&narrow);
}

static void one_slip_brings_checksums_for_its_own_vector_alone(void **state)
{
	struct trial trial = trial_open("program-sigma=0.0045", "none",
					WORKLOAD_INT8(128, 32, 3000));
	struct dpe_counters counters = trial_exact(&trial, 0);

	(void)state;
	assert_in_range(counters.verify_failures, 1, 300);
	assert_in_range(counters.checksums, 1, 12 * counters.verify_failures);
	trial_close(&trial);
}

static void many_slips_bring_them_for_all(void **state)
{
	struct trial trial = trial_open("program-sigma=0.009", "none",
					WORKLOAD_INT8(128, 32, 3000));
	struct dpe_counters counters;

	(void)state;
	trial_exact(&trial, 0);
	counters = trial_exact(&trial, 0);
	assert_int_equal(counters.verify_failures, 0);
	assert_true(counters.checksums >= counters.reads * 99 / 100);
	trial_close(&trial);
}

static void a_bad_setting_is_refused_with_its_cause(void **state)
{
	static const struct {
		const char *device;
		struct setting setting;
		int err;
		const char *words;
	} cases[] = {
		{ "adc-ranging=off", { 0, 5, 0 }, -EOPNOTSUPP, "is fixed" },
		{ "adc-ranging=off", { 0, 0, 2 }, -EOPNOTSUPP, "is fixed" },
		{ "", { 0, 10, 0 }, -EINVAL, "has 9 bits" },
		{ "", { 0, 0, 0.05 }, -EINVAL, "from 1/16" },
		{ "", { 0, 0, 2e6 }, -EINVAL, "from 1/16" },
		{ "", { 0, 0, -1 }, -EINVAL, "from 1/16" },
		{ "", { 0, 0, NAN }, -EINVAL, "from 1/16" },
		{ "", { 0, 3, 0.25 }, -EDOM, "more bits or a wider step" },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		/* The ADC's own setting is taken even if it is fixed. */
		struct trial trial = open_set(cases[i].device, "none",
					      (struct setting){ 0, 9, 1 });

		trial_exact(&trial, 0);
		assert_int_equal(upload(&trial, "none", cases[i].setting),
				 cases[i].err);
		assert_non_null(strstr(dpe_last_error(), cases[i].words));
		assert_int_equal(workload_free_tiles(trial.device), 1024);
		trial_close(&trial);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_code_and_layout_is_exact),
		cmocka_unit_test(recovery_and_calibration_work_at_any_step),
		cmocka_unit_test(raw_samples_count_in_steps_and_clip),
		cmocka_unit_test(a_narrow_adc_clips_only_without_recovery),
		cmocka_unit_test(
			a_coarse_step_is_near_and_never_passes_as_exact),
		cmocka_unit_test(work_is_priced_at_the_matrixs_width),
		cmocka_unit_test(
			one_slip_brings_checksums_for_its_own_vector_alone),
		cmocka_unit_test(many_slips_bring_them_for_all),
		cmocka_unit_test(a_bad_setting_is_refused_with_its_cause),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
