// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Operators that multiply by weights, and that the runtime always keeps. */
#include "match.h"

/* An axis that no tensor has: the uses of the weights cannot be told. */
#define NO_AXIS MAX_RANK

#define ML "ai.onnx.ml"

/*
 * @channels is the axis of the first input that all weights together take in. A few
 * keep their weights in attributes. Operators of other domains are judged below.
 */
static const struct other {
	const char *domain;
	const char *type;
	int channels;
	bool attributes;
} others[] = {
	{ "", "ConvTranspose", 1, false },
	{ "", "DeformConv", NO_AXIS, false },
	{ "", "Einsum", NO_AXIS, false },
	{ "", "Attention", NO_AXIS, false },
	{ "", "GRU", NO_AXIS, false },
	{ "", "LSTM", NO_AXIS, false },
	{ "", "RNN", NO_AXIS, false },
	{ ML, "LinearClassifier", NO_AXIS, true },
	{ ML, "LinearRegressor", NO_AXIS, true },
	{ ML, "SVMClassifier", NO_AXIS, true },
	{ ML, "SVMRegressor", NO_AXIS, true },
};

/* What the names of other domains' products have in them. */
static const char *const words[] = { "MatMul",	  "Gemm", "Conv",
				     "Attention", "LSTM", "MoE" };

size_t count_uses(const OrtValueInfo *value, int axis)
{
	struct tensor shape = value_shape(value);
	size_t index = axis < 0 ? shape.rank + axis : (size_t)axis;

	return index < shape.rank && shape.count ?
		       shape.count / shape.dims[index] :
		       0;
}

/* Return: its largest input of two axes or more that is a weight, or NULL. */
static const OrtValueInfo *find_weights(const OrtNode *node)
{
	const OrtValueInfo *found = NULL;
	size_t count = 0;

	ort->ReleaseStatus(ort->Node_GetNumInputs(node, &count));
	for (int i = 0; i < (int)count; i++) {
		const OrtValueInfo *input = node_input(node, i);
		struct tensor shape = value_shape(input);

		if (shape.rank >= 2 && shape.count > value_shape(found).count &&
		    value_is_weight(input))
			found = input;
	}
	return found;
}

static bool is_foreign_product(const OrtNode *node)
{
	if (node_is(node, "", node_type(node)))
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		if (strstr(node_type(node), words[i]))
			return true;
	return false;
}

bool match_other(const OrtNode *node, struct match *match)
{
	const struct other *other = NULL;

	for (size_t i = 0; i < ARRAY_SIZE(others); i++)
		if (node_is(node, others[i].domain, others[i].type))
			other = &others[i];
	if (!other && !is_foreign_product(node))
		return false;

	match->values[WEIGHTS] = find_weights(node);
	match->has_weights = match->values[WEIGHTS] ||
			     (other && other->attributes);
	match->reason = match->has_weights ?
				"the provider does not take this operator" :
				"neither operand is a weight";
	if (other)
		match->uses = count_uses(node_input(node, 0), other->channels);
	return true;
}
