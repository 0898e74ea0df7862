/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * libdpe_onnx.so: the execution provider "dpe" for ONNX Runtime. The runtime's own
 * interface loads and runs it, as Documentation/onnx.rst shows. These functions add
 * what that interface lacks. Sizes are as in libdpe.h.
 */
#ifndef LIBDPE_ONNX_H
#define LIBDPE_ONNX_H

#include "libdpe-cost.h"

#ifdef __cplusplus
extern "C" {
#endif

#define DPE_ONNX_PROVIDER "dpe"

/* In place of a number of multiply-adds that the provider cannot see. */
#define DPE_ONNX_UNKNOWN (-1)

/**
 * struct dpe_onnx_node - one product of a model, and what it has done so far
 * @size: sizeof(struct dpe_onnx_node)
 * @has_weights: 0 if both of its operands depend on the model's inputs
 * @name: the node's, or else that of its output. Strings last as long as the session.
 * @type: its operator, such as "Conv"
 * @reason: why the runtime keeps it, or NULL if it is on the array
 * @weights: the name of its weights, or NULL
 * @multiply_adds: that it needed, or DPE_ONNX_UNKNOWN. The members after this one are
 *	zero for a node that the runtime keeps.
 * @device: the device's spec
 * @weight_bits: width of its weights
 * @input_bits: and of its inputs
 * @tiles: that it holds
 * @cramped: 1 if lack of tiles has set its cell levels
 * @matrix: the first of its matrices, for its code, cell levels and converter
 * @counters: events of its upload and its runs
 * @cost: the estimate for them
 */
struct dpe_onnx_node {
	uint32_t size;
	uint32_t has_weights;
	const char *name;
	const char *type;
	const char *reason;
	const char *weights;
	int64_t multiply_adds;
	const char *device;
	uint32_t weight_bits;
	uint32_t input_bits;
	uint32_t tiles;
	uint32_t cramped;
	struct dpe_matrix *matrix;
	struct dpe_counters counters;
	struct dpe_cost cost;
};

/**
 * dpe_onnx_library() - the path to give RegisterExecutionProviderLibrary()
 */
const char *dpe_onnx_library(void);

/**
 * dpe_onnx_get_node() - describe one product of a session
 * @session: the value of the session's option "name". If several have it, the newest.
 * @index: from 0. The products on the array come first.
 * @table: the figures for the estimate, or NULL for the built-in ones
 * @node: has its size set, and gets the description
 *
 * Return: 1, 0 after the last product, or a negative errno: -ENOENT if there is no
 * such session, or what keeps the session from running.
 */
int dpe_onnx_get_node(const char *session, size_t index,
		      const struct dpe_cost_table *table,
		      struct dpe_onnx_node *node);

/**
 * dpe_onnx_reset() - let a session's counts start again from zero
 * @session: as for dpe_onnx_get_node()
 */
int dpe_onnx_reset(const char *session);

/**
 * dpe_onnx_take_error() - get and forget the provider's latest failure in this thread
 * @line: gets its description, which lasts until the next failure
 *
 * The runtime's status has the same words, but no errno.
 * Return: the negative errno, or 0 if there was none.
 */
int dpe_onnx_take_error(const char **line);

#ifdef __cplusplus
}
#endif

#endif /* LIBDPE_ONNX_H */
