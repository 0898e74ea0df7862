// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * A line that starts with # or % can also be a row: its label may be "#2" or
 * "% max", and spreadsheets write "#WERT!" or "####" in place of a value. What
 * tells them from comments is that they have the shape of the other rows.
 */
#include "comments.h"

#define SEPARATORS ",;|\t"
/* Fewer of them start a comment, but a cell that is too narrow has at least so many. */
#define OVERFLOW_HASHES 3

/* Return: whether the @size bytes at @text are a # and a word in capitals. */
static bool is_shouted(const char *text, size_t size)
{
	if (size < 3 || *text != '#' || strchr("#+-.0123456789", text[1]))
		return false;
	return strcspn(text, " abcdefghijklmnopqrstuvwxyz") >= size;
}

/* In any language: #WERT!, #¿NOMBRE?, #Н/Д. A few, such as #NV, have no sign. */
static bool is_error(const char *text, size_t size)
{
	if (!is_shouted(text, size))
		return false;
	if (strchr("!?", text[size - 1]))
		return true;
	if (memchr(text, '/', size))
		return text[1] == 'N' || (unsigned char)text[1] >= 0x80;
	return size == strlen("#NV") && !strncmp(text, "#NV", size);
}

static bool is_overflow(const char *text, size_t size)
{
	return size >= OVERFLOW_HASHES && strspn(text, "#") >= size;
}

/* "#N/A" and "###," are values gone wrong, and "#,a,b" is a header. */
static bool is_never_comment(const char *at)
{
	char after = at[strspn(at, "#")];

	return dpe_is_english_error(at) || after == ',' || after == ';';
}

size_t dpe_comment_mark(const char *line)
{
	size_t indent = strspn(line, " \t");
	const char *at = line + indent;

	if (*at == '#' ? is_never_comment(at) :
			 *at != '%' && strncmp(at, "//", 2) != 0)
		return 0;
	return indent + strspn(at, "#%/");
}

bool dpe_could_be_row(const char *line)
{
	size_t size = strcspn(line, " " SEPARATORS);

	return strpbrk(line, "0123456789" SEPARATORS) ||
	       is_shouted(line, size) || is_overflow(line, size) ||
	       strcasestr(line, "true") || strcasestr(line, "false");
}

static bool starts_comment(const char *line, const char *at)
{
	size_t size = strcspn(at, SEPARATORS);

	if (is_never_comment(at))
		return false;
	if (at == line || dpe_is_digit(at[-1]))
		return true;
	if (strchr(SEPARATORS, at[-1]) &&
	    (is_error(at, size) || is_overflow(at, size) ||
	     (at[size] && is_shouted(at, size))))
		return false;
	/* The label "run #2" */
	if (at[-1] == ' ' && dpe_is_digit(at[1]) &&
	    strcspn(line, "0123456789") > (size_t)(at - line))
		return false;
	return strchr(" \t,;", at[-1]);
}

bool dpe_strip_comment(char *line)
{
	char *at = line + dpe_comment_mark(line);
	bool quoted = false;

	for (; (at = strpbrk(at, quoted ? "\"" : "\"#")); at++) {
		if (*at == '"') {
			/* Within a word it is an inch mark. */
			quoted = !quoted &&
				 (at == line || strchr(" \t,;|\"", at[-1]));
		} else if (!starts_comment(line, at)) {
			at += strspn(at, "#") - 1;
		} else {
			*at = '\0';
			break;
		}
	}
	return quoted;
}

/* Return: whether the fields from @first on are cells, good or bad, not prose. */
static bool has_cells(const struct dpe_fields *fields, size_t first)
{
	for (size_t i = first; i < fields->count; i++) {
		const char *text = dpe_field_text(fields, i);

		if (fields->field[i].kind == DPE_FIELD_WORD &&
		    !is_shouted(text, strlen(text)) &&
		    !is_overflow(text, strlen(text)))
			return false;
	}
	return true;
}

static enum dpe_comment_kind judge_unlabelled(
	const struct dpe_text_layout *layout, const char *first, bool above)
{
	bool separated = layout->delimiter != DPE_BLANKS;
	size_t size = strlen(first);

	/* Above the rows, "#RATE,5" is more likely a setting. */
	if (is_error(first, size) ||
	    (separated && !above && is_shouted(first, size)))
		return DPE_COMMENT_ERROR;
	if (separated && !first[strspn(first, "#")])
		return size > 1 ? DPE_COMMENT_ERROR : DPE_COMMENT_LIKE_ROW;
	if (layout->width > 1)
		return is_overflow(first, size) ? DPE_COMMENT_ERROR :
						  DPE_COMMENT_LIKE_ROW;
	/* Alone on a line, "####" may be a rule and "#TODO" a note. */
	if (is_overflow(first, size) || is_shouted(first, size))
		return DPE_COMMENT_LIKE_ROW;
	return DPE_COMMENT_PLAIN;
}

static bool is_label(const struct dpe_text_layout *layout, const char *first,
		     bool above)
{
	char after_mark = first[dpe_comment_mark(first)];

	/* "# shape: 2, 3" */
	if (!layout->named || strpbrk(first, ":="))
		return false;
	/* It may be the header, as in "#name,0,1". */
	if (above && !layout->first)
		return dpe_is_digit(after_mark);
	return after_mark || layout->delimiter != DPE_BLANKS;
}

enum dpe_comment_kind dpe_judge_comment(const struct dpe_text_layout *layout,
					const struct dpe_fields *fields,
					bool above)
{
	size_t values = layout->width - layout->labels;
	const char *first = dpe_field_text(fields, 0);
	bool fits = fields->count <= layout->width &&
		    fields->total >= layout->width;

	if (!layout->labels)
		return fits && has_cells(fields, 1) ?
			       judge_unlabelled(layout, first, above) :
			       DPE_COMMENT_PLAIN;
	if (fits && fields->count > layout->labels &&
	    has_cells(fields, layout->labels))
		return is_label(layout, first, above) ? DPE_COMMENT_LABEL :
							DPE_COMMENT_LIKE_ROW;
	/* A label with a blank in it, or a row that is too long. */
	if (fields->count > layout->width &&
	    has_cells(fields, fields->count - values))
		return DPE_COMMENT_LIKE_ROW;
	return DPE_COMMENT_PLAIN;
}
