/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Comments in delimited text, and the cells that only look like one. */
#ifndef DPE_FILE_COMMENTS_H
#define DPE_FILE_COMMENTS_H

#include "layout.h"

/* Return: the bytes up to the end of the #, % or // that opens @line, or 0. */
size_t dpe_comment_mark(const char *line);

/* Return: false if such a line is a comment in any layout. */
bool dpe_could_be_row(const char *line);

/* Cut off a comment after a row. Return: whether the line ends inside quotes. */
bool dpe_strip_comment(char *line);

enum dpe_comment_kind {
	DPE_COMMENT_PLAIN,
	DPE_COMMENT_LIKE_ROW, /* probably a row that was commented out */
	DPE_COMMENT_LABEL, /* a row whose label starts with the mark */
	DPE_COMMENT_ERROR, /* a row that starts with a spreadsheet's error */
};

/* What a line with a comment mark is. It may lie @above the first plain row. */
enum dpe_comment_kind dpe_judge_comment(const struct dpe_text_layout *layout,
					const struct dpe_fields *fields,
					bool above);

#endif /* DPE_FILE_COMMENTS_H */
