// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * NumPy's .npy: a magic number, a version, the length of the header, and a
 * Python dictionary such as
 *
 *	{'descr': '<i2', 'fortran_order': False, 'shape': (784, 128), }
 */
#include <stdlib.h>
#include <string.h>

#include "text/number.h"
#include "source.h"

#define MAX_HEADER 65535

enum {
	SEEN_DESCR = 1,
	SEEN_ORDER = 2,
	SEEN_SHAPE = 4,
	SEEN_ALL = 7
};

static int bad_header(const char *at)
{
	if (!*at)
		return dpe_malformed("the .npy header ends too soon");
	return dpe_malformed("cannot understand the .npy header at \"%s\"",
			     dpe_show(at));
}

static void skip_blanks(char **at)
{
	*at += strspn(*at, " \t\r\n");
}

static bool take(char **at, const char *token)
{
	skip_blanks(at);
	if (strncmp(*at, token, strlen(token)) != 0)
		return false;
	*at += strlen(token);
	return true;
}

/* Return: the string, ended in place, or NULL if there is none. */
static const char *take_string(char **at)
{
	char *start, *end;

	skip_blanks(at);
	if (**at != '\'' && **at != '"')
		return NULL;
	start = *at + 1;
	end = strchr(start, **at);
	if (!end)
		return NULL;
	*end = '\0';
	*at = end + 1;
	return start;
}

static int parse_descr(char **at, struct dpe_dense *array)
{
	static const char *const names[] = {
		[DPE_ELEMENT_U8] = "u1",   [DPE_ELEMENT_I8] = "i1",
		[DPE_ELEMENT_U16] = "u2",  [DPE_ELEMENT_I16] = "i2",
		[DPE_ELEMENT_U32] = "u4",  [DPE_ELEMENT_I32] = "i4",
		[DPE_ELEMENT_U64] = "u8",  [DPE_ELEMENT_I64] = "i8",
		[DPE_ELEMENT_BOOL] = "b1", [DPE_ELEMENT_F16] = "f2",
		[DPE_ELEMENT_F32] = "f4",  [DPE_ELEMENT_F64] = "f8",
	};
	const char *descr, *type;

	if (take(at, "["))
		return dpe_malformed(
			"structured arrays are not supported; save a plain array of numbers");
	descr = take_string(at);
	if (!descr)
		return bad_header(*at);
	type = descr + (*descr && strchr("<>|=", *descr));
	array->big_endian = *descr == '>' ||
			    (*descr != '<' && DPE_CPU_BIG_ENDIAN);
	for (size_t i = 0; i < sizeof(names) / sizeof(*names); i++) {
		if (names[i] && !strcmp(type, names[i])) {
			array->element = i;
			return 0;
		}
	}
	if (*type == 'O')
		return dpe_malformed(
			"an object array is pickled, and pickles are never loaded; export it with numpy.save(\"W.npy\", array.astype(float))");
	if (*type == 'c')
		return dpe_malformed("complex values are not supported");
	return dpe_malformed(
		"the type '%s' is not supported; save integers, booleans or floats of up to 64 bits",
		dpe_show(descr));
}

static int parse_shape(char **at, struct dpe_shape *shape)
{
	if (!take(at, "("))
		return bad_header(*at);
	for (shape->dims = 0; !take(at, ")"); shape->dims++) {
		size_t digits;

		if (shape->dims == DPE_MAX_DIMS)
			return dpe_too_big("has more than %d dimensions",
					   DPE_MAX_DIMS);
		digits = dpe_parse_count(*at, &shape->length[shape->dims]);
		if (!digits)
			return bad_header(*at);
		*at += digits;
		take(at, "L"); /* as Python 2 wrote long integers */
		if (!take(at, ",") && **at != ')')
			return bad_header(*at);
	}
	return 0;
}

/* Return: which key it was. */
static int parse_item(char **at, struct dpe_dense *array)
{
	const char *key = take_string(at);

	if (!key || !take(at, ":"))
		return bad_header(*at);
	if (!strcmp(key, "descr"))
		return parse_descr(at, array) ?: SEEN_DESCR;
	if (!strcmp(key, "shape"))
		return parse_shape(at, &array->shape) ?: SEEN_SHAPE;
	if (strcmp(key, "fortran_order") != 0)
		return bad_header(key);
	array->by_column = take(at, "True");
	if (!array->by_column && !take(at, "False"))
		return bad_header(*at);
	return SEEN_ORDER;
}

static int parse_header(char *at, struct dpe_dense *array)
{
	int seen = 0;

	if (!take(&at, "{"))
		return bad_header(at);
	while (!take(&at, "}")) {
		int key = parse_item(&at, array);

		if (key < 0)
			return key;
		seen |= key;
		if (!take(&at, ",") && *at != '}')
			return bad_header(at);
	}
	skip_blanks(&at);
	if (*at)
		return bad_header(at);
	if (seen != SEEN_ALL)
		return dpe_malformed(
			"the .npy header lacks descr, fortran_order or shape");
	return 0;
}

/* Return: the length of the header. */
static int read_preamble(struct dpe_stream *stream)
{
	unsigned char bytes[8];
	uint64_t length;
	size_t size;
	int err = dpe_stream_read(stream, bytes, sizeof(bytes));

	if (err)
		return err;
	if (memcmp(bytes, "\x93NUMPY", 6) != 0)
		return dpe_malformed("is no .npy array");
	if (bytes[6] < 1 || bytes[6] > 3 || bytes[7])
		return dpe_malformed(
			".npy version %u.%u is not supported, only 1.0 to 3.0",
			bytes[6], bytes[7]);
	size = bytes[6] == 1 ? 2 : 4;
	err = dpe_stream_read(stream, bytes, size);
	if (err)
		return err;
	length = dpe_load_uint(bytes, size, false);
	if (length > MAX_HEADER)
		return dpe_too_big("the .npy header claims %" PRIu64
				   " bytes; the limit is %d",
				   length, MAX_HEADER);
	return (int)length;
}

int dpe_npy_open(struct dpe_source *source)
{
	/* numpy.save() can append to a file; numpy.load() takes the first. */
	struct dpe_dense array = { 0 };
	int length = read_preamble(source->stream);
	char *header;
	int err;

	if (length < 0)
		return length;
	header = calloc(length + 1, 1);
	if (!header)
		return dpe_no_memory();
	err = dpe_stream_read(source->stream, header, length);
	/* A length that is too large would take in data, and shift the rest. */
	if (!err && strlen(header) != (size_t)length)
		err = dpe_malformed("the .npy header holds binary data");
	if (!err && length && header[length - 1] == '\r')
		err = dpe_malformed(
			"its line ends were turned into CRLF, which damages the data; copy it again as a binary file");
	if (!err)
		err = parse_header(header, &array);
	free(header);
	return err ? err : dpe_dense_open(source, &array);
}
