// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The shapes of one run, which a model may leave open until then. */
#include <inttypes.h>

#include "run.h"

static int mismatch(int64_t channels, size_t wanted)
{
	return fail(-EINVAL,
		    "it takes %zu channels, and its input has %" PRId64, wanted,
		    channels);
}

static int measure_axis(const struct kernel *kernel, size_t i, int64_t length,
			int64_t taps, struct dpe_window_axis *axis)
{
	int64_t stride = kernel->strides[i], dilation = kernel->dilations[i];
	int64_t reach = (taps - 1) * dilation + 1;
	int64_t before = kernel->pads[i],
		both = before + kernel->pads[kernel->axes + i];

	if (kernel->padding != PAD_AS_GIVEN) {
		both = (length - 1) / stride * stride + reach - length;
		both = both < 0 ? 0 : both;
		before = (both + (kernel->padding == PAD_SAME_LOWER)) / 2;
	}
	if (!length || length + both < reach)
		return fail(-EINVAL,
			    "its input of length %" PRId64
			    " is too small for a kernel that spans %" PRId64,
			    length, reach);
	*axis = (struct dpe_window_axis){
		length,	  taps,	  stride,
		dilation, before, (length + both - reach) / stride + 1
	};
	return 0;
}

static int measure_conv(struct run *run)
{
	const struct tensor *input = &run->operands[INPUT];
	const struct product *product = run->product;
	const struct tensor *weights = &product->constants[WEIGHTS];
	int err = 0;

	if (input->rank != weights->rank)
		return fail(-EINVAL,
			    "its input has %zu axes, and its weights %zu",
			    input->rank, weights->rank);
	if ((size_t)input->dims[1] != product->groups * product->width)
		return mismatch(input->dims[1],
				product->groups * product->width);

	run->samples = input->dims[0];
	run->window.axes = product->kernel.axes;
	run->output.rank = input->rank;
	run->output.dims[0] = input->dims[0];
	run->output.dims[1] = weights->dims[0];
	for (size_t i = 0; !err && i < run->window.axes; i++) {
		struct dpe_window_axis *axis = &run->window.axis[i];

		err = measure_axis(&product->kernel, i, input->dims[2 + i],
				   weights->dims[2 + i], axis);
		run->output.dims[2 + i] = axis->positions;
		run->pixels *= axis->length;
		run->positions *= axis->positions;
	}
	return err;
}

/* Return: the length of a tensor's batch axis that is @back from its last, or 1. */
static int64_t batch_length(const struct tensor *tensor, size_t back)
{
	return back + 2 < tensor->rank ? tensor->dims[tensor->rank - 3 - back] :
					 1;
}

static int broadcast(struct run *run)
{
	const struct tensor *input = &run->operands[INPUT];
	const struct tensor *weights = &run->operands[WEIGHTS];
	size_t rank = input->rank > weights->rank ? input->rank : weights->rank;

	run->batch_rank = rank > 2 ? rank - 2 : 0;
	run->samples = 1;
	for (size_t back = 0; back < run->batch_rank; back++) {
		int64_t a = batch_length(input, back),
			b = batch_length(weights, back);

		if (a != b && a != 1 && b != 1)
			return fail(-EINVAL,
				    "a batch of %" PRId64
				    " inputs does not match one of %" PRId64
				    " weights",
				    a, b);
		run->output.dims[run->batch_rank - 1 - back] = a == 1 ? b : a;
		run->samples *= a;
	}
	run->output.rank = run->batch_rank;
	return 0;
}

/* An operand of one axis gives the output none. */
static void add_axis(struct run *run, enum role role)
{
	if (run->operands[role].rank > 1)
		run->output.dims[run->output.rank++] =
			(int64_t)(role == INPUT ? run->positions :
						  run->product->outputs);
}

static int measure_matmul(struct run *run)
{
	const struct tensor *input = &run->operands[INPUT];
	const struct product *product = run->product;
	bool planar = product->input_planar && input->rank > 1;
	const int64_t *last = input->dims + input->rank - 1;
	int err;

	if (!input->rank || (product->form == FORM_GEMM && input->rank != 2))
		return fail(-EINVAL, "its input has %zu axes", input->rank);
	if ((size_t)last[planar ? -1 : 0] != product->width)
		return mismatch(last[planar ? -1 : 0], product->width);
	if (input->rank > 1)
		run->positions = last[planar ? 0 : -1];
	run->pixels = run->positions;
	err = broadcast(run);
	add_axis(run, product->weights_first ? WEIGHTS : INPUT);
	add_axis(run, product->weights_first ? INPUT : WEIGHTS);
	return err;
}

int run_measure(struct run *run)
{
	run->window.size = sizeof(run->window);
	run->pixels = 1;
	run->positions = 1;
	return run->product->form == FORM_CONV ? measure_conv(run) :
						 measure_matmul(run);
}

size_t run_batch_of(const struct run *run, enum role role, size_t index)
{
	size_t batch = 0, stride = 1;

	for (size_t back = 0; back < run->batch_rank; back++) {
		size_t all = run->output.dims[run->batch_rank - 1 - back];
		size_t own = batch_length(&run->operands[role], back);

		batch += index % all % own * stride;
		index /= all;
		stride *= own;
	}
	return batch;
}
