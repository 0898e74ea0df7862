/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Finding the products of a graph, and whether the array can take each. */
#ifndef DPE_ONNX_MATCH_H
#define DPE_ONNX_MATCH_H

#include "runtime.h"

enum form {
	FORM_MATMUL,
	FORM_GEMM,
	FORM_CONV,
};

/* The operands of a product. A scale and a zero point follow their tensor. */
enum role {
	INPUT,
	INPUT_SCALE,
	INPUT_ZERO,
	WEIGHTS,
	WEIGHT_SCALE,
	WEIGHT_ZERO,
	BIAS,
	OUTPUT_SCALE,
	OUTPUT_ZERO,
	ROLES,
};

/**
 * struct match - a node that multiplies
 * @nodes: that node, and the DequantizeLinear nodes that go with it
 * @node_count: how many those are
 * @reason: why the array cannot take it, or NULL
 * @has_weights: some operand does not depend on the model's inputs
 * @values: for each role, NULL if it is absent. With a @reason, only the weights count.
 * @single: a bit for each role that must have just one element
 * @uses: how often a run multiplies by each weight, or 0 if that is not known
 * @form: how the operands meet
 * @weights_first: the weights are the left operand
 * @weights_turned: their last axis is that of the outputs
 * @input_planar: its channels are not its last axis
 */
struct match {
	const OrtNode *nodes[3];
	size_t node_count;
	const char *reason;
	bool has_weights;
	const OrtValueInfo *values[ROLES];
	unsigned int single;
	size_t uses;
	enum form form;
	bool weights_first;
	bool weights_turned;
	bool input_planar;
};

/* Return: whether @node is a product, which @match then describes. */
bool match_node(const OrtNode *node, struct match *match);

/* others.c: the same for operators that the array never takes. */
bool match_other(const OrtNode *node, struct match *match);

/* Return: the elements of @value over the length of @axis, or 0 if that is not known. */
size_t count_uses(const OrtValueInfo *value, int axis);

#endif /* DPE_ONNX_MATCH_H */
