// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <stdlib.h>
#include <string.h>

#include "product.h"

#define COUNT(array) (sizeof(array) / sizeof(*(array)))

struct layer load_layer(const char *dir)
{
	return (struct layer){
		.weights = load_bytes(dir, "w1.npy", HIDDEN, DPE_I8),
		.images = load_bytes(dir, "images.gz", PIXELS, DPE_U8),
	};
}

struct dpe_array first_rows(struct dpe_array array, size_t rows)
{
	array.rows = rows < array.rows ? rows : array.rows;
	return array;
}

static size_t result_bytes(const struct product *product)
{
	return product->inputs.rows * product->cols * sizeof(int64_t);
}

static void prepare(void *context)
{
	struct product *product = context;

	memset(product->results, 0x55, result_bytes(product));
}

static void run(void *context)
{
	struct product *product = context;

	product->err = dpe_multiply(product->matrix, &product->inputs,
				    &product->options, product->results, NULL,
				    &product->counters);
}

static bool check(void *context)
{
	struct product *product = context;

	must(product->err);
	return !memcmp(product->results, product->expected,
		       result_bytes(product));
}

struct bench_work product_work(const char *name, struct dpe_device *device,
			       const struct dpe_array *weights,
			       struct dpe_array inputs, bool protect)
{
	const struct dpe_upload_options bare = {
		.size = sizeof(bare),
		.flags = DPE_CREATE_NO_READBACK,
		.code = "none",
	};
	struct product *product = must_allocate(1, sizeof(*product));

	product->inputs = inputs;
	product->cols = weights->cols;
	product->options.size = sizeof(product->options);
	product->options.flags = protect ?
					 0 :
					 DPE_RUN_NO_RECOVER | DPE_RUN_NO_VERIFY;
	product->expected = must_allocate(1, result_bytes(product));
	product->results = must_allocate(1, result_bytes(product));
	cpu_product(&inputs, weights, product->expected);
	must(dpe_upload(device, weights, protect ? NULL : &bare,
			&product->matrix));
	return (struct bench_work){
		.name = name,
		.prepare = prepare,
		.run = run,
		.check = check,
		.context = product,
		.items = (double)inputs.rows,
	};
}

void product_free(struct bench_work *work)
{
	struct product *product = work->context;

	dpe_close_matrix(product->matrix);
	free(product->results);
	free(product->expected);
	free(product);
}

static void measure_and_free(struct bench_work *works, size_t count,
			     unsigned int rounds)
{
	bench_measure(works, count, rounds);
	for (size_t i = 0; i < count; i++) {
		bench_time(&works[i]);
		product_free(&works[i]);
	}
}

void compare_protection(struct dpe_device *device, const struct layer *layer,
			size_t vectors, double target)
{
	struct dpe_array inputs = first_rows(layer->images, vectors);
	struct bench_work works[] = {
		product_work("protected", device, &layer->weights, inputs,
			     true),
		product_work("unprotected", device, &layer->weights, inputs,
			     false),
	};

	bench_heading("The first layer on %s, fault-free, for each vector",
		      dpe_device_spec(device));
	measure_and_free(works, COUNT(works), 11);
	bench_target("protected vectors a second / unprotected",
		     works[1].seconds / works[0].seconds, "x", BENCH_AT_LEAST,
		     target);
}

/* Return: a copy of @array with each row repeated @times side by side. */
static struct dpe_array widen(const struct dpe_array *array, size_t times)
{
	uint8_t *data = must_allocate(array->rows * times, array->cols);

	for (size_t i = 0; i < array->rows * times; i++)
		memcpy(data + i * array->cols,
		       (const uint8_t *)array->data + i / times * array->cols,
		       array->cols);
	return (struct dpe_array){ data, array->rows, array->cols * times,
				   array->dtype };
}

/* Return: a copy of @array with all of it repeated @times downwards. */
static struct dpe_array lengthen(const struct dpe_array *array, size_t times)
{
	struct dpe_array flat = { array->data, 1, array->rows * array->cols,
				  array->dtype };

	flat = widen(&flat, times);
	flat.rows = array->rows * times;
	flat.cols = array->cols;
	return flat;
}

void compare_sizes(struct dpe_device *device, const struct layer *layer,
		   size_t vectors)
{
	struct dpe_array inputs = first_rows(layer->images, vectors);
	struct dpe_array grown[] = {
		lengthen(&inputs, 10),
		widen(&layer->weights, 10),
		lengthen(&layer->weights, 10),
		widen(&inputs, 10),
	};
	struct bench_work works[] = {
		product_work("784 x 128", device, &layer->weights, inputs,
			     true),
		product_work("ten times the vectors", device, &layer->weights,
			     grown[0], true),
		product_work("ten times the columns", device, &grown[1], inputs,
			     true),
		product_work("ten times the rows", device, &grown[2], grown[3],
			     true),
	};

	bench_heading("Growth on %s, from a batch of %zu",
		      dpe_device_spec(device), vectors);
	for (size_t i = 0; i < COUNT(works); i++)
		works[i].items = 1;
	bench_measure(works, COUNT(works), 7);
	bench_time(&works[0]);
	for (size_t i = 1; i < COUNT(works); i++)
		bench_target(works[i].name, works[i].seconds / works[0].seconds,
			     "x", BENCH_AT_MOST, 11);
	for (size_t i = 0; i < COUNT(works); i++) {
		product_free(&works[i]);
		free((void *)grown[i].data);
	}
}

void time_one_vector(struct dpe_device *device, const struct layer *layer)
{
	struct bench_work work =
		product_work("protected", device, &layer->weights,
			     first_rows(layer->images, 1), true);

	bench_heading("Latency of a single vector on %s",
		      dpe_device_spec(device));
	measure_and_free(&work, 1, 301);
}
