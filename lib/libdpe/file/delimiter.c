// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Which character separates the fields of a text file. Titles come first and
 * can hold anything, so the last line that reads as numbers decides.
 */
#include "layout.h"

/* As in "1 234<tab>5", which blanks must not cut into three numbers. */
static bool groups_with_spaces(const char *line)
{
	const char *tab = strchr(line, '\t');

	if (!tab || !tab[strspn(tab, " \t")])
		return false;
	for (const char *at = line; (at = strchr(at, ' ')); at++)
		if (at > line && dpe_is_digit(at[-1]) &&
		    strspn(at + 1, "0123456789") == 3)
			return true;
	return false;
}

/* With @anyhow the file will be refused, and this picks the field to blame. */
static size_t fewest_words(const struct dpe_fields *fields, const void *anyhow)
{
	if (anyhow)
		return 1;
	if (fields->delimiter == DPE_BLANKS &&
	    groups_with_spaces(fields->start))
		return 0;
	return fields->clean ? SIZE_MAX - fields->words : 0;
}

/* Return: the delimiter that makes numbers of most of @line, or 0 if none does. */
static int best_for_line(struct dpe_fields *fields, const char *line)
{
	return dpe_fields_guess(fields, line, DPE_DELIMITERS, fewest_words,
				NULL);
}

/* Return: whether some row of numbers is spaced where others have tabs. */
static int mixes_blanks(struct dpe_fields *fields,
			const struct dpe_record *records, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		int best = best_for_line(fields, records[i].text);

		if (best < 0)
			return best;
		if (best == DPE_BLANKS && !fields->words && fields->count > 1)
			return 1;
	}
	return 0;
}

/*
 * Return: whether "0,5" and "-0,25" are one column and not two. That takes a
 * header of one field, and R's quotes around its one word or a minus before a zero.
 */
static bool has_one_column(const struct dpe_record *records, size_t count)
{
	const char *header = records->text;
	bool shown = *header == '"' && !strchr(header, ' ');

	if (count < 2 || strchr(header, ','))
		return false;
	for (size_t i = 1; i < count; i++) {
		struct dpe_number number;

		if (!dpe_parse_number(records[i].text, &number))
			return false;
		shown |= !strncmp(records[i].text, "-0,", 3) &&
			 number.value != 0;
	}
	return shown;
}

int dpe_find_delimiter(struct dpe_text_layout *layout,
		       struct dpe_fields *fields,
		       const struct dpe_record *records, size_t count)
{
	int best = (unsigned char)layout->delimiter;

	for (size_t i = count; !best && i > 0; i--)
		best = best_for_line(fields, records[i - 1].text);
	if (!best)
		best = dpe_fields_guess(fields, records[count - 1].text,
					DPE_DELIMITERS, fewest_words, layout);
	if (best == '\t' && !layout->delimiter) {
		int mixed = mixes_blanks(fields, records, count);

		if (mixed)
			best = mixed < 0 ? mixed : DPE_BLANKS;
	}
	if (best < 0)
		return best;
	if (best == ',' && !layout->delimiter &&
	    has_one_column(records, count)) {
		layout->one_column = true;
		best = ';';
	}
	layout->delimiter = (char)best;
	return 0;
}
