/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* One node on the array: its weights, their matrices, and its runs. */
#ifndef DPE_ONNX_PRODUCT_H
#define DPE_ONNX_PRODUCT_H

#include <pthread.h>

#include "libdpe-layer.h"
#include "match.h"
#include "options.h"

/**
 * struct part - some outputs of one batch of weights, as one matrix
 * @matrix: on the device
 * @first_output: its first column's output
 * @outputs: its columns
 * @first_channel: the first channel of the input that they depend on
 * @channels: all of those
 * @upload: the events of its upload; under the product's lock
 * @runs: and of its runs; likewise
 */
struct part {
	struct dpe_matrix *matrix;
	size_t first_output;
	size_t outputs;
	size_t first_channel;
	size_t channels;
	struct dpe_counters upload;
	struct dpe_counters runs;
};

enum padding {
	PAD_AS_GIVEN,
	PAD_SAME_UPPER,
	PAD_SAME_LOWER,
};

/* A convolution's attributes. @pads has those before each axis, then those after. */
struct kernel {
	size_t axes;
	enum padding padding;
	int64_t pads[2 * DPE_WINDOW_AXES];
	int64_t strides[DPE_WINDOW_AXES];
	int64_t dilations[DPE_WINDOW_AXES];
};

/**
 * struct product - a node that the provider has taken
 * @compute: what the runtime knows of it; must come first
 * @next: in its session
 * @options: its session's
 * @logger: likewise
 * @name: the node's
 * @type: its operator
 * @weights_name: that of its weights
 * @form: as in struct match
 * @weights_first: likewise
 * @input_planar: likewise
 * @single: likewise
 * @output_type: of its output's elements
 * @inputs: for each role, the input of the runtime's node that has it, or -1
 * @constants: or else a copy of it. Of the weights there is only the shape, and the
 *	scales that rounding gave them.
 * @kernel: of a convolution
 * @alpha: what the product is multiplied by
 * @beta: and the bias
 * @batches: matrices in the weights
 * @outputs: of each
 * @groups: of outputs, each of which has channels of its own
 * @width: channels of a group
 * @taps: of the kernel
 * @weight_bits: the width of the weights' integers
 * @input_bits: and of the inputs'
 * @integers: until they are uploaded, the weights less their zero points, by batch,
 *	output, channel and tap
 * @parts: by batch
 * @parts_per_batch: how many each has
 * @cramped: lack of tiles has set their levels
 * @lock: guards the counts, and @warned
 * @multiply_adds: that its runs have needed
 * @warned: it has told of assisted vectors
 */
struct product {
	OrtNodeComputeInfo compute;
	struct product *next;
	const struct options *options;
	const OrtLogger *logger;
	char *name;
	char *type;
	char *weights_name;

	enum form form;
	bool weights_first;
	bool input_planar;
	unsigned int single;
	ONNXTensorElementDataType output_type;
	int inputs[ROLES];
	struct tensor constants[ROLES];
	struct kernel kernel;
	float alpha;
	float beta;

	size_t batches;
	size_t outputs;
	size_t groups;
	size_t width;
	size_t taps;
	uint32_t weight_bits;
	uint32_t input_bits;
	int16_t *integers;

	struct part *parts;
	size_t parts_per_batch;
	bool cramped;

	pthread_mutex_t lock;
	uint64_t multiply_adds;
	bool warned;
};

/* product.c. @fused is the runtime's node for @match. *@out always needs freeing. */
int product_create(const struct match *match, const OrtNode *fused,
		   const struct options *options, struct product **out);
void product_free(struct product *product);

/* Put the node's name before the latest error's line. Return: @err. */
int product_blame(const struct product *product, int err);

/* Return: 0 if @tensor is absent, or has one element for each output, or one in all. */
int check_per_output(const struct product *product, const struct tensor *tensor,
		     const char *noun);

/* weights.c */
int weights_take(struct product *product, const struct match *match);
int weights_upload(struct product *product, struct dpe_device *device,
		   const struct dpe_upload_options *options);

/* Return: the tiles that they would take with @levels, if a tile has @data_cols. */
size_t weights_count_tiles(const struct product *product,
			   const struct dpe_device_info *device,
			   uint32_t levels, size_t data_cols);
void weights_release(struct product *product);

#endif /* DPE_ONNX_PRODUCT_H */
