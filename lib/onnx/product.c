// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Making a product of a node. The graph does not last, so all of it is copied. */
#include "product.h"
#include "run.h"

static int take_operand(struct product *product, enum role role,
			const OrtValueInfo *value, const OrtNode *fused)
{
	struct tensor *copy = &product->constants[role], constant;
	size_t size;
	int err;

	product->inputs[role] = -1;
	if (!value || role == WEIGHTS)
		return 0;
	if (!value_is_constant(value)) {
		product->inputs[role] = node_input_index(fused, value);
		return product->inputs[role] < 0 ?
			       fail(-EINVAL,
				    "the runtime does not pass it '%s'",
				    value_name(value)) :
			       0;
	}
	err = value_read(value, &constant);
	if (err)
		return err;
	size = constant.count * element_size(constant.type);
	*copy = constant;
	copy->data = malloc(size ?: 1);
	if (!copy->data)
		return no_memory();
	if (size)
		memcpy((void *)copy->data, constant.data, size);
	return 0;
}

/* Read @count numbers from @least up, which are all @least by default. */
static int read_list(const OrtNode *node, const char *name, int64_t *list,
		     size_t count, int64_t least)
{
	size_t size = count * sizeof(*list), has;

	for (size_t i = 0; i < count; i++)
		list[i] = least;
	has = node_attribute(node, name, ORT_OP_ATTR_INTS, list, size);
	for (size_t i = 0; i < count; i++)
		if ((has && has != size) || list[i] < least ||
		    list[i] > INT32_MAX)
			return fail(-EINVAL,
				    "its %s must be %zu numbers from %d up",
				    name, count, (int)least);
	return 0;
}

static int read_kernel(struct kernel *kernel, const OrtNode *node, size_t axes)
{
	char padding[16] = "NOTSET";
	size_t length = node_attribute(node, "auto_pad", ORT_OP_ATTR_STRING,
				       padding, sizeof(padding) - 1);

	if (length && length < sizeof(padding))
		padding[length] = 0;
	kernel->axes = axes;
	if (!strcmp(padding, "SAME_UPPER"))
		kernel->padding = PAD_SAME_UPPER;
	else if (!strcmp(padding, "SAME_LOWER"))
		kernel->padding = PAD_SAME_LOWER;
	else if (strcmp(padding, "NOTSET") != 0 &&
		 strcmp(padding, "VALID") != 0)
		return fail(-EINVAL, "auto_pad=%s means nothing", padding);
	return read_list(node, "strides", kernel->strides, axes, 1) ?:
		       read_list(node, "dilations", kernel->dilations, axes, 1) ?:
		       strcmp(padding, "VALID") ?
		       read_list(node, "pads", kernel->pads, 2 * axes, 0) :
		       0;
}

static int read_attributes(struct product *product, const struct match *match)
{
	const OrtNode *node = match->nodes[0];

	product->alpha = 1;
	product->beta = 1;
	node_attribute(node, "alpha", ORT_OP_ATTR_FLOAT, &product->alpha,
		       sizeof(float));
	node_attribute(node, "beta", ORT_OP_ATTR_FLOAT, &product->beta,
		       sizeof(float));
	product->groups = node_int(node, "group", 1);
	if (match->form != FORM_CONV)
		return 0;
	return read_kernel(&product->kernel, node,
			   value_shape(match->values[WEIGHTS]).rank - 2);
}

static OrtStatus *create_state(OrtNodeComputeInfo *compute,
			       OrtNodeComputeContext *context, void **state)
{
	(void)context;
	*state = compute;
	return NULL;
}

static void release_state(OrtNodeComputeInfo *compute, void *state)
{
	(void)compute;
	(void)state;
}

static OrtStatus *compute(OrtNodeComputeInfo *info, void *product,
			  OrtKernelContext *context)
{
	(void)info;
	return to_runtime(
		product_blame(product, product_run(product, context)));
}

int product_create(const struct match *match, const OrtNode *fused,
		   const struct options *options, struct product **out)
{
	struct product *product = malloc(sizeof(*product));
	int err = 0;

	*out = product;
	if (!product)
		return no_memory();
	*product = (struct product){
		.compute = { API_VERSION, create_state, compute,
			     release_state },
		.options = options,
		.name = strdup(node_name(match->nodes[0])),
		.type = strdup(node_type(match->nodes[0])),
		.weights_name = strdup(value_name(match->values[WEIGHTS])),
		.form = match->form,
		.weights_first = match->weights_first,
		.input_planar = match->input_planar,
		.single = match->single,
		.output_type = value_shape(node_output(match->nodes[0])).type,
		.input_bits = is_8_bit(value_shape(match->values[INPUT]).type) ?
				      8 :
				      options->input_bits,
		.lock = PTHREAD_MUTEX_INITIALIZER,
	};
	if (!product->name || !product->type || !product->weights_name)
		return no_memory();
	for (int role = 0; !err && role < ROLES; role++)
		err = take_operand(product, role, match->values[role], fused);
	err = err ?: read_attributes(product, match);
	return product_blame(product, err ?: weights_take(product, match));
}

void product_free(struct product *product)
{
	if (!product)
		return;
	weights_release(product);
	for (int role = 0; role < ROLES; role++)
		free((void *)product->constants[role].data);
	free(product->integers);
	free(product->weights_name);
	free(product->type);
	free(product->name);
	free(product);
}

int product_blame(const struct product *product, int err)
{
	return err ? fail(err, "node '%s': %s", product->name, error_line()) :
		     0;
}

int check_per_output(const struct product *product, const struct tensor *tensor,
		     const char *noun)
{
	if (!tensor->data || tensor->count == 1 ||
	    tensor->count == product->outputs ||
	    tensor->count == product->batches * product->outputs)
		return 0;
	return fail(-EINVAL, "it has %zu outputs, and %zu %s", product->outputs,
		    tensor->count, noun);
}
