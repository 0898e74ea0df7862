/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * A seeded random matrix and batch with their exact product, for tests on the
 * host and in the guest. It asserts nothing itself, and aborts without memory.
 */
#ifndef DPE_WORKLOAD_H
#define DPE_WORKLOAD_H

#include "libdpe.h"

struct workload_shape {
	size_t rows;
	size_t cols;
	size_t vectors;
	int32_t weight_low;
	int32_t weight_high;
	int32_t input_low;
	int32_t input_high;
};

#define WORKLOAD_INT8(rows, cols, vectors) \
	((struct workload_shape){ rows, cols, vectors, -128, 127, 0, 255 })

struct workload {
	struct dpe_array weights;
	struct dpe_array inputs;
	int64_t *expected;
	int64_t *results;
	uint8_t *status;
	/* For its uploads; 0 at first. */
	uint32_t cell_levels;
	uint32_t adc_bits;
	double adc_step;
};

/**
 * struct outcome - what a run gave
 * @err: what the library returned
 * @wrong: vectors reported as good that differ from the product, and failed ones
 *	that are not zeroed
 * @counters: its events
 */
struct outcome {
	int err;
	size_t wrong;
	struct dpe_counters counters;
};

struct workload *workload_create(uint64_t seed, struct workload_shape shape);
void workload_free(struct workload *work);

int workload_upload(const struct workload *work, struct dpe_device *device,
		    const char *code, uint32_t flags,
		    struct dpe_matrix **matrix);
struct outcome workload_run(struct workload *work, struct dpe_matrix *matrix,
			    uint32_t flags);

/* Upload, run and close. With DPE_RUN_NO_RECOVER there is no read-back. */
struct outcome workload_once(struct workload *work, struct dpe_device *device,
			     const char *code, uint32_t flags);

/* Return: what dpe_inject_fault() does. */
int workload_inject(struct dpe_device *device, enum dpe_fault fault,
		    uint32_t tile, uint32_t row, uint32_t col, uint64_t value);

/* Return: the device's free tiles, or an error. */
int workload_free_tiles(struct dpe_device *device);

/* Describe the matrix and its first block. Return: as dpe_get_matrix_info(). */
int workload_describe(struct dpe_matrix *matrix, struct dpe_matrix_info *info,
		      struct dpe_block *first);

#endif /* DPE_WORKLOAD_H */
