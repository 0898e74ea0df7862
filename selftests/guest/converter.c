// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The ADC's setting through the driver, and the search that finds one. */
/* dpe-vm: --device cell=rram-wan,tiles=16 --device adc-ranging=off,tiles=4 --device rows=16,cols=64,tiles=6,levels=5,adc-bits=11,cell=pcm,stuck-low=0.005 */
#include <string.h>

#include "../host/gauntlet.h"
#include "util/fixture.h"

FIXTURE(adc)
{
	struct workload *work;
	struct dpe_device *device;
	struct dpe_matrix *matrix;
	struct dpe_matrix_info info;
};

FIXTURE_SETUP(adc)
{
	self->work = workload_create(1, WORKLOAD_INT8(70, 12, 30));
}

FIXTURE_TEARDOWN(adc)
{
	dpe_close_matrix(self->matrix);
	dpe_close(self->device);
	workload_free(self->work);
	expect_no_leak(_metadata);
}

/* Open @spec anew, upload, run and describe. Return: the first error. */
static int use(FIXTURE_DATA(adc) * self, const char *spec, const char *code)
{
	struct outcome outcome;
	struct dpe_block first;
	int err;

	dpe_close_matrix(self->matrix);
	dpe_close(self->device);
	self->matrix = NULL;
	err = dpe_open(spec, &self->device) ?:
		      workload_upload(self->work, self->device, code, 0,
				      &self->matrix);
	if (err)
		return err;
	outcome = workload_run(self->work, self->matrix, DPE_RUN_STRICT);
	if (outcome.err || outcome.wrong)
		return outcome.err ?: -EWRONG;
	return workload_describe(self->matrix, &self->info, &first);
}

/* This is the first use of the device, whose samples depend on its history. */
DPE_TEST(adc, auto_makes_the_same_trials_as_on_sim)
{
	struct dpe_matrix_info on_sim;

	ASSERT_EQ(0, use(self, "sim:cell=rram-wan,tiles=16", DPE_CODE_AUTO));
	on_sim = self->info;
	ASSERT_EQ(0, use(self, "/dev/dpe0", DPE_CODE_AUTO));
	EXPECT_GT(9, self->info.out_adc_bits);
	EXPECT_EQ(on_sim.out_adc_bits, self->info.out_adc_bits);
	EXPECT_EQ(on_sim.out_adc_step, self->info.out_adc_step);
	EXPECT_EQ(0, memcmp(&on_sim.out_counters, &self->info.out_counters,
			    sizeof(on_sim.out_counters)));
}

DPE_TEST(adc, auto_keeps_to_the_users_quota)
{
	workload_free(self->work);
	self->work = workload_create(1, WORKLOAD_INT8(16, 50, 10));
	ASSERT_EQ(0, write_text(SYSFS "max_user_tiles", "2"));
	ASSERT_EQ(0, use(self, "/dev/dpe0", DPE_CODE_AUTO));
	EXPECT_GE(2, self->info.out_blocks);
}

DPE_TEST(adc, sysfs_shows_the_setting_and_the_clipped_samples)
{
	const uint32_t bare = DPE_RUN_NO_RECOVER | DPE_RUN_NO_VERIFY;
	struct outcome outcome;
	long long before;
	char step[32];
	uint32_t id;

	self->work->adc_bits = 5;
	self->work->adc_step = 1.25;
	self->work->cell_levels = 2;
	ASSERT_EQ(0, use(self, "/dev/dpe0", "sec"));
	id = self->info.out_id;
	EXPECT_EQ(1, read_number(SYSFS "adc_ranging"));
	EXPECT_EQ(5, read_number(SYSFS "matrices/%u/adc_bits", id));
	ASSERT_EQ(0, read_text(step, sizeof(step), SYSFS "matrices/%u/adc_step",
			       id));
	EXPECT_STREQ("1.25000000", step);

	before = read_number(SYSFS "matrices/%u/counters/clipped", id);
	outcome = workload_run(self->work, self->matrix, bare);
	EXPECT_LT(0, outcome.counters.clipped);
	EXPECT_EQ(before + outcome.counters.clipped,
		  read_number(SYSFS "matrices/%u/counters/clipped", id));
}

DPE_TEST(adc, the_kernel_refuses_a_bad_setting)
{
	static const struct {
		int minor;
		uint32_t bits, step;
		int err;
		uint32_t reason;
	} cases[] = {
		{ 0, 16, 0, -EINVAL, DPE_REASON_ADC_BITS },
		{ 0, 0, DPE_MIN_ADC_STEP - 1, -EINVAL, DPE_REASON_ADC_STEP },
		{ 0, 0, DPE_MAX_ADC_STEP + 1, -EINVAL, DPE_REASON_ADC_STEP },
		{ 0, 1, DPE_MIN_ADC_STEP, -EDOM, DPE_REASON_ADC },
		{ 1, 8, 0, -EOPNOTSUPP, DPE_REASON_ADC_FIXED },
		{ 1, 0, 2 * DPE_ADC_STEP_ONE, -EOPNOTSUPP,
		  DPE_REASON_ADC_FIXED },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const struct matrix matrix = { open_device(cases[i].minor),
					       .rows = 1, .cols = 1 };
		const int8_t weight = 1;
		struct dpe_matrix_create args = create_args(&matrix, &weight);

		args.adc_bits = cases[i].bits;
		args.adc_step = cases[i].step;
		EXPECT_EQ(cases[i].err,
			  call(matrix.fd, DPE_MATRIX_CREATE, &args));
		EXPECT_EQ(cases[i].reason, args.out_refusal.reason);
		EXPECT_EQ(!cases[i].minor, !!(device_info(matrix.fd).out_caps &
					      DPE_CAP_ADC_RANGING));
		close(matrix.fd);
	}
}

DPE_TEST(adc, a_fixed_one_works_as_it_is)
{
	EXPECT_EQ(0, read_number("/sys/class/dpe/dpe1/adc_ranging"));
	EXPECT_EQ(0, use(self, "/dev/dpe1", NULL));
	EXPECT_EQ(9, self->info.out_adc_bits);
}

DPE_TEST(adc, no_good_vector_is_wrong_at_any_width_and_step)
{
	struct dpe_counters all = {};

	ASSERT_EQ(0, dpe_open("/dev/dpe2", &self->device));
	for (uint32_t flags = 0; flags <= DPE_RUN_NO_RECOVER; flags++) {
		struct gauntlet totals = gauntlet_convert(self->device, flags,
							  40, 10);

		EXPECT_EQ(0, totals.errors);
		EXPECT_EQ(0, totals.wrong);
		dpe_counters_add(&all, &totals.counters);
	}
	EXPECT_LT(0, all.failed);
	EXPECT_LT(0, all.clean);
	EXPECT_LT(
		0,
		gauntlet_convert(self->device, DPE_RUN_NO_VERIFY, 10, 5).wrong);
}

TEST_HARNESS_MAIN
