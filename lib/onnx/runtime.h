/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* ONNX Runtime's interface, in the provider's terms: errors, tensors and graphs. */
#ifndef DPE_ONNX_RUNTIME_H
#define DPE_ONNX_RUNTIME_H

#include <errno.h>
#include <stdbool.h>
#include <stdint.h>

#include <onnxruntime_c_api.h>

/* The oldest runtime with plugin providers. Newer headers change nothing. */
#define API_VERSION 23
#if ORT_API_VERSION < API_VERSION
#error "the provider needs the headers of ONNX Runtime 1.23 or later"
#endif

#define ARRAY_SIZE(array) (sizeof(array) / sizeof(*(array)))
#define DIV_ROUND_UP(n, d) (((n)-1 + (d)) / (d))
#define TYPE(name) ONNX_TENSOR_ELEMENT_DATA_TYPE_##name
#define MAX_RANK 16

extern const OrtApi *ort;
extern const OrtEpApi *ort_ep;
extern long ort_version; /* 23 for 1.23.2 */

/* error.c. Functions return 0 or a negative errno, and leave a line for the user. */

/* The previous line may be one of the arguments. */
void set_error(int err, const char *format, ...)
	__attribute__((format(printf, 2, 3)));
const char *error_line(void);

#define fail(err, ...) (set_error(err, __VA_ARGS__), (err))
#define no_memory() fail(-ENOMEM, "out of memory")

/* Take over the failure of a call to libdpe, or to the runtime. */
int from_libdpe(int ret);
int from_runtime(OrtStatus *status);

/* Return: NULL for 0, else a status that makes no caller fall back to the CPU. */
OrtStatus *to_runtime(int err);

/* tensor.c */

/* In a graph, a length that only a run can tell is negative. @count is then 0. */
struct tensor {
	ONNXTensorElementDataType type;
	size_t rank;
	int64_t dims[MAX_RANK];
	size_t count;
	const void *data;
};

int tensor_of_type(struct tensor *tensor,
		   const OrtTensorTypeAndShapeInfo *info);
int tensor_of_value(struct tensor *tensor, const OrtValue *value);

/* Return: the bytes of an element, or 0 for a type that the provider does not read. */
size_t element_size(ONNXTensorElementDataType type);

/* Return: element @index, or @absent if the tensor has no data. Indices wrap around. */
double element(const struct tensor *tensor, size_t index, double absent);

static inline bool is_8_bit(ONNXTensorElementDataType type)
{
	return type == TYPE(UINT8) || type == TYPE(INT8);
}

/*
 * graph.c. A sound graph answers each of these questions. If the runtime fails, they
 * give their default, and graph_error() tells of it afterwards. A value may be NULL.
 */
int graph_error(void);

/*
 * Until this is called with NULL, take the graph to be @nodes, whose values are private.
 * In a group of nodes to compile, ONNX Runtime 1.23 crashes if it is asked for the
 * producer of a value that comes from outside.
 */
void graph_confine(const OrtNode *const *nodes);

/* Return: an array to free(), which ends with NULL; or NULL. */
const OrtNode **graph_nodes(const OrtGraph *graph, size_t *count);
const OrtGraph **node_subgraphs(const OrtNode *node, size_t *count);

const char *node_name(const OrtNode *node);
const char *node_type(const OrtNode *node);
bool node_is(const OrtNode *node, const char *domain, const char *type);
const OrtValueInfo *node_input(const OrtNode *node, int index);
const OrtValueInfo *node_output(const OrtNode *node);

/* Return: the position of @value among the inputs of @node, or -1. */
int node_input_index(const OrtNode *node, const OrtValueInfo *value);

/* Fill up to @size bytes of @data. Return: those that the attribute has, or 0. */
size_t node_attribute(const OrtNode *node, const char *name, OrtOpAttrType type,
		      void *data, size_t size);
int64_t node_int(const OrtNode *node, const char *name, int64_t absent);

const char *value_name(const OrtValueInfo *value);
const OrtNode *value_producer(const OrtValueInfo *value);
bool value_is_constant(const OrtValueInfo *value);

/* Return: whether it has one consumer, and is no output of the graph. */
bool value_is_private(const OrtValueInfo *value);

/* Return: whether it is made of initializers alone. */
bool value_is_weight(const OrtValueInfo *value);

/* Return: its type and shape, without data. */
struct tensor value_shape(const OrtValueInfo *value);

/* The data lasts as long as the graph. */
int value_read(const OrtValueInfo *value, struct tensor *tensor);

#endif /* DPE_ONNX_RUNTIME_H */
