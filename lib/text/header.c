// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <stdio.h>

#include "header.h"
#include "notice.h"

/* Lines that may come before the header. */
#define MAX_TITLE 1000
#define SEPARATORS DPE_DELIMITERS ":="

/* How well a field names a column. Beside "mean", "mean_err" is another column. */
enum match {
	MATCH_NONE,
	MATCH_START, /* mean_err, or mean_mV */
	MATCH_SUFFIX, /* mean_nS */
	MATCH_WHOLE, /* mean, or mean (anything) */
};

/**
 * struct heading - a record, taken as a header
 * @match: how well it names each column
 * @field: where
 * @named: the columns that it names
 * @missing: a column that is needed and not named, or NULL
 */
struct heading {
	enum match match[DPE_MAX_NAMED];
	size_t field[DPE_MAX_NAMED];
	size_t named;
	const struct dpe_column *missing;
};

bool dpe_column_unit(const struct dpe_column *column, const char *text,
		     struct dpe_unit *unit)
{
	return dpe_parse_unit(text, column->quantity, unit) ||
	       (column->may_be_ohms &&
		dpe_parse_unit(text, DPE_RESISTANCE, unit));
}

int dpe_apply_unit(const struct dpe_columns *table, size_t c, const char *text,
		   struct dpe_unit *unit)
{
	const struct dpe_column *column = &table->wanted[c];
	struct dpe_unit given;

	if (dpe_is_no_unit(text))
		return 0;
	if (!dpe_column_unit(column, text, &given))
		return dpe_bad_line(table->sheet.line,
				    "'%s' is no unit for %s; give it in %s",
				    dpe_show(text + (*text == '_')),
				    column->name,
				    dpe_unit_examples(column->quantity));
	if (!dpe_settle_unit(unit, given))
		return dpe_bad_line(
			table->sheet.line,
			"%s is in '%s' here, but is given another unit too; keep one",
			column->name, dpe_show(text));
	return 0;
}

unsigned int dpe_unit_takers(const struct dpe_columns *table, const char *text)
{
	unsigned int times = 0, others = 0;
	struct dpe_unit unit;

	for (size_t c = 0; c < DPE_MAX_NAMED; c++)
		if (dpe_is_measured(table, c) &&
		    dpe_column_unit(&table->wanted[c], text, &unit))
			*(unit.quantity == DPE_TIME ? &times : &others) |= 1U
									   << c;
	/* "uS" could be microseconds in capitals. */
	return others ?: times;
}

size_t dpe_count_needed(const struct dpe_columns *table, bool with_number)
{
	struct dpe_number number;
	size_t count = 0;

	for (size_t c = 0; c < DPE_MAX_NAMED; c++)
		if (table->wanted[c].need && dpe_is_measured(table, c))
			count += with_number ==
				 !!dpe_scan_number(dpe_columns_text(table, c),
						   0, &number);
	return count;
}

static bool is_bracket(char c)
{
	return c == '(' || c == '[';
}

/* Return: whether @text is such as "age_unit". */
static bool names_unit_of(const char *text, const struct dpe_column *column)
{
	const char *rest = dpe_after_name(text, column->name);

	return rest && dpe_is_unit_title(rest + strspn(rest, "_-."));
}

static enum match match(const char *text, const struct dpe_column *column)
{
	const char *rest = dpe_after_name(text, column->name);
	struct dpe_unit unit;

	if (!rest || names_unit_of(text, column))
		return MATCH_NONE;
	if (!*rest || is_bracket(*rest))
		return MATCH_WHOLE;
	return dpe_column_unit(column, rest, &unit) ? MATCH_SUFFIX :
						      MATCH_START;
}

/* Return: whether another column that meets the same need is read in place of @c. */
static bool is_outdone(const struct heading *heading,
		       const struct dpe_column *wanted, size_t c)
{
	for (size_t other = 0; wanted[c].need && other < DPE_MAX_NAMED;
	     other++) {
		enum match least = other < c ? MATCH_SUFFIX : MATCH_WHOLE + 1;

		if (heading->match[c] < MATCH_SUFFIX)
			least = heading->match[c] +
				(other > c || !heading->match[c]);
		if (other != c && wanted[other].need == wanted[c].need &&
		    heading->match[other] >= least)
			return true;
	}
	return false;
}

