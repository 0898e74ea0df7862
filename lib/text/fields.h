/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* A line of delimited text, cut into fields and each field classified. */
#ifndef DPE_TEXT_FIELDS_H
#define DPE_TEXT_FIELDS_H

#include "buffer.h"
#include "number.h"

/* As a delimiter, any run of spaces and tabs. */
#define DPE_BLANKS ' '
/* In order of preference: "1,5;2,5" has decimal commas, and "1,5" has none. */
#define DPE_DELIMITERS ";\t|, "
#define DPE_MAX_COLUMNS (1U << 20)

enum dpe_field_kind {
	DPE_FIELD_EMPTY,
	DPE_FIELD_WORD,
	DPE_FIELD_NUMBER,
	/* Meant as a value, such as "12kg" or "N/A", so never skipped as a word. */
	DPE_FIELD_BAD_NUMBER,
	DPE_FIELD_ERASURE,
};

struct dpe_field {
	enum dpe_field_kind kind;
	uint32_t offset; /* of its text */
	struct dpe_number number;
};

/**
 * struct dpe_fields - the latest record that was split; start it zeroed
 * @erasures: the word x is DPE_FIELD_ERASURE
 * @remarks: unless 0, from this field on (the first is 1) " #" starts a remark
 * @field: the fields
 * @count: their number, without empty ones at the end
 * @total: their number with those
 * @labels: words and empty fields before the first value
 * @words: fields that are words
 * @values: fields that are neither words nor empty
 * @clean: some field is a value, and all from there on are valid or empty
 * @unclosed: the text ends inside quotes
 * @delimiter: what the record was split at
 * @start: the record
 * @end: the first newline or NUL after it that is not in quotes
 * @array: holds @field
 * @text: holds the fields' strings
 */
struct dpe_fields {
	bool erasures;
	size_t remarks;
	const struct dpe_field *field;
	size_t count;
	size_t total;
	size_t labels;
	size_t words;
	size_t values;
	bool clean;
	bool unclosed;
	char delimiter;
	const char *start;
	const char *end;
	struct dpe_buffer array;
	struct dpe_buffer text;
};

void dpe_fields_free(struct dpe_fields *fields);
int dpe_fields_split(struct dpe_fields *fields, const char *record,
		     char delimiter);

/* Return: how much @fields look like what is sought, or 0 if not at all. */
typedef size_t dpe_fields_score(const struct dpe_fields *fields,
				const void *context);

/* Split at the first of @delimiters that scores best. Return: it, or 0 if none. */
int dpe_fields_guess(struct dpe_fields *fields, const char *record,
		     const char *delimiters, dpe_fields_score *score,
		     const void *context);

/* Return: whether @line is Excel's "sep=;", which then sets @delimiter. */
bool dpe_take_sep_line(const char *line, char *delimiter);

/* Return: whether @text starts with #N/A, #DIV/0! or the like. */
bool dpe_is_english_error(const char *text);

/* Past the last field, it is empty. */
static inline const char *dpe_field_text(const struct dpe_fields *fields,
					 size_t i)
{
	if (i >= fields->total)
		return "";
	return (const char *)fields->text.data + fields->field[i].offset;
}

#endif /* DPE_TEXT_FIELDS_H */
