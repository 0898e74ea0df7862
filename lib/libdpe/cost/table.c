// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * A user's cost table: a name and a value on each line, as typed or as a
 * spreadsheet saves them. A header that has "name" and "value" says which
 * columns those are, and whatever stands above it is a title. A value is in the
 * unit that ends its figure's name, unless the file gives it another.
 */
#include <math.h>
#include <stdio.h>

#include "figures.h"
#include "text/notice.h"
#include "text/sheet.h"
#include "text/units.h"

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
 * @unit_col: the column of units, or SIZE_MAX
 * @header_unit: what follows "value" in the header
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
	size_t unit_col;
	struct dpe_excerpt header_unit;
	size_t width;
	bool has_figure;
	unsigned int title_line;
	struct dpe_excerpt title;
	bool comma_decimals;
	unsigned int dotted_line;
};

/* Return: the unit of the figure @index, in which its name ends. */
static struct dpe_unit own_unit(unsigned int index)
{
	static const enum dpe_quantity quantities[] = { DPE_ENERGY, DPE_TIME,
							DPE_AREA, DPE_BITS };
	const char *suffix = strrchr(dpe_cost_figure_name(index), '_');
	struct dpe_unit unit = { DPE_UNITLESS, 0, 1 };

	for (size_t i = 0; i < sizeof(quantities) / sizeof(*quantities); i++)
		if (dpe_parse_unit(suffix, quantities[i], &unit))
			break;
	return unit;
}

/* Return: the unit in brackets after @name in @text, "" if it has none, or NULL. */
static const char *unit_after(const char *text, const char *name)
{
	const char *rest = dpe_after_name(text, name);

	return rest && strchr("([", *rest) ? rest : NULL;
}

/* Return: the column called @title, or else the first that starts so; or SIZE_MAX. */
static size_t find_column(const struct dpe_fields *fields, const char *title)
{
	size_t found = SIZE_MAX;

	for (size_t col = 0; col < fields->count; col++) {
		const char *text = dpe_field_text(fields, col);
		const char *rest = dpe_after_name(text, title);

		if (rest && !*rest)
			return col;
		if (rest && found == SIZE_MAX && !strpbrk(text, ";\t|,"))
			found = col;
	}
	return found;
}

static bool is_header(const struct dpe_fields *fields)
{
	return dpe_is_one_of(dpe_field_text(fields,
					    find_column(fields, "name")),
			     "name") &&
	       find_column(fields, "value") != SIZE_MAX;
}

/*
 * Return: the figure that @text names, as adc_pj, adc_fJ and "ADC (fJ)" all do;
 * or DPE_COST_FIGURES. @unit gets any unit that is not part of the name.
 */
static unsigned int find_figure(const char *text, const char **unit)
{
	for (unsigned int i = 0; i < DPE_COST_FIGURES; i++) {
		const char *name = dpe_cost_figure_name(i);
		char stem[DPE_NUMBER_SIZE];
		struct dpe_unit parsed;

		*unit = unit_after(text, name);
		if (*unit)
			return i;
		snprintf(stem, sizeof(stem), "%.*s",
			 (int)(strrchr(name, '_') - name), name);
		*unit = dpe_after_name(text, stem);
		if (*unit &&
		    dpe_parse_unit(*unit, own_unit(i).quantity, &parsed))
			return i;
	}
	return DPE_COST_FIGURES;
}