static struct heading survey(const struct dpe_fields *fields,
			     const struct dpe_column *wanted)
{
	struct heading heading = {};

	for (size_t i = 0; i < fields->count; i++) {
		for (size_t c = 0; c < DPE_MAX_NAMED; c++) {
			enum match found = match(dpe_field_text(fields, i),
						 &wanted[c]);

			heading.named += found && !heading.match[c];
			if (found > heading.match[c]) {
				heading.match[c] = found;
				heading.field[c] = i;
			}
		}
	}
	for (size_t c = DPE_MAX_NAMED; c--;)
		if (wanted[c].need && !heading.match[c] &&
		    !is_outdone(&heading, wanted, c))
			heading.missing = &wanted[c];
	return heading;
}

static size_t score_heading(const struct dpe_fields *fields, const void *wanted)
{
	struct heading heading = survey(fields, wanted);
	size_t score = heading.named;

	for (size_t c = 0; c < DPE_MAX_NAMED; c++)
		score += heading.match[c] >= MATCH_SUFFIX;
	return score;
}

/* Between blanks, the "(s)" of "age (s)" is a field but no column. */
static bool is_loose_unit(const struct dpe_fields *fields, size_t i)
{
	return fields->delimiter == DPE_BLANKS && i &&
	       is_bracket(*dpe_field_text(fields, i));
}

/* Return: the field of a row that lies under field @i of the header. */
static size_t under(const struct dpe_fields *fields, size_t i)
{
	size_t at = i;

	while (i--)
		at -= is_loose_unit(fields, i);
	return at;
}

static void place_columns(struct dpe_columns *table,
			  const struct heading *heading)
{
	const struct dpe_fields *fields = &table->sheet.fields;

	table->delimiter = fields->delimiter;
	table->width = under(fields, fields->count);
	for (size_t c = 0; c < DPE_MAX_NAMED; c++) {
		bool used = heading->match[c] &&
			    !is_outdone(heading, table->wanted, c);

		table->places[c] = (struct dpe_place){
			.at = used ? under(fields, heading->field[c]) :
				     DPE_NOWHERE,
			.unit_at = DPE_NOWHERE,
			.titled = table->places[c].titled,
		};
	}
}

/* One column called "unit" serves the row. Of several, each serves the one before. */
static void place_unit_columns(struct dpe_columns *table)
{
	const struct dpe_fields *fields = &table->sheet.fields;
	size_t count = 0, at = 0;

	for (size_t i = 0; i < fields->count; i++)
		count += dpe_is_unit_title(dpe_field_text(fields, i));
	table->unit_at = DPE_NOWHERE;
	for (size_t i = 0; i < fields->count;
	     at += !is_loose_unit(fields, i++)) {
		const char *text = dpe_field_text(fields, i);
		bool bare = dpe_is_unit_title(text);

		if (bare && count == 1)
			table->unit_at = at;
		for (size_t c = 0; c < DPE_MAX_NAMED; c++)
			if (names_unit_of(text, &table->wanted[c]) ||
			    (bare && count > 1 && at &&
			     table->places[c].at == at - 1))
				table->places[c].unit_at = at;
	}
}

/* A remark may follow the last field that matters. Before that, " #" is a label's. */
static void allow_remarks(struct dpe_columns *table)
{
	/* DPE_NOWHERE + 1 is 0. */
	size_t last = table->unit_at + 1;

	for (size_t c = 0; c < DPE_MAX_NAMED; c++) {
		if (table->places[c].at + 1 > last)
			last = table->places[c].at + 1;
		if (table->places[c].unit_at + 1 > last)
			last = table->places[c].unit_at + 1;
	}
	table->sheet.fields.remarks = last;
}

