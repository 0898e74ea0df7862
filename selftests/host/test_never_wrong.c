// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * The promise: over a million vectors, for every scheme and from no faults to
 * hopeless ones, no vector that is reported as good is wrong.
 */
#include <errno.h>
#include <stdio.h>

#include "trial.h"

#define COUNT(array) (sizeof(array) / sizeof(*(array)))
#define VECTORS 4000

static const char *const codes[] = {
	"none",
	"parity",
	"sec",
	"secded",
	"dec",
	"dected",
	"recursive:tau=3",
	"berlekamp:tau=2",
	"hamming:tau=1,rho=1",
	"l1:tau=1,sigma=2",
};

static const char *const faults[] = {
	"seed=1",
	"l1-errors=1",
	"l1-errors=2",
	"l1-errors=4",
	"hamming-errors=1",
	"hamming-errors=3",
	"program-sigma=0.02",
	"program-sigma=0.05",
	"read-sigma=0.02",
	"read-sigma=0.3",
	"stuck-low=0.05,stuck-high=0.05",
	"adc-bits=3,read-sigma=0.02",
	"shorts=0.5",
};

struct totals {
	uint64_t vectors;
	uint64_t wrong;
	uint64_t failed;
	uint64_t recovered;
};

static struct totals run_all(const char *code, uint32_t flags, size_t vectors)
{
	struct workload *work = workload_create(
		flags, (struct workload_shape){ 8, 3, vectors, -16, 15, 0, 1 });
	struct totals totals = {};

	for (size_t i = 0; i < COUNT(faults); i++) {
		struct dpe_device *device;
		struct outcome outcome;
		char options[128];

		snprintf(options, sizeof(options),
			 "rows=8,cols=48,tiles=4,levels=7,%s", faults[i]);
		device = trial_device(options);
		outcome = workload_once(work, device, code, flags);
		if (outcome.err != (outcome.counters.failed ? -EBADMSG : 0))
			fail_msg("%s with %s: %s", code, faults[i],
				 dpe_last_error());
		if (!i)
			assert_int_equal(outcome.counters.clean, vectors);
		totals.vectors += outcome.counters.vectors;
		totals.wrong += outcome.wrong;
		totals.failed += outcome.counters.failed;
		totals.recovered += outcome.counters.recovered;
		dpe_close(device);
	}
	workload_free(work);
	return totals;
}

static void test_no_good_vector_is_wrong(void **state)
{
	uint64_t vectors = 0;

	(void)state;
	for (size_t i = 0; i < COUNT(codes); i++) {
		struct totals with = run_all(codes[i], 0, VECTORS);
		struct totals without = run_all(codes[i], DPE_RUN_NO_RECOVER,
						VECTORS);

		assert_int_equal(with.wrong, 0);
		assert_int_equal(without.wrong, 0);
		assert_true(with.recovered > 0);
		assert_true(with.failed > 0);
		assert_true(with.failed < without.failed);
		vectors += with.vectors + without.vectors;
	}
	assert_true(vectors >= 1000000);
}

/* The test above can fail: without the end-to-end check, it does. */
static void test_without_the_check_some_are(void **state)
{
	uint64_t with = 0, without = 0;

	(void)state;
	for (size_t i = 0; i < COUNT(codes); i++) {
		with += run_all(codes[i], DPE_RUN_NO_VERIFY, VECTORS / 10).wrong;
		without += run_all(codes[i],
				   DPE_RUN_NO_VERIFY | DPE_RUN_NO_RECOVER,
				   VECTORS / 10)
				   .wrong;
	}
	assert_true(with > 0);
	assert_true(without > 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_no_good_vector_is_wrong),
		cmocka_unit_test(test_without_the_check_some_are),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
