// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <math.h>

#include "fields.h"

/* Room for labels before the widest row, and a delimiter after it. */
#define MAX_FIELDS (DPE_MAX_COLUMNS + 16)
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

void dpe_fields_free(struct dpe_fields *fields)
{
	free(fields->array.data);
	free(fields->text.data);
}

/* Return: the bytes of the space at the start or @at_end of @text, or 0. */
static size_t space_at(const char *text, size_t size, bool at_end)
{
	/* Also the no-break, narrow, zero-width and ideographic ones. */
	static const char *const spaces[] = {
		" ",
		"\t",
		"\xc2\xa0",
		"\xe2\x80\xaf",
		"\xe2\x80\x8b",
		"\xe3\x80\x80",
	};

	if (!size || dpe_is_digit(text[at_end ? size - 1 : 0]))
		return 0;
	for (size_t i = 0; i < sizeof(spaces) / sizeof(*spaces); i++) {
		size_t length = strlen(spaces[i]);

		if (length <= size &&
		    !memcmp(text + (at_end ? size - length : 0), spaces[i],
			    length))
			return length;
	}
	return 0;
}

bool dpe_is_english_error(const char *text)
{
	static const char *const errors[] = {
		"#N/A",	  "#DIV/0!", "#VALUE!", "#REF!",
		"#NAME?", "#NUM!",   "#NULL!",
	};

	for (size_t i = 0; i < sizeof(errors) / sizeof(*errors); i++)
		if (!strncmp(text, errors[i], strlen(errors[i])))
			return true;
	return false;
}

/* "#2", or "1x1" as the pixels of an image are called. */
static bool is_numbered_name(const char *text)
{
	uint64_t number;
	size_t digits = dpe_parse_count(text, &number);

	if (number && text[digits] == 'x')
		text += digits + 1;
	else if (*text == '#' || *text == '%')
		text += 1 + (text[1] == ' ');
	else
		return false;
	return *text && !text[dpe_parse_count(text, &number)];
}

/* A digit before any letter and no real word, or a name for a missing value. */
static bool is_bad_number(const char *text)
{
	if (dpe_is_english_error(text) || !strncmp(text, "0x", 2) ||
	    dpe_is_one_of(text, "na n/a <na> null none - -- ? ..."))
		return true;
	text += strcspn(text, LETTERS "0123456789");
	if (!dpe_is_digit(*text))
		return false;
	while (*text) {
		size_t letters = strspn(text, LETTERS);

		if (letters > 2)
			return false;
		text += letters ? letters : 1;
	}
	return true;
}

/* A label in another script, such as Cyrillic, may end in a digit. */
static bool starts_with_foreign_letter(const char *text)
{
	unsigned char lead = *text;

	/* 0xc2 and 0xe2 lead signs and currencies, 0xef full-width digits. */
	return lead > 0xc2 && lead != 0xe2 && lead != 0xef;
}

static enum dpe_field_kind classify(const char *text, bool erasures,
				    struct dpe_number *number)
{
	if (dpe_parse_number(text, number))
		return isfinite(number->value) ? DPE_FIELD_NUMBER :
						 DPE_FIELD_BAD_NUMBER;
	*number = (struct dpe_number){ .value = dpe_is_one_of(text, "true") };
	if (!*text)
		return DPE_FIELD_EMPTY;
	if (dpe_is_one_of(text, "true false"))
		return DPE_FIELD_NUMBER;
	if (erasures && dpe_is_one_of(text, "x"))
		return DPE_FIELD_ERASURE;
	if (!starts_with_foreign_letter(text) && !is_numbered_name(text) &&
	    is_bad_number(text))
		return DPE_FIELD_BAD_NUMBER;
	return DPE_FIELD_WORD;
}

static void tally(struct dpe_fields *fields, enum dpe_field_kind kind)
{
	fields->total++;
	if (kind != DPE_FIELD_EMPTY)
		fields->count = fields->total;
	if (kind == DPE_FIELD_WORD) {
		fields->words++;
		fields->clean = false;
	} else if (kind != DPE_FIELD_EMPTY) {
		fields->clean = (fields->clean || !fields->values) &&
				kind != DPE_FIELD_BAD_NUMBER;
		fields->values++;
	}
	if (!fields->values)
		fields->labels = fields->total;
}