static int read_name(struct dpe_columns *table, size_t c, size_t i)
{
	const struct dpe_fields *fields = &table->sheet.fields;
	const struct dpe_column *column = &table->wanted[c];
	const char *unit = dpe_after_name(dpe_field_text(fields, i),
					  column->name);

	for (size_t later = i + 1; later < fields->count; later++)
		if (match(dpe_field_text(fields, later), column) == MATCH_WHOLE)
			return dpe_bad_line(table->sheet.line,
					    "the column %s comes twice",
					    column->name);
	if (!*unit && is_loose_unit(fields, i + 1))
		unit = dpe_field_text(fields, i + 1);
	return column->quantity ?
		       dpe_apply_unit(table, c, unit, &table->places[c].unit) :
		       0;
}

static int read_header(struct dpe_columns *table, const struct heading *heading)
{
	int err = 0;

	if (heading->missing)
		return dpe_bad_line(
			table->sheet.line,
			"the column %s is missing; the header is %s",
			heading->missing->name, table->usual);
	place_columns(table, heading);
	place_unit_columns(table);
	allow_remarks(table);
	table->at_top = true;
	for (size_t c = 0; !err && c < DPE_MAX_NAMED; c++)
		if (dpe_columns_has(table, c))
			err = read_name(table, c, heading->field[c]);
	return err ?: dpe_sheet_take(&table->sheet);
}

int dpe_header_take_again(struct dpe_columns *table)
{
	struct heading heading = survey(&table->sheet.fields, table->wanted);
	const struct dpe_columns before = *table;
	int err;

	if (heading.missing)
		return 0;
	err = read_header(table, &heading);
	for (size_t c = 0; !err && c < DPE_MAX_NAMED; c++)
		if (dpe_columns_has(table, c) != dpe_columns_has(&before, c))
			err = dpe_bad_line(
				table->sheet.line,
				"only one of this header and the first has the column %s",
				table->wanted[c].name);
	return err ?: 1;
}

/* Return: what follows the word "unit" or "units" that opens the record, or NULL. */
static const char *after_unit_label(const struct dpe_sheet *sheet)
{
	const char *at = sheet->record + sheet->comment;

	at += strspn(at, " \t");
	return dpe_after_name(at, "unit") ?: dpe_after_name(at, "units");
}

/* Return: whether @list is units alone, each for other columns. They then apply. */
static bool take_unit_list(struct dpe_columns *table, const char *list)
{
	struct dpe_unit units[DPE_MAX_NAMED] = {};
	unsigned int taken = 0;

	while (list && !strchr("\n", *(list += strspn(list, SEPARATORS)))) {
		size_t length = strcspn(list, SEPARATORS "\n");
		char word[DPE_NUMBER_SIZE];
		unsigned int takers;

		snprintf(word, sizeof(word), "%.*s", (int)length, list);
		takers = dpe_unit_takers(table, word);
		if (!takers || (takers & taken))
			return false;
		for (size_t c = 0; c < DPE_MAX_NAMED; c++)
			if (takers >> c & 1)
				dpe_column_unit(&table->wanted[c], word,
						&units[c]);
		taken |= takers;
		list += length;
	}
	for (size_t c = 0; c < DPE_MAX_NAMED; c++)
		if (taken >> c & 1)
			table->places[c].titled = units[c];
	return taken;
}

/* A comment must have nothing but units. Any other line need only have no number. */
static bool is_unit_row(const struct dpe_columns *table)
{
	struct dpe_number number;
	struct dpe_unit unit;
	bool any = false;

	for (size_t c = 0; c < DPE_MAX_NAMED; c++) {
		const char *text = dpe_columns_text(table, c);

		if (!dpe_is_measured(table, c) || dpe_is_no_unit(text) ||
		    dpe_is_unit_title(text))
			continue;
		if (table->sheet.comment ?
			    !dpe_column_unit(&table->wanted[c], text, &unit) :
			    dpe_scan_number(text, 0, &number))
			return false;
		any = true;
	}
	return any;
}

