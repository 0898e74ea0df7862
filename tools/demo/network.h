/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * The demo's network: 784 pixels, 128 hidden units, 10 classes, int8 weights and
 * no biases. These helpers end the program on any error.
 */
#ifndef DPE_DEMO_NETWORK_H
#define DPE_DEMO_NETWORK_H

#include <stddef.h>
#include <stdint.h>

#include "libdpe.h"

#define PIXELS 784
#define HIDDEN 128
#define CLASSES 10

void *must_allocate(size_t count, size_t size);

/* End the program with libdpe's message if @err is negative. */
void must(int err);

/* Load @name in @dir: @cols columns of 8-bit values, into new memory. */
struct dpe_array load_bytes(const char *dir, const char *name, size_t cols,
			    enum dpe_dtype dtype);

/* Y = X W on the CPU, for unsigned 8-bit X and signed 8-bit W. */
void cpu_product(const struct dpe_array *x, const struct dpe_array *w,
		 int64_t *y);

/* The hidden units: ReLU, then scaled down to 8 bits. */
void activate(const int64_t *sums, size_t count, unsigned int shift,
	      uint8_t *hidden);

/* Return: the fraction of @labels that have the top score in their row. */
double accuracy(const int64_t *scores, const struct dpe_array *labels);

#endif /* DPE_DEMO_NETWORK_H */
