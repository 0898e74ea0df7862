/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Lines of text as UTF-8, whatever their encoding and their line ends. */
#ifndef DPE_FILE_LINES_H
#define DPE_FILE_LINES_H

#include "buffer.h"
#include "stream.h"

#define DPE_MAX_LINE (32 << 20)

/**
 * struct dpe_lines - a stream, line by line
 * @stream: the bytes
 * @unit: bytes in a code unit: 1, 2 or 4
 * @big_endian: their order
 * @after_cr: the latest line ended in CR, so an LF ends no further line
 * @unended: the file stops on the current line, with no line end
 * @number: the current line's number, from 1
 * @text: the current line, without its end; the caller may change it
 * @buffer: holds @text; the caller frees its data
 */
struct dpe_lines {
	struct dpe_stream *stream;
	size_t unit;
	bool big_endian;
	bool after_cr;
	bool unended;
	uint64_t number;
	char *text;
	struct dpe_buffer buffer;
};

int dpe_lines_init(struct dpe_lines *lines, struct dpe_stream *stream);

/* Return: 1, or 0 at the end. */
int dpe_lines_next(struct dpe_lines *lines);

#endif /* DPE_FILE_LINES_H */
