/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* What the first lines of delimited text tell about all of it. */
#ifndef DPE_FILE_LAYOUT_H
#define DPE_FILE_LAYOUT_H

#include "text/fields.h"
#include "source.h"

/* A line that is not blank, without any comment at its end. */
struct dpe_record {
	uint64_t line;
	char *text;
	bool marked; /* it starts as a comment does */
};

/**
 * struct dpe_text_layout - how a table is written
 * @delimiter: between fields; 0 until known
 * @mark: the decimal mark; 0 until a number has shown it
 * @points_may_group: without @mark, 1.234 cannot be taken for a fraction
 * @plain: the file has declared that it has no headings or labels
 * @has_marked: some lines that start as comments do could be rows
 * @one_column: the commas were taken for decimal ones, in a single column
 * @skips_zero: a 0 above a single column was taken for its header
 * @named: the labels are words, not just an index
 * @first: index of the first record that holds data
 * @labels: fields to skip at the start of each record
 * @width: fields in each record, with those
 */
struct dpe_text_layout {
	char delimiter;
	char mark;
	bool points_may_group;
	bool plain;
	bool has_marked;
	bool one_column;
	bool skips_zero;
	bool named;
	size_t first;
	size_t labels;
	size_t width;
};

/* Set the delimiter unless it is set. @count is at least 1. */
int dpe_find_delimiter(struct dpe_text_layout *layout,
		       struct dpe_fields *fields,
		       const struct dpe_record *records, size_t count);

/* Set the rest, and announce what is to be skipped. */
int dpe_find_layout(struct dpe_text_layout *layout, struct dpe_fields *fields,
		    const struct dpe_record *records, size_t count,
		    struct dpe_source *source);

#endif /* DPE_FILE_LAYOUT_H */
