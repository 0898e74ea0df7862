// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * What the user is told of a text file's layout: all that is skipped, and all
 * that is read as data but that pandas or R could have written as labels.
 */
#include "table.h"

/* Shorter runs of 1, 2, 3 are what people type. */
#define LONG_RUN 4

/* Return: whether the first of several rows could be a header of numbers. */
static bool could_be_header(const struct dpe_table *table)
{
	const struct dpe_outline *row = table->rows, *next = row + 1;

	if (!row->ascends || row->labels)
		return false;
	if (dpe_table_styled(table, 1, 0))
		return true;
	/* "0 1" is too common to remark on. */
	if (row->enumerates)
		return row->count != 2 ||
		       table->layout->delimiter != DPE_BLANKS;
	return row->consecutive && row->start == 1 && row->count >= LONG_RUN &&
	       !next->consecutive;
}

static void doubt_header(const struct dpe_table *table)
{
	const struct dpe_outline *row = table->rows;

	if (table->count < 2 || !could_be_header(table))
		return;
	if (row->consecutive && row->count > 1)
		dpe_source_notice(
			table->source,
			"line %" PRIu64
			" counts %.0f, %.0f, ... and is read as data; if it is a pandas header, save with header=False",
			row->record->line, row->start, row->start + 1);
	else
		dpe_source_notice(
			table->source,
			"line %" PRIu64
			" is read as data; if it is a pandas header, save with header=False",
			row->record->line);
}

static void doubt_index(const struct dpe_table *table, size_t first)
{
	const struct dpe_outline *data = &table->rows[first];
	bool from_zero = dpe_table_counts(table, first, 0);
	size_t evidence = table->count - first;

	if (table->layout->labels || data->values < 2 || evidence < 2 ||
	    !(from_zero || dpe_table_counts(table, first, 1)))
		return;
	evidence += !!first;
	evidence += from_zero && table->layout->delimiter != DPE_BLANKS;
	if (evidence < LONG_RUN && !dpe_table_styled(table, first, 1))
		return;
	dpe_source_notice(table->source,
			  "column 1 counts %s, ... from line %" PRIu64
			  " and is read as data; if it is %s",
			  from_zero ? "0, 1" : "1, 2", data->record->line,
			  from_zero ?
				  "a pandas index, save with index=False" :
				  "R's row names, save with row.names=FALSE");
}

/* A single column with decimal commas looks like two columns of integers. */
static void doubt_commas(const struct dpe_table *table, size_t first)
{
	bool headed = first && table->rows[first - 1].count == 1;
	bool negative_zero = false, all_zero = table->count - first > 1;

	if (table->layout->delimiter != ',' || table->layout->labels)
		return;
	for (size_t i = first; i < table->count; i++) {
		const struct dpe_outline *row = &table->rows[i];
		struct dpe_number number;

		if (!dpe_parse_number(row->record->text, &number) ||
		    !number.mark)
			return;
		negative_zero |= !strncmp(row->record->text, "-0,", 3);
		all_zero &= row->first_value == 0;
	}
	if (headed || negative_zero || all_zero)
		dpe_source_notice(
			table->source,
			"line %" PRIu64
			" is read as data in two columns; if its comma is a decimal one, save with decimal points",
			table->rows[first].record->line);
}

/* Return: the last heading, if none is as wide as the rows or their values. */
static const struct dpe_outline *misfit(const struct dpe_table *table,
					size_t first)
{
	const struct dpe_text_layout *layout = table->layout;

	for (size_t i = 0; i < first; i++)
		if (table->rows[i].count == layout->width ||
		    table->rows[i].count == layout->width - layout->labels)
			return NULL;
	return first ? &table->rows[first - 1] : NULL;
}

/* Return: whether @header, the last one, has nothing that a row could not have. */
static bool is_guess(const struct dpe_table *table,
		     const struct dpe_outline *header)
{
	return header->enumerates && !header->last_quoted &&
	       header->first_kind != DPE_FIELD_EMPTY &&
	       header->count == table->layout->width &&
	       header->labels == header[1].labels;
}

static void announce_headings(const struct dpe_table *table, size_t first)
{
	const struct dpe_outline *odd = misfit(table, first);
	const struct dpe_outline *last = first ? &table->rows[first - 1] : NULL;
	size_t width = table->layout->width;

	for (const struct dpe_record *record = table->records;
	     record < table->rows[first].record; record++) {
		if (last && last->record == record && is_guess(table, last))
			dpe_source_notice(
				table->source,
				"skipped line %" PRIu64
				", taken for a pandas header: %s; if it is data, write its 0 as 0.0",
				record->line, dpe_show(record->text));
		else if (!odd || odd->record != record)
			dpe_source_notice(table->source,
					  "skipped line %" PRIu64
					  ", a title or header: %s",
					  record->line, dpe_show(record->text));
		else
			dpe_source_notice(
				table->source,
				"skipped line %" PRIu64
				", a title, or a header that has %zu column%s where the rows have %zu%s: %s",
				record->line, odd->count,
				odd->count == 1 ? "" : "s", width,
				odd->count + 1 == width &&
						!table->layout->labels ?
					" (column 1 is read as data, not as row names)" :
					"",
				dpe_show(record->text));
	}
}

void dpe_table_announce(const struct dpe_table *table, size_t first)
{
	const struct dpe_outline *data = &table->rows[first];
	struct dpe_source *source = table->source;

	announce_headings(table, first);
	for (size_t i = 0; i < table->layout->labels; i++)
		dpe_source_notice(source,
				  "skipped column %zu, an index or row labels",
				  i + 1);
	if (data->total > data->count)
		dpe_source_notice(source, "skipped column %zu, which is empty",
				  data->count + 1);
	if (table->layout->one_column)
		dpe_source_notice(
			source,
			"its commas are read as decimal ones, as the header has one column");
	if (table->layout->plain)
		return;
	if (!first)
		doubt_header(table);
	doubt_index(table, first);
	doubt_commas(table, first);
}
