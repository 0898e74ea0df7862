// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * .safetensors: the header's length in 64 bits, then a JSON object such as
 *
 *	{"w": {"dtype": "F16", "shape": [2, 3], "data_offsets": [0, 12]}}
 *
 * Offsets count from the end of the header. Everything is little-endian.
 */
#include <json-c/json.h>
#include <stdlib.h>
#include <string.h>

#include "source.h"

#define MAX_HEADER (8 << 20)
#define MAX_BRACKETS 100000
#define MAX_DEPTH 8

/* A tensor's bytes, and the end of the last tensor's. */
struct extent {
	uint64_t begin;
	uint64_t end;
	uint64_t last;
};

/* Each costs json-c hundreds of bytes, and a tensor needs three. */
static int check_brackets(const char *text)
{
	size_t count = 0;

	for (; (text = strpbrk(text, "{[")); text++)
		if (++count > MAX_BRACKETS)
			return dpe_too_big(
				"the safetensors header has more than the limit of %d lists and objects",
				MAX_BRACKETS);
	return 0;
}

static int parse_json(const char *text, size_t length,
		      struct json_object **header)
{
	struct json_tokener *parser = json_tokener_new_ex(MAX_DEPTH);
	enum json_tokener_error status;

	if (!parser)
		return dpe_no_memory();
	json_tokener_set_flags(parser, JSON_TOKENER_STRICT);
	*header = json_tokener_parse_ex(parser, text, (int)length + 1);
	status = json_tokener_get_error(parser);
	json_tokener_free(parser);
	/* A length that is too large would take in data, and shift the rest. */
	if (strlen(text) != length)
		return dpe_malformed(
			"the safetensors header holds binary data");
	if (!json_object_is_type(*header, json_type_object))
		return dpe_malformed(
			"the safetensors header is no valid JSON: %s",
			json_tokener_error_desc(status));
	return 0;
}

static int read_header(struct dpe_stream *stream, struct json_object **header)
{
	unsigned char bytes[8];
	uint64_t length;
	char *text;
	int err = dpe_stream_read(stream, bytes, sizeof(bytes));

	if (err)
		return err;
	length = dpe_load_uint(bytes, sizeof(bytes), false);
	if (length > MAX_HEADER)
		return dpe_too_big("the safetensors header claims %" PRIu64
				   " bytes; the limit is %d",
				   length, MAX_HEADER);
	err = dpe_stream_claim(stream, length);
	if (err)
		return err;
	text = calloc(length + 1, 1);
	if (!text)
		return dpe_no_memory();
	err = dpe_stream_read(stream, text, length);
	if (!err)
		err = check_brackets(text);
	if (!err)
		err = parse_json(text, length, header);
	free(text);
	return err;
}

/* Return: the length of a list of up to @most counts, or -1 if it is not one. */
static int get_counts(struct json_object *tensor, const char *key,
		      uint64_t *counts, size_t most)
{
	struct json_object *list = json_object_object_get(tensor, key);

	if (!json_object_is_type(list, json_type_array) ||
	    json_object_array_length(list) > most)
		return -1;
	for (size_t i = 0; i < json_object_array_length(list); i++) {
		struct json_object *item = json_object_array_get_idx(list, i);

		if (!json_object_is_type(item, json_type_int) ||
		    json_object_get_int64(item) < 0)
			return -1;
		counts[i] = json_object_get_uint64(item);
	}
	return (int)json_object_array_length(list);
}

static int get_element(struct json_object *tensor, enum dpe_element *element)
{
	static const char *const names[] = {
		[DPE_ELEMENT_U8] = "U8",     [DPE_ELEMENT_I8] = "I8",
		[DPE_ELEMENT_U16] = "U16",   [DPE_ELEMENT_I16] = "I16",
		[DPE_ELEMENT_U32] = "U32",   [DPE_ELEMENT_I32] = "I32",
		[DPE_ELEMENT_U64] = "U64",   [DPE_ELEMENT_I64] = "I64",
		[DPE_ELEMENT_BOOL] = "BOOL", [DPE_ELEMENT_F16] = "F16",
		[DPE_ELEMENT_BF16] = "BF16", [DPE_ELEMENT_F32] = "F32",
		[DPE_ELEMENT_F64] = "F64",
	};
	const char *name =
		json_object_get_string(json_object_object_get(tensor, "dtype"));

	if (!name)
		return dpe_malformed("the tensor has no dtype");
	for (size_t i = 0; i < sizeof(names) / sizeof(*names); i++) {
		if (names[i] && !strcmp(name, names[i])) {
			*element = i;
			return 0;
		}
	}
	return dpe_malformed(
		"the type '%s' is not supported; convert the tensor to float32",
		dpe_show(name));
}

static int describe(struct json_object *tensor, const struct extent *extent,
		    struct dpe_dense *array)
{
	int dims = get_counts(tensor, "shape", array->shape.length,
			      DPE_MAX_DIMS);
	int err = get_element(tensor, &array->element);
	uint64_t bytes;

	if (err)
		return err;
	if (dims < 0)
		return dpe_malformed(
			"the tensor's shape is no list of up to %d lengths",
			DPE_MAX_DIMS);
	array->shape.dims = dims;
	bytes = dpe_element_size(array->element);
	for (int i = 0; i < dims; i++)
		if (__builtin_mul_overflow(bytes, array->shape.length[i],
					   &bytes))
			bytes = UINT64_MAX;
	if (bytes != extent->end - extent->begin)
		return dpe_malformed("the tensor's shape calls for %" PRIu64
				     " bytes, but it has %" PRIu64,
				     bytes, extent->end - extent->begin);
	return 0;
}

static int find_tensor(struct json_object *header, const char *wanted,
		       struct dpe_dense *array, struct extent *extent)
{
	struct dpe_members members = { .wanted = wanted };
	struct json_object *found = NULL;

	json_object_object_foreach(header, name, tensor) {
		uint64_t offsets[2] = { 0 };

		if (!strcmp(name, "__metadata__"))
			continue;
		if (get_counts(tensor, "data_offsets", offsets, 2) != 2 ||
		    offsets[0] > offsets[1])
			return dpe_malformed("'%s' has no valid data_offsets",
					     dpe_show(name));
		if (offsets[1] > extent->last)
			extent->last = offsets[1];
		if (dpe_members_offer(&members, name)) {
			found = tensor;
			extent->begin = offsets[0];
			extent->end = offsets[1];
		}
	}
	return dpe_members_check(&members) ?: describe(found, extent, array);
}

int dpe_safetensors_open(struct dpe_source *source)
{
	struct json_object *header = NULL;
	struct dpe_dense array = { 0 };
	struct extent extent = { 0 };
	int err = read_header(source->stream, &header);

	if (!err)
		err = find_tensor(header, source->member, &array, &extent);
	json_object_put(header);
	if (!err)
		err = dpe_stream_claim(source->stream, extent.last);
	if (!err)
		err = dpe_stream_read(source->stream, NULL, extent.begin);
	array.min_tail = extent.last - extent.end;
	return err ? err : dpe_dense_open(source, &array);
}
