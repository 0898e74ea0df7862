// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * A user's cost table: a name and a value on each line, as typed or as a
 * spreadsheet saves them. A header that has "name" and "value" says which
 * columns those are, and whatever stands above it is a title.
 */
#include <math.h>
#include <stdio.h>

#include "figures.h"
#include "text/sheet.h"

#define MAX_MIB 1
#define DELIMITERS ";\t|,=: "
#define EITHER_MARK \
	"could mark decimals or thousands; use no mark for thousands, or add a 0 to the decimals"

/**
 * struct parser - a table being read
 * @table: the figures so far
 * @given_on: the line that set each figure, or 0
 * @sheet: the file, and its current line
 * @delimiter: the header's, or 0 if each line has its own
 * @name_col: the column of names
 * @value_col: the column of values
 * @width: columns
 * @has_figure: a figure has been read
 * @title_line: the first line before that or a header with no known name, or 0
 * @title: the name on it
 * @comma_decimals: the file is written where a comma marks decimals
 * @dotted_line: the first line with a value such as 1.640, or 0
 */
struct parser {
	struct dpe_cost_table table;
	unsigned int given_on[DPE_COST_FIGURES];
	struct dpe_sheet sheet;
	char delimiter;
	size_t name_col;
	size_t value_col;
	size_t width;
	bool has_figure;
	unsigned int title_line;
	struct dpe_excerpt title;
	bool comma_decimals;
	unsigned int dotted_line;
};

static size_t find_column(const struct dpe_fields *fields, const char *title)
{
	size_t col = 0;

	while (col < fields->count &&
	       !dpe_is_one_of(dpe_field_text(fields, col), title))
		col++;
	return col;
}

static bool is_header(const struct dpe_fields *fields)
{
	return find_column(fields, "name") < fields->count &&
	       find_column(fields, "value") < fields->count;
}

/* Return: the figure of that @name, or DPE_COST_FIGURES. */
static unsigned int find_figure(const char *name)
{
	unsigned int i = 0;

	while (i < DPE_COST_FIGURES &&
	       !dpe_is_one_of(name, dpe_cost_figure_name(i)))
		i++;
	return i;
}

/* Names hold no delimiter, so the right one leaves a name by itself. */
static size_t score_line(const struct dpe_fields *fields, const void *unused)
{
	const char *name = dpe_field_text(fields, 0);
	struct dpe_number number;

	(void)unused;
	if (!fields->count || is_header(fields))
		return 5;
	if (find_figure(name) < DPE_COST_FIGURES)
		return 3 +
		       !!dpe_scan_number(dpe_field_text(fields, 1), 0, &number);
	return 1 + !strpbrk(name, DELIMITERS);
}

static int refuse_name(unsigned int line, const char *name)
{
	char known[256] = "";

	for (size_t i = 0, at = 0; i < DPE_COST_FIGURES && at < sizeof(known);
	     i++)
		at += snprintf(known + at, sizeof(known) - at, "%s%s",
			       i ? ", " : "", dpe_cost_figure_name(i));
	return dpe_bad_line(line, "'%s' is no figure; the figures are %s",
			    dpe_show(name), known);
}

/*
 * What follows a value could change it, as a unit or the rest of "1,5" would. So
 * only a header can make room for more columns, and the next is no number.
 * Return: a field that has no right to be there, or NULL.
 */
static const char *stray_field(const struct parser *parser)
{
	const struct dpe_fields *fields = &parser->sheet.fields;
	const char *next = dpe_field_text(fields, parser->value_col + 1);
	bool free_text = fields->delimiter == DPE_BLANKS &&
			 parser->width > parser->value_col + 1;
	double number;

	if (fields->count > parser->width && !free_text)
		return dpe_field_text(fields, fields->count - 1);
	if (strchr(", ", fields->delimiter) && dpe_parse_real(next, &number))
		return next;
	return NULL;
}

