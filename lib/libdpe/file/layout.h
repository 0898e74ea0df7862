/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* What the first lines of delimited text tell about all of it. */
#ifndef DPE_FILE_LAYOUT_H
#define DPE_FILE_LAYOUT_H

#include "fields.h"
#include "source.h"

/* A line that is neither blank nor a comment. */
struct dpe_record {
	uint64_t line;
	char *text;
};

/**
 * struct dpe_layout - how a table is written
 * @delimiter: between fields; 0 until known
 * @mark: the decimal mark; 0 until a number has shown it
 * @points_may_group: without @mark, 1.234 cannot be taken for a fraction
 * @first: index of the first record that holds data
 * @labels: fields to skip at the start of each record
 * @width: fields in each record, with those
 */
struct dpe_layout {
	char delimiter;
	char mark;
	bool points_may_group;
	size_t first;
	size_t labels;
	size_t width;
};

/* Set the delimiter unless it is set. @count is at least 1. */
int dpe_find_delimiter(struct dpe_layout *layout, struct dpe_fields *fields,
		       const struct dpe_record *records, size_t count);

/* Set the rest, and announce what is to be skipped. */
int dpe_find_layout(struct dpe_layout *layout, struct dpe_fields *fields,
		    const struct dpe_record *records, size_t count,
		    struct dpe_source *source);

#endif /* DPE_FILE_LAYOUT_H */
