// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Taking a run's vectors through the array, a piece at a time. */
#include <stdio.h>

#include "run.h"

/* Unfolded inputs and their sums are held so many bytes at a time. */
#define PIECE_BYTES (2U << 20)

/**
 * struct slab - the vectors that meet one batch of weights
 * @batch: that batch
 * @sample: the first sample of the input
 * @samples: how many
 * @target: the matrix or image of the output that the first gives
 */
struct slab {
	size_t batch;
	size_t sample;
	size_t samples;
	size_t target;
};

static void count(struct product *product, struct part *part,
		  const struct dpe_counters *events)
{
	char line[256];
	bool warn;

	pthread_mutex_lock(&product->lock);
	dpe_counters_add(&part->runs, events);
	product->multiply_adds += events->vectors * part->outputs *
				  product->width * product->taps;
	warn = events->assisted && !events->failed && !product->warned;
	product->warned |= warn;
	pthread_mutex_unlock(&product->lock);
	if (!warn)
		return;
	snprintf(
		line, sizeof(line),
		"dpe: node '%.100s' uses a worn block. Its results are exact, but the host does much of the product",
		product->name);
	ort->ReleaseStatus(ort->Logger_LogMessage(
		product->logger, ORT_LOGGING_LEVEL_WARNING, line, __FILE__,
		__LINE__, __func__));
}

static struct dpe_scaling scaling_of(const struct run *run,
				     const struct slab *slab,
				     const struct part *part)
{
	const struct product *product = run->product;
	bool conv = product->form == FORM_CONV;
	bool planar = conv || product->weights_first;
	struct dpe_scaling scaling = {
		.size = sizeof(scaling),
		.type = run->real,
		.outputs = part->outputs,
		.positions = run->positions,
		.sharing = conv ? run->positions : 1,
		.sample_stride = run->positions * product->outputs,
		.position_stride = planar ? 1 : product->outputs,
		.output_stride = planar ? run->positions : 1,
	};
	size_t size = real_size(run);

	scaling.input_scales = (char *)run->input_scales +
			       slab->sample * run->positions / scaling.sharing *
				       size;
	scaling.weight_scales =
		(char *)run->weight_scales +
		(slab->batch * product->outputs + part->first_output) * size;
	scaling.results = (char *)run->reals +
			  (slab->target * scaling.sample_stride +
			   part->first_output * scaling.output_stride) *
				  size;
	return scaling;
}

static int multiply_part(const struct run *run, const struct slab *slab,
			 struct part *part)
{
	struct product *product = run->product;
	const struct dpe_run_options options = { sizeof(options),
						 product->options->run_flags,
						 0 };
	const struct dpe_scaling scaling = scaling_of(run, slab, part);
	size_t rows = product->taps * part->channels;
	size_t total = slab->samples * run->positions;
	size_t most =
		PIECE_BYTES / (rows * sizeof(int16_t) + part->outputs * sizeof(int64_t)) ?:
			1;
	size_t piece = most < total ? most : total;
	int64_t *sums = reallocarray(NULL, piece,
				     part->outputs * sizeof(*sums));
	void *unfolded = reallocarray(NULL, piece, rows * sizeof(int16_t));
	struct dpe_window window = run->window;
	int err = sums && unfolded ? 0 : no_memory();

	window.first_channel = part->first_channel;
	window.channels = part->channels;
	for (size_t done = 0; !err && done < total; done += piece) {
		const struct dpe_array vectors = {
			unfolded, total - done < piece ? total - done : piece,
			rows, run->integers.dtype
		};
		struct dpe_counters events = {};

		err = from_libdpe(
			dpe_unfold(&window, &run->integers, slab->sample * run->positions + done, vectors.rows, unfolded) ?:
				dpe_multiply(part->matrix, &vectors, &options, sums, NULL, &events) ?:
				dpe_scale(&scaling, sums, done, vectors.rows));
		count(product, part, &events);
	}
	free(unfolded);
	free(sums);
	return err;
}

static int multiply_slab(const struct run *run, struct slab slab)
{
	const struct product *product = run->product;
	struct part *parts = product->parts +
			     slab.batch * product->parts_per_batch;
	int err = 0;

	for (size_t i = 0; !err && i < product->parts_per_batch; i++)
		err = multiply_part(run, &slab, &parts[i]);
	return err;
}

static int multiply(const struct run *run)
{
	size_t targets = run->output.count / run->positions /
			 run->product->outputs;
	int err = 0;

	if (run->product->batches == 1)
		return multiply_slab(run,
				     (struct slab){ .samples = run->samples });
	for (size_t i = 0; !err && i < targets; i++)
		err = multiply_slab(
			run,
			(struct slab){ run_batch_of(run, WEIGHTS, i),
				       run_batch_of(run, INPUT, i), 1, i });
	return err;
}

static int take_operands(struct run *run, const OrtKernelContext *context)
{
	const struct product *product = run->product;
	int err = 0;

	for (int role = 0; !err && role < ROLES; role++) {
		const OrtValue *value;

		run->operands[role] = product->constants[role];
		if (product->inputs[role] >= 0)
			err = from_runtime(ort->KernelContext_GetInput(context, product->inputs[role], &value)) ?:
				      tensor_of_value(&run->operands[role],
						      value);
		if (!err && product->single >> role & 1 &&
		    run->operands[role].count > 1)
			err = fail(
				-EINVAL,
				"it has %zu scales or zero points where it needs one",
				run->operands[role].count);
	}
	return err;
}

static int make_output(struct run *run, OrtKernelContext *context, void **data)
{
	OrtValue *value;

	return from_runtime(ort->KernelContext_GetOutput(context, 0, run->output.dims, run->output.rank, &value)) ?:
	       tensor_of_value(&run->output, value) ?:
	       from_runtime(ort->GetTensorMutableData(value, data));
}

int product_run(struct product *product, OrtKernelContext *context)
{
	ONNXTensorElementDataType type = product->output_type;
	bool direct = type == TYPE(FLOAT) || type == TYPE(DOUBLE);
	/* A double holds any sum exactly. */
	struct run run = { .product = product,
			   .real = type == TYPE(FLOAT) ? DPE_FLOAT :
							 DPE_DOUBLE };
	void *output = NULL;
	int err;

	err = take_operands(&run, context) ?:
		      run_measure(&run)	   ?:
					     make_output(&run, context, &output);
	if (err || !run.output.count)
		return err;

	run.reals = direct ? output : calloc(run.output.count, sizeof(double));
	err = run.reals ? run_prepare(&run) : no_memory();
	err = err ?: multiply(&run) ?: run_finish(&run, output);

	if (!direct)
		free(run.reals);
	free(run.weight_scales);
	free(run.input_scales);
	free((void *)run.integers.data);
	return err;
}
