// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The engine's turns: a rival runs at every one, and the work between is bounded. */
#include "libdpe/sim/sim.h"
#include "trial.h"

/*
 * A turn may finish two slots in which every read is rejected, or one step in
 * measuring a tile.
 */
#define MOST_WORK (DPE_TURN_WORK + 2 * 1024 * 20)

struct user {
	struct workload *work;
	struct dpe_eng_matrix *matrix;
};

static struct {
	struct dpe_sim_machine machine;
	struct user hog, rival;
	bool contended, nested, signalled;
	u32 turns, since, longest, asked, refused;
} card;

static s16 *narrowed(const struct dpe_array *array)
{
	s16 *values = calloc(array->rows * array->cols, sizeof(*values));

	for (size_t i = 0; i < array->rows * array->cols; i++)
		values[i] = (s16)((const s32 *)array->data)[i];
	return values;
}

static int try_upload(struct user *user, u32 max_sample)
{
	struct dpe_matrix_create args = {
		.rows = user->work->weights.rows,
		.cols = user->work->weights.cols,
		.type = DPE_TYPE_S16,
		.code.max_sample = max_sample,
	};
	s16 *weights = narrowed(&user->work->weights);
	int err = dpe_eng_matrix_create(card.machine.engine, &args, weights, 1,
					&user->matrix);

	free(weights);
	return err;
}

static void upload(struct user *user, u32 max_sample)
{
	assert_int_equal(try_upload(user, max_sample), 0);
}

/* Run up to @count vectors. Return: how many were done, all of them exactly. */
static u32 run(const struct user *user, u32 count)
{
	struct dpe_run args = { .length = user->work->inputs.cols,
				.type = DPE_TYPE_S16,
				.count = count };
	s16 *inputs = narrowed(&user->work->inputs);
	struct dpe_eng_job *job;

	assert_int_equal(dpe_eng_job_create(user->matrix, &args, &job), 0);
	memcpy(job->inputs, inputs, count * job->input_size);
	assert_int_equal(dpe_eng_job_step(job, count), 0);
	count = job->done;
	assert_int_equal(args.out_counters.vectors, count);
	assert_int_equal(args.out_counters.failed, 0);
	assert_memory_equal(job->results, user->work->expected,
			    count * job->result_size);
	dpe_eng_job_destroy(job);
	free(inputs);
	return count;
}

static bool wanted(void *host)
{
	(void)host;
	return card.contended && !card.nested;
}

/* The rival runs a matrix of its own, and the hog's too where it may. */
static void let_rival_in(bool pinned)
{
	if (!wanted(NULL))
		return;
	card.longest = max(card.longest,
			   dpe_engine_work(card.machine.engine) - card.since);
	card.turns++;
	card.nested = true;
	run(&card.rival, 1);
	if (!pinned && card.hog.matrix && card.turns % 8 == 0)
		run(&card.hog, 1);
	card.nested = false;
	card.since = dpe_engine_work(card.machine.engine);
}

static int aside(void *host, bool pinned, int (*work)(void *data), void *data)
{
	(void)host;
	let_rival_in(pinned);
	return work ? work(data) : 0;
}

static bool interrupted(void *host)
{
	(void)host;
	return card.signalled;
}

/* Another call has all of the user's tiles, when the engine asks for the nth time. */
static u32 allowance(void *host)
{
	(void)host;
	return ++card.asked == card.refused ? 0 : U32_MAX;
}

static void open_card(const char *options, struct workload_shape shape)
{
	static struct dpe_engine_ops ops;
	struct dpe_xbar_config config;
	struct dpe_xbar_error error;

	ops = dpe_sim_ops;
	ops.wanted = wanted;
	ops.aside = aside;
	ops.interrupted = interrupted;
	ops.allowance = allowance;
	memset(&card, 0, sizeof(card));
	assert_int_equal(dpe_xbar_config_parse(&config, options, &error), 0);
	assert_int_equal(dpe_sim_machine_init(&card.machine, &config, &ops,
					      dpe_simd_best()),
			 0);
	card.hog.work = workload_create(1, shape);
	card.rival.work = workload_create(2, WORKLOAD_INT8(20, 3, 1));
	upload(&card.rival, 0);
	card.since = dpe_engine_work(card.machine.engine);
}

