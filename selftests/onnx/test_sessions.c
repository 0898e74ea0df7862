// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The provider from C, so that the sanitizers can watch it. */
#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>

#include <onnxruntime_c_api.h>

#include "libdpe-onnx.h"

#include <cmocka.h>

#define MOST_NUMBERS 512
#define THREADS 4
#define RUNS 3

static const OrtApi *ort;
static OrtEnv *env;
static const OrtEpDevice *provider;
static __thread char said[2048];

/* Return: whether all is well. If not, the runtime's words are in said. */
static bool ok(OrtStatus *status)
{
	snprintf(said, sizeof(said), "%s",
		 status ? ort->GetErrorMessage(status) : "");
	ort->ReleaseStatus(status);
	return !status;
}

static const char *path_of(const char *model, const char *suffix)
{
	static __thread char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/tests/onnx/files/%s.%s",
		 getenv("DPE_BUILD"), model, suffix);
	return path;
}

static size_t read_numbers(const char *model, const char *suffix,
			   float *numbers)
{
	FILE *file = fopen(path_of(model, suffix), "r");
	size_t count = 0;
	char word[32];

	if (!file)
		abort();
	while (count < MOST_NUMBERS && fscanf(file, "%31s", word) == 1)
		numbers[count++] = strtof(word, NULL);
	fclose(file);
	return count;
}

/* Return: a session with the option @key beside its device, or NULL. */
static OrtSession *open_session(const char *model, const char *device,
				const char *key, const char *value)
{
	const char *const keys[] = { "device", key };
	const char *const values[] = { device, value };
	OrtSession *session = NULL;
	OrtSessionOptions *options;

	if (!ok(ort->CreateSessionOptions(&options)))
		return NULL;
	if (ok(ort->SetIntraOpNumThreads(options, 1)) &&
	    ok(ort->SessionOptionsAppendExecutionProvider_V2(
		    options, env, &provider, 1, keys, values, 2)))
		ok(ort->CreateSession(env, path_of(model, "onnx"), options,
				      &session));
	ort->ReleaseSessionOptions(options);
	return session;
}

static bool holds(const OrtValue *value, const float *numbers, size_t count)
{
	const float *data;
	size_t bytes;

	if (!ok(ort->GetTensorData(value, (const void **)&data)) ||
	    !ok(ort->GetTensorSizeInBytes(value, &bytes)) ||
	    bytes != count * sizeof(*data))
		return false;
	while (count && data[count - 1] == numbers[count - 1])
		count--;
	return !count;
}

/* Return: whether a run, with @less numbers than it needs, gives the right output. */
static bool runs_right(OrtSession *session, const char *model, size_t less)
{
	const char *const input = "x", *const output = "y";
	float x[MOST_NUMBERS], y[MOST_NUMBERS];
	int64_t shape[] = { 1, (int64_t)(read_numbers(model, "x", x) - less) };
	size_t count = read_numbers(model, "y", y);
	OrtValue *in = NULL, *out = NULL;
	OrtMemoryInfo *memory = NULL;
	bool right;

	right = ok(ort->CreateCpuMemoryInfo(OrtDeviceAllocator,
					    OrtMemTypeDefault, &memory)) &&
		ok(ort->CreateTensorWithDataAsOrtValue(
			memory, x, sizeof(x), shape, 2,
			ONNX_TENSOR_ELEMENT_DATA_TYPE_FLOAT, &in)) &&
		ok(ort->Run(session, NULL, &input, (const OrtValue **)&in, 1,
			    &output, 1, &out)) &&
		holds(out, y, count);
	ort->ReleaseValue(out);
	ort->ReleaseValue(in);
	ort->ReleaseMemoryInfo(memory);
	return right;
}

static void assert_said(const char *words)
{
	if (!strstr(said, words))
		fail_msg("'%s' is not in '%s'", words, said);
}

static void test_every_kind_of_product_is_right_and_reported(void **state)
{
	OrtSession *session = open_session("mixed", "sim:cell=pcm", "name",
					   "all");
	struct dpe_onnx_node node = { .size = sizeof(node) };

	(void)state;
	assert_non_null(session);
	assert_true(runs_right(session, "mixed", 0));
	for (size_t i = 0; i < 3; i++) {
		assert_int_equal(dpe_onnx_get_node("all", i, NULL, &node), 1);
		assert_null(node.reason);
		assert_true(node.counters.reads && node.multiply_adds > 0 &&
			    node.cost.energy_j > 0);
	}
	assert_int_equal(dpe_onnx_get_node("all", 3, NULL, &node), 1);
	assert_string_equal(node.name, "square");
	assert_string_equal(node.reason, "neither operand is a weight");
	assert_int_equal(dpe_onnx_get_node("all", 4, NULL, &node), 0);

	ort->ReleaseSession(session);
	assert_int_equal(dpe_onnx_get_node("all", 0, NULL, &node), -ENOENT);
}

