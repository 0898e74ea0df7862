// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The options of lib/crossbar, and the fields of its commands. */
#include "crossbar_rig.h"

static struct dpe_xbar_config parsed(const char *options)
{
	struct dpe_xbar_config config;
	struct dpe_xbar_error error;

	assert_int_equal(dpe_xbar_config_parse(&config, options, &error), 0);
	return config;
}

static void defaults(void **state)
{
	struct dpe_xbar_config config = parsed("");

	(void)state;
	assert_true(config.rows == 128 && config.cols == 128);
	assert_true(config.tiles == 1024 && config.levels == 4);
	assert_true(config.dac_bits == 1 && config.seed == 1);
	assert_int_equal(config.adc_bits, 9);
	assert_int_equal(parsed("levels=2,rows=127").adc_bits, 7);
	assert_int_equal(parsed("levels=2,rows=128").adc_bits, 8);
	assert_int_equal(parsed("levels=256,dac-bits=8").adc_bits, 15);
}

static void each_option_reaches_its_member(void **state)
{
	struct dpe_xbar_config c = parsed(
		"rows=9,rows=10,cols=20,tiles=30,levels=5,dac-bits=6,adc-bits=7,seed=18446744073709551615,program-sigma=1e-3,read-sigma=.5,stuck-low=0.3,stuck-high=0.7,shorts=1,drift=0.04,l1-errors=8,hamming-errors=20,");

	(void)state;
	assert_true(c.rows == 10 && c.cols == 20 && c.tiles == 30);
	assert_true(c.levels == 5 && c.dac_bits == 6 && c.adc_bits == 7);
	assert_true(c.seed == UINT64_MAX);
	assert_true(c.program_sigma == 0.001 && c.read_sigma == 0.5);
	assert_true(c.stuck_low == 0.3 && c.stuck_high == 0.7);
	assert_true(c.shorts == 1 && c.drift == 0.04);
	assert_true(c.l1_errors == 8 && c.hamming_errors == 20);
	assert_string_equal(dpe_xbar_option_name(14), "hamming-errors");
	assert_true(c.adc_ranging && !parsed("adc-ranging=off").adc_ranging);
	assert_null(dpe_xbar_option_name(21));
}

static void bad_options_get_one_line(void **state)
{
	static const char *const cases[][2] = {
		{ "sigma=1", "unknown option 'sigma'; the options are rows, " },
		{ "a_name_that_is_far_longer_than_a_message_repeats=1",
		  ", hamming-errors" },
		{ "rows=0",
		  "rows must be a whole number from 1 to 4096, not '0'" },
		{ "rows=4294967424", "from 1 to 4096" },
		{ "rows=12x", "not '12x'" },
		{ "rows=1.5", "whole number" },
		{ "rows=1\n2", "not '1?2'" },
		{ "rows", "not ''" },
		{ "levels=257", "from 2 to 256" },
		{ "adc-bits=0", "from 1 to 15" },
		{ "seed=-1", "from 0 to 18446744073709551615" },
		{ "seed=18446744073709551616", "seed must be" },
		{ "drift=nan",
		  "drift must be a number from 0 to 1, not 'nan'" },
		{ "drift=1e999", "from 0 to 1" },
		{ "shorts=-0.1", "from 0 to 1" },
		{ "shorts=0.1.2", "not '0.1.2'" },
		{ "shorts=0,5", "unknown option '5'" },
		{ "stuck-low=0.6,stuck-high=0.5", "add up to at most 1" },
		{ "hamming-errors=9,cols=8", "the limit is cols, 8" },
		{ "rows=4096,cols=4096", "tiles of 4096 x 4096 is 64" },
		{ "rows=4096,cols=1,tiles=65536", "is 8192" },
		{ "cell=flash", "cell must be ideal, pcm, rram-wan, " },
		{ "cell=", "or the path of a CSV table, not ''" },
		{ "cell=no.csv", "cell table no.csv: No such file" },
		{ "g-min=25", "g-min is 25, and must be below g-max, 25" },
		{ "g-max=0", "must be below g-max" },
		{ "g-min=24.999", "over 16384 steps" },
		{ "g-max=25,cell=sonos", "range of its table, 0 to 16 uS" },
		{ "wire-ohms=-1", "wire-ohms must be a number from 0 to" },
		{ "wire-ohms=1000", "accurately only up to 644" },
		{ "wire-ohms=0.01,rows=2048,cols=2048,tiles=1",
		  "cannot be solved for tiles of 2048 x 2048" },
		{ "adc-sigma=1001", "from 0 to 1000" },
	};
	struct dpe_xbar_config config;
	struct dpe_xbar_error error;
	char endless[1000] = "";

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_equal(dpe_xbar_config_parse(&config, cases[i][0],
						       &error),
				 -EINVAL);
		if (!strstr(error.text, cases[i][1]))
			fail_msg("%s: %s", cases[i][0], error.text);
	}
	memset(endless, 'x', sizeof(endless) - 1);
	assert_int_equal(dpe_xbar_config_parse(&config, endless, &error),
			 -EINVAL);
	assert_non_null(strstr(error.text, "longer than 128"));
}

