/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* A table whose columns or rows have names, held whole in memory. */
#ifndef DPE_TEXT_SHEET_H
#define DPE_TEXT_SHEET_H

#include "fields.h"
#include "printable.h"

/**
 * struct dpe_sheet - a text, and a place in it; start it zeroed
 * @path: the caller's name for the file
 * @text: all its lines in UTF-8, with typeset blanks and quotes made plain
 * @record: the current record
 * @line: the line that it starts on, from 1
 * @comment: the bytes up to the end of the #, % or // that opens it, or 0
 * @hashed: it opens with #
 * @next: where the next record starts
 * @fields: for the caller to split the record into
 */
struct dpe_sheet {
	const char *path;
	struct dpe_buffer text;
	const char *record;
	unsigned int line;
	size_t comment;
	bool hashed;
	const char *next;
	struct dpe_fields fields;
};

#define dpe_bad_line(line, format, ...) \
	dpe_malformed("line %u: " format, line, ##__VA_ARGS__)

/* Read a file of at most @max_mib. Close @sheet even on failure. */
int dpe_sheet_open(struct dpe_sheet *sheet, const char *path,
		   unsigned int max_mib);
void dpe_sheet_close(struct dpe_sheet *sheet);

/* Go to the next line that is not empty. Return: false at the end. */
bool dpe_sheet_next(struct dpe_sheet *sheet);

/* Accept the fields as they were last split, with all the lines that they span. */
int dpe_sheet_take(struct dpe_sheet *sheet);

#endif /* DPE_TEXT_SHEET_H */
