// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The promise, on sim: no vector that is reported as good is wrong. */
#include <stdio.h>

#include "gauntlet.h"
#include "trial.h"

static void test_no_good_vector_is_wrong(void **state)
{
	struct dpe_device *device = trial_device(GAUNTLET_DEVICE);
	struct gauntlet with = gauntlet_run(device, 0, GAUNTLET_VECTORS);
	struct gauntlet without = gauntlet_run(device, DPE_RUN_NO_RECOVER,
					       GAUNTLET_VECTORS);

	(void)state;
	assert_int_equal(with.errors + without.errors, 0);
	assert_int_equal(with.wrong + without.wrong, 0);
	assert_true(with.counters.vectors + without.counters.vectors >=
		    1000000);
	assert_in_range(with.counters.failed, 1, without.counters.failed - 1);
	dpe_close(device);
}

/* The test above can fail: without the end-to-end check, it does. */
static void test_without_the_check_some_are(void **state)
{
	struct dpe_device *device = trial_device(GAUNTLET_DEVICE);

	(void)state;
	assert_true(gauntlet_run(device, DPE_RUN_NO_VERIFY, 100).wrong);
	assert_true(gauntlet_run(device, DPE_RUN_NO_VERIFY | DPE_RUN_NO_RECOVER,
				 100)
			    .wrong);
	dpe_close(device);
}

static void test_on_every_cell_wire_age_and_layout(void **state)
{
	static const char *const cells[] = { "ideal",	  "pcm",
					     "rram-wan",  "rram-cmo",
					     "rram-milo", "sonos" };
	static const int ohms[] = { 0, 10, 70 };
	struct dpe_counters all = {};
	size_t blind = 0;

	(void)state;
	for (size_t i = 0; i < 3 * sizeof(cells) / sizeof(*cells); i++) {
		struct dpe_device *device;
		char options[128];

		snprintf(options, sizeof(options),
			 GAUNTLET_AGEING_DEVICE
			 ",cell=%s,wire-ohms=%d,stuck-low=0.005,adc-sigma=0.05",
			 cells[i / 3], ohms[i % 3]);
		device = trial_device(options);
		for (uint32_t flags = 0; flags <= DPE_RUN_NO_RECOVER; flags++) {
			struct gauntlet totals = gauntlet_age(device, flags,
							      100);

			assert_int_equal(totals.errors, 0);
			assert_int_equal(totals.wrong, 0);
			assert_true(flags || totals.counters.failed <
						     totals.counters.vectors);
			dpe_counters_add(&all, &totals.counters);
		}
		blind += gauntlet_age(device, DPE_RUN_NO_VERIFY, 5).wrong;
		dpe_close(device);
	}
	print_message(
		"%llu vectors, %llu failed; %zu wrong without the check\n",
		all.vectors, all.failed, blind);
	assert_in_range(all.failed, 1, all.vectors / 2);
	assert_true(blind > 0);
}

static void test_at_any_width_and_step_of_the_adc(void **state)
{
	static const char *const faults[] = {
		"seed=1",
		"l1-errors=1,stuck-high=0.02,shorts=0.01",
		"program-sigma=0.03,drift=0.01,adc-sigma=0.15",
		"cell=pcm,stuck-low=0.005",
		"cell=rram-milo,wire-ohms=10",
		"cell=sonos,hamming-errors=1",
	};
	struct dpe_counters all = {};
	size_t blind = 0;

	(void)state;
	for (size_t i = 0; i < sizeof(faults) / sizeof(*faults); i++) {
		struct dpe_device *device;
		char options[128];

		snprintf(options, sizeof(options),
			 GAUNTLET_AGEING_DEVICE ",adc-bits=11,%s", faults[i]);
		device = trial_device(options);
		for (uint32_t flags = 0; flags <= DPE_RUN_NO_RECOVER; flags++) {
			struct gauntlet totals = gauntlet_convert(device, flags,
								  100, 30);

			assert_int_equal(totals.errors, 0);
			assert_int_equal(totals.wrong, 0);
			dpe_counters_add(&all, &totals.counters);
		}
		blind +=
			gauntlet_convert(device, DPE_RUN_NO_VERIFY, 10, 5).wrong;
		dpe_close(device);
	}
	print_message(
		"%llu vectors, %llu failed; %zu wrong without the check\n",
		all.vectors, all.failed, blind);
	assert_in_range(all.failed, 1, all.vectors * 3 / 4);
	assert_true(blind && all.clipped && all.recovered);
}

static void test_hopeless_wires_end_soon(void **state)
{
	static const char *const devices[] = { "cell=rram-milo,wire-ohms=5",
					       "cell=pcm,wire-ohms=30" };

	(void)state;
	for (size_t i = 0; i < sizeof(devices) / sizeof(*devices); i++) {
		struct trial trial = trial_open(devices[i], NULL,
						WORKLOAD_INT8(256, 50, 2000));
		struct outcome outcome = workload_run(trial.work, trial.matrix,
						      0);

		assert_int_equal(outcome.wrong, 0);
		assert_int_equal(outcome.counters.failed, 2000);
		/* A flawless device takes 32 reads for each vector. */
		assert_in_range(outcome.counters.reads, 1, 20 * 32 * 2000);
		assert_in_range(outcome.counters.reprograms +
					outcome.counters.moves,
				0, 24);
		trial_close(&trial);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_no_good_vector_is_wrong),
		cmocka_unit_test(test_without_the_check_some_are),
		cmocka_unit_test(test_on_every_cell_wire_age_and_layout),
		cmocka_unit_test(test_at_any_width_and_step_of_the_adc),
		cmocka_unit_test(test_hopeless_wires_end_soon),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