static void bad_commands_change_nothing(void **state)
{
	static const u32 reads[][5] = {
		/* tile, rows, cols, planes, count */
		{ 2, 4, 3, 1, 1 }, { 0, 0, 3, 1, 1 },
		{ 0, 5, 3, 1, 1 }, { 0, 4, 0, 1, 1 },
		{ 0, 4, 4, 1, 1 }, { 0, 4, 3, 0, 1 },
		{ 0, 4, 3, 2, 1 }, { 0, 4, 3, 1, DPE_HW_MAX_READS + 1 },
	};
	struct rig *rig = rig_open("rows=4,cols=3,tiles=2");
	struct dpe_xbar *xbar = rig->xbar;
	const u8 cells[] = { 0, 3, 4 };

	(void)state;
	rig_write_level(rig, 2);
	assert_int_equal(dpe_xbar_program(xbar, 2, 1, 1, cells), -EINVAL);
	assert_int_equal(dpe_xbar_program(xbar, 0, 5, 1, cells), -EINVAL);
	assert_int_equal(dpe_xbar_program(xbar, 0, 1, 4, cells), -EINVAL);
	assert_int_equal(dpe_xbar_program(xbar, 0, 1, 3, cells), -ERANGE);
	for (size_t i = 0; i < ARRAY_SIZE(reads); i++) {
		const u32 *r = reads[i];

		assert_int_equal(dpe_xbar_read(xbar, r[0], r[1], r[2], r[3],
					       r[4], NULL, NULL),
				 -EINVAL);
	}
	rig_drive(rig, 0, 4, 1);
	rig_read(rig);
	assert_int_equal(rig->samples[0], 8);
	rig_close(rig);
}

static void bad_injections_change_nothing(void **state)
{
	static const u64 faults[][5] = {
		/* fault, tile, row, col, value */
		{ 0, 0, 0, 0, 1 },
		{ DPE_HW_FAULT_CLEAR_PLACED + 1, 0, 0, 0, 0 },
		{ DPE_HW_FAULT_READ_SIGMA, 0, 0, 0, DPE_HW_RATE_ONE + 1 },
		{ DPE_HW_FAULT_SHORTS, 1, 0, 0, DPE_HW_RATE_ONE },
		{ DPE_HW_FAULT_STUCK_LOW, 0, 0, 0, DPE_HW_RATE_ONE },
		{ DPE_HW_FAULT_L1_ERRORS, 0, 0, 0, (1ULL << 32) + 1 },
		{ DPE_HW_FAULT_HAMMING_ERRORS, 0, 0, 0, 4 },
		{ DPE_HW_FAULT_STICK_CELL, 2, 0, 0, 0 },
		{ DPE_HW_FAULT_STICK_CELL, 0, 4, 0, 0 },
		{ DPE_HW_FAULT_STICK_CELL, 0, 0, 3, 0 },
		{ DPE_HW_FAULT_STICK_CELL, 0, 0, 0, 4 },
		{ DPE_HW_FAULT_SHORT_COLUMN, 2, 0, 0, 0 },
		{ DPE_HW_FAULT_SHORT_COLUMN, 0, 1, 0, 0 },
		{ DPE_HW_FAULT_SHORT_COLUMN, 0, 0, 3, 0 },
		{ DPE_HW_FAULT_SHORT_COLUMN, 0, 0, 0, 1 },
		{ DPE_HW_FAULT_ADVANCE_CLOCK, 0, 0, 0, UINT64_MAX },
		{ DPE_HW_FAULT_CLEAR_PLACED, 0, 0, 0, 1 },
	};
	struct rig *rig = rig_open("rows=4,cols=3,tiles=2,stuck-high=0.5");

	(void)state;
	rig_write_level(rig, 3);
	rig_inject(rig, DPE_HW_FAULT_ADVANCE_CLOCK, 1);
	for (size_t i = 0; i < ARRAY_SIZE(faults); i++) {
		const u64 *f = faults[i];

		assert_int_equal(dpe_xbar_inject(rig->xbar, f[0], f[1], f[2],
						 f[3], f[4]),
				 -EINVAL);
	}
	rig_drive(rig, 0, 4, 1);
	rig_read(rig);
	for (u32 col = 0; col < rig->cols; col++)
		assert_int_equal(rig->samples[col], 12);
	rig_close(rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(defaults),
		cmocka_unit_test(each_option_reaches_its_member),
		cmocka_unit_test(bad_options_get_one_line),
		cmocka_unit_test(bad_commands_change_nothing),
		cmocka_unit_test(bad_injections_change_nothing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
