// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Delimited text. The first lines are held back to find the layout; then every
 * line from the first row of data on must keep to it.
 */
#include <math.h>

#include "comments.h"
#include "records.h"

/* NOLINTNEXTLINE(misc-redundant-expression): two headers must agree */
_Static_assert(DPE_MAX_COLUMNS == DPE_FILE_MAX_COLS, "one limit on columns");

struct text {
	struct dpe_records records;
	struct dpe_fields fields;
	struct dpe_text_layout layout;
	uint64_t first_line;
	uint64_t rows;
	double *row;
	/* Numbers of a one-column file, read to see if they make one vector. */
	struct dpe_buffer column;
	size_t column_next;
};

#define bad_field(source, i, format, ...)                                      \
	dpe_malformed("line %" PRIu64 ", column %zu: " format, (source)->line, \
		      (i) + 1, ##__VA_ARGS__)

static int check_mark(struct dpe_source *source, struct text *text, size_t i)
{
	const struct dpe_number *number = &text->fields.field[i].number;
	const char *word = dpe_field_text(&text->fields, i);
	struct dpe_text_layout *layout = &text->layout;

	if (!layout->mark && !number->maybe_grouped)
		layout->mark = number->mark;
	if (layout->mark == number->mark)
		return 0;
	if (layout->mark)
		return bad_field(
			source, i,
			"'%s' is in a file whose decimal mark is '%c'; save it without thousands separators",
			dpe_show(word), layout->mark);
	if (number->mark == '.' && !layout->points_may_group)
		return 0;
	return bad_field(
		source, i,
		"'%s' is ambiguous, as '%c' may mark decimals or thousands; save it without thousands separators, or with other than three decimals",
		dpe_show(word), number->mark);
}

/* Return: whether field @i is like the end of 1,050, in a row with no padding. */
static bool is_cut_number(const struct text *text, size_t i)
{
	const char *word = dpe_field_text(&text->fields, i);
	size_t first = text->layout.labels;

	return word[0] == '0' && dpe_is_digit(word[1]) &&
	       text->layout.delimiter == ',' &&
	       strlen(dpe_field_text(&text->fields, first)) < strlen(word);
}

static const char *what_is_wrong(const char *word)
{
	/* The bytes beyond ASCII make up the no-break spaces. */
	static const char grouped[] = "+-0123456789,.'_ \xc2\xa0\xe2\x80\xaf";
	struct dpe_number number;

	if (dpe_parse_number(word, &number))
		return isnan(number.value) ? "NaN, not a number" : "not finite";
	if (*word == '#' && !dpe_is_digit(word[1]))
		return "not a number, but a spreadsheet's error or a cell too narrow; mend it there and save again";
	if (!word[strspn(word, grouped)] && strpbrk(word, "123456789") &&
	    !strchr(word + 1, '-'))
		return "not a number; use one kind of delimiter, and no thousands separators";
	return "not a number";
}

static int parse_field(struct dpe_source *source, struct text *text, size_t i,
		       double *value)
{
	const struct dpe_field *field = &text->fields.field[i];
	const char *word = dpe_field_text(&text->fields, i);

	switch (field->kind) {
	case DPE_FIELD_NUMBER:
		if (is_cut_number(text, i))
			return bad_field(
				source, i,
				"'%s' is ambiguous, as the comma before it may be part of a number; save it without leading zeros, thousands separators or decimal commas",
				dpe_show(word));
		*value = field->number.value;
		return field->number.mark ? check_mark(source, text, i) : 0;
	case DPE_FIELD_ERASURE:
		*value = NAN;
		return 0;
	case DPE_FIELD_EMPTY:
		return bad_field(source, i, "the value is missing");
	default:
		return bad_field(source, i, "'%s' is %s", dpe_show(word),
				 what_is_wrong(word));
	}
}

static int parse_row(struct dpe_source *source, struct text *text)
{
	const struct dpe_text_layout *layout = &text->layout;
	const struct dpe_fields *fields = &text->fields;

	if (layout->labels &&
	    dpe_is_one_of(dpe_field_text(fields, 0), "total totals sum"))
		return dpe_malformed("line %" PRIu64
				     " is a row of totals; delete it",
				     source->line);
	for (size_t i = layout->labels; i < layout->width && i < fields->total;
	     i++) {
		int err = parse_field(source, text, i,
				      &text->row[i - layout->labels]);

		if (err)
			return err;
	}
	if (fields->count == layout->width)
		return 1;
	return dpe_malformed("line %" PRIu64
			     " has %zu column%s, but line %" PRIu64 " has %zu",
			     source->line, fields->count,
			     fields->count == 1 ? "" : "s", text->first_line,
			     layout->width);
}

/* Return: 1 if the record, which has a comment mark, is a row. */
static int judge_marked(struct dpe_source *source, struct text *text,
			const struct dpe_record *record)
{
	const char *first = dpe_field_text(&text->fields, 0);
	enum dpe_comment_kind kind = dpe_judge_comment(
		&text->layout, &text->fields, record->line < text->first_line);

	if (kind == DPE_COMMENT_PLAIN)
		return 0;
	if (kind == DPE_COMMENT_ERROR)
		return bad_field(source, (size_t)0, "'%s' is %s",
				 dpe_show(first), what_is_wrong(first));
	if (kind == DPE_COMMENT_LABEL) {
		dpe_source_notice(
			source,
			"line %" PRIu64
			" is read as a row with the label '%s'; if it is a comment, delete it",
			record->line, dpe_show(first));
		return 1;
	}
	dpe_source_notice(source,
			  "skipped line %" PRIu64
			  ", a comment that looks like a row: %s",
			  record->line, dpe_show(record->text));
	return 0;
}

/* Return: 1 if the record is a row, whose fields are then split. */
static int split_row(struct dpe_source *source, struct text *text,
		     const struct dpe_record *record)
{
	int err = dpe_fields_split(&text->fields, record->text,
				   text->layout.delimiter);

	if (err)
		return err;
	if (record->marked)
		return text->fields.count ? judge_marked(source, text, record) :
					    0;
	if (!text->fields.count)
		dpe_source_notice(source,
				  "skipped line %" PRIu64
				  ", whose fields are all empty",
				  record->line);
	return !!text->fields.count;
}

/* Return: 1, or 0 at the end. */
static int read_row(struct dpe_source *source, struct text *text)
{
	struct dpe_record record;
	int ret;

	while ((ret = dpe_records_next(&text->records, &record)) > 0) {
		source->line = record.line;
		ret = split_row(source, text, &record);
		if (ret < 0)
			break;
		if (ret) {
			text->rows++;
			return parse_row(source, text);
		}
	}
	return ret   ?:
		       dpe_octave_check(&text->records.octave, text->rows,
					text->layout.width);
}

static int text_next(struct dpe_source *source, const void **row)
{
	struct text *text = source->state;

	if (text->column_next < text->column.size / sizeof(double)) {
		*row = (double *)text->column.data + text->column_next;
		text->column_next += source->cols;
		source->line = 0;
		return 1;
	}
	*row = text->row;
	return read_row(source, text);
}

/* numpy.savetxt() writes a 1-D array as a column, and loadtxt() undoes that. */
static int try_as_vector(struct dpe_source *source, struct text *text)
{
	size_t length = source->options.vector_length;
	size_t count;

	for (count = 0; count <= length; count++) {
		int ret = read_row(source, text);

		if (!ret)
			break;
		if (ret > 0)
			ret = dpe_buffer_append(&text->column, text->row,
						sizeof(double));
		if (ret)
			return ret;
	}
	/* That the length is then right is better evidence than any other. */
	if (text->layout.skips_zero && count == length - 1) {
		double *column = dpe_buffer_extend(&text->column,
						   sizeof(double));

		if (!column)
			return dpe_no_memory();
		column = text->column.data;
		memmove(column + 1, column, count++ * sizeof(*column));
		*column = 0;
		dpe_source_notice(
			source,
			"line 1 is read as data after all, since the matrix takes %zu numbers",
			length);
	}
	if (count == length) {
		source->cols = length;
		dpe_source_notice(source,
				  "read its one column as a vector of %zu",
				  length);
	}
	return 0;
}

static void text_release(void *state)
{
	struct text *text = state;

	dpe_records_free(&text->records);
	dpe_fields_free(&text->fields);
	free(text->column.data);
	free(text->row);
	free(text);
}

static int find_layout(struct dpe_source *source, struct text *text)
{
	struct dpe_records *records = &text->records;
	struct dpe_text_layout *layout = &text->layout;
	int err;

	if (!records->ahead_count)
		return dpe_malformed(
			"holds no numbers%s",
			records->marked.size ?
				" outside comments; put labels that start with # or % in quotes" :
				"");
	layout->delimiter = records->delimiter;
	layout->plain = records->octave.declared;
	layout->has_marked = records->marked.size;
	err = dpe_find_delimiter(layout, &text->fields, records->ahead,
				 records->ahead_count);
	if (!err)
		err = dpe_find_layout(layout, &text->fields, records->ahead,
				      records->ahead_count, source);
	if (err)
		return err;
	if (records->marked_lost && layout->named)
		return dpe_malformed(
			"has too many lines that start with # or %% to tell labels from comments; put labels in quotes, and delete comments");
	dpe_records_skip(records, layout->first);
	text->first_line = records->ahead[layout->first].line;
	return 0;
}

static int open_table(struct dpe_source *source, struct text *text)
{
	const struct dpe_read_options *options = &source->options;
	struct dpe_text_layout *layout = &text->layout;
	int err = find_layout(source, text);

	if (err)
		return err;
	source->element = DPE_ELEMENT_F64;
	source->nan_is_erasure = text->fields.erasures;
	source->rows = -1;
	source->cols = layout->width - layout->labels;
	source->skipped_cols = layout->labels;
	if (source->cols > DPE_FILE_MAX_COLS)
		return dpe_too_big("has %zu columns; the limit is %u",
				   source->cols, DPE_FILE_MAX_COLS);
	text->row = calloc(source->cols, sizeof(*text->row));
	if (!text->row)
		return dpe_no_memory();
	if (source->cols == 1 && options->vector_length > 1 &&
	    options->vector_length <= DPE_FILE_MAX_COLS &&
	    (options->flags & (DPE_READ_VECTORS | DPE_READ_TRANSPOSE)) ==
		    DPE_READ_VECTORS)
		return try_as_vector(source, text);
	return 0;
}

int dpe_text_open(struct dpe_source *source)
{
	struct text *text = calloc(1, sizeof(*text));
	int ret;

	if (!text)
		return dpe_no_memory();
	text->fields.erasures = source->options.flags & DPE_READ_ERASURES;
	ret = dpe_records_open(&text->records, source);
	if (!ret) {
		source->state = text;
		source->next = text_next;
		source->release = text_release;
		return open_table(source, text);
	}
	if (ret > 0 && text->records.ahead_count)
		ret = dpe_malformed("line %" PRIu64
				    ": a Matrix Market banner must come first",
				    text->records.lines.number);
	else if (ret > 0)
		ret = dpe_mtx_open(source, &text->records.lines);
	text_release(text);
	return ret;
}
