// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * train DATASET-DIR OUT-DIR: train the demo's network on Fashion-MNIST by
 * stochastic gradient descent from a fixed seed, and round it to int8.
 *
 * It writes w1.npy, w2.npy, shift.npy (the scaling of the hidden units) and
 * y1.npy, the CPU's product of the test images and the first layer.
 */
#include <err.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "libdpe-file.h"
#include "network.h"

#define EPOCHS 4
#define FIRST_RATE 0.01F
#define CALIBRATION_IMAGES 2000

static unsigned short seed[3] = { 1, 0, 0 };
static float w1[PIXELS][HIDDEN], w2[HIDDEN][CLASSES];

static void randomize(float *weights, size_t rows, size_t cols)
{
	for (size_t i = 0; i < rows * cols; i++)
		weights[i] = (float)((2 * erand48(seed) - 1) *
				     sqrt(3.0 / (double)rows));
}

static void add_scaled(float *restrict to, const float *restrict from,
		       float scale)
{
	for (int j = 0; j < HIDDEN; j++)
		to[j] += scale * from[j];
}

/* The gradient of the cross-entropy by the scores: softmax less the label. */
static void score_gradient(const float *hidden, int label, float *gradient)
{
	float top = -INFINITY, total = 0;

	for (int c = 0; c < CLASSES; c++) {
		gradient[c] = 0;
		for (int j = 0; j < HIDDEN; j++)
			gradient[c] += hidden[j] * w2[j][c];
		top = fmaxf(top, gradient[c]);
	}
	for (int c = 0; c < CLASSES; c++) {
		gradient[c] = expf(gradient[c] - top);
		total += gradient[c];
	}
	for (int c = 0; c < CLASSES; c++)
		gradient[c] = gradient[c] / total - (float)(c == label);
}

static void learn(const uint8_t *image, int label, float rate)
{
	float hidden[HIDDEN] = {}, back[HIDDEN] = {}, gradient[CLASSES];

	for (int i = 0; i < PIXELS; i++)
		if (image[i])
			add_scaled(hidden, w1[i], (float)image[i] / 255);
	for (int j = 0; j < HIDDEN; j++)
		hidden[j] = fmaxf(hidden[j], 0);
	score_gradient(hidden, label, gradient);

	for (int j = 0; j < HIDDEN; j++) {
		for (int c = 0; hidden[j] > 0 && c < CLASSES; c++) {
			back[j] += gradient[c] * w2[j][c];
			w2[j][c] -= rate * gradient[c] * hidden[j];
		}
	}
	for (int i = 0; i < PIXELS; i++)
		if (image[i])
			add_scaled(w1[i], back, -rate * (float)image[i] / 255);
}

static void save(const char *dir, const char *name, const int64_t *values,
		 size_t rows, size_t cols)
{
	struct dpe_writer *writer;
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/%s", dir, name);
	must(dpe_writer_open(path, cols, 0, &writer));
	must(dpe_writer_append(writer, values, rows));
	must(dpe_writer_commit(writer));
	dpe_writer_close(writer);
}

static void save_int8(const char *dir, const char *name, const float *weights,
		      size_t rows, size_t cols)
{
	int64_t *rounded = must_allocate(rows * cols, sizeof(*rounded));
	float top = 0;

	for (size_t i = 0; i < rows * cols; i++)
		top = fmaxf(top, fabsf(weights[i]));
	for (size_t i = 0; i < rows * cols; i++)
		rounded[i] = lrintf(weights[i] * INT8_MAX / top);
	save(dir, name, rounded, rows, cols);
	free(rounded);
}

/* Save the shift that fits training images' hidden units into 8 bits, and y1. */
static void save_first_layer(const char *dir, struct dpe_array training,
			     const struct dpe_array *test)
{
	struct dpe_array weights = load_bytes(dir, "w1.npy", HIDDEN, DPE_I8);
	int64_t *sums = must_allocate(CALIBRATION_IMAGES + test->rows,
				      HIDDEN * sizeof(*sums));
	int64_t shift = 0;

	if (training.rows > CALIBRATION_IMAGES)
		training.rows = CALIBRATION_IMAGES;
	cpu_product(&training, &weights, sums);
	for (size_t i = 0; i < training.rows * HIDDEN; i++)
		while (sums[i] >> shift > UINT8_MAX)
			shift++;
	save(dir, "shift.npy", &shift, 1, 1);

	cpu_product(test, &weights, sums);
	save(dir, "y1.npy", sums, test->rows, HIDDEN);
	free(sums);
	free((void *)weights.data);
}

int main(int argc, char **argv)
{
	struct dpe_array images, labels, test;
	size_t steps;

	if (argc != 3)
		errx(2, "usage: train DATASET-DIR OUT-DIR");
	images = load_bytes(argv[1], "train-images-idx3-ubyte.gz", PIXELS,
			    DPE_U8);
	labels = load_bytes(argv[1], "train-labels-idx1-ubyte.gz", 1, DPE_U8);
	test = load_bytes(argv[1], "t10k-images-idx3-ubyte.gz", PIXELS, DPE_U8);
	if (labels.rows != images.rows)
		errx(1, "the images and the labels differ in number");

	randomize((float *)w1, PIXELS, HIDDEN);
	randomize((float *)w2, HIDDEN, CLASSES);
	steps = EPOCHS * images.rows;
	for (size_t step = 0; step < steps; step++) {
		size_t i = nrand48(seed) % images.rows;

		learn((const uint8_t *)images.data + i * PIXELS,
		      ((const uint8_t *)labels.data)[i],
		      FIRST_RATE * (float)(steps - step) / (float)steps);
	}

	save_int8(argv[2], "w1.npy", (const float *)w1, PIXELS, HIDDEN);
	save_int8(argv[2], "w2.npy", (const float *)w2, HIDDEN, CLASSES);
	save_first_layer(argv[2], images, &test);
	free((void *)test.data);
	free((void *)labels.data);
	free((void *)images.data);
	return 0;
}
