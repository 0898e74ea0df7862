/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* A batch of products through libdpe, as a piece of work to time. */
#ifndef DPE_BENCH_PRODUCT_H
#define DPE_BENCH_PRODUCT_H

#include "../demo/network.h"
#include "bench.h"

/* The demo's first layer. */
struct layer {
	struct dpe_array weights;
	struct dpe_array images;
};

struct product {
	struct dpe_matrix *matrix;
	struct dpe_array inputs;
	struct dpe_run_options options;
	size_t cols;
	int64_t *expected;
	int64_t *results;
	int err;
	struct dpe_counters counters;
};

struct layer load_layer(const char *dir);
struct dpe_array first_rows(struct dpe_array array, size_t rows);

/* Upload @weights, and give the work of multiplying @inputs by them. */
struct bench_work product_work(const char *name, struct dpe_device *device,
			       const struct dpe_array *weights,
			       struct dpe_array inputs, bool protect);
void product_free(struct bench_work *work);

/* The rows that mean the same on sim: and in the guest. */
void compare_protection(struct dpe_device *device, const struct layer *layer,
			size_t vectors, double target);
void compare_sizes(struct dpe_device *device, const struct layer *layer,
		   size_t vectors);
void time_one_vector(struct dpe_device *device, const struct layer *layer);

#endif /* DPE_BENCH_PRODUCT_H */
