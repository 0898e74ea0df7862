/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Numbers in columns that a header names, in any order and among others. */
#ifndef DPE_TEXT_COLUMNS_H
#define DPE_TEXT_COLUMNS_H

#include "sheet.h"
#include "units.h"

#define DPE_MAX_NAMED 5
#define DPE_NOWHERE SIZE_MAX

/**
 * struct dpe_column - a column that a kind of table has
 * @name: its name
 * @quantity: what it holds, in the base unit unless the file says otherwise. A
 *	resistance is inverted to microsiemens. DPE_UNITLESS is a label, not read.
 * @need: 0 if it is optional. Of the columns that share any other value, the
 *	table must have one, and only the first is read.
 * @may_be_negative: its values may be
 * @may_be_ohms: it is a conductance that may be given as a resistance
 */
struct dpe_column {
	const char *name;
	enum dpe_quantity quantity;
	unsigned int need;
	bool may_be_negative;
	bool may_be_ohms;
};

/**
 * struct dpe_place - what a file has said of a column
 * @at: the field that holds it, or DPE_NOWHERE
 * @unit_at: the field that holds its unit in each row, or DPE_NOWHERE
 * @unit: the unit from the header or from a row of units, if any
 * @titled: the unit from a line such as "units: nS", if any
 */
struct dpe_place {
	size_t at;
	size_t unit_at;
	struct dpe_unit unit;
	struct dpe_unit titled;
};

/**
 * struct dpe_columns - a table being read; set the first two and zero the rest
 * @wanted: DPE_MAX_NAMED columns
 * @usual: a header that has them, for messages
 * @sheet: the file, for the caller to open and close
 * @places: one for each column
 * @unit_at: a field with a unit for the whole row, or DPE_NOWHERE
 * @width: the header's fields
 * @delimiter: between fields
 * @mark: the decimal mark, or 0 if no number shows it
 * @at_top: no row has followed the latest header yet
 * @quiet: give no notice of a comment that looks like a row
 * @assumed: a conductance or a resistance came with no unit
 */
struct dpe_columns {
	const struct dpe_column *wanted;
	const char *usual;
	struct dpe_sheet sheet;
	struct dpe_place places[DPE_MAX_NAMED];
	size_t unit_at;
	size_t width;
	char delimiter;
	char mark;
	bool at_top;
	bool quiet;
	bool assumed;
};

/* Find the header, which is then the sheet's record. */
int dpe_columns_start(struct dpe_columns *table);

/* Read a value for each column; 0 if it is absent. Return: 1, or 0 at the end. */
int dpe_columns_next(struct dpe_columns *table, double *values);

static inline bool dpe_columns_has(const struct dpe_columns *table, size_t c)
{
	return table->places[c].at != DPE_NOWHERE;
}

/* Return: column @c of the fields that were last split. */
static inline const char *dpe_columns_text(const struct dpe_columns *table,
					   size_t c)
{
	return dpe_field_text(&table->sheet.fields, table->places[c].at);
}

#endif /* DPE_TEXT_COLUMNS_H */
