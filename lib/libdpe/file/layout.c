// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Which rows and columns of a text file are headings and labels.
 *
 * Something is skipped only on evidence that it is no data, and is announced.
 * All else is taken as data, so a damaged first row is refused like any other.
 */
#include "table.h"

static bool numbers_rows(const struct dpe_table *table, size_t from)
{
	return dpe_table_counts(table, from, 0) ||
	       dpe_table_counts(table, from, 1);
}

/* Blanks hide the empty corner of a header, but for the indent that it leaves. */
static bool has_blank_corner(const struct dpe_table *table,
			     const struct dpe_outline *header,
			     const struct dpe_outline *data)
{
	return table->layout->delimiter == DPE_BLANKS &&
	       header->count + 1 == data->count &&
	       *header->record->text == ' ' && *data->record->text != ' ';
}

/* R quotes names and never numbers. Return: whether no row from @from ends so. */
static bool ends_unquoted(const struct dpe_table *table, size_t from)
{
	for (size_t i = from; i < table->count; i++)
		if (table->rows[i].last_quoted)
			return false;
	return from < table->count;
}

/*
 * Return: whether row @i, which counts 0, 1, 2, ..., is written unlike the rest
 * and has no header above it. pandas writes all its data alike, but R and Octave
 * leave the point out of whole numbers, so this is a guess.
 */
static bool stands_out(const struct dpe_table *table, size_t i)
{
	const struct dpe_outline *row = &table->rows[i];

	for (size_t above = 0; above < i; above++)
		if (table->rows[above].count == row->count ||
		    table->rows[above].count == row->values)
			return false;
	return dpe_table_styled(table, i + 1, 0);
}

static bool is_default_header(const struct dpe_table *table, size_t i)
{
	const struct dpe_outline *row = &table->rows[i];

	if (row->count != row[1].count || !stands_out(table, i))
		return false;
	if (row->count == 1)
		return row->record->line == 1;
	return row->count > 2 || table->layout->delimiter != DPE_BLANKS;
}

/* Return: whether row @i, which reads as numbers, holds the columns' names. */
static bool is_numeric_header(const struct dpe_table *table, size_t i)
{
	const struct dpe_outline *row = &table->rows[i], *next = row + 1;

	if (i + 1 == table->count)
		return false;
	if (row->first_quoted && row->last_quoted &&
	    ends_unquoted(table, i + 1))
		return true;
	if (row->first_kind == DPE_FIELD_EMPTY)
		return next->first_kind != DPE_FIELD_EMPTY &&
		       (row->enumerates || next->first_kind == DPE_FIELD_WORD ||
			dpe_table_counts(table, i + 1, 0) ||
			(row->consecutive && row->start == 1 &&
			 dpe_table_counts(table, i + 1, 1)));
	if (!row->enumerates)
		return false;
	if (row->labels)
		return next->labels < row->labels || stands_out(table, i);
	return has_blank_corner(table, row, next) ||
	       is_default_header(table, i);
}

/* Return: whether a row of units, such as "unit,V,V", shows row @i to be a header. */
static bool is_above_units(const struct dpe_table *table, size_t i)
{
	const struct dpe_outline *row = &table->rows[i], *next = row + 1;

	return row < table->typical && !next->values &&
	       next->count == row->count &&
	       (next->names_units || row->labels > table->typical->labels);
}

static bool is_heading(const struct dpe_table *table, size_t i)
{
	const struct dpe_outline *row = &table->rows[i],
				 *typical = table->typical;
	bool fits = row->count == typical->count;

	if (table->layout->plain)
		return false;
	if (!row->values || is_above_units(table, i))
		return true;
	if (row->clean && is_numeric_header(table, i))
		return true;
	if (row == typical)
		return false;
	/* "Layer 1", above rows that have no label and another length. */
	if (row->first_kind == DPE_FIELD_WORD && !fits && !typical->words)
		return true;
	return !row->clean && row->words > row->values + typical->words &&
	       (row->labels || !fits);
}

static size_t least(size_t a, size_t b)
{
	return a < b ? a : b;
}

/* Return: the leading columns in which no row has a value. */
static size_t text_columns(const struct dpe_table *table, size_t first)
{
	size_t labels = SIZE_MAX;

	/* In a lone row, a word is as likely a slip as a label. */
	if (table->count == 1)
		return 0;
	for (size_t i = first; i < table->count; i++) {
		/* "5 volts" is a value with a unit. */
		if (table->rows[i].starts_with_digit)
			return 0;
		labels = least(labels, table->rows[i].labels);
	}
	return labels;
}

