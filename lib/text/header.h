/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* For columns.c: the lines that say where a table's columns are, and their units. */
#ifndef DPE_TEXT_HEADER_H
#define DPE_TEXT_HEADER_H

#include "columns.h"

/* Find the first header, and read it and the lines above it. */
int dpe_header_find(struct dpe_columns *table);

/* Return: 1 if the fields are a further header, as where files were joined. */
int dpe_header_take_again(struct dpe_columns *table);

/* Return: 1 if the record is a row of units, or a line such as "units: nS". */
int dpe_header_take_units(struct dpe_columns *table);

/* Return: whether column @c is present, and holds numbers. */
static inline bool dpe_is_measured(const struct dpe_columns *table, size_t c)
{
	return dpe_columns_has(table, c) && table->wanted[c].quantity;
}

/* Return: how many of the columns that a row needs have a number, or else lack one. */
size_t dpe_count_needed(const struct dpe_columns *table, bool with_number);

/* Return: whether @text is a unit that @column can have. */
bool dpe_column_unit(const struct dpe_column *column, const char *text,
		     struct dpe_unit *unit);

/* Settle @unit of column @c by @text, unless that is empty; or refuse it by name. */
int dpe_apply_unit(const struct dpe_columns *table, size_t c, const char *text,
		   struct dpe_unit *unit);

/* Return: a bit for each column that @text, a unit for a whole row, applies to. */
unsigned int dpe_unit_takers(const struct dpe_columns *table, const char *text);

#endif /* DPE_TEXT_HEADER_H */
