// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <inttypes.h>

#include "lines.h"
#include "printable.h"

#define BOM "\xef\xbb\xbf"
#define DOS_END_OF_FILE "\x1a"

int dpe_lines_init(struct dpe_lines *lines)
{
	const unsigned char *head;
	ssize_t size = dpe_stream_peek(lines->stream, 4, &head);

	lines->unit = 1;
	if (size < 4)
		return size < 0 ? (int)size : 0;
	/* With no byte-order mark, an ASCII character gives UTF-16 away. */
	if (!memcmp(head, "\xff\xfe\0\0", 4) ||
	    !memcmp(head, "\0\0\xfe\xff", 4))
		lines->unit = 4;
	else if (!memcmp(head, "\xff\xfe", 2) || !memcmp(head, "\xfe\xff", 2) ||
		 (!head[0] != !head[1] && (head[2] || head[3])))
		lines->unit = 2;
	lines->big_endian = !head[0] || head[0] == 0xfe;
	return 0;
}

void dpe_lines_free(struct dpe_lines *lines)
{
	free(lines->buffer.data);
	free(lines->recoded);
}

static bool is_plain(uint32_t code)
{
	return code >= ' ' || code == '\t' || code == '\f' ||
	       code == (uint32_t)DOS_END_OF_FILE[0] || code == '\x1b';
}

/* No number has a character beyond 16 bits, so those are merely replaced. */
static int append_utf8(struct dpe_buffer *buffer, uint32_t code)
{
	unsigned char bytes[3];
	size_t size;

	if (code > 0xffff || (code >= 0xd800 && code <= 0xdfff))
		code = 0xfffd;
	size = code < 0x80 ? 1 : code < 0x800 ? 2 : 3;
	for (size_t i = size - 1; i > 0; i--, code >>= 6)
		bytes[i] = 0x80 | (code & 0x3f);
	bytes[0] = code | (size == 3 ? 0xe0 : size == 2 ? 0xc0 : 0);
	return dpe_buffer_append(buffer, bytes, size);
}

/*
 * Consume a run of characters, or one control character. Return: 1 if that
 * ended the line.
 */
static int take_some(struct dpe_lines *lines, const unsigned char *bytes,
		     size_t size)
{
	bool after_cr = lines->after_cr;
	size_t run = lines->unit;
	uint32_t code = 0;

	for (size_t i = 0; i < run; i++)
		code = code << 8 | bytes[lines->big_endian ? i : run - 1 - i];
	while (lines->unit == 1 && is_plain(code) && run < size &&
	       is_plain(bytes[run]))
		run++;
	dpe_stream_consume(lines->stream, run);
	lines->after_cr = code == '\r';
	if (code == '\r' || code == '\n')
		return code == '\r' || !after_cr;
	if (!code || !(is_plain(code) || lines->any_controls))
		return dpe_malformed("line %" PRIu64 " has binary data; %s",
				     lines->number + 1, lines->advice);
	if (lines->buffer.size + run > DPE_MAX_LINE)
		return dpe_too_big("line %" PRIu64
				   " is longer than the limit of %d bytes",
				   lines->number + 1, DPE_MAX_LINE);
	if (lines->unit > 1)
		return append_utf8(&lines->buffer, code);
	return dpe_buffer_append(&lines->buffer, bytes, run);
}

int dpe_lines_next(struct dpe_lines *lines)
{
	int ret = 0;

	lines->buffer.size = 0;
	while (!ret) {
		const unsigned char *bytes;
		ssize_t size = dpe_stream_peek(lines->stream, lines->unit,
					       &bytes);

		lines->unended = !size;
		if (!size && lines->buffer.size)
			break;
		if (size <= 0)
			return (int)size;
		if ((size_t)size < lines->unit)
			return dpe_malformed("truncated within a character");
		ret = take_some(lines, bytes, size);
	}
	if (ret >= 0)
		ret = dpe_buffer_append(&lines->buffer, "", 1);
	if (ret < 0)
		return ret;
	lines->number++;
	lines->text = lines->buffer.data;
	for (const char *at = lines->text; *at; at++) {
		if (*at & 0x80) {
			free(lines->recoded);
			lines->text = lines->recoded = dpe_to_utf8(lines->text);
			break;
		}
	}
	if (!lines->text)
		return dpe_no_memory();
	/* Files that were joined have these on later lines too. */
	while (!strncmp(lines->text, BOM, strlen(BOM)))
		lines->text += strlen(BOM);
	lines->text += strspn(lines->text, DOS_END_OF_FILE "\f");
	return 1;
}
