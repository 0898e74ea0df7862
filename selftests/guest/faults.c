// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Faults through the driver: it gives what sim: gives, it recovers, and it never
 * reports a wrong vector as good. Each test has a device of its own, because
 * samples depend on all the calls that a device has had.
 */
/* dpe-vm: --device seed=5 --device levels=7,dac-bits=3,adc-bits=11,rows=100,cols=90 --device rows=8,cols=48,tiles=4,levels=7 --device tiles=8 --device cell=rram-wan,wire-ohms=0.35,cols=64,tiles=16 --device rows=16,cols=64,tiles=6,levels=5,cell=rram-wan,wire-ohms=10 --device rows=16,cols=64,tiles=6,levels=5,cell=rram-milo,wire-ohms=70 */
#include <string.h>

#include "../host/gauntlet.h"
#include "util/limit.h"

#define PER_MILLE (DPE_RATE_ONE / 1000ULL)
#define BARE (DPE_RUN_NO_RECOVER | DPE_RUN_NO_VERIFY)
#define DAY 86400

/* One act of a story: a fault before or after an upload, then a run. */
struct act {
	struct dpe_inject fault;
	const char *upload;
	uint32_t flags;
	bool scrub;
	uint32_t adc_bits;
	double adc_step;
};

#define FAULT(name, ...)                               \
	{                                              \
		.fault = DPE_FAULT_##name, __VA_ARGS__ \
	}

static const struct act story[] = {
	{ .fault = FAULT(L1_ERRORS, .value = 2),
	  .upload = "dected",
	  .flags = BARE },
	{ .fault = FAULT(L1_ERRORS, .value = 4), .flags = BARE },
	{ .fault = FAULT(L1_ERRORS, .value = 1),
	  .upload = "sec",
	  .flags = BARE,
	  .adc_bits = 6,
	  .adc_step = 0.5 },
	{ .fault = FAULT(L1_ERRORS, .value = 0),
	  .upload = "none",
	  .flags = BARE,
	  .adc_bits = 6,
	  .adc_step = 7.5 },
	{ .fault = FAULT(L1_ERRORS, .value = 0),
	  .upload = "sec",
	  .adc_bits = 8,
	  .adc_step = 0.75 },
	{ .fault = FAULT(L1_ERRORS, .value = 0), .upload = "dected" },
	{ .fault = FAULT(STUCK_LOW, .value = 2 * PER_MILLE) },
	{ .fault = FAULT(SHORTS, .value = 5 * PER_MILLE) },
	{ .fault = FAULT(PROGRAM_SIGMA, .value = 7 * PER_MILLE),
	  .upload = "secded" },
	{ .fault = FAULT(READ_SIGMA, .value = 4 * PER_MILLE),
	  .upload = "none" },
	{ .fault = FAULT(DRIFT, .value = 10 * PER_MILLE),
	  .upload = "hamming:tau=2,rho=1" },
	{ .fault = FAULT(ADVANCE_CLOCK, .value = DAY),
	  .flags = DPE_RUN_NO_VERIFY },
	{ .fault = FAULT(ADVANCE_CLOCK, .value = DAY), .scrub = true },
	{ .fault = FAULT(STUCK_LOW, .value = DPE_RATE_ONE), .upload = "sec" },
	{ .fault = FAULT(STUCK_LOW, .value = 0), .upload = "sec" },
	{ .fault = FAULT(HAMMING_ERRORS, .value = 9) },
};

struct player {
	struct dpe_device *device;
	struct dpe_matrix *matrix;
	struct workload *work;
	struct dpe_device_info info;
	struct outcome outcome;
};

static int play(struct player *player, const struct act *act)
{
	struct dpe_inject fault = act->fault;
	int err;

	fault.size = sizeof(fault);
	err = dpe_inject_fault(player->device, &fault);
	if (!err && act->upload) {
		dpe_close_matrix(player->matrix);
		player->work->adc_bits = act->adc_bits;
		player->work->adc_step = act->adc_step;
		err = workload_upload(player->work, player->device, act->upload,
				      0, &player->matrix);
	}
	if (!err && act->scrub)
		err = dpe_scrub_matrix(player->matrix, NULL);
	if (err)
		return err;
	player->outcome = workload_run(player->work, player->matrix,
				       act->flags);
	player->info.size = sizeof(player->info);
	return dpe_get_device_info(player->device, &player->info);
}

FIXTURE(twins)
{
	struct player driver;
	struct player sim;
};

FIXTURE_VARIANT(twins)
{
	const char *path;
	const char *sim;
	size_t cols;
};

/* clang-format off */
FIXTURE_VARIANT_ADD(twins, default_geometry) {
	.path = "/dev/dpe0",
	.sim = "sim:seed=5",
	.cols = 40,
};

FIXTURE_VARIANT_ADD(twins, odd_geometry) {
	.path = "/dev/dpe1",
	.sim = "sim:levels=7,dac-bits=3,adc-bits=11,rows=100,cols=90",
	.cols = 40,
};

/* Narrow, because sim: solves the wires in emulated floating point. */
FIXTURE_VARIANT_ADD(twins, real_cells) {
	.path = "/dev/dpe4",
	.sim = "sim:cell=rram-wan,wire-ohms=0.35,cols=64,tiles=16",
	.cols = 16,
};

/* clang-format on */

FIXTURE_SETUP(twins)
{
	struct workload_shape shape = WORKLOAD_INT8(150, variant->cols, 40);

	shape.input_low = -128;
	shape.input_high = 127;
	ASSERT_EQ(0, dpe_open(variant->path, &self->driver.device));
	ASSERT_EQ(0, dpe_open(variant->sim, &self->sim.device));
	self->driver.work = workload_create(1, shape);
	self->sim.work = workload_create(1, shape);
}

