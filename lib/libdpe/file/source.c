// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Rules and messages that the formats share. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "source.h"

#define MAX_NOTICES 20

void dpe_source_notice(struct dpe_source *source, const char *format, ...)
{
	char what[400], line[1024];
	va_list args;

	if (!source->options.notice || source->notices > MAX_NOTICES)
		return;
	va_start(args, format);
	vsnprintf(what, sizeof(what), format, args);
	va_end(args);
	snprintf(line, sizeof(line), "%s: %s%s", source->name, what,
		 source->notices++ == MAX_NOTICES ?
			 " (further notices are left out)" :
			 "");
	source->options.notice(source->options.context, line);
}

int dpe_refuse_pickle(void)
{
	return dpe_malformed(
		"holds pickled Python objects, which can run code and are never loaded; export numbers with numpy.save(\"W.npy\", tensor.detach().cpu().numpy()) or safetensors.torch.save_file()");
}

/* Return: the bytes of the printable UTF-8 character at @text, or 0. */
static size_t printable(const unsigned char *text)
{
	size_t size = *text >= 0xf0 ? 4 : *text >= 0xe0 ? 3 : 2;
	/* Rules out C1 controls, overlong forms and surrogates. */
	unsigned char low = 0x80, high = 0xbf;

	if (*text < 0x80)
		return *text >= ' ' && *text != 0x7f;
	if (*text < 0xc2 || *text > 0xf3)
		return 0;
	if (*text == 0xc2 || *text == 0xe0 || *text == 0xf0)
		low = 0xa0;
	if (*text == 0xed)
		high = 0x9f;
	if (text[1] < low || text[1] > high)
		return 0;
	for (size_t i = 2; i < size; i++)
		if ((text[i] & 0xc0) != 0x80)
			return 0;
	return size;
}

const char *dpe_excerpt(struct dpe_excerpt *excerpt, const char *text)
{
	const char *end = excerpt->text + sizeof(excerpt->text);
	char *out = excerpt->text;

	while (*text && end - out >= (ptrdiff_t)sizeof("four...")) {
		size_t size = printable((const unsigned char *)text);

		if (size)
			out = mempcpy(out, text, size);
		else
			*out++ = *text == '\t' ? ' ' : '?';
		text += size ? size : 1;
	}
	snprintf(out, end - out, "%s", *text ? "..." : "");
	return excerpt->text;
}

bool dpe_members_offer(struct dpe_members *members, const char *name)
{
	const char *shown = dpe_show(name);
	size_t used = strlen(members->list);
	size_t room = sizeof(members->list) - used;

	if (members->listed == members->count && strlen(shown) + 2 < room) {
		snprintf(members->list + used, room, "%s%s", used ? ", " : "",
			 shown);
		members->listed++;
	}
	members->count++;
	if (members->wanted && strcmp(members->wanted, name) != 0)
		return false;
	members->found = true;
	return true;
}

int dpe_members_check(const struct dpe_members *members)
{
	const char *more = members->listed < members->count ? ", ..." : "";

	if (!members->count)
		return dpe_malformed("holds no arrays");
	if (!members->found)
		return dpe_fail(-ENOENT, "no array is named '%s'; it has %s%s",
				dpe_show(members->wanted), members->list, more);
	if (!members->wanted && members->count > 1)
		return dpe_malformed(
			"holds %zu arrays; pick one with FILE:NAME from %s%s",
			members->count, members->list, more);
	return 0;
}

static int refuse_shape(int err, const struct dpe_shape *shape,
			const char *reason, uint64_t limit)
{
	char text[DPE_MAX_DIMS * sizeof(" x 18446744073709551615")] = "";
	int used = 0;

	for (unsigned int i = 0; i < shape->dims; i++)
		used += sprintf(text + used, "%s%" PRIu64, i ? " x " : "",
				shape->length[i]);
	if (!limit)
		return dpe_fail(err, "the shape %s %s", text, reason);
	return dpe_fail(err, "the shape %s %s; the limit is %" PRIu64, text,
			reason, limit);
}

int dpe_source_set_shape(struct dpe_source *source,
			 const struct dpe_shape *shape)
{
	bool vectors = source->options.flags & DPE_READ_VECTORS;
	bool one_row = !shape->dims || (vectors && shape->dims == 1);
	uint64_t rows = one_row ? 1 : shape->length[0];
	uint64_t cols = 1;

	for (unsigned int i = !one_row; i < shape->dims; i++)
		if (__builtin_mul_overflow(cols, shape->length[i], &cols))
			cols = UINT64_MAX;
	if (!vectors && shape->dims > 2)
		return refuse_shape(
			-EINVAL, shape,
			"is no matrix; reshape weights to two dimensions", 0);
	if (!cols || (!rows && !vectors))
		return refuse_shape(-EINVAL, shape, "is empty", 0);
	if (cols > DPE_FILE_MAX_COLS)
		return refuse_shape(-EFBIG, shape,
				    "has too many elements in a row",
				    DPE_FILE_MAX_COLS);
	if (source->whole && rows > DPE_FILE_MAX_ELEMENTS / cols)
		return refuse_shape(-EFBIG, shape,
				    "has too many elements to be read whole",
				    DPE_FILE_MAX_ELEMENTS);
	if (rows > DPE_MAX_FILE_ROWS)
		return refuse_shape(-EFBIG, shape, "has too many rows",
				    DPE_MAX_FILE_ROWS);
	source->rows = (int64_t)rows;
	source->cols = cols;
	return 0;
}
