// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <math.h>

#include "header.h"
#include "notice.h"

#define MICRO 1e6

/* Return: whether the record, which opens as a comment does, is a row. */
static bool judge_comment(struct dpe_columns *table)
{
	struct dpe_sheet *sheet = &table->sheet;
	size_t lacking = dpe_count_needed(table, false);
	bool first_is_used = false;

	for (size_t c = 0; c < DPE_MAX_NAMED; c++)
		first_is_used |= !table->places[c].at;
	/* The label "% max" */
	if (!sheet->hashed && !first_is_used && !lacking)
		return true;
	if (!table->quiet && lacking <= first_is_used &&
	    dpe_count_needed(table, true) &&
	    sheet->fields.count == table->width) {
		dpe_notice(
			"%s: skipped line %u, a comment that looks like a row, and any more like it",
			sheet->path, sheet->line);
		table->quiet = true;
	}
	return false;
}

/* Return: 1 if the record is a row, whose fields are then split. */
static int judge_record(struct dpe_columns *table)
{
	struct dpe_sheet *sheet = &table->sheet;
	int ret = table->at_top ? dpe_header_take_units(table) : 0;

	if (ret)
		return ret < 0 ? ret : 0;
	ret = dpe_fields_split(&sheet->fields, sheet->record, table->delimiter);
	if (ret || (sheet->comment && !judge_comment(table)))
		return ret;
	ret = dpe_sheet_take(sheet);
	if (ret || !sheet->fields.count)
		return ret;
	ret = dpe_count_needed(table, true) ? 0 : dpe_header_take_again(table);
	if (ret)
		return ret < 0 ? ret : 0;
	table->at_top = false;
	return 1;
}

static int next_row(struct dpe_columns *table)
{
	int ret = 0;

	while (!ret && dpe_sheet_next(&table->sheet))
		ret = judge_record(table);
	return ret;
}

int dpe_columns_start(struct dpe_columns *table)
{
	int err = dpe_header_find(table);
	struct dpe_columns ahead = *table;
	struct dpe_number number;
	int ret = 0;

	/* The first number that shows the decimal mark sets it. */
	ahead.quiet = true;
	ahead.sheet.fields =
		(struct dpe_fields){ .remarks = table->sheet.fields.remarks };
	while (!err && !table->mark && (ret = next_row(&ahead)) > 0)
		for (size_t c = 0; !table->mark && c < DPE_MAX_NAMED; c++)
			if (dpe_is_measured(&ahead, c) &&
			    dpe_scan_number(dpe_columns_text(&ahead, c), 0,
					    &number) &&
			    !number.maybe_grouped)
				table->mark = number.mark;
	dpe_fields_free(&ahead.sheet.fields);
	return ret < 0 ? ret : err;
}

/* A "unit" may also be the device under test, such as 3 or A12. */
static bool is_serial_number(const char *text)
{
	size_t length = strlen(text);

	return length && dpe_is_digit(text[length - 1]) &&
	       !strpbrk(text, "/^*") && !strstr(text, "e-") &&
	       !strstr(text, "E-");
}

/* Settle @units by what the header and this row's columns of units say. */
static int read_units(const struct dpe_columns *table, struct dpe_unit *units)
{
	const struct dpe_fields *fields = &table->sheet.fields;
	const char *common = dpe_field_text(fields, table->unit_at);
	unsigned int takers = *common ? dpe_unit_takers(table, common) : 0;
	int err = 0;

	if (!takers && !dpe_is_no_unit(common) && !is_serial_number(common))
		return dpe_bad_line(
			table->sheet.line,
			"'%s' is no unit for this table; use one such as %s, or rename the column",
			dpe_show(common), dpe_unit_examples(DPE_CONDUCTANCE));
	for (size_t c = 0; !err && c < DPE_MAX_NAMED; c++) {
		const struct dpe_place *place = &table->places[c];

		units[c] = place->unit;
		if (dpe_is_measured(table, c))
			err = dpe_apply_unit(
				table, c,
				place->unit_at == DPE_NOWHERE &&
						(takers >> c & 1) ?
					common :
					dpe_field_text(fields, place->unit_at),
				&units[c]);
		if (!units[c].quantity)
			units[c] = place->titled;
	}
	return err;
}

/* Return: what is wrong with how @number is written, or NULL. */
static const char *misspelling(const struct dpe_columns *table,
			       const struct dpe_number *number)
{
	char mark = table->mark ?: '.';
	bool foreign = number->mark && number->mark != mark;

	if (number->separator == mark || (foreign && !number->maybe_grouped))
		return mark == ',' ? "is no number with a decimal comma" :
				     "is no number with a decimal point";
	/* Semicolons are the habit of locales that group with a point. */
	if (!table->mark && number->mark &&
	    (foreign || table->delimiter == ';'))
		return "may have decimals or thousands; write it with a fourth decimal, or no separator";
	return NULL;
}

/* Return: what is wrong with @text, or NULL. Its own unit goes before @unit. */
static const char *convert(struct dpe_columns *table,
			   const struct dpe_column *column, const char *text,
			   struct dpe_unit unit, double *value)
{
	struct dpe_number number;
	const char *rest = dpe_scan_amount(text, &number);
	const char *fault = misspelling(table, &number);
	bool thousands = table->mark && number.mark &&
			 number.mark != table->mark;

	if (!rest)
		return "is no number";
	if (*rest && !dpe_column_unit(column, rest, &unit))
		return "is no number, or has a unit that this column cannot have";
	if (fault)
		return fault;
	if (!unit.quantity) {
		unit = (struct dpe_unit){ column->quantity, 0, 1 };
		table->assumed |= column->quantity != DPE_TIME;
	}
	if (thousands || unit.exponent)
		dpe_scan_number(text, unit.exponent + 3 * thousands, &number);
	*value = number.value * unit.factor;
	if (!isfinite(*value))
		return "is no number";
	if (unit.quantity != DPE_RESISTANCE)
		return *value < 0 && !column->may_be_negative ? "is negative" :
								NULL;
	*value = MICRO / *value;
	return *value > 0 && isfinite(*value) ? NULL :
						"is no resistance above 0";
}

int dpe_columns_next(struct dpe_columns *table, double *values)
{
	struct dpe_sheet *sheet = &table->sheet;
	struct dpe_unit units[DPE_MAX_NAMED] = {};
	int ret = next_row(table);

	if (ret <= 0)
		return ret;
	/* Decimal commas between commas would shift the columns unseen. */
	if (sheet->fields.count > table->width)
		return dpe_bad_line(sheet->line,
				    "%zu fields, but the header has %zu",
				    sheet->fields.count, table->width);
	ret = read_units(table, units);
	for (size_t c = 0; !ret && c < DPE_MAX_NAMED; c++) {
		const struct dpe_column *column = &table->wanted[c];
		const char *text = dpe_columns_text(table, c), *fault = NULL;

		values[c] = 0;
		if (dpe_columns_has(table, c) && !*text)
			return dpe_bad_line(sheet->line, "%s has no value",
					    column->name);
		if (dpe_is_measured(table, c))
			fault = convert(table, column, text, units[c],
					&values[c]);
		if (fault)
			ret = dpe_bad_line(sheet->line, "%s '%s' %s",
					   column->name, dpe_show(text), fault);
	}
	return ret ?: 1;
}
