// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * When a circuit is solved, and when it is refused. selftests/python/test_wires.py
 * holds the solutions against other solvers.
 */
#include <stdio.h>

#include "crossbar/physics/wires.h"
#include "crossbar_rig.h"

static struct xbar_kernels watched;
static const struct xbar_kernels *genuine;
static int solutions;
static double blunder;

static void watched_factorise(const struct xbar_wires *wires)
{
	solutions++;
	wires->transfer[0] += blunder;
	genuine->factorise(wires);
}

static struct rig *open_watched(const char *options)
{
	struct rig *rig = rig_open("%s", options);

	genuine = rig->xbar->kernels;
	watched = *genuine;
	watched.factorise = watched_factorise;
	rig->xbar->kernels = &watched;
	solutions = 0;
	blunder = 0;
	return rig;
}

static void assert_solutions(struct rig *rig, int count)
{
	rig_read(rig);
	assert_int_equal(solutions, count);
}

static void place(struct rig *rig, u32 fault, u32 tile, u32 col)
{
	assert_int_equal(dpe_xbar_inject(rig->xbar, fault, tile, 0, col, 0), 0);
}

static void a_tile_is_solved_only_when_read_after_a_change(void **state)
{
	struct rig *rig = open_watched("cell=pcm,wire-ohms=1");

	(void)state;
	rig_write_level(rig, 0);
	rig_write_random(rig);
	assert_int_equal(solutions, 0);
	assert_solutions(rig, 1);

	rig_inject(rig, DPE_HW_FAULT_PROGRAM_SIGMA, 1000000);
	rig_inject(rig, DPE_HW_FAULT_READ_SIGMA, 1000000);
	rig_inject(rig, DPE_HW_FAULT_DRIFT, 1000000);
	rig_inject(rig, DPE_HW_FAULT_CLEAR_PLACED, 0);
	place(rig, DPE_HW_FAULT_STICK_CELL, 1, 0);
	place(rig, DPE_HW_FAULT_SHORT_COLUMN, 0, 5);
	assert_solutions(rig, 1);
	assert_true(rig->samples[5] & DPE_HW_SAMPLE_ERASED);
	rig_inject(rig, DPE_HW_FAULT_CLEAR_PLACED, 0);
	assert_solutions(rig, 1);
	assert_int_equal(rig->samples[5], 0);

	/* The table holds its last age, so only drift goes on from there. */
	rig_inject(rig, DPE_HW_FAULT_DRIFT, 0);
	rig_inject(rig, DPE_HW_FAULT_ADVANCE_CLOCK, 86400);
	assert_solutions(rig, 2);
	rig_inject(rig, DPE_HW_FAULT_ADVANCE_CLOCK, 86400);
	assert_solutions(rig, 2);
	rig_inject(rig, DPE_HW_FAULT_DRIFT, 1000000);
	assert_solutions(rig, 3);

	rig_inject(rig, DPE_HW_FAULT_STUCK_HIGH, 1000000);
	assert_solutions(rig, 4);
	place(rig, DPE_HW_FAULT_STICK_CELL, 0, 0);
	assert_solutions(rig, 5);
	rig_inject(rig, DPE_HW_FAULT_CLEAR_PLACED, 0);
	assert_solutions(rig, 6);
	rig_close(rig);
}

static void a_solution_that_misses_is_not_used(void **state)
{
	struct rig *rig = open_watched("wire-ohms=1");
	const u64 input[2] = {};

	(void)state;
	rig_write_random(rig);
	blunder = 1e-5;
	assert_int_equal(dpe_xbar_read(rig->xbar, 0, 128, 128, 1, 1, input,
				       rig->samples),
			 -EDOM);
	blunder = 0;
	assert_solutions(rig, 2);
	rig_close(rig);
}

/* Return: the most ohms that the refusal of far too many allows. */
static double limit_of(const char *options)
{
	struct dpe_xbar_config config;
	struct dpe_xbar_error error;
	char spec[128];

	snprintf(spec, sizeof(spec), "%s,wire-ohms=1e6", options);
	assert_int_equal(dpe_xbar_config_parse(&config, spec, &error), -EINVAL);
	assert_non_null(strstr(error.text, "accurately only up to "));
	return strtod(strrchr(error.text, ' '), NULL);
}

static bool is_high(struct rig *rig, int pattern, u32 row, u32 col)
{
	const bool patterns[] = {
		false,
		true,
		unit_random(&rig->random) % 2,
		unit_random(&rig->random) % 20 == 0,
		(row + col) % 2,
		row % 2,
		col % 2,
		row < col,
		row < rig->rows / 2,
		col < rig->cols / 2,
		(row < rig->rows / 2) != (col < rig->cols / 2),
		col == rig->cols - 1,
	};

	return patterns[pattern];
}

static void what_is_accepted_at_the_limit_is_solved(void **state)
{
	static const char *const devices[] = {
		"levels=4",
		"cell=rram-milo",
		"cell=pcm,levels=256",
		"g-min=24.9,rows=64,cols=64",
		"program-sigma=0.5,rows=64,cols=64",
		"rows=1000,cols=7",
		"rows=33,cols=200,cell=rram-cmo",
		"rows=5,cols=5",
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(devices); i++) {
		struct rig *rig = rig_open("%s,wire-ohms=%g", devices[i],
					   limit_of(devices[i]));

		for (int pattern = 0; pattern < 12; pattern++) {
			for (u32 at = 0; at < rig->rows * rig->cols; at++)
				rig->cells[at] = is_high(rig, pattern,
							 at / rig->cols,
							 at % rig->cols) *
						 (rig->config.levels - 1);
			assert_int_equal(dpe_xbar_program(rig->xbar, 0,
							  rig->rows, rig->cols,
							  rig->cells),
					 0);
			rig_read(rig);
		}
		rig_close(rig);
	}
}

static void an_injection_cannot_pass_the_limit(void **state)
{
	struct rig *rig = rig_open("wire-ohms=%g", limit_of("levels=4"));

	(void)state;
	assert_int_equal(dpe_xbar_inject(rig->xbar, DPE_HW_FAULT_PROGRAM_SIGMA,
					 0, 0, 0, DPE_HW_RATE_ONE / 2),
			 -EINVAL);
	rig_close(rig);
}

static void faint_wires_leave_reads_exact(void **state)
{
	struct rig *rig = rig_open("rows=70,cols=100,wire-ohms=1e-320");

	(void)state;
	rig_write_random(rig);
	rig_drive_random(rig, 80);
	rig_read(rig);
	for (u32 col = 0; col < rig->cols; col++)
		assert_int_equal(rig->samples[col], rig_ideal(rig, col));
	rig_close(rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			a_tile_is_solved_only_when_read_after_a_change),
		cmocka_unit_test(a_solution_that_misses_is_not_used),
		cmocka_unit_test(what_is_accepted_at_the_limit_is_solved),
		cmocka_unit_test(an_injection_cannot_pass_the_limit),
		cmocka_unit_test(faint_wires_leave_reads_exact),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