static int read_number(struct parser *parser, const char *name, double *value)
{
	const struct dpe_fields *fields = &parser->sheet.fields;
	const char *text = dpe_field_text(fields, parser->value_col);
	const char *stray = stray_field(parser);
	unsigned int line = parser->sheet.line;
	struct dpe_number number;

	if (!*text)
		return dpe_bad_line(line, "%s has no value", name);
	if (text[dpe_scan_number(text, 0, &number)] || !isfinite(number.value))
		return dpe_bad_line(
			line,
			"%s is '%s'; it must be a plain number, in the unit of its name",
			name, dpe_show(text));
	if (number.maybe_grouped && number.mark == ',')
		return dpe_bad_line(line, "the comma in '%s' " EITHER_MARK,
				    dpe_show(text));
	if (stray)
		return dpe_bad_line(
			line,
			"'%s' follows the value of %s; write one plain number, and put remarks after #",
			dpe_show(stray), name);

	parser->comma_decimals |= number.mark == ',' ||
				  fields->delimiter == ';';
	if (number.maybe_grouped)
		parser->dotted_line = parser->dotted_line ?: line;
	*value = number.value;
	return 0;
}

static int take_figure(struct parser *parser, unsigned int index)
{
	const char *name = dpe_cost_figure_name(index);
	unsigned int line = parser->sheet.line;
	double value;
	int err;

	if (parser->given_on[index])
		return dpe_bad_line(line, "%s is on line %u already", name,
				    parser->given_on[index]);
	err = read_number(parser, name, &value);
	if (err)
		return err;
	if (dpe_cost_figure_check(index, value))
		return dpe_bad_line(line, "%s", dpe_error_line());
	dpe_cost_figure_set(&parser->table, index, fabs(value));
	parser->given_on[index] = line;
	parser->has_figure = true;
	return 0;
}

static int take_line(struct parser *parser)
{
	const struct dpe_fields *fields = &parser->sheet.fields;
	const char *name = dpe_field_text(fields, parser->name_col);
	unsigned int index = find_figure(name);

	/* It may come again further down. */
	if (is_header(fields)) {
		parser->delimiter = fields->delimiter;
		parser->name_col = find_column(fields, "name");
		parser->value_col = find_column(fields, "value");
		parser->width = fields->count;
		parser->title_line = 0;
	} else if (index < DPE_COST_FIGURES) {
		return parser->title_line ? refuse_name(parser->title_line,
							parser->title.text) :
					    take_figure(parser, index);
	} else if (parser->delimiter || parser->has_figure) {
		return refuse_name(parser->sheet.line, name);
	} else if (!parser->title_line) {
		parser->title_line = parser->sheet.line;
		dpe_excerpt(&parser->title, name);
	}
	return 0;
}

static int parse(struct parser *parser)
{
	struct dpe_sheet *sheet = &parser->sheet;

	sheet->fields.remarks = 1;
	while (dpe_sheet_next(sheet)) {
		int ret;

		if (sheet->hashed)
			continue;
		ret = parser->delimiter ?
			      dpe_fields_split(&sheet->fields, sheet->record,
					       parser->delimiter) :
			      dpe_fields_guess(&sheet->fields, sheet->record,
					       DELIMITERS, score_line, NULL);
		if (ret >= 0)
			ret = dpe_sheet_take(sheet);
		if (!ret && sheet->fields.count)
			ret = take_line(parser);
		if (ret)
			return ret;
	}
	if (parser->title_line)
		return refuse_name(parser->title_line, parser->title.text);
	if (parser->comma_decimals && parser->dotted_line)
		return dpe_bad_line(parser->dotted_line,
				    "the point " EITHER_MARK);
	if (!parser->has_figure)
		return dpe_malformed(
			"there is no figure in it; expected lines such as 'adc_pj,1.56'");
	return 0;
}

int dpe_cost_table_read(const char *path, struct dpe_cost_table *table)
{
	struct parser parser = { .value_col = 1, .width = 2 };
	int err = dpe_cost_check_size(table, sizeof(*table), "cost table");

	if (err)
		return err;
	dpe_cost_defaults(&parser.table);
	if (path)
		err = dpe_sheet_open(&parser.sheet, path, MAX_MIB) ?:
			      parse(&parser);
	dpe_sheet_close(&parser.sheet);
	if (err)
		return dpe_fail(err, "%s: %s", path, dpe_error_line());
	parser.table.size = table->size;
	memset(table, 0, table->size);
	*table = parser.table;
	return 0;
}
