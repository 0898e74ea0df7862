/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Lines of text as UTF-8, whatever their encoding and their line ends. */
#ifndef DPE_TEXT_LINES_H
#define DPE_TEXT_LINES_H

#include "buffer.h"
#include "stream.h"

#define DPE_MAX_LINE (32 << 20)

/**
 * struct dpe_lines - a stream, line by line
 * @stream: the bytes
 * @any_controls: only a NUL shows that it is not text
 * @advice: what to tell the user then
 * @unit: bytes in a code unit: 1, 2 or 4
 * @big_endian: their order
 * @after_cr: the latest line ended in CR, so an LF ends no further line
 * @unended: the file stops on the current line, with no line end
 * @number: the current line's number, from 1
 * @text: the current line, without its end; the caller may change it
 * @buffer: holds @text
 * @recoded: or this does, if the line had a byte beyond ASCII
 */
struct dpe_lines {
	struct dpe_stream *stream;
	bool any_controls;
	const char *advice;
	size_t unit;
	bool big_endian;
	bool after_cr;
	bool unended;
	uint64_t number;
	char *text;
	struct dpe_buffer buffer;
	char *recoded;
};

/* Start @lines zeroed, but for its first three members. */
int dpe_lines_init(struct dpe_lines *lines);
void dpe_lines_free(struct dpe_lines *lines);

/* Return: 1, or 0 at the end. */
int dpe_lines_next(struct dpe_lines *lines);

#endif /* DPE_TEXT_LINES_H */
