// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Rounding, unfolding and scaling. The tests of dpe.torch and dpe.onnx go further. */
#include <errno.h>
#include <math.h>

#include "libdpe-layer.h"
#include "trial.h"

static int round_floats(enum dpe_round_rule rule, const float *reals,
			size_t cols, float *scales, void *values)
{
	return dpe_round(&(struct dpe_rounding){
		.size = sizeof(struct dpe_rounding),
		.rule = rule,
		.bits = 4,
		.type = DPE_FLOAT,
		.reals = reals,
		.rows = 2,
		.cols = cols,
		.noun = "input",
		.scales = scales,
		.values = values,
	});
}

static void test_each_rule_has_its_own_scales(void **state)
{
	const float reals[] = { 0, 7.5F, 105, -8, 3, 7 };
	const struct {
		float scales[3];
		int8_t values[6];
	} wanted[] = {
		[DPE_ROUND_INPUTS] = { { 7, 1 }, { 0, 1, 15, -8, 3, 7 } },
		[DPE_ROUND_WEIGHTS] = { { 15, 1 }, { 0, 0, 7, -8, 3, 7 } },
		[DPE_ROUND_SYMMETRIC] = { { 15, 8.0F / 7 },
					  { 0, 0, 7, -7, 3, 6 } },
		[DPE_ROUND_VECTORS] = { { 15, 1 }, { 0, 0, 7, -8, 3, 7 } },
		[DPE_ROUND_COLUMNS] = { { 8.0F / 7, 7.5F / 7, 15 },
					{ 0, 7, 7, -7, 3, 0 } },
	};

	(void)state;
	for (size_t rule = 0; rule < sizeof(wanted) / sizeof(*wanted); rule++) {
		float scales[3] = {};
		int16_t values[6];

		assert_int_equal(round_floats(rule, reals, 3, scales, values),
				 DPE_I8);
		assert_memory_equal(scales, wanted[rule].scales,
				    sizeof(scales));
		assert_memory_equal(values, wanted[rule].values, 6);
	}
}

static void test_every_place_in_a_row_counts(void **state)
{
	(void)state;
	for (size_t at = 0; at < 21; at++) {
		float reals[42] = {}, scales[2];
		int16_t values[42];

		reals[21 + at] = 30;
		assert_int_equal(round_floats(DPE_ROUND_INPUTS, reals, 21,
					      scales, values),
				 DPE_U8);
		assert_true(scales[1] == 2 &&
			    ((uint8_t *)values)[21 + at] == 15);
		reals[21 + at] = at % 2 ? NAN : -INFINITY;
		assert_int_equal(round_floats(DPE_ROUND_INPUTS, reals, 21,
					      scales, values),
				 -EINVAL);
		assert_string_equal(dpe_last_error(),
				    at % 2 ? "its input holds NaN" :
					     "its input holds infinity");
	}
}

static void test_unfolding_pads_and_keeps_within_its_samples(void **state)
{
	const int16_t planar[] = { 1, 2, 3, 4, 10, 20, 30, 40 };
	const int16_t wanted[] = { 0, 20, 10, 30, 20, 40, 30, 0 };
	struct dpe_window window = {
		sizeof(window), 1, { { 4, 2, 1, 2, 1, 4 } }, 1, 1
	};
	int16_t turned[8], vectors[8];
	const struct dpe_array pixels = { turned, 4, 2, DPE_I16 };

	(void)state;
	assert_int_equal(dpe_channels_last(planar, turned, 1, 2, 4, 2), 0);
	assert_int_equal(dpe_unfold(&window, &pixels, 0, 3, vectors), 0);
	assert_int_equal(dpe_unfold(&window, &pixels, 3, 1, vectors + 6), 0);
	assert_memory_equal(vectors, wanted, sizeof(wanted));

	assert_int_equal(dpe_channels_last(planar, turned, 1, 1, 1, 3),
			 -EINVAL);
	assert_int_equal(dpe_unfold(&window, &pixels, 3, 2, vectors), -EINVAL);
	window.channels = 2;
	assert_int_equal(dpe_unfold(&window, &pixels, 0, 1, vectors), -EINVAL);
	window.channels = 1;
	window.axis[0].stride = 0;
	assert_int_equal(dpe_unfold(&window, &pixels, 0, 1, vectors), -EINVAL);
}

static void test_scaling_puts_each_output_in_its_place(void **state)
{
	const double inputs[] = { 1, 10 }, weights[] = { 1, -2 },
		     bias[] = { 0.5, 0 };
	const double wanted[] = { 0, 1.5, 0, -4, 30.5, 0, -80, 0 };
	const int64_t sums[] = { 1, 2, 3, 4 };
	double results[8] = {};
	struct dpe_scaling scaling = {
		.size = sizeof(scaling),
		.type = DPE_DOUBLE,
		.outputs = 2,
		.positions = 2,
		.sharing = 2,
		.input_scales = inputs,
		.weight_scales = weights,
		.bias = bias,
		.results = results,
		.sample_stride = 4,
		.position_stride = 1,
		.output_stride = 2,
	};

	(void)state;
	assert_int_equal(dpe_scale(&scaling, sums, 1, 2), 0);
	assert_memory_equal(results, wanted, sizeof(wanted));
	scaling.sharing = 0;
	assert_int_equal(dpe_scale(&scaling, sums, 1, 2), -EINVAL);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_each_rule_has_its_own_scales),
		cmocka_unit_test(test_every_place_in_a_row_counts),
		cmocka_unit_test(
			test_unfolding_pads_and_keeps_within_its_samples),
		cmocka_unit_test(test_scaling_puts_each_output_in_its_place),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