static bool has_quoted_names(const struct dpe_table *table, size_t first)
{
	for (size_t i = first; i < table->count; i++)
		if (!table->rows[i].first_quoted)
			return false;
	return ends_unquoted(table, first);
}

/* R numbers rows from 1, and a subset keeps their numbers. */
static bool has_row_numbers(const struct dpe_table *table, size_t first)
{
	for (size_t i = first; i < table->count; i++)
		if (!table->rows[i].first_is_digits ||
		    table->rows[i].first_value == 0)
			return false;
	return true;
}

/* R leaves the corner out, so its header is one short. So are many titles. */
static bool has_r_header(const struct dpe_table *table, size_t first)
{
	const struct dpe_outline *data = &table->rows[first],
				 *header = data - 1;
	bool spaced = table->layout->delimiter == DPE_BLANKS;

	if (header->count + 1 != data->count)
		return false;
	/* Under "x", 1,5 could as well be one and a half. */
	if (header->count == 1 && table->layout->delimiter == ',')
		return false;
	if (header->r_names)
		return has_row_numbers(table, first);
	if (header->count == 1 || !numbers_rows(table, first))
		return false;
	return !spaced || header->first_quoted ||
	       (!header->prose && table->count - first > 1);
}

/* Return: the leading columns that quotes or the headings show to be an index. */
static size_t index_columns(const struct dpe_table *table, size_t first)
{
	const struct dpe_outline *data = &table->rows[first], *header;
	size_t corner = SIZE_MAX;

	if (data->count == 1)
		return 0;
	for (header = table->rows; header < data; header++)
		if (header->count == data->count)
			corner = least(corner, header->corner);
	if (corner < data->count)
		return corner;
	if (has_quoted_names(table, first))
		return 1;
	if (!first)
		return 0;
	return has_blank_corner(table, data - 1, data) ||
	       has_r_header(table, first);
}

static int find_data(struct dpe_table *table, const struct dpe_record *records,
		     size_t count)
{
	struct dpe_text_layout *layout = table->layout;
	const struct dpe_outline *data;
	size_t first = 0, index;

	while (first < table->count && is_heading(table, first))
		first++;
	if (first == table->count)
		return dpe_malformed(
			"found no row of numbers in lines 1 to %" PRIu64 "%s",
			records[count - 1].line,
			layout->has_marked ?
				"; put labels that start with # or % in quotes" :
				"");
	data = &table->rows[first];
	if (!first && table->count > 1 && data->words && data->enumerates &&
	    data->values > 1)
		return dpe_malformed(
			"line %" PRIu64
			" is ambiguous, as it may be data or a pandas header; name the columns in a header, or leave out the row labels",
			data->record->line);
	layout->first = data->record - records;
	layout->width = data->count;
	layout->labels = text_columns(table, first);
	layout->named = layout->labels && data->first_kind == DPE_FIELD_WORD;
	layout->skips_zero = first == 1 && data->count == 1 &&
			     table->rows->enumerates &&
			     !table->rows->first_quoted;
	index = index_columns(table, first);
	if (index > layout->labels)
		layout->labels = index;
	dpe_table_announce(table, first);
	return 0;
}

/* Look ahead for a number such as 0,5 that shows what 1,234 means. */
static int find_mark(struct dpe_text_layout *layout, struct dpe_fields *fields,
		     const struct dpe_record *records, size_t count)
{
	/* Spreadsheets that write semicolons or tabs can group with points. */
	layout->points_may_group = layout->delimiter == ';';
	for (size_t i = layout->first; i < count; i++) {
		int err = dpe_fields_split(fields, records[i].text,
					   layout->delimiter);

		if (err)
			return err;
		for (size_t j = layout->labels; j < fields->count; j++) {
			const struct dpe_number *number =
				&fields->field[j].number;

			if (!number->mark) {
				layout->points_may_group |= layout->delimiter ==
							    '\t';
			} else if (!number->maybe_grouped) {
				layout->mark = number->mark;
				return 0;
			}
		}
	}
	return 0;
}

int dpe_find_layout(struct dpe_text_layout *layout, struct dpe_fields *fields,
		    const struct dpe_record *records, size_t count,
		    struct dpe_source *source)
{
	struct dpe_table table = { .source = source,
				   .layout = layout,
				   .records = records };
	int err = dpe_table_outline(&table, fields, count);

	if (!err)
		err = find_data(&table, records, count);
	free(table.rows);
	return err ? err : find_mark(layout, fields, records, count);
}
