// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Which rows and columns of a text file are headings and labels.
 *
 * Something is skipped only on evidence that it is no data, and is announced.
 * All else is taken as data, so a damaged first row is refused like any other.
 */
#include "layout.h"

/* What matters about one record. */
struct outline {
	const struct dpe_record *record;
	size_t count, total, labels, words,
		values; /* as in struct dpe_fields */
	bool clean;
	enum dpe_field_kind first_kind;
	double first_value;
	bool starts_with_digit;
	size_t corner; /* as a header, the leading columns that it calls an index */
	bool enumerates; /* its values are written 0, 1, 2, ... */
	size_t marked; /* values with a decimal mark */
};

struct table {
	struct dpe_source *source;
	struct dpe_layout *layout;
	const struct dpe_record *records;
	struct outline *rows; /* of the records that are not empty */
	size_t count;
	const struct outline *typical; /* the last row of numbers */
};

/* Return: the leading fields that are names for an index, or have none. */
static size_t index_names(const struct dpe_fields *fields)
{
	/* pandas' name for an index that it once took for data */
	static const char unnamed[] = "Unnamed: 0";
	size_t i;

	for (i = 0; i < fields->count; i++) {
		const char *name = dpe_field_text(fields, i);

		if (*name && strncmp(name, unnamed, strlen(unnamed)) != 0 &&
		    !dpe_is_one_of(name, "index idx id #"))
			break;
	}
	return i;
}

static void outline(struct outline *row, const struct dpe_fields *fields)
{
	const struct dpe_field *field = fields->field;

	row->count = fields->count;
	row->total = fields->total;
	row->labels = fields->labels;
	row->words = fields->words;
	row->values = fields->values;
	row->clean = fields->clean;
	row->first_kind = field->kind;
	row->first_value = field->number.value;
	row->starts_with_digit = dpe_is_digit(*dpe_field_text(fields, 0));
	row->enumerates = row->clean;
	for (size_t i = row->labels; i < row->count; i++) {
		row->marked += !!field[i].number.mark;
		if (!dpe_is_digit(*dpe_field_text(fields, i)) ||
		    field[i].number.mark ||
		    field[i].number.value != (double)(i - row->labels))
			row->enumerates = false;
	}
	row->corner = row->enumerates ? row->labels : index_names(fields);
}

/* Return: whether the first column runs @start, @start + 1, ... from row @from. */
static bool counts_from(const struct table *table, size_t from, size_t start)
{
	for (size_t i = from; i < table->count; i++)
		if (table->rows[i].first_kind != DPE_FIELD_NUMBER ||
		    table->rows[i].first_value != (double)(start + i - from))
			return false;
	return from < table->count;
}

static bool numbers_rows(const struct table *table, size_t from)
{
	return counts_from(table, from, 0) || counts_from(table, from, 1);
}

static bool all_have_marks(const struct table *table, size_t from)
{
	for (size_t i = from; i < table->count; i++)
		if (table->rows[i].marked != table->rows[i].values)
			return false;
	return true;
}

/* Blanks hide the empty corner of a header, but for the indent that it leaves. */
static bool has_blank_corner(const struct table *table,
			     const struct outline *header,
			     const struct outline *data)
{
	return table->layout->delimiter == DPE_BLANKS &&
	       header->count + 1 == data->count &&
	       *header->record->text == ' ' && *data->record->text != ' ';
}

/* Return: whether row @i, which reads as numbers, holds pandas' column labels. */
static bool is_numeric_header(const struct table *table, size_t i)
{
	const struct outline *row = &table->rows[i], *next = row + 1;

	if (i + 1 == table->count)
		return false;
	if (row->first_kind == DPE_FIELD_EMPTY)
		return next->first_kind != DPE_FIELD_EMPTY &&
		       (row->enumerates || next->first_kind == DPE_FIELD_WORD ||
			counts_from(table, i + 1, 0));
	if (!row->enumerates)
		return false;
	if (row->labels)
		return next->labels < row->labels ||
		       all_have_marks(table, i + 1);
	if (has_blank_corner(table, row, next))
		return true;
	/* One program writes all its numbers alike. */
	return row->count > (table->layout->delimiter == DPE_BLANKS ? 2 : 1) &&
	       row->count == next->count && all_have_marks(table, i + 1);
}