static int add_field(struct dpe_fields *fields, const char *text, size_t size)
{
	struct dpe_field *field;
	size_t space;
	char *copy;

	if (fields->total == MAX_FIELDS)
		return dpe_too_big(
			"a line has more than the limit of %u columns",
			DPE_MAX_COLUMNS);
	for (; (space = space_at(text, size, false)); size -= space)
		text += space;
	while ((space = space_at(text, size, true)))
		size -= space;
	field = dpe_buffer_extend(&fields->array, sizeof(*field));
	copy = dpe_buffer_extend(&fields->text, size + 1);
	if (!field || !copy)
		return dpe_no_memory();
	*(char *)mempcpy(copy, text, size) = '\0';
	fields->field = fields->array.data;
	field->offset = fields->text.size - size - 1;
	field->kind = classify(copy, fields->erasures, &field->number);
	tally(fields, field->kind);
	return 0;
}

/* Return: the quote that closes the one before @at, or NULL. */
static const char *closing_quote(const char *at, char delimiter)
{
	const char after[] = { delimiter, ' ', '\t', '\n', '\0' };
	const char *next;

	while ((at = strchr(at, '"')) && at[1] == '"')
		at += 2;
	if (!at || strchr(after, at[1]))
		return at;
	/* Its writer may have forgotten to double this one. */
	next = at + 1 + strcspn(at + 1, "\"\n");
	return *next == '"' && strchr(after, next[1]) ? next : at;
}

/* Add the field at @fields->end, and move that to what ends it. */
static int take_field(struct dpe_fields *fields, const char *stops)
{
	const char *start = fields->end, *quote = NULL, *rest = start, *end;

	if (*start == '"') {
		quote = closing_quote(start + 1, fields->delimiter);
		fields->unclosed = !quote;
		rest = quote ? quote + 1 : start + strlen(start);
	}
	end = fields->end = rest + strcspn(rest, stops);
	for (const char *c = rest; c < end; c++) {
		if (*c == '#' && fields->remarks && c > fields->start &&
		    fields->total + 1 >= fields->remarks &&
		    strchr(" \t", c[-1])) {
			fields->end = strchrnul(c, '\n');
			end = c;
		}
	}
	if (quote && rest + strspn(rest, " \t") >= end)
		return add_field(fields, start + 1, quote - start - 1);
	start += fields->unclosed;
	return add_field(fields, start, end - start);
}

int dpe_fields_split(struct dpe_fields *fields, const char *record,
		     char delimiter)
{
	bool spaced = delimiter == DPE_BLANKS;
	const char stops[] = { delimiter, '\n', spaced ? '\t' : '\0', '\0' };
	const char *padding = delimiter == '\t' ? " " : " \t";

	fields->count = fields->total = fields->labels = 0;
	fields->words = fields->values = 0;
	fields->array.size = fields->text.size = 0;
	fields->clean = fields->unclosed = false;
	fields->delimiter = delimiter;
	for (fields->end = fields->start = record;; fields->end++) {
		int err;

		fields->end += strspn(fields->end, padding);
		if (strchr("\n", *fields->end) && (spaced || !fields->total))
			return 0;
		err = take_field(fields, stops);
		if (err || strchr("\n", *fields->end))
			return err;
	}
}

static bool could_split(const char *record, char delimiter)
{
	const char *first = memchr(record, delimiter, strcspn(record, "\n"));

	/* Tabs at the end of a line are mere blanks. */
	if (first && delimiter == '\t')
		return !strchr("\n", first[strspn(first, " \t")]);
	return first || delimiter == DPE_BLANKS;
}

int dpe_fields_guess(struct dpe_fields *fields, const char *record,
		     const char *delimiters, dpe_fields_score *score,
		     const void *context)
{
	size_t best_score = 0;
	char best = '\0';

	for (; *delimiters; delimiters++) {
		size_t points;
		int err;

		if (!could_split(record, *delimiters))
			continue;
		err = dpe_fields_split(fields, record, *delimiters);
		if (err)
			return err;
		points = score(fields, context);
		if (points > best_score) {
			best_score = points;
			best = *delimiters;
		}
	}
	return best ? dpe_fields_split(fields, record, best) ?: best : 0;
}

bool dpe_take_sep_line(const char *line, char *delimiter)
{
	line += *line == '"';
	if (strncmp(line, "sep=", 4) != 0 || !line[4] ||
	    !strchr(DPE_DELIMITERS ":", line[4]) || !strchr("\"\n", line[5]))
		return false;
	*delimiter = line[4];
	return true;
}
