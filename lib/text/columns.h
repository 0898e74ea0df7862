/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Numbers in columns that a header names, in any order and among others. */
#ifndef DPE_TEXT_COLUMNS_H
#define DPE_TEXT_COLUMNS_H

#include "sheet.h"

#define DPE_MAX_NAMED 5

/* @units spells the unit that its numbers are in, in each way. */
struct dpe_column {
	const char *name;
	const char *units;
	bool may_be_negative;
};

/**
 * struct dpe_columns - a table being read; set the first two and zero the rest
 * @wanted: DPE_MAX_NAMED columns
 * @usual: a header that has them, for messages
 * @sheet: the file, for the caller to open and close
 * @at: the field that holds each column
 * @width: the header's fields
 * @delimiter: between fields
 * @mark: the decimal mark, or 0 if no number shows it
 */
struct dpe_columns {
	const struct dpe_column *wanted;
	const char *usual;
	struct dpe_sheet sheet;
	size_t at[DPE_MAX_NAMED];
	size_t width;
	char delimiter;
	char mark;
};

/* Find the header, which is then the sheet's record. */
int dpe_columns_start(struct dpe_columns *table);

/* Read a value for each column. Return: 1, or 0 at the end. */
int dpe_columns_next(struct dpe_columns *table, double *values);

#endif /* DPE_TEXT_COLUMNS_H */