static bool is_heading(const struct table *table, size_t i)
{
	const struct outline *row = &table->rows[i], *typical = table->typical;
	bool fits = row->count == typical->count;

	if (!row->values)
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
static size_t text_columns(const struct table *table, size_t first)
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

/* Return: the leading columns that the headings show to be an index. */
static size_t index_columns(const struct table *table, size_t first)
{
	const struct outline *data = &table->rows[first], *header;
	size_t corner = SIZE_MAX;

	if (!first || data->count == 1)
		return 0;
	for (header = table->rows; header < data; header++)
		if (header->count == data->count)
			corner = least(corner, header->corner);
	if (corner < data->count)
		return corner;
	header = data - 1;
	if (has_blank_corner(table, header, data))
		return 1;
	/* R leaves the corner out, and quotes the names. */
	return header->count + 1 == data->count && header->count > 1 &&
	       (table->layout->delimiter != DPE_BLANKS ||
		*header->record->text == '"') &&
	       numbers_rows(table, first);
}

/* pandas can write its labels so that nothing tells them from data. */
static void announce_doubts(const struct table *table, size_t first)
{
	const struct outline *data = &table->rows[first];
	bool spaced = table->layout->delimiter == DPE_BLANKS;
	size_t rows = table->count - first;

	if (data->values < 2 || (spaced && !first))
		return;
	if (!first && rows > 1 && data->enumerates)
		dpe_source_notice(
			table->source,
			"line %" PRIu64
			" counts 0, 1, ... and is read as data; if it is a pandas header, save with header=False",
			data->record->line);
	if (!table->layout->labels && rows > 2 && counts_from(table, first, 0))
		dpe_source_notice(
			table->source,
			"column 1 counts 0, 1, ... from line %" PRIu64
			" and is read as data; if it is a pandas index, save with index=False",
			data->record->line);
}

static void announce(const struct table *table, size_t first)
{
	const struct outline *data = &table->rows[first];
	struct dpe_source *source = table->source;
	const struct dpe_record *record;

	for (record = table->records; record < data->record; record++)
		dpe_source_notice(source,
				  "skipped line %" PRIu64
				  ", a title or header: %s",
				  record->line, dpe_show(record->text));
	for (size_t i = 0; i < table->layout->labels; i++)
		dpe_source_notice(source,
				  "skipped column %zu, an index or row labels",
				  i + 1);
	if (data->total > data->count)
		dpe_source_notice(source, "skipped column %zu, which is empty",
				  data->count + 1);
	announce_doubts(table, first);
}

static int find_data(struct table *table, const struct dpe_record *records,
		     size_t count)
{
	struct dpe_layout *layout = table->layout;
	const struct outline *data;
	size_t first = 0, index;

	while (first < table->count && is_heading(table, first))
		first++;
	if (first == table->count)
		return dpe_malformed(
			"found no row of numbers in lines 1 to %" PRIu64,
			records[count - 1].line);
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
	index = index_columns(table, first);
	if (index > layout->labels)
		layout->labels = index;
	announce(table, first);
	return 0;
}

static int outline_all(struct table *table, struct dpe_fields *fields,
		       const struct dpe_record *records, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		struct outline *row = &table->rows[table->count];
		int err = dpe_fields_split(fields, records[i].text,
					   table->layout->delimiter);

		if (err)
			return err;
		if (!fields->count)
			continue;
		row->record = &records[i];
		outline(row, fields);
		if (row->clean || !table->typical->clean)
			table->typical = row;
		table->count++;
	}
	return 0;
}

/* Look ahead for a number such as 0,5 that shows what 1,234 means. */
static int find_mark(struct dpe_layout *layout, struct dpe_fields *fields,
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

int dpe_find_layout(struct dpe_layout *layout, struct dpe_fields *fields,
		    const struct dpe_record *records, size_t count,
		    struct dpe_source *source)
{
	struct table table = { .source = source,
			       .layout = layout,
			       .records = records };
	int err;

	table.rows = calloc(count, sizeof(*table.rows));
	if (!table.rows)
		return dpe_no_memory();
	table.typical = table.rows;
	err = outline_all(&table, fields, records, count);
	if (!err)
		err = find_data(&table, records, count);
	free(table.rows);
	return err ? err : find_mark(layout, fields, records, count);
}
