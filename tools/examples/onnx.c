// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * onnx MODEL DEVICE: run a model on the crossbar, through ONNX Runtime.
 *
 * The model takes a tensor "x" of floats and gives one named "y". The numbers on
 * standard input make one row of x.
 *
 *	cc onnx.c -I$ORT_INCLUDE $(pkg-config --cflags --libs libdpe) \
 *		-ldpe_onnx -lonnxruntime
 */
#include <err.h>
#include <stdio.h>

#include <libdpe-onnx.h>
#include <onnxruntime_c_api.h>

#define MOST_INPUTS 4096

static const OrtApi *ort;

static void check(OrtStatus *status)
{
	if (status)
		errx(1, "%s", ort->GetErrorMessage(status));
}

static OrtSession *open_session(OrtEnv *env, const char *model,
				const char *device)
{
	const char *const keys[] = { "device" };
	const OrtEpDevice *const *providers;
	OrtSessionOptions *options;
	OrtSession *session;
	size_t count;

	check(ort->RegisterExecutionProviderLibrary(env, DPE_ONNX_PROVIDER,
						    dpe_onnx_library()));
	check(ort->GetEpDevices(env, &providers, &count));
	check(ort->CreateSessionOptions(&options));
	for (size_t i = 0; i < count; i++)
		if (!strcmp(ort->EpDevice_EpName(providers[i]),
			    DPE_ONNX_PROVIDER))
			check(ort->SessionOptionsAppendExecutionProvider_V2(
				options, env, &providers[i], 1, keys, &device,
				1));
	check(ort->CreateSession(env, model, options, &session));
	ort->ReleaseSessionOptions(options);
	return session;
}

static void run(OrtSession *session, float *row, int64_t length)
{
	const char *const input = "x", *const output = "y";
	const int64_t shape[] = { 1, length };
	OrtValue *x, *y = NULL;
	OrtMemoryInfo *memory;
	const void *results;
	size_t bytes;

	check(ort->CreateCpuMemoryInfo(OrtDeviceAllocator, OrtMemTypeDefault,
				       &memory));
	check(ort->CreateTensorWithDataAsOrtValue(
		memory, row, length * sizeof(*row), shape, 2,
		ONNX_TENSOR_ELEMENT_DATA_TYPE_FLOAT, &x));
	check(ort->Run(session, NULL, &input, (const OrtValue **)&x, 1, &output,
		       1, &y));
	check(ort->GetTensorData(y, &results));
	check(ort->GetTensorSizeInBytes(y, &bytes));
	for (size_t i = 0; i < bytes / sizeof(float); i++)
		printf("%.9g\n", ((const float *)results)[i]);
	ort->ReleaseValue(y);
	ort->ReleaseValue(x);
	ort->ReleaseMemoryInfo(memory);
}

int main(int argc, char **argv)
{
	struct dpe_onnx_node node = { .size = sizeof(node) };
	static float row[MOST_INPUTS];
	OrtSession *session;
	int64_t length = 0;
	char word[64];
	OrtEnv *env;

	if (argc != 3)
		errx(2, "usage: onnx MODEL DEVICE");
	while (length < MOST_INPUTS && scanf("%63s", word) == 1)
		row[length++] = strtof(word, NULL);
	ort = OrtGetApiBase()->GetApi(23);
	if (!ort)
		errx(1, "this ONNX Runtime is too old");
	check(ort->CreateEnv(ORT_LOGGING_LEVEL_ERROR, "example", &env));
	session = open_session(env, argv[1], argv[2]);
	run(session, row, length);

	for (size_t i = 0; dpe_onnx_get_node("", i, NULL, &node) > 0; i++)
		if (node.reason)
			fprintf(stderr, "%s: on the CPU, as %s\n", node.name,
				node.reason);
		else
			fprintf(stderr, "%s: %llu reads, %.3g J\n", node.name,
				node.counters.reads, node.cost.energy_j);
	ort->ReleaseSession(session);
	ort->ReleaseEnv(env);
	return 0;
}