/* Names hold no delimiter, so the right one leaves a name by itself. */
static size_t score_line(const struct dpe_fields *fields, const void *unused)
{
	const char *name = dpe_field_text(fields, 0), *unit;
	struct dpe_number number;

	(void)unused;
	if (!fields->count || is_header(fields))
		return 5;
	if (!strpbrk(name, ";\t|,=:") &&
	    find_figure(name, &unit) < DPE_COST_FIGURES)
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

/* Return: whether the field after the value is its unit, with no header to say so. */
static bool unit_follows(const struct parser *parser, unsigned int index)
{
	size_t next = parser->value_col + 1;
	struct dpe_unit unit;

	/* In a column of remarks, "min" is no minute. */
	return dpe_parse_unit(dpe_field_text(&parser->sheet.fields, next),
			      own_unit(index).quantity, &unit) &&
	       (next >= parser->width || unit.factor == 1);
}

/*
 * What follows a value could change it, as the rest of "1,5" would. So only a
 * header can make room for more than a unit, and the next field is no number.
 * Return: a field that has no right to be there, or NULL.
 */
static const char *stray_field(const struct parser *parser, unsigned int index)
{
	const struct dpe_fields *fields = &parser->sheet.fields;
	size_t next = parser->value_col + 1;
	bool free_text = fields->delimiter == DPE_BLANKS &&
			 parser->width > next;
	size_t room = parser->width +
		      (parser->width == next && unit_follows(parser, index));
	double number;

	if (fields->count > room && !free_text)
		return dpe_field_text(fields, fields->count - 1);
	if (strchr(", ", fields->delimiter) &&
	    (next != parser->unit_col ||
	     own_unit(index).quantity != DPE_BITS) &&
	    dpe_parse_real(dpe_field_text(fields, next), &number))
		return dpe_field_text(fields, next);
	return NULL;
}

/* Settle @unit by @text, such as "fJ" or "pJ per byte", unless that is empty. */
static int apply_unit(const struct parser *parser, unsigned int index,
		      const char *text, struct dpe_unit *unit)
{
	const char *name = dpe_cost_figure_name(index);
	enum dpe_quantity quantity = own_unit(index).quantity;
	struct dpe_excerpt copy;
	struct dpe_unit given;
	char *per;

	if (dpe_is_no_unit(text))
		return 0;
	dpe_excerpt(&copy, text);
	per = strchr(copy.text + 1, '/') ?: strcasestr(copy.text, " per ");
	if (per)
		*per = '\0';
	if (!dpe_parse_unit(copy.text, quantity, &given))
		return dpe_bad_line(parser->sheet.line,
				    "'%s' is no unit for %s; give it in %s",
				    dpe_show(text), name,
				    dpe_unit_examples(quantity));
	if (!dpe_settle_unit(unit, given))
		return dpe_bad_line(
			parser->sheet.line,
			"%s is in '%s' here, but is given another unit too; keep one",
			name, dpe_show(text));
	if (per)
		dpe_notice("%s: line %u: the '%s' of %s is taken to be for %s",
			   parser->sheet.path, parser->sheet.line,
			   dpe_show(text), name,
			   dpe_cost_figure_meaning(index));
	return 0;
}

/* The unit may be @in_name, @in_value, or in a field or the header. */
static int find_unit(const struct parser *parser, unsigned int index,
		     const char *in_name, const char *in_value,
		     struct dpe_unit *unit)
{
	const struct dpe_fields *fields = &parser->sheet.fields;
	/* A width is a count, whatever the column of units calls it. */
	bool counts = own_unit(index).quantity == DPE_BITS;
	const char *const texts[] = {
		in_name,
		in_value,
		counts ? "" : dpe_field_text(fields, parser->unit_col),
		unit_follows(parser, index) ?
			dpe_field_text(fields, parser->value_col + 1) :
			"",
	};
	int err = 0;

	*unit = (struct dpe_unit){};
	for (size_t i = 0; !err && i < sizeof(texts) / sizeof(*texts); i++)
		err = apply_unit(parser, index, texts[i], unit);
	if (!err && !unit->quantity && !counts)
		err = apply_unit(parser, index, parser->header_unit.text, unit);
	if (!unit->quantity)
		*unit = own_unit(index);
	return err;
}

static int read_number(struct parser *parser, unsigned int index,
		       const char *in_name, double *value)
{
	const struct dpe_fields *fields = &parser->sheet.fields;
	const char *name = dpe_cost_figure_name(index);
	const char *text = dpe_field_text(fields, parser->value_col);
	const char *stray = stray_field(parser, index);
	unsigned int line = parser->sheet.line;
	struct dpe_number number;
	const char *rest = dpe_scan_amount(text, &number);
	struct dpe_unit unit;
	int err;

	if (!*text)
		return dpe_bad_line(line, "%s has no value", name);
	if (!rest)
		return dpe_bad_line(line, "%s is '%s'; it must be a number",
				    name, dpe_show(text));
	if (number.maybe_grouped && number.mark == ',')
		return dpe_bad_line(line, "the comma in '%s' " EITHER_MARK,
				    dpe_show(text));
	if (stray)
		return dpe_bad_line(
			line,
			"'%s' follows the value of %s; write one number, in %s, and put remarks after #",
			dpe_show(stray), name,
			dpe_unit_examples(own_unit(index).quantity));
	err = find_unit(parser, index, in_name, rest, &unit);
	if (err)
		return err;

	parser->comma_decimals |= number.mark == ',' ||
				  fields->delimiter == ';';
	if (number.maybe_grouped)
		parser->dotted_line = parser->dotted_line ?: line;
	dpe_scan_number(text, unit.exponent - own_unit(index).exponent,
			&number);
	*value = number.value * unit.factor;
	return 0;
}

static int take_figure(struct parser *parser, unsigned int index,
		       const char *in_name)
{
	const char *name = dpe_cost_figure_name(index);
	unsigned int line = parser->sheet.line;
	double value;
	int err;

	if (parser->given_on[index])
		return dpe_bad_line(line, "%s is on line %u already", name,
				    parser->given_on[index]);
	err = read_number(parser, index, in_name, &value);
	if (err)
		return err;
	if (dpe_cost_figure_check(index, value))
		return dpe_bad_line(line, "%s", dpe_error_line());
	dpe_cost_figure_set(&parser->table, index, fabs(value));
	parser->given_on[index] = line;
	parser->has_figure = true;
	return 0;
}

static void take_header(struct parser *parser)
{
	const struct dpe_fields *fields = &parser->sheet.fields;

	parser->delimiter = fields->delimiter;
	parser->name_col = find_column(fields, "name");
	parser->value_col = find_column(fields, "value");
	parser->unit_col = SIZE_MAX;
	for (size_t col = 0; col < fields->count; col++)
		if (dpe_is_unit_title(dpe_field_text(fields, col)))
			parser->unit_col = col;
	dpe_excerpt(&parser->header_unit,
		    dpe_after_name(dpe_field_text(fields, parser->value_col),
				   "value"));
	parser->width = fields->count;
	parser->title_line = 0;
}

static int take_line(struct parser *parser)
{
	const struct dpe_fields *fields = &parser->sheet.fields;
	const char *name = dpe_field_text(fields, parser->name_col), *unit;
	unsigned int index = find_figure(name, &unit);

	/* A header may come again further down. */
	if (is_header(fields)) {
		take_header(parser);
	} else if (index < DPE_COST_FIGURES) {
		return parser->title_line ? refuse_name(parser->title_line,
							parser->title.text) :
					    take_figure(parser, index, unit);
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
	char declared;

	sheet->fields.remarks = 1;
	while (dpe_sheet_next(sheet)) {
		int ret;

		/* Only a column of labels can start with % or //. */
		if (sheet->hashed ||
		    (sheet->comment &&
		     !(parser->name_col && parser->value_col)) ||
		    (!parser->delimiter &&
		     dpe_take_sep_line(sheet->record, &declared)))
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
	struct parser parser = { .value_col = 1,
				 .unit_col = SIZE_MAX,
				 .width = 2 };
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
