// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "table.h"
#include "text/units.h"

#define DIGITS "0123456789"
#define SMALL_LETTERS "abcdefghijklmnopqrstuvwxyz"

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

static bool consists_of(const char *text, const char *characters)
{
	return *text && !text[strspn(text, characters)];
}

static bool has_r_names(const struct dpe_fields *fields)
{
	if (fields->count == 1 && !strcmp(dpe_field_text(fields, 0), "x"))
		return true;
	for (size_t i = 0; i < fields->count; i++) {
		const char *name = dpe_field_text(fields, i);

		if ((*name != 'V' && *name != 'X') ||
		    !consists_of(name + 1, DIGITS))
			return false;
	}
	return true;
}

static bool is_prose(const struct dpe_fields *fields)
{
	char initial = *dpe_field_text(fields, 0);

	if (fields->values ||
	    strchr(dpe_field_text(fields, fields->count - 1), ':'))
		return true;
	for (size_t i = 1; i < fields->count; i++)
		if (!consists_of(dpe_field_text(fields, i), SMALL_LETTERS))
			return false;
	return initial >= 'A' && initial <= 'Z';
}

static void outline_values(struct dpe_outline *row,
			   const struct dpe_fields *fields)
{
	row->ascends = row->consecutive = row->clean;
	for (size_t i = row->labels; i < row->count; i++) {
		const struct dpe_number *number = &fields->field[i].number;
		const char *text = dpe_field_text(fields, i);

		row->styled += number->real ||
			       dpe_is_one_of(text, "true false");
		row->ascends &= consists_of(text, DIGITS);
		if (i == row->labels) {
			row->start = number->value;
		} else {
			double step = number->value -
				      fields->field[i - 1].number.value;

			row->ascends &= step > 0;
			row->consecutive &= step == 1;
		}
	}
	row->consecutive &= row->ascends;
	row->enumerates = row->consecutive && row->start == 0;
}

static void outline(struct dpe_outline *row, const struct dpe_fields *fields)
{
	const char *first = dpe_field_text(fields, 0);
	const char *last = dpe_field_text(fields, fields->count - 1);
	const char *text = row->record->text;

	row->count = fields->count;
	row->total = fields->total;
	row->labels = fields->labels;
	row->words = fields->words;
	row->values = fields->values;
	row->clean = fields->clean;
	row->first_kind = fields->field->kind;
	row->first_value = fields->field->number.value;
	row->first_is_digits = consists_of(first, DIGITS);
	row->starts_with_digit = dpe_is_digit(*first);
	row->first_quoted = *text == '"' && !strchr(first, ',');
	row->last_quoted = text[strlen(text) - 1] == '"' && !strchr(last, ',');
	row->r_names = has_r_names(fields);
	row->names_units = dpe_is_unit_title(first);
	row->prose = is_prose(fields);
	outline_values(row, fields);
	row->corner = row->enumerates ? row->labels : index_names(fields);
}

int dpe_table_outline(struct dpe_table *table, struct dpe_fields *fields,
		      size_t records)
{
	table->rows = calloc(records, sizeof(*table->rows));
	if (!table->rows)
		return dpe_no_memory();
	table->typical = table->rows;
	for (size_t i = 0; i < records; i++) {
		struct dpe_outline *row = &table->rows[table->count];
		int err = dpe_fields_split(fields, table->records[i].text,
					   table->layout->delimiter);

		if (err)
			return err;
		if (!fields->count)
			continue;
		row->record = &table->records[i];
		outline(row, fields);
		if (row->clean || !table->typical->clean)
			table->typical = row;
		table->count++;
	}
	return 0;
}

bool dpe_table_counts(const struct dpe_table *table, size_t from, size_t start)
{
	for (size_t i = from; i < table->count; i++)
		if (table->rows[i].first_kind != DPE_FIELD_NUMBER ||
		    table->rows[i].first_value != (double)(start + i - from))
			return false;
	return from < table->count;
}

bool dpe_table_styled(const struct dpe_table *table, size_t from, size_t plain)
{
	for (size_t i = from; i < table->count; i++)
		if (table->rows[i].styled + plain != table->rows[i].values)
			return false;
	return from < table->count;
}
