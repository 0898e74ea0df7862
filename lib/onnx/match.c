// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "libdpe-layer.h"
#include "match.h"

#define NONE (-1)

/* @inputs has the node's input for each role, if its weights are on the right. */
struct signature {
	const char *domain;
	const char *type;
	enum form form;
	int inputs[ROLES];
};

/* clang-format off */
static const struct signature signatures[] = {
	{ "", "MatMul", FORM_MATMUL, { 0, NONE, NONE, 1, NONE, NONE, NONE, NONE, NONE } },
	{ "", "Gemm", FORM_GEMM, { 0, NONE, NONE, 1, NONE, NONE, 2, NONE, NONE } },
	{ "", "Conv", FORM_CONV, { 0, NONE, NONE, 1, NONE, NONE, 2, NONE, NONE } },
	{ "", "MatMulInteger", FORM_MATMUL, { 0, NONE, 2, 1, NONE, 3, NONE, NONE, NONE } },
	{ "", "ConvInteger", FORM_CONV, { 0, NONE, 2, 1, NONE, 3, NONE, NONE, NONE } },
	{ "", "QLinearMatMul", FORM_MATMUL, { 0, 1, 2, 3, 4, 5, NONE, 6, 7 } },
	{ "", "QLinearConv", FORM_CONV, { 0, 1, 2, 3, 4, 5, 8, 6, 7 } },
	{ "com.microsoft", "QGemm", FORM_GEMM, { 0, 1, 2, 3, 4, 5, 6, 7, 8 } },
};

/* clang-format on */

static const struct signature *find_signature(const OrtNode *node)
{
	for (size_t i = 0; i < ARRAY_SIZE(signatures); i++)
		if (node_is(node, signatures[i].domain, signatures[i].type))
			return &signatures[i];
	return NULL;
}

static void take_operands(struct match *match,
			  const struct signature *signature)
{
	const OrtNode *node = match->nodes[0];
	const OrtValueInfo **values = match->values;
	bool turned[2] = {};

	for (int role = 0; role < ROLES; role++)
		values[role] = node_input(node, signature->inputs[role]);
	match->form = signature->form;
	match->weights_first = match->form != FORM_CONV &&
			       !value_is_weight(values[WEIGHTS]) &&
			       value_is_weight(values[INPUT]);
	for (int i = 0; match->weights_first && i < WEIGHTS; i++) {
		const OrtValueInfo *left = values[INPUT + i];

		values[INPUT + i] = values[WEIGHTS + i];
		values[WEIGHTS + i] = left;
	}
	match->has_weights = value_is_weight(values[WEIGHTS]);

	/* The axis that is summed over is the left operand's last, and the right one's not. */
	if (match->form == FORM_GEMM) {
		turned[0] = node_int(node, "transA", 0);
		turned[1] = node_int(node, "transB", 0);
	}
	turned[1] = !turned[1];
	match->weights_turned = match->form != FORM_CONV &&
				turned[!match->weights_first];
	match->input_planar = match->form == FORM_CONV ||
			      turned[match->weights_first];
}

static const OrtNode *dequantizer_of(const OrtValueInfo *value)
{
	const OrtNode *node = value_producer(value);

	if (node_is(node, "", "DequantizeLinear") ||
	    node_is(node, "com.microsoft", "DequantizeLinear"))
		return node;
	return NULL;
}

/* Return: whether the scales of @dequantizer lie along the outputs of the weights. */
static bool scales_outputs(const struct match *match,
			   const OrtNode *dequantizer)
{
	int64_t rank = (int64_t)value_shape(match->values[WEIGHTS]).rank;
	int64_t axis = node_int(dequantizer, "axis", 1);
	int64_t outputs = match->form == FORM_CONV ?
				  0 :
				  rank - 2 + match->weights_turned;

	return rank >= 2 && (axis < 0 ? axis + rank : axis) == outputs;
}

