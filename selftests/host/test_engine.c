// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The engine below libdpe: every instruction set, failing ops, and the checks. */
#include "engine/internal.h"
#include "libdpe/sim/sim.h"
#include "trial.h"

/* The op with this number fails, as in a reset; 0 for none. */
static unsigned int failing_op, ops_made;
static unsigned int wipes;

static bool op_fails(void)
{
	return ++ops_made == failing_op;
}

static int flaky_program(void *host, u32 tile, u32 rows, u32 cols,
			 const u8 *cells)
{
	wipes += !rows;
	return op_fails() ? -EIO :
			    dpe_sim_ops.program(host, tile, rows, cols, cells);
}

/* No helper may go on decoding for a step that has failed. */
static int fail_idle(void *host)
{
	for (u32 slot = 0; slot < DPE_SLOTS; slot++)
		dpe_sim_ops.wait(host, slot);
	return -EIO;
}

static int flaky_submit(void *host, u32 slot, const struct dpe_read_cmd *cmds,
			u32 count)
{
	return op_fails() ? fail_idle(host) :
			    dpe_sim_ops.submit(host, slot, cmds, count);
}

static int flaky_wait(void *host, u32 slot)
{
	return op_fails() ? fail_idle(host) : dpe_sim_ops.wait(host, slot);
}

static const struct dpe_engine_ops flaky_ops = {
	.program = flaky_program,
	.submit = flaky_submit,
	.wait = flaky_wait,
};

struct stand {
	struct dpe_sim_machine machine;
	struct dpe_eng_matrix *matrix;
	struct dpe_run run;
	struct dpe_eng_job *job;
};

static void narrow(s16 *to, const struct dpe_array *from)
{
	for (size_t i = 0; i < from->rows * from->cols; i++)
		to[i] = (s16)((const s32 *)from->data)[i];
}

/* What the driver does when an op fails. */
static void reset(struct stand *stand, int err)
{
	assert_int_equal(err, -EIO);
	assert_int_equal(ops_made, failing_op);
	dpe_xbar_reset(stand->machine.xbar);
	dpe_engine_forget(stand->machine.engine);
}

static void set_up(struct stand *stand, const char *options, enum dpe_simd simd,
		   const struct workload *work)
{
	struct dpe_matrix_create args = {
		.rows = work->weights.rows,
		.cols = work->weights.cols,
		.type = DPE_TYPE_S16,
	};
	s16 *weights = calloc((size_t)args.rows * args.cols, sizeof(*weights));
	struct dpe_xbar_config config;
	struct dpe_xbar_error error;
	int err;

	memset(stand, 0, sizeof(*stand));
	assert_int_equal(dpe_xbar_config_parse(&config, options, &error), 0);
	assert_int_equal(dpe_sim_machine_init(&stand->machine, &config,
					      &flaky_ops, simd),
			 0);
	narrow(weights, &work->weights);
	while ((err = dpe_eng_matrix_create(stand->machine.engine, &args,
					    weights, 1, &stand->matrix))) {
		assert_int_equal(stand->machine.engine->free_tiles,
				 config.tiles);
		reset(stand, err);
	}
	free(weights);

	stand->run = (struct dpe_run){ .length = args.rows,
				       .type = DPE_TYPE_S16,
				       .count = work->inputs.rows };
	assert_int_equal(
		dpe_eng_job_create(stand->matrix, &stand->run, &stand->job), 0);
	assert_int_equal(stand->job->chunk, work->inputs.rows);
	narrow(stand->job->inputs, &work->inputs);
}

static void run_exact(struct stand *stand, const struct workload *work)
{
	int err;

	while ((err = dpe_eng_job_step(stand->job, work->inputs.rows)))
		reset(stand, err);
	assert_memory_equal(stand->job->results, work->expected,
			    work->inputs.rows * stand->job->result_size);
}

static void tear_down(struct stand *stand)
{
	struct dpe_engine *engine = stand->machine.engine;

	dpe_eng_job_destroy(stand->job);
	dpe_eng_matrix_destroy(stand->matrix);
	assert_int_equal(engine->free_tiles, engine->geo.tiles);
	dpe_sim_machine_free(&stand->machine);
}

static void test_every_instruction_set_agrees(void **state)
{
	uint64_t seed = 3;

	(void)state;
	failing_op = 0;
	for (int round = 0; round < 40; round++) {
		const struct workload_shape shape = {
			unit_between(&seed, 1, 200),
			unit_between(&seed, 1, 150),
			5,
			-32768,
			32767,
			-32768,
			32767
		};
		struct workload *work = workload_create(round, shape);
		struct dpe_counters portable;
		struct stand stand;

		for (int simd = 0; simd <= (int)dpe_simd_best(); simd++) {
			set_up(&stand,
			       round % 2 ? "levels=256,dac-bits=2" :
					   "program-sigma=0.01,cols=100",
			       simd, work);
			run_exact(&stand, work);
			if (simd == DPE_SIMD_PORTABLE)
				portable = stand.run.out_counters;
			assert_memory_equal(&stand.run.out_counters, &portable,
					    sizeof(portable));
			assert_int_equal(portable.verify_failures, 0);
			tear_down(&stand);
		}
		workload_free(work);
	}
}

