// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The promise, on sim: no vector that is reported as good is wrong. */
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

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_no_good_vector_is_wrong),
		cmocka_unit_test(test_without_the_check_some_are),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
