/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* One run of a product, from its operands to its output. */
#ifndef DPE_ONNX_RUN_H
#define DPE_ONNX_RUN_H

#include "product.h"

/**
 * struct run - the work of one call
 * @product: the node
 * @operands: for each role. An absent one has no data.
 * @window: the kernel, if there is one
 * @samples: matrices or images in the input
 * @pixels: rows of channels in each
 * @positions: vectors that each gives
 * @output: its shape
 * @batch_rank: its axes before those of one matrix
 * @real: the type in which sums are scaled
 * @integers: the input less its zero points, or rounded, with the channels last
 * @input_scales: one for each sample of a convolution, and else for each vector
 * @weight_scales: one for each output of each batch
 * @reals: the scaled sums, laid out as the output
 */
struct run {
	struct product *product;
	struct tensor operands[ROLES];
	struct dpe_window window;
	size_t samples;
	size_t pixels;
	size_t positions;
	struct tensor output;
	size_t batch_rank;
	enum dpe_real_type real;
	struct dpe_array integers;
	void *input_scales;
	void *weight_scales;
	void *reals;
};

static inline size_t real_size(const struct run *run)
{
	return run->real == DPE_FLOAT ? sizeof(float) : sizeof(double);
}

static inline double get_real(const struct run *run, const void *reals,
			      size_t i)
{
	return run->real == DPE_FLOAT ? ((const float *)reals)[i] :
					((const double *)reals)[i];
}

static inline void put_real(const struct run *run, void *reals, size_t i,
			    double value)
{
	if (run->real == DPE_FLOAT)
		((float *)reals)[i] = (float)value;
	else
		((double *)reals)[i] = value;
}

/* run.c */
int product_run(struct product *product, OrtKernelContext *context);

/* shapes.c: check the operands' shapes, and set the run's. */
int run_measure(struct run *run);

/* Return: the matrix of the operand of @role that matrix @index of the output needs. */
size_t run_batch_of(const struct run *run, enum role role, size_t index);

/* inputs.c: set the run's integers and scales. */
int run_prepare(struct run *run);

/* outputs.c: add the bias to the run's reals, and store them in @output. */
int run_finish(const struct run *run, void *output);

#endif /* DPE_ONNX_RUN_H */