static void close_card(void)
{
	struct dpe_eng_matrix *matrix = card.hog.matrix;

	card.hog.matrix = NULL;
	assert_int_equal(dpe_eng_matrix_destroy(matrix), 0);
	let_rival_in(false);
	card.contended = false;
	assert_int_equal(dpe_eng_matrix_destroy(card.rival.matrix), 0);
	dpe_sim_machine_free(&card.machine);
	workload_free(card.hog.work);
	workload_free(card.rival.work);
}

static void test_no_turn_is_long(void **state)
{
	const struct {
		const char *options;
		struct workload_shape shape;
		u32 max_sample;
	} loads[] = {
		{ "program-sigma=0.02",
		  { 256, 50, 100, -128, 127, -128, 127 },
		  0 },
		{ "", WORKLOAD_INT8(2048, 400, 2), 0 },
		{ "", { 256, 50, 10, -128, 127, 32767, 32767 }, 3 },
		{ "cell=pcm,wire-ohms=1,stuck-low=0.002,shorts=0.002",
		  WORKLOAD_INT8(256, 50, 100), 0 },
		{ "stuck-low=0.2", WORKLOAD_INT8(256, 50, 10), 0 },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(loads); i++) {
		u32 vectors = loads[i].shape.vectors;

		open_card(loads[i].options, loads[i].shape);
		card.contended = true;
		upload(&card.hog, loads[i].max_sample);
		dpe_xbar_inject(card.machine.xbar, DPE_FAULT_ADVANCE_CLOCK, 0,
				0, 0, 86400);
		assert_int_equal(run(&card.hog, vectors), vectors);
		close_card();
		assert_in_range(card.longest, DPE_TURN_WORK, MOST_WORK);
		assert_true(card.turns >= 10);
	}
}

static void test_a_signal_ends_a_long_step_with_some_results(void **state)
{
	(void)state;
	open_card("", (struct workload_shape){ 256, 50, 200, -128, 127, 32767,
					       32767 });
	upload(&card.hog, 3);
	card.signalled = true;
	assert_in_range(run(&card.hog, 200), 1, 100);
	assert_in_range(run(&card.hog, 200), 1, 100);
	close_card();
}

static void test_a_signal_leaves_a_short_step_whole(void **state)
{
	(void)state;
	open_card("program-sigma=0.02", WORKLOAD_INT8(200, 40, 100));
	upload(&card.hog, 0);
	card.signalled = true;
	assert_int_equal(run(&card.hog, 100), 100);
	close_card();
}

static void test_tiles_may_run_out_at_any_point_of_the_trials(void **state)
{
	u32 made = 0, points;

	(void)state;
	open_card("cell=pcm,tiles=8", WORKLOAD_INT8(16, 8, 4));
	card.asked = 0;
	upload(&card.hog, 0);
	points = card.asked;
	for (card.refused = 1; card.refused <= points; card.refused++) {
		struct user user = { .work = card.hog.work };
		int err;

		card.asked = 0;
		err = try_upload(&user, 0);
		assert_true(!err || err == -EDQUOT);
		if (err)
			continue;
		made++;
		assert_int_equal(run(&user, 4), 4);
		assert_int_equal(dpe_eng_matrix_destroy(user.matrix), 0);
	}
	assert_in_range(made, 2, points - 1);
	close_card();
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_no_turn_is_long),
		cmocka_unit_test(
			test_tiles_may_run_out_at_any_point_of_the_trials),
		cmocka_unit_test(
			test_a_signal_ends_a_long_step_with_some_results),
		cmocka_unit_test(test_a_signal_leaves_a_short_step_whole),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
