// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <math.h>
#include <stdio.h>

#include "columns.h"

/* Lines that may come before the header. */
#define MAX_TITLE 1000

/* Return: the unit, if @text names @column as "Read sigma (uS)" does; or NULL. */
static const char *match(const char *text, const struct dpe_column *column)
{
	for (const char *name = column->name; *name; name++)
		if (*name == '_')
			text += *text && strchr("_-. ", *text);
		else if ((*text++ | 0x20) != *name)
			return NULL;
	text += strspn(text, " ");
	return strchr("([", *text) ? text : NULL;
}

static bool unit_fits(const char *unit, const struct dpe_column *column)
{
	char name[DPE_NUMBER_SIZE];

	return !*unit || (sscanf(unit + 1, "%31[^])]", name) == 1 &&
			  dpe_is_one_of(name, column->units));
}

/* Return: the first field from @i on that names @column, or their count. */
static size_t find(const struct dpe_fields *fields, size_t i,
		   const struct dpe_column *column)
{
	while (i < fields->count && !match(dpe_field_text(fields, i), column))
		i++;
	return i;
}

static size_t count_named(const struct dpe_fields *fields, const void *wanted)
{
	size_t named = 0;

	for (size_t c = 0; c < DPE_MAX_NAMED; c++)
		named += find(fields, 0,
			      (const struct dpe_column *)wanted + c) <
			 fields->count;
	return named;
}

/* The header is the first line that names the most columns, however split. */
static int find_header(struct dpe_columns *table)
{
	struct dpe_sheet *sheet = &table->sheet, best = *sheet;
	size_t best_score = 0;

	while (dpe_sheet_next(sheet) && sheet->line <= MAX_TITLE) {
		/* numpy.savetxt() makes a comment of the header. */
		int ret = dpe_fields_guess(&sheet->fields,
					   sheet->record + sheet->comment,
					   DPE_DELIMITERS, count_named,
					   table->wanted);
		/* But a comment above the header may describe it. */
		size_t score = 2 * count_named(&sheet->fields, table->wanted) +
			       !sheet->comment;

		if (ret < 0)
			return ret;
		if (ret && score > best_score) {
			best_score = score;
			best = *sheet;
			table->delimiter = (char)ret;
		}
	}
	if (!best_score)
		return dpe_malformed("no line has the header %s", table->usual);
	best.fields = sheet->fields;
	*sheet = best;
	return dpe_fields_split(&sheet->fields, sheet->record + sheet->comment,
				table->delimiter);
}

static int read_header(struct dpe_columns *table)
{
	const struct dpe_fields *fields = &table->sheet.fields;
	unsigned int line = table->sheet.line;

	table->width = fields->count;
	for (size_t c = 0; c < DPE_MAX_NAMED; c++) {
		const struct dpe_column *column = &table->wanted[c];
		size_t at = table->at[c] = find(fields, 0, column);
		const char *unit = match(dpe_field_text(fields, at), column);

		if (!unit)
			return dpe_bad_line(
				line,
				"the column %s is missing; the header is %s",
				column->name, table->usual);
		if (find(fields, at + 1, column) < fields->count)
			return dpe_bad_line(line, "the column %s comes twice",
					    column->name);
		if (!unit_fits(unit, column))
			return dpe_bad_line(line, "%s must be in %.*s, not %s",
					    column->name,
					    (int)strcspn(column->units, " "),
					    column->units, dpe_show(unit));
	}
	return dpe_sheet_take(&table->sheet);
}

/* Skip empty lines and comments, and the header where files were joined. */
static int next_row(const struct dpe_columns *table, struct dpe_sheet *sheet)
{
	while (dpe_sheet_next(sheet)) {
		bool header = true;
		int err;

		if (sheet->hashed)
			continue;
		err = dpe_fields_split(&sheet->fields, sheet->record, table->delimiter) ?:
			      dpe_sheet_take(sheet);
		for (size_t c = 0; header && c < DPE_MAX_NAMED; c++) {
			const char *unit = match(dpe_field_text(&sheet->fields,
								table->at[c]),
						 &table->wanted[c]);

			header = unit && unit_fits(unit, &table->wanted[c]);
		}
		if (err || (sheet->fields.count && !header))
			return err ?: 1;
	}
	return 0;
}

int dpe_columns_start(struct dpe_columns *table)
{
	int err = find_header(table) ?: read_header(table);
	struct dpe_sheet ahead = table->sheet;
	struct dpe_number number;

	/* The first number that shows the decimal mark sets it. */
	while (!err && !table->mark && next_row(table, &ahead) > 0)
		for (size_t c = 0; !table->mark && c < DPE_MAX_NAMED; c++)
			if (dpe_scan_number(dpe_field_text(&ahead.fields,
							   table->at[c]),
					    0, &number) &&
			    !number.maybe_grouped)
				table->mark = number.mark;
	table->sheet.fields = ahead.fields;
	return err;
}

static int read_value(const struct dpe_columns *table, size_t c, double *value)
{
	const struct dpe_column *column = &table->wanted[c];
	const char *text = dpe_field_text(&table->sheet.fields, table->at[c]);
	struct dpe_number number;
	size_t length = dpe_scan_number(text, 0, &number);
	char mark = table->mark ?: '.';
	bool foreign = number.mark && number.mark != mark;
	const char *fault;

	if (!*text)
		return dpe_bad_line(table->sheet.line, "%s has no value",
				    column->name);
	if (foreign && number.maybe_grouped)
		dpe_scan_number(text, 3, &number);
	*value = number.value;
	if (text[length] || !isfinite(*value) || number.separator == mark ||
	    (foreign && !number.maybe_grouped))
		fault = mark == ',' ? "is no number with a decimal comma" :
				      "is no number";
	/* Semicolons are the habit of locales that group with a point. */
	else if (!table->mark && number.mark &&
		 (foreign || table->delimiter == ';'))
		fault = "may have decimals or thousands; write it with a fourth decimal, or no separator";
	else if (*value < 0 && !column->may_be_negative)
		fault = "is negative";
	else
		return 0;
	return dpe_bad_line(table->sheet.line, "%s '%s' %s", column->name,
			    dpe_show(text), fault);
}

int dpe_columns_next(struct dpe_columns *table, double *values)
{
	struct dpe_sheet *sheet = &table->sheet;
	int ret = next_row(table, sheet);

	/* Decimal commas between commas would shift the columns unseen. */
	if (ret > 0 && sheet->fields.count > table->width)
		return dpe_bad_line(sheet->line,
				    "%zu fields, but the header has %zu",
				    sheet->fields.count, table->width);
	for (size_t c = 0; ret > 0 && c < DPE_MAX_NAMED; c++)
		ret = read_value(table, c, &values[c]) ?: 1;
	return ret;
}
