// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * classify DATA-DIR: run the demo's network over the test images on the CPU, on
 * the crossbar unprotected, and on the crossbar protected.
 *
 * The exit status is 0 only if every protected output equals the CPU's.
 */
#include <err.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "../bench/bench.h"
#include "network.h"

struct data {
	struct dpe_array images;
	struct dpe_array labels;
	struct dpe_array w1;
	struct dpe_array w2;
	unsigned int shift;
};

/* One way to compute the products: on the CPU if there is no @device. */
struct method {
	const char *name;
	struct dpe_device *device;
	struct dpe_upload_options upload;
	struct dpe_run_options run;
};

/* @outputs holds all sums of the first layer, then all scores. */
struct outcome {
	int64_t *outputs;
	struct dpe_counters counters;
	double seconds;
};

static void product(const struct method *method, const struct dpe_array *x,
		    const struct dpe_array *w, int64_t *y,
		    struct dpe_counters *total)
{
	struct dpe_upload_options upload = method->upload;
	struct dpe_counters counters;
	struct dpe_matrix *matrix;
	int err;

	if (!method->device) {
		cpu_product(x, w, y);
		return;
	}
	upload.inputs = x;
	must(dpe_upload(method->device, w, &upload, &matrix));
	err = dpe_multiply(matrix, x, &method->run, y, NULL, &counters);
	must(err == -EBADMSG ? 0 : err);
	dpe_counters_add(total, &counters);
	dpe_close_matrix(matrix);
}

static struct outcome classify(const struct method *method,
			       const struct data *data)
{
	size_t count = data->images.rows;
	uint8_t *units = must_allocate(count, HIDDEN);
	const struct dpe_array hidden = { units, count, HIDDEN, DPE_U8 };
	struct outcome outcome = {
		.outputs = must_allocate(count * (HIDDEN + CLASSES),
					 sizeof(int64_t)),
	};
	double start = bench_now();

	product(method, &data->images, &data->w1, outcome.outputs,
		&outcome.counters);
	activate(outcome.outputs, count * HIDDEN, data->shift, units);
	product(method, &hidden, &data->w2, outcome.outputs + count * HIDDEN,
		&outcome.counters);
	outcome.seconds = bench_now() - start;
	free(units);
	return outcome;
}

/* Return: the outputs that differ from @exact. */
static size_t report(const char *name, const struct outcome *outcome,
		     const struct outcome *exact, const struct data *data)
{
	size_t count = data->images.rows, wrong = 0;

	for (size_t i = 0; i < count * (HIDDEN + CLASSES); i++)
		wrong += outcome->outputs[i] != exact->outputs[i];
	printf("%-22s %7.2f%% %13zu %16llu %10llu %6.1f s\n", name,
	       100 * accuracy(outcome->outputs + count * HIDDEN, &data->labels),
	       wrong, outcome->counters.corrected_errors,
	       outcome->counters.reads, outcome->seconds);
	fflush(stdout);
	return wrong;
}

static int compare(struct dpe_device *device, const struct data *data)
{
	const struct method cpu = { .name = "exact, on the CPU" };
	const struct method bare = {
		.name = "crossbar, unprotected",
		.device = device,
		.upload = { .size = sizeof(bare.upload),
			    .flags = DPE_CREATE_NO_READBACK,
			    .code = "none" },
		.run = { .size = sizeof(bare.run),
			 .flags = DPE_RUN_NO_RECOVER | DPE_RUN_NO_VERIFY |
				  DPE_RUN_KEEP_FAILED },
	};
	const struct method safe = {
		.name = "crossbar, protected",
		.device = device,
		.upload = { .size = sizeof(safe.upload),
			    .code = DPE_CODE_AUTO },
		.run.size = sizeof(safe.run),
	};
	struct outcome exact, outcome;
	size_t wrong;

	printf("%-22s %8s %13s %16s %10s %8s\n", "", "accuracy",
	       "wrong outputs", "errors corrected", "tile reads", "time");
	exact = classify(&cpu, data);
	report(cpu.name, &exact, &exact, data);
	outcome = classify(&bare, data);
	report(bare.name, &outcome, &exact, data);
	free(outcome.outputs);
	outcome = classify(&safe, data);
	wrong = report(safe.name, &outcome, &exact, data);

	printf("\nProtected products: %llu clean, %llu corrected, %llu recovered (%llu assisted by the host), %llu failed.\n",
	       outcome.counters.clean, outcome.counters.corrected,
	       outcome.counters.recovered, outcome.counters.assisted,
	       outcome.counters.failed);
	if (!wrong)
		printf("All %zu outputs of both layers equal the CPU's bit for bit.\n",
		       data->images.rows * (HIDDEN + CLASSES));
	free(outcome.outputs);
	free(exact.outputs);
	return outcome.counters.failed ? 3 : wrong != 0;
}

int main(int argc, char **argv)
{
	struct dpe_device *device;
	struct dpe_array shift;
	struct data data;
	int status;

	if (argc != 2)
		errx(2, "usage: classify DATA-DIR");
	data.images = load_bytes(argv[1], "images.gz", PIXELS, DPE_U8);
	data.labels = load_bytes(argv[1], "labels.gz", 1, DPE_U8);
	data.w1 = load_bytes(argv[1], "w1.npy", HIDDEN, DPE_I8);
	data.w2 = load_bytes(argv[1], "w2.npy", CLASSES, DPE_I8);
	shift = load_bytes(argv[1], "shift.npy", 1, DPE_U8);
	data.shift = *(const uint8_t *)shift.data;
	must(dpe_open(NULL, &device));

	printf("%zu Fashion-MNIST images, an int8 %d x %d x %d network, both layers on %s\n\n",
	       data.images.rows, PIXELS, HIDDEN, CLASSES,
	       dpe_device_spec(device));
	status = compare(device, &data);
	dpe_close(device);
	return status;
}
