// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * stretch DATA-DIR: the longest stretch with preemption off, at native speed.
 *
 * A run is the same sequence of stretches each time. Each one counts with the
 * least of its times, which leaves out the host's own interruptions.
 */
#include <err.h>
#include <math.h>
#include <stdlib.h>

#include "product.h"
#include "stretch.h"

#define MAX_STRETCHES (1U << 20)
#define RUNS 5
#define VECTORS 200

static float times[MAX_STRETCHES];
static size_t count;
static double start;

void stopwatch_start(void)
{
	start = bench_now();
}

void stopwatch_stop(void)
{
	float seconds = (float)(bench_now() - start);

	if (count == MAX_STRETCHES)
		errx(1, "too many stretches");
	times[count] = fminf(times[count], seconds);
	count++;
}

static void run_once(const char *spec, const char *code,
		     const struct layer *layer, int64_t *results)
{
	const struct dpe_upload_options options = { .size = sizeof(options),
						    .code = code };
	const struct dpe_array inputs = first_rows(layer->images, VECTORS);
	struct dpe_device *device;
	struct dpe_matrix *matrix;

	count = 0;
	must(dpe_open(spec, &device));
	must(dpe_upload(device, &layer->weights, &options, &matrix));
	must(dpe_multiply(matrix, &inputs, NULL, results, NULL, NULL));
	dpe_close_matrix(matrix);
	dpe_close(device);
}

static void longest(const char *what, const char *spec, const char *code,
		    const struct layer *layer)
{
	int64_t *results = must_allocate(VECTORS, HIDDEN * sizeof(*results));
	float most = 0;

	for (size_t i = 0; i < MAX_STRETCHES; i++)
		times[i] = INFINITY;
	for (int run = 0; run < RUNS; run++)
		run_once(spec, code, layer, results);
	for (size_t i = 0; i < count; i++)
		most = fmaxf(most, times[i]);
	bench_target(what, most * 1e6, "us", BENCH_AT_MOST, 100);
	free(results);
}

int main(int argc, char **argv)
{
	struct layer layer;

	if (argc != 2)
		errx(2, "usage: stretch DATA-DIR");
	layer = load_layer(argv[1]);
	bench_heading("The longest stretch with preemption off");
	longest("dected, with noise", "sim:threads=1,program-sigma=0.01",
		"dected", &layer);
	longest("dected, on cells that are calibrated",
		"sim:cell=pcm,threads=1", "dected", &layer);
	longest("recursive:tau=8, 1024 columns",
		"sim:threads=1,cols=1024,l1-errors=1", "recursive:tau=8",
		&layer);
	longest("hamming:tau=16, 1024 columns",
		"sim:threads=1,cols=1024,hamming-errors=1", "hamming:tau=16",
		&layer);
	longest("dected, 1 bit a cell, 4096 columns",
		"sim:threads=1,cols=4096,levels=2", "dected", &layer);
	return 0;
}
