// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Questions about a graph, its nodes and the values between them. */
#include "runtime.h"

/* Nodes that are looked at to find out whether a value is a weight. */
#define MAX_ANCESTORS 64

static __thread int first_error;
static __thread const OrtNode *const *group;

/* Return: whether the runtime has answered. */
static bool ask(OrtStatus *status)
{
	int err = from_runtime(status);

	first_error = first_error ?: err;
	return !err;
}

int graph_error(void)
{
	int err = first_error;

	first_error = 0;
	return err;
}

void graph_confine(const OrtNode *const *nodes)
{
	group = nodes;
}

/* Return: room for @count pointers, or NULL. */
static void *make_list(size_t count)
{
	void *list = calloc(count + 1, sizeof(void *));

	if (!list)
		first_error = no_memory();
	return list;
}

const OrtNode **graph_nodes(const OrtGraph *graph, size_t *count)
{
	const OrtNode **nodes = NULL;

	if (ask(ort->Graph_GetNumNodes(graph, count)))
		nodes = make_list(*count);
	if (!nodes ||
	    (*count && !ask(ort->Graph_GetNodes(graph, nodes, *count))))
		*count = 0;
	return nodes;
}

const OrtGraph **node_subgraphs(const OrtNode *node, size_t *count)
{
	const OrtGraph **graphs = NULL;

	if (ask(ort->Node_GetNumSubgraphs(node, count)) && *count)
		graphs = make_list(*count);
	if (!graphs || !ask(ort->Node_GetSubgraphs(node, graphs, *count, NULL)))
		*count = 0;
	return graphs;
}

/* Return: an array to free(), or NULL. An optional value that is left out is NULL. */
static const OrtValueInfo **node_values(const OrtNode *node, bool outputs,
					size_t *count)
{
	const OrtValueInfo **values = NULL;

	if (ask((outputs ? ort->Node_GetNumOutputs :
			   ort->Node_GetNumInputs)(node, count)))
		values = make_list(*count);
	if (!values ||
	    (*count &&
	     !ask((outputs ? ort->Node_GetOutputs :
			     ort->Node_GetInputs)(node, values, *count))))
		*count = 0;
	return values;
}

const OrtValueInfo *node_input(const OrtNode *node, int index)
{
	size_t count;
	const OrtValueInfo **inputs = node_values(node, false, &count);
	const OrtValueInfo *input = (size_t)index < count ? inputs[index] :
							    NULL;

	free(inputs);
	return input;
}

/* Return: the first output that is not left out. */
const OrtValueInfo *node_output(const OrtNode *node)
{
	size_t count;
	const OrtValueInfo **outputs = node_values(node, true, &count);
	const OrtValueInfo *output = NULL;

	for (size_t i = 0; !output && i < count; i++)
		output = outputs[i];
	free(outputs);
	return output;
}

int node_input_index(const OrtNode *node, const OrtValueInfo *value)
{
	size_t count;
	const OrtValueInfo **inputs = node_values(node, false, &count);
	int index = (int)count - 1;

	while (index >= 0 &&
	       strcmp(value_name(inputs[index]), value_name(value)) != 0)
		index--;
	free(inputs);
	return index;
}

const char *node_name(const OrtNode *node)
{
	const char *name = "";

	ask(ort->Node_GetName(node, &name));
	return *name ? name : value_name(node_output(node));
}

const char *node_type(const OrtNode *node)
{
	const char *type = "";

	ask(ort->Node_GetOperatorType(node, &type));
	return type;
}

bool node_is(const OrtNode *node, const char *domain, const char *type)
{
	const char *its = "";

	return node && !strcmp(node_type(node), type) &&
	       ask(ort->Node_GetDomain(node, &its)) && !strcmp(its, domain);
}

size_t node_attribute(const OrtNode *node, const char *name, OrtOpAttrType type,
		      void *data, size_t size)
{
	const OrtOpAttr *attribute = NULL;
	size_t has = 0;

	/* It is an error to ask for what the operator lacks, or with too little room. */
	ort->ReleaseStatus(
		ort->Node_GetAttributeByName(node, name, &attribute));
	if (attribute)
		ort->ReleaseStatus(
			ort->ReadOpAttr(attribute, type, data, size, &has));
	return has;
}

int64_t node_int(const OrtNode *node, const char *name, int64_t absent)
{
	node_attribute(node, name, ORT_OP_ATTR_INT, &absent, sizeof(absent));
	return absent;
}

const char *value_name(const OrtValueInfo *value)
{
	const char *name = "";

	if (value)
		ask(ort->GetValueInfoName(value, &name));
	return name;
}

const OrtNode *value_producer(const OrtValueInfo *value)
{
	const OrtNode *node = NULL;

	for (size_t i = 0; value && group && group[i]; i++)
		if (!strcmp(value_name(node_output(group[i])),
			    value_name(value)))
			return group[i];
	/* One from an outer graph has none here, which is an error. */
	if (value && !group)
		ort->ReleaseStatus(
			ort->ValueInfo_GetValueProducer(value, &node, NULL));
	return node;
}

bool value_is_constant(const OrtValueInfo *value)
{
	bool constant = false;

	return value &&
	       ask(ort->ValueInfo_IsConstantInitializer(value, &constant)) &&
	       constant;
}

bool value_is_private(const OrtValueInfo *value)
{
	bool output = true;
	size_t consumers = 0;

	if (group)
		return true;
	return ask(ort->ValueInfo_GetValueNumConsumers(value, &consumers)) &&
	       ask(ort->ValueInfo_IsGraphOutput(value, &output)) &&
	       consumers == 1 && !output;
}

static bool is_initializer(const OrtValueInfo *value)
{
	bool overridable = false;

	return value_is_constant(value) ||
	       (ask(ort->ValueInfo_IsOptionalGraphInput(value, &overridable)) &&
		overridable);
}

bool value_is_weight(const OrtValueInfo *value)
{
	const OrtValueInfo *ancestors[MAX_ANCESTORS] = { value };
	size_t found = 1;
	bool weight = value;

	for (size_t next = 0; weight && next < found; next++) {
		const OrtNode *producer = value_producer(ancestors[next]);
		const OrtValueInfo **inputs;
		size_t count;

		if (!producer) {
			weight = is_initializer(ancestors[next]);
			continue;
		}
		inputs = node_values(producer, false, &count);
		weight = count && count <= MAX_ANCESTORS - found;
		for (size_t i = 0; weight && i < count; i++)
			if (inputs[i])
				ancestors[found++] = inputs[i];
		free(inputs);
	}
	return weight;
}

struct tensor value_shape(const OrtValueInfo *value)
{
	const OrtTensorTypeAndShapeInfo *info = NULL;
	const OrtTypeInfo *type = NULL;
	struct tensor shape = {};

	if (value)
		ort->ReleaseStatus(ort->GetValueInfoTypeInfo(value, &type));
	if (type && ask(ort->CastTypeInfoToTensorInfo(type, &info)) && info)
		tensor_of_type(&shape, info);
	return shape;
}

int value_read(const OrtValueInfo *value, struct tensor *tensor)
{
	const OrtValue *data = NULL;
	int err =
		from_runtime(ort->ValueInfo_GetInitializerValue(value, &data));

	if (!err && !data)
		return fail(-EINVAL, "'%s' has no data", value_name(value));
	return err ?: tensor_of_value(tensor, data);
}
