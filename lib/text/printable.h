/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Foreign text, such as a name or a word from a file, made safe for a terminal. */
#ifndef DPE_TEXT_PRINTABLE_H
#define DPE_TEXT_PRINTABLE_H

/* Return: a copy to free(), or NULL. Bytes that are no UTF-8 are taken for Latin-1. */
char *dpe_to_utf8(const char *text);

/* Turn tabs into spaces, and other controls and bad UTF-8 into '?'. Return: @text. */
char *dpe_make_printable(char *text);

/* The same on a copy, cut short. */
struct dpe_excerpt {
	char text[80];
};

const char *dpe_excerpt(struct dpe_excerpt *excerpt, const char *text);
/* The result lasts to the end of the enclosing block. */
#define dpe_show(text) dpe_excerpt(&(struct dpe_excerpt){ "" }, text)

#endif /* DPE_TEXT_PRINTABLE_H */