static void leave(struct player *player)
{
	dpe_close_matrix(player->matrix);
	dpe_close(player->device);
	workload_free(player->work);
}

FIXTURE_TEARDOWN(twins)
{
	leave(&self->driver);
	leave(&self->sim);
}

DPE_TEST(twins, results_and_counters_are_identical)
{
	const struct workload *ours = self->driver.work,
			      *theirs = self->sim.work;
	const struct dpe_counters *total = &self->driver.info.out_counters;
	size_t vectors = ours->inputs.rows;

	for (size_t i = 0; i < ARRAY_SIZE(story); i++) {
		ASSERT_EQ(0, play(&self->driver, &story[i]));
		ASSERT_EQ(0, play(&self->sim, &story[i]));
		ASSERT_EQ(self->sim.outcome.err, self->driver.outcome.err);
		ASSERT_EQ(0, memcmp(ours->status, theirs->status, vectors));
		ASSERT_EQ(0, memcmp(ours->results, theirs->results,
				    vectors * ours->weights.cols *
					    sizeof(int64_t)));
		ASSERT_EQ(0, memcmp(total, &self->sim.info.out_counters,
				    sizeof(*total)));
		if (!story[i].flags)
			ASSERT_EQ(0, self->driver.outcome.wrong);
	}
	/* The story must have reached every kind of event. */
	for (unsigned int i = 0; dpe_counter_name(i); i++) {
		EXPECT_NE(0, dpe_counter_value(total, i))
		TH_LOG("no %s", dpe_counter_name(i));
	}
}

FIXTURE(promise)
{
	struct dpe_device *device;
};

FIXTURE_SETUP(promise)
{
	ASSERT_EQ(0, dpe_open("/dev/dpe2", &self->device));
}

FIXTURE_TEARDOWN(promise)
{
	dpe_close(self->device);
}

DPE_TEST(promise, no_good_vector_in_a_million_is_wrong)
{
	struct gauntlet with = gauntlet_run(self->device, 0, GAUNTLET_VECTORS);
	struct gauntlet without = gauntlet_run(self->device, DPE_RUN_NO_RECOVER,
					       GAUNTLET_VECTORS);

	EXPECT_EQ(0, with.errors + without.errors);
	EXPECT_EQ(0, with.wrong + without.wrong);
	EXPECT_LE(1000000, with.counters.vectors + without.counters.vectors);
	EXPECT_LT(0, with.counters.failed);
	TH_LOG("%llu vectors: %llu failed with recovery, %llu without",
	       with.counters.vectors + without.counters.vectors,
	       with.counters.failed, without.counters.failed);
}

DPE_TEST(promise, without_the_check_some_are)
{
	struct gauntlet blind = gauntlet_run(self->device, DPE_RUN_NO_VERIFY,
					     50);

	EXPECT_EQ(0, blind.errors);
	EXPECT_LT(0, blind.wrong);
	TH_LOG("%zu of %llu vectors wrong", blind.wrong,
	       blind.counters.vectors);
}

DPE_TEST(promise, nor_is_any_on_real_cells)
{
	static const char *const paths[] = { "/dev/dpe5", "/dev/dpe6" };
	struct dpe_counters all = {};

	for (size_t i = 0; i < ARRAY_SIZE(paths); i++) {
		struct dpe_device *device;

		ASSERT_EQ(0, dpe_open(paths[i], &device));
		for (uint32_t flags = 0; flags <= DPE_RUN_NO_RECOVER; flags++) {
			struct gauntlet totals = gauntlet_age(device, flags,
							      20);

			EXPECT_EQ(0, totals.errors);
			EXPECT_EQ(0, totals.wrong);
			dpe_counters_add(&all, &totals.counters);
		}
		dpe_close(device);
	}
	EXPECT_LT(0, all.failed);
	EXPECT_LT(0, all.clean);
}

/* Each fault breaks the bare run, and recovery then gives the product. */
DPE_TEST(promise, faults_after_the_upload_are_survived)
{
	static const struct dpe_inject faults[] = {
		FAULT(STUCK_HIGH, .value = 2 * PER_MILLE),
		FAULT(SHORT_COLUMN, .tile = 1, .col = 9),
		FAULT(ADVANCE_CLOCK, .value = DAY),
	};
	struct workload *work = workload_create(2, WORKLOAD_INT8(256, 50, 50));
	struct dpe_device *device;
	struct dpe_matrix *matrix;

	ASSERT_EQ(0, dpe_open("/dev/dpe3", &device));
	ASSERT_EQ(0, workload_inject(device, DPE_FAULT_DRIFT, 0, 0, 0,
				     10 * PER_MILLE));
	for (size_t i = 0; i < ARRAY_SIZE(faults); i++) {
		struct dpe_inject fault = faults[i];
		struct outcome outcome;

		fault.size = sizeof(fault);
		ASSERT_EQ(0, workload_upload(work, device, NULL, 0, &matrix));
		ASSERT_EQ(0, dpe_inject_fault(device, &fault));
		EXPECT_EQ(-EBADMSG,
			  workload_run(work, matrix, DPE_RUN_NO_RECOVER).err);
		outcome = workload_run(work, matrix, 0);
		EXPECT_EQ(0, outcome.err);
		EXPECT_EQ(0, outcome.wrong);
		EXPECT_LT(0,
			  outcome.counters.reprograms + outcome.counters.moves);
		dpe_close_matrix(matrix);
		ASSERT_EQ(0, workload_inject(device, DPE_FAULT_STUCK_HIGH, 0, 0,
					     0, 0));
	}
	dpe_close(device);
	workload_free(work);
}

TEST_HARNESS_MAIN
