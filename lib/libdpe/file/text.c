// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Delimited text. The first lines are held back to find the layout; then every
 * line from the first row of data on must keep to it.
 */
#include <math.h>

#include "layout.h"
#include "lines.h"

/* The look-ahead ends at either limit, but has room for a title and a header. */
#define AHEAD_RECORDS 200
#define AHEAD_BYTES (1 << 20)
#define AHEAD_MIN_RECORDS 5
/* Lines that a quoted field may span. */
#define MAX_QUOTED_LINES 16

struct text {
	struct dpe_lines lines;
	struct dpe_fields fields;
	struct dpe_layout layout;
	struct dpe_buffer joined; /* a record of several lines */
	struct dpe_record ahead[AHEAD_RECORDS];
	size_t ahead_count;
	size_t ahead_next;
	uint64_t first_line;
	double *row;
	/* Numbers of a one-column file, read to see if they make one vector. */
	struct dpe_buffer column;
	size_t column_next;
};

#define bad_field(source, i, format, ...)                                      \
	dpe_malformed("line %" PRIu64 ", column %zu: " format, (source)->line, \
		      (i) + 1, ##__VA_ARGS__)

static int join_lines(struct text *text, struct dpe_record *record)
{
	struct dpe_buffer *joined = &text->joined;
	int ret = 1;

	joined->size = 0;
	for (int i = 0; ret > 0 && i < MAX_QUOTED_LINES; i++) {
		size_t size = strlen(text->lines.text) + 1;

		if (joined->size + size > DPE_MAX_LINE)
			break;
		if (dpe_buffer_append(joined, text->lines.text, size))
			return -ENOMEM;
		record->text = joined->data;
		if (!dpe_strip_comment(record->text))
			return 1;
		record->text[joined->size - 1] = ' ';
		ret = dpe_lines_next(&text->lines);
	}
	if (ret < 0)
		return ret;
	return dpe_malformed("line %" PRIu64 ": a quote is not closed",
			     record->line);
}

/* Return: 1 if the current line begins a record, or 0 if it is blank. */
static int take_record(struct text *text, struct dpe_record *record)
{
	record->line = text->lines.number;
	record->text = text->lines.text;
	if (dpe_strip_comment(record->text))
		return join_lines(text, record);
	return !!record->text[strspn(record->text, " \t")];
}

/* Return: 1, or 0 at the end. */
static int next_record(struct text *text, struct dpe_record *record)
{
	int ret;

	if (text->ahead_next < text->ahead_count) {
		*record = text->ahead[text->ahead_next++];
		return 1;
	}
	while ((ret = dpe_lines_next(&text->lines)) > 0) {
		ret = take_record(text, record);
		if (ret)
			break;
	}
	return ret;
}

static int check_mark(struct dpe_source *source, struct text *text, size_t i)
{
	const struct dpe_number *number = &text->fields.field[i].number;
	const char *word = dpe_field_text(&text->fields, i);
	struct dpe_layout *layout = &text->layout;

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
	const struct dpe_layout *layout = &text->layout;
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

/* Return: 1, or 0 at the end. */
static int read_row(struct dpe_source *source, struct text *text)
{
	struct dpe_record record;
	int ret;

	while ((ret = next_record(text, &record)) > 0) {
		source->line = record.line;
		ret = dpe_fields_split(&text->fields, record.text,
				       text->layout.delimiter);
		if (ret)
			break;
		if (text->fields.count)
			return parse_row(source, text);
		dpe_source_notice(source,
				  "skipped line %" PRIu64
				  ", whose fields are all empty",
				  record.line);
	}
	return ret;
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
	if (count == length) {
		source->cols = length;
		dpe_source_notice(source,
				  "read its one column as a vector of %zu",
				  length);
	}
	return 0;
}

/* Excel's way to declare the delimiter. */
static bool take_sep_line(struct text *text, const char *line)
{
	line += *line == '"';
	if (strncmp(line, "sep=", 4) != 0 || !line[4] ||
	    !strchr(",;|\t :", line[4]) || (line[5] && line[5] != '"'))
		return false;
	text->layout.delimiter = line[4];
	return true;
}

/* Return: 1 on meeting a Matrix Market banner, which looks like a comment. */
static int look_ahead(struct text *text)
{
	size_t bytes = 0;

	while (text->ahead_count < AHEAD_MIN_RECORDS ||
	       (text->ahead_count < AHEAD_RECORDS && bytes < AHEAD_BYTES)) {
		struct dpe_record *record = &text->ahead[text->ahead_count];
		int ret = dpe_lines_next(&text->lines);

		if (ret <= 0 || dpe_mtx_is_banner(text->lines.text))
			return ret;
		if (!text->ahead_count && take_sep_line(text, text->lines.text))
			continue;
		ret = take_record(text, record);
		if (ret < 0)
			return ret;
		if (!ret)
			continue;
		record->text = strdup(record->text);
		if (!record->text)
			return dpe_no_memory();
		bytes += strlen(record->text);
		text->ahead_count++;
	}
	return 0;
}

static void text_release(void *state)
{
	struct text *text = state;

	for (size_t i = 0; i < text->ahead_count; i++)
		free(text->ahead[i].text);
	dpe_fields_free(&text->fields);
	free(text->lines.buffer.data);
	free(text->joined.data);
	free(text->column.data);
	free(text->row);
	free(text);
}

static int open_table(struct dpe_source *source, struct text *text)
{
	const struct dpe_read_options *options = &source->options;
	struct dpe_layout *layout = &text->layout;
	int err;

	if (!text->ahead_count)
		return dpe_malformed("holds no numbers");
	err = dpe_find_delimiter(layout, &text->fields, text->ahead,
				 text->ahead_count);
	if (!err)
		err = dpe_find_layout(layout, &text->fields, text->ahead,
				      text->ahead_count, source);
	if (err)
		return err;
	text->ahead_next = layout->first;
	text->first_line = text->ahead[layout->first].line;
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
	dpe_fields_init(&text->fields,
			source->options.flags & DPE_READ_ERASURES);
	ret = dpe_lines_init(&text->lines, source->stream);
	if (!ret)
		ret = look_ahead(text);
	if (!ret) {
		source->state = text;
		source->next = text_next;
		source->release = text_release;
		return open_table(source, text);
	}
	if (ret > 0 && text->ahead_count)
		ret = dpe_malformed("line %" PRIu64
				    ": a Matrix Market banner must come first",
				    text->lines.number);
	else if (ret > 0)
		ret = dpe_mtx_open(source, &text->lines);
	text_release(text);
	return ret;
}