/* Run the shared session, and one of the thread's own. */
static void *use_sessions(void *shared)
{
	OrtSession *own = open_session("mixed", "sim:l1-errors=2", "name",
				       "own");
	struct dpe_onnx_node node = { .size = sizeof(node) };
	bool right = own;

	for (int i = 0; right && i < RUNS; i++)
		right = runs_right(shared, "mlp", 0) &&
			runs_right(own, "mixed", 0) &&
			dpe_onnx_get_node("shared", 0, NULL, &node) == 1;
	ort->ReleaseSession(own);
	return right ? shared : NULL;
}

static void test_threads_make_and_share_sessions(void **state)
{
	OrtSession *shared = open_session("mlp", "sim:cell=pcm", "name",
					  "shared");
	struct dpe_onnx_node node = { .size = sizeof(node) };
	pthread_t threads[THREADS];
	void *results[THREADS];

	(void)state;
	assert_non_null(shared);
	for (int i = 0; i < THREADS; i++)
		assert_int_equal(pthread_create(&threads[i], NULL, use_sessions,
						shared),
				 0);
	for (int i = 0; i < THREADS; i++)
		pthread_join(threads[i], &results[i]);
	for (int i = 0; i < THREADS; i++)
		assert_non_null(results[i]);
	assert_int_equal(dpe_onnx_get_node("shared", 0, NULL, &node), 1);
	assert_int_equal(node.counters.vectors, THREADS * RUNS);
	ort->ReleaseSession(shared);
}

static void test_a_model_that_does_not_fit_is_refused(void **state)
{
	const char *line;

	(void)state;
	assert_null(open_session("mlp", "sim:tiles=4", "name", ""));
	assert_said("needs about 5 tiles, and 4 are free");
	assert_said("node 'second'");
	assert_int_equal(dpe_onnx_take_error(&line), -ENOSPC);
}

static void test_bad_options_are_refused(void **state)
{
	static const char *const bad[][4] = {
		{ "sim:", "colour", "red", "'colour' is none of the options" },
		{ "sim:", "input_bits", "17", "from 2 to 16" },
		{ "sim:", "code", "morse", "morse" },
		{ "sim:", "cell_levels", "200", "node 'first'" },
		{ "sim:cell=cheese", "name", "", "cheese" },
		{ "/nowhere/dpe0", "name", "", "/nowhere/dpe0" },
	};

	(void)state;
	for (size_t i = 0; i < sizeof(bad) / sizeof(*bad); i++) {
		assert_null(
			open_session("mlp", bad[i][0], bad[i][1], bad[i][2]));
		assert_said(bad[i][3]);
	}
}

static void test_a_failed_run_names_its_node(void **state)
{
	OrtSession *session = open_session("mlp", "sim:hamming-errors=40",
					   "name", "");

	(void)state;
	assert_non_null(session);
	assert_false(runs_right(session, "mlp", 0));
	assert_said("node 'first': 1 of 1 vectors failed");
	assert_false(runs_right(session, "mlp", 1));
	assert_said(
		"node 'first': it takes 200 channels, and its input has 199");
	ort->ReleaseSession(session);
}

static int start(void **state)
{
	const OrtEpDevice *const *all;
	size_t count;

	(void)state;
	ort = OrtGetApiBase()->GetApi(23);
	if (!ok(ort->CreateEnv(ORT_LOGGING_LEVEL_FATAL, "test", &env)) ||
	    !ok(ort->RegisterExecutionProviderLibrary(env, DPE_ONNX_PROVIDER,
						      dpe_onnx_library())) ||
	    !ok(ort->GetEpDevices(env, &all, &count)))
		return -1;
	while (count--)
		if (!strcmp(ort->EpDevice_EpName(all[count]),
			    DPE_ONNX_PROVIDER))
			provider = all[count];
	return provider ? 0 : -1;
}

static int stop(void **state)
{
	(void)state;
	ort->ReleaseEnv(env);
	return 0;
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			test_every_kind_of_product_is_right_and_reported),
		cmocka_unit_test(test_threads_make_and_share_sessions),
		cmocka_unit_test(test_a_model_that_does_not_fit_is_refused),
		cmocka_unit_test(test_bad_options_are_refused),
		cmocka_unit_test(test_a_failed_run_names_its_node),
	};

	return cmocka_run_group_tests(tests, start, stop);
}
