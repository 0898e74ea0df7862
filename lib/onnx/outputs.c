// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* From scaled sums to a node's output: alpha, the bias, and narrow integers. */
#include <math.h>

#include "run.h"

/* The output as [outer][middle][inner], and the bias's steps along the first two. */
struct grid {
	size_t outer;
	size_t middle;
	size_t inner;
	size_t outer_step;
	size_t middle_step;
};

static int lay_out(const struct run *run, struct grid *grid)
{
	const struct tensor *bias = &run->operands[BIAS];
	size_t cols = bias->rank ? bias->dims[bias->rank - 1] : 1;
	size_t rows = bias->rank > 1 ? bias->dims[0] : 1;

	*grid = (struct grid){ 1, 1, run->output.count, 0, 0 };
	if (!bias->data)
		return 0;
	grid->outer = run->output.dims[0];
	grid->middle = run->output.dims[1];
	grid->inner /= grid->outer * grid->middle;
	grid->outer_step = rows > 1 ? cols : 0;
	grid->middle_step = cols > 1;
	if (bias->rank > (run->product->form == FORM_CONV ? 1 : 2) ||
	    (rows != 1 && rows != grid->outer) ||
	    (cols != 1 && cols != grid->middle))
		return fail(-EINVAL,
			    "the shape of its bias does not match its output");
	return 0;
}

/* A bias of integers has the scale of the sums, and is a part of the product. */
static double bias_at(const struct run *run, const struct grid *grid,
		      size_t outer, size_t middle)
{
	const struct tensor *bias = &run->operands[BIAS];
	const struct product *product = run->product;
	double value = element(
		bias, outer * grid->outer_step + middle * grid->middle_step, 0);

	if (bias->type != TYPE(INT32))
		return value * product->beta;
	return value * product->alpha * get_real(run, run->input_scales, 0) *
	       get_real(run, run->weight_scales,
			product->weights_first ? outer : middle);
}

static int add_bias(const struct run *run)
{
	double alpha = run->product->alpha;
	struct grid grid;
	size_t at = 0;
	int err = lay_out(run, &grid);

	if (err || (alpha == 1 && !run->operands[BIAS].data))
		return err;
	for (size_t outer = 0; outer < grid.outer; outer++) {
		for (size_t middle = 0; middle < grid.middle; middle++) {
			double bias = bias_at(run, &grid, outer, middle);

			for (size_t i = 0; i < grid.inner; i++, at++)
				put_real(run, run->reals, at,
					 get_real(run, run->reals, at) * alpha +
						 bias);
		}
	}
	return 0;
}

/* The standard lets such a sum wrap around, but that is a wrong number. */
static int store_sums(const double *sums, size_t count, int32_t *output)
{
	for (size_t i = 0; i < count; i++) {
		if (sums[i] < INT32_MIN || sums[i] > INT32_MAX)
			return fail(
				-ERANGE,
				"the sum %.0f does not fit in its 32-bit output",
				sums[i]);
		output[i] = (int32_t)sums[i];
	}
	return 0;
}

static int requantize(const struct run *run, uint8_t *output)
{
	const struct tensor *scales = &run->operands[OUTPUT_SCALE];
	const struct tensor *zeros = &run->operands[OUTPUT_ZERO];
	double scale = element(scales, 0, 1), zero = element(zeros, 0, 0);
	double low = run->product->output_type == TYPE(INT8) ? INT8_MIN : 0;
	const double *reals = run->reals;

	for (size_t i = 0; i < run->output.count; i++) {
		double value = rint(reals[i] / scale) + zero;

		if (isnan(value))
			return fail(-EINVAL, "its scales make an output NaN");
		output[i] = (uint8_t)(int)fmin(fmax(value, low),
					       low + UINT8_MAX);
	}
	return 0;
}

int run_finish(const struct run *run, void *output)
{
	int err = add_bias(run);

	if (err || run->reals == output)
		return err;
	if (run->product->output_type == TYPE(INT32))
		return store_sums(run->reals, run->output.count, output);
	return requantize(run, output);
}