/* An upload, a run that moves a block, and a scrub, with each op failing in turn. */
static void test_any_op_may_fail(void **state)
{
	struct workload *work = workload_create(1, WORKLOAD_INT8(40, 10, 60));
	struct dpe_counters scrubbed = {};
	struct stand stand;

	(void)state;
	failing_op = 0;
	do {
		int err;

		failing_op++;
		ops_made = 0;
		set_up(&stand, "rows=32,cols=32,tiles=8,stuck-low=0.01",
		       dpe_simd_best(), work);
		dpe_xbar_inject(stand.machine.xbar, DPE_FAULT_SHORT_COLUMN, 0,
				0, 3, 0);
		run_exact(&stand, work);
		assert_int_equal(stand.run.out_counters.vectors, 60);
		while ((err = dpe_eng_scrub(stand.matrix, 0, &scrubbed)))
			reset(&stand, err);
		run_exact(&stand, work);
		tear_down(&stand);
	} while (ops_made >= failing_op);
	assert_true(failing_op > 50);
	workload_free(work);
}

/* Calibration, signed digits and erasures, which have SIMD paths of their own. */
static void test_every_instruction_set_agrees_on_real_cells(void **state)
{
	const struct workload_shape shape = {
		150, 30, 20, -128, 127, -300, 300
	};
	struct workload *work = workload_create(1, shape);
	struct dpe_counters portable;
	struct stand stand;

	(void)state;
	failing_op = 0;
	for (int simd = 0; simd <= (int)dpe_simd_best(); simd++) {
		set_up(&stand, "cell=pcm,wire-ohms=1,stuck-high=0.002", simd,
		       work);
		dpe_xbar_inject(stand.machine.xbar, DPE_FAULT_SHORT_COLUMN, 0,
				0, 3, 0);
		run_exact(&stand, work);
		if (simd == DPE_SIMD_PORTABLE)
			portable = stand.matrix->counters;
		assert_memory_equal(&stand.matrix->counters, &portable,
				    sizeof(portable));
		tear_down(&stand);
	}
	assert_true(portable.moves > 0 && portable.corrected_reads > 0);
	workload_free(work);
}

/* The same for the trials of layouts, calibration, and the watch for drift. */
static void test_any_op_may_fail_on_real_cells(void **state)
{
	struct workload *work = workload_create(1, WORKLOAD_INT8(20, 2, 4));
	struct stand stand;

	(void)state;
	failing_op = 0;
	do {
		failing_op++;
		ops_made = 0;
		set_up(&stand,
		       "rows=16,cols=32,tiles=4,cell=pcm,stuck-low=0.01",
		       dpe_simd_best(), work);
		dpe_xbar_inject(stand.machine.xbar, DPE_FAULT_ADVANCE_CLOCK, 0,
				0, 0, 86400);
		run_exact(&stand, work);
		tear_down(&stand);
	} while (ops_made >= failing_op);
	assert_true(failing_op > 100);
	workload_free(work);
}

static void test_freed_tiles_are_wiped(void **state)
{
	struct workload *work = workload_create(1, WORKLOAD_INT8(200, 40, 1));
	const u64 all_rows[2] = { ~0ULL, ~0ULL };
	static const u16 blank[128];
	struct stand stand;
	u16 samples[128];

	(void)state;
	failing_op = 0;
	wipes = 0;
	set_up(&stand, "tiles=4", dpe_simd_best(), work);
	dpe_eng_job_destroy(stand.job);
	assert_int_equal(dpe_eng_matrix_destroy(stand.matrix), 0);
	assert_int_equal(wipes, 4);
	for (u32 tile = 0; tile < 4; tile++) {
		dpe_xbar_read(stand.machine.xbar, tile, 128, 128, 1, 1,
			      all_rows, samples);
		assert_memory_equal(samples, blank, sizeof(blank));
	}
	dpe_sim_machine_free(&stand.machine);
	workload_free(work);
}

/* Errors that a check modulo a power of two, or with small weights, would miss. */
static void expect_any_error_seen(struct workload_shape shape)
{
	struct workload *work = workload_create(1, shape);
	s64 *y = (s64 *)work->expected;
	struct stand stand;
	u64 expected;

	failing_op = 0;
	set_up(&stand, "", dpe_simd_best(), work);
	expected = dpe_verify_expect(stand.matrix, work->inputs.data);
	assert_true(dpe_verify(stand.matrix, y, expected));

	for (int bit = 0; bit < 63; bit++) {
		for (s64 error = (1LL << bit) - (bit > 0); error <= 1LL << bit;
		     error++) {
			y[bit % 6] += error;
			assert_false(dpe_verify(stand.matrix, y, expected));
			y[(bit + 1) % 6] -= error;
			assert_false(dpe_verify(stand.matrix, y, expected));
			y[bit % 6] -= error;
			y[(bit + 1) % 6] += error;
		}
	}
	tear_down(&stand);
	workload_free(work);
}

/* Small results are weighed whole, and large ones in halves. */
static void test_the_end_to_end_check_sees_any_error(void **state)
{
	(void)state;
	expect_any_error_seen(WORKLOAD_INT8(20, 6, 1));
	expect_any_error_seen((struct workload_shape){ 200, 70, 1, -32768,
						       32767, -32768, 32767 });
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_every_instruction_set_agrees),
		cmocka_unit_test(test_any_op_may_fail),
		cmocka_unit_test(
			test_every_instruction_set_agrees_on_real_cells),
		cmocka_unit_test(test_any_op_may_fail_on_real_cells),
		cmocka_unit_test(test_freed_tiles_are_wiped),
		cmocka_unit_test(test_the_end_to_end_check_sees_any_error),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