int dpe_header_take_units(struct dpe_columns *table)
{
	struct dpe_sheet *sheet = &table->sheet;
	const char *list = after_unit_label(sheet);
	const char *row = list && *list == ':' ? list + 1 :
						 sheet->record + sheet->comment;
	int err = dpe_fields_split(&sheet->fields, row, table->delimiter);

	if (err)
		return err;
	/* One unit after the label is for all, whichever column it falls in. */
	if (take_unit_list(table, list))
		return 1;
	if (!is_unit_row(table) ||
	    !survey(&sheet->fields, table->wanted).missing)
		return 0;
	for (size_t c = 0; !err && c < DPE_MAX_NAMED; c++)
		if (dpe_is_measured(table, c) &&
		    !dpe_is_unit_title(dpe_columns_text(table, c)))
			err = dpe_apply_unit(table, c,
					     dpe_columns_text(table, c),
					     &table->places[c].unit);
	return err ?: 1;
}

/* An optional column may be there under another name. */
static void doubt_absence(const struct dpe_columns *table)
{
	const struct dpe_fields *fields = &table->sheet.fields;
	const char *absent[2] = { "", "" };
	char others[200] = "";
	size_t used = 0;

	for (size_t i = 0; i < fields->count && used < sizeof(others); i++) {
		const char *text = dpe_field_text(fields, i);
		bool known = !*text || is_loose_unit(fields, i) ||
			     dpe_is_unit_title(text);

		for (size_t c = 0; c < DPE_MAX_NAMED; c++)
			known |= !!dpe_after_name(text, table->wanted[c].name);
		if (!known)
			used += snprintf(others + used, sizeof(others) - used,
					 "%s'%s'", used ? ", " : "",
					 dpe_show(text));
	}
	for (size_t c = 0; c < DPE_MAX_NAMED; c++)
		if (!table->wanted[c].need && !dpe_columns_has(table, c))
			absent[!!*absent[0]] = table->wanted[c].name;
	if (used && *absent[0])
		dpe_notice(
			"%s: no column is called %s%s%s, so 0 is taken; not used: %s",
			table->sheet.path, absent[0], *absent[1] ? " or " : "",
			absent[1], others);
}

/*
 * A title or a comment may name the columns too, so the last line that does is
 * the header. numpy.savetxt() makes a comment of it, which must then name more
 * than a title has, or be the first.
 */
static bool is_better(const struct heading *heading, const struct heading *best,
		      bool comment, bool best_is_prose)
{
	if (heading->missing || best->missing)
		return best->missing &&
		       (!heading->missing || heading->named > best->named);
	return !comment || (best_is_prose && heading->named > best->named);
}

/* Leave @sheet's place at the line that serves best, before the first row. */
static int search(struct dpe_columns *table, struct dpe_sheet *found)
{
	struct dpe_sheet *sheet = &table->sheet;
	struct heading best = { .missing = table->wanted };
	bool prose = false;

	while (dpe_sheet_next(sheet) && sheet->line <= MAX_TITLE) {
		struct heading heading;
		int ret;

		if (!best.missing && !sheet->comment) {
			ret = dpe_fields_split(&sheet->fields, sheet->record,
					       table->delimiter);
			if (ret || !dpe_count_needed(table, false))
				return ret;
		}
		ret = dpe_fields_guess(&sheet->fields,
				       sheet->record + sheet->comment,
				       DPE_DELIMITERS, score_heading,
				       table->wanted);
		if (ret < 0)
			return ret;
		heading = survey(&sheet->fields, table->wanted);
		if (ret && is_better(&heading, &best, sheet->comment, prose)) {
			best = heading;
			prose = best.named < sheet->fields.count ||
				ret == DPE_BLANKS;
			*found = *sheet;
			place_columns(table, &best);
		}
	}
	return best.named ?
		       0 :
		       dpe_malformed("no line has the header %s", table->usual);
}

int dpe_header_find(struct dpe_columns *table)
{
	struct dpe_sheet *sheet = &table->sheet, title = *sheet, found = *sheet;
	struct heading heading;
	int err = search(table, &found);

	if (err)
		return err;
	found.fields = sheet->fields;
	*sheet = found;
	while (dpe_sheet_next(&title) && title.line < sheet->line)
		take_unit_list(table, after_unit_label(&title));
	err = dpe_fields_split(&sheet->fields, sheet->record + sheet->comment,
			       table->delimiter);
	heading = survey(&sheet->fields, table->wanted);
	err = err ?: read_header(table, &heading);
	if (!err)
		doubt_absence(table);
	return err;
}