/* Take the integers behind the input or the weights. Return: why not, or NULL. */
static const char *take_dequantizer(struct match *match, enum role role)
{
	const OrtNode *node = dequantizer_of(match->values[role]);
	const OrtValueInfo **values = match->values + role;

	if (!node)
		return NULL;
	if (!value_is_private(values[0]))
		return "another node needs the output of its DequantizeLinear";
	match->nodes[match->node_count++] = node;
	for (int i = 0; i < 3; i++)
		values[i] = node_input(node, i);
	if (node_int(node, "block_size", 0))
		return "it is quantized in blocks";
	if (role == INPUT || !scales_outputs(match, node))
		match->single |= 3U << (role + 1);
	return NULL;
}

/* A shape that only a run can tell is checked then. */
static const char *check_scales(const struct match *match)
{
	for (int role = 0; role < ROLES; role++) {
		if (!(match->single >> role & 1) ||
		    value_shape(match->values[role]).count <= 1)
			continue;
		if (role == WEIGHT_SCALE || role == WEIGHT_ZERO)
			return "the scales of its weights do not lie along its outputs";
		return "its input or output has more than one scale or zero point";
	}
	return NULL;
}

static const char *check_types(const struct match *match)
{
	ONNXTensorElementDataType output =
		value_shape(node_output(match->nodes[0])).type;

	for (int role = 0; role < ROLES; role++) {
		ONNXTensorElementDataType type =
			value_shape(match->values[role]).type;
		bool operand = role == INPUT || role == WEIGHTS;

		if (!match->values[role])
			continue;
		if (operand && !is_8_bit(type) &&
		    (match->values[role + 1] ||
		     (type != TYPE(FLOAT) && type != TYPE(DOUBLE))))
			return "its operands are not 8-bit integers, float32 or float64";
		if (!element_size(type))
			return "a scale, zero point or bias has an unusual type";
	}
	if (output == TYPE(FLOAT16) || !element_size(output))
		return "its output is not of 8-bit or 32-bit integers, float32 or float64";
	return NULL;
}

static const char *check_weights(const struct match *match)
{
	const OrtValueInfo *zero = match->values[WEIGHT_ZERO];
	struct tensor shape = value_shape(match->values[WEIGHTS]);

	if (!value_is_constant(match->values[WEIGHTS]))
		return "its weights are computed, or can be replaced, when the model runs";
	if (zero && !value_is_constant(zero))
		return "the zero point of its weights is not constant";
	if (!shape.count || !shape.rank)
		return "its weights are empty";
	if (match->form == FORM_GEMM &&
	    (shape.rank != 2 || value_shape(match->values[INPUT]).rank > 2))
		return "its operands are not matrices";
	if (match->form == FORM_CONV &&
	    (shape.rank < 3 || shape.rank > 2 + DPE_WINDOW_AXES))
		return "its kernel does not have 1 to 3 axes";
	return NULL;
}

bool match_node(const OrtNode *node, struct match *match)
{
	const struct signature *signature = find_signature(node);
	int outputs_axis;

	*match = (struct match){ .nodes = { node }, .node_count = 1 };
	if (!signature)
		return match_other(node, match);
	take_operands(match, signature);
	if (!match->has_weights) {
		match->reason = "neither operand is a weight";
		return true;
	}

	match->single = 3U << OUTPUT_SCALE;
	if (match->form != FORM_MATMUL)
		match->single |= 3U << INPUT_SCALE;
	outputs_axis = match->weights_first ? -2 : -1;
	if (match->form == FORM_CONV ||
	    value_shape(match->values[WEIGHTS]).rank == 2)
		match->uses =
			count_uses(node_output(node),
				   match->form == FORM_CONV ? 1 : outputs_axis);
	match->reason = take_dequantizer(match, WEIGHTS) ?:
				take_dequantizer(match, INPUT);
	match->reason = match->reason ?: check_weights(match);
	match->reason = match->reason ?: check_scales(match);
	match->reason = match->reason ?: check_types(match);
	return true;
}
