/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The first records of a text file in outline, as the layout is judged by them. */
#ifndef DPE_FILE_TABLE_H
#define DPE_FILE_TABLE_H

#include "layout.h"

/* What matters about one record. */
struct dpe_outline {
	const struct dpe_record *record;
	/* These five are as in struct dpe_fields. */
	size_t count, total, labels, words, values;
	bool clean;
	enum dpe_field_kind first_kind;
	double first_value;
	bool first_is_digits; /* and nothing else */
	bool starts_with_digit;
	bool first_quoted,
		last_quoted; /* for no reason such as a comma in it */
	size_t corner; /* as a header, the leading columns that it calls an index */
	bool r_names; /* its fields are x, or V1, V2, ..., or X1, X2, ... */
	bool names_units; /* its first field is "unit" or "units" */
	bool prose; /* it reads like "My weights" or "Layer 1" */
	bool ascends; /* its values are digits alone, each above the last */
	bool consecutive; /* and just by one */
	bool enumerates; /* and from 0 */
	double start; /* the first of its values */
	size_t styled; /* values such as 1.0, 1e-05 and True, which no label is */
};

struct dpe_table {
	struct dpe_source *source;
	struct dpe_text_layout *layout;
	const struct dpe_record *records;
	struct dpe_outline *rows; /* of the records that are not empty */
	size_t count;
	const struct dpe_outline *typical; /* the last row of numbers */
};

/* Fill in rows, count and typical. Free the rows even on failure. */
int dpe_table_outline(struct dpe_table *table, struct dpe_fields *fields,
		      size_t records);

/* Return: whether the first column runs @start, @start + 1, ... from row @from. */
bool dpe_table_counts(const struct dpe_table *table, size_t from, size_t start);

/* Return: whether each row from @from on has just @plain values not styled. */
bool dpe_table_styled(const struct dpe_table *table, size_t from, size_t plain);

/* Say what is skipped, and what is in doubt, if the data starts at row @first. */
void dpe_table_announce(const struct dpe_table *table, size_t first);

#endif /* DPE_FILE_TABLE_H */
