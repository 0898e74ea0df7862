// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "printable.h"

/* U+2028 to U+202E and U+2066 to U+2069 break a line or reverse its direction. */
static bool rearranges(const unsigned char *text)
{
	return *text == 0xe2 &&
	       ((text[1] == 0x80 && text[2] >= 0xa8 && text[2] <= 0xae) ||
		(text[1] == 0x81 && text[2] >= 0xa6 && text[2] <= 0xa9));
}

/* Return: the bytes of the UTF-8 character at @text, or 0 if it is none. */
static size_t character(const unsigned char *text)
{
	size_t size = *text >= 0xf0 ? 4 : *text >= 0xe0 ? 3 : 2;
	/* These rule out overlong forms, surrogates and what is past Unicode. */
	unsigned char low = *text == 0xe0 ? 0xa0 : *text == 0xf0 ? 0x90 : 0x80;
	unsigned char high = *text == 0xed ? 0x9f : *text == 0xf4 ? 0x8f : 0xbf;

	if (*text < 0x80)
		return 1;
	if (*text < 0xc2 || *text > 0xf4 || text[1] < low || text[1] > high)
		return 0;
	for (size_t i = 2; i < size; i++)
		if ((text[i] & 0xc0) != 0x80)
			return 0;
	return size;
}

/* The same, and 0 for controls, U+FFFE, U+FFFF and the private last plane. */
static size_t printable(const unsigned char *text)
{
	if (*text < ' ' || *text == 0x7f || *text == 0xf4 || rearranges(text) ||
	    (*text == 0xc2 && text[1] < 0xa0) ||
	    (*text == 0xef && text[1] == 0xbf && text[2] >= 0xbe))
		return 0;
	return character(text);
}

char *dpe_to_utf8(const char *text)
{
	const unsigned char *at = (const unsigned char *)text;
	char *copy = malloc(2 * strlen(text) + 1), *out = copy;

	if (!copy)
		return NULL;
	while (*at) {
		size_t size = character(at);

		if (size) {
			out = mempcpy(out, at, size);
			at += size;
		} else {
			*out++ = (char)(0xc0 | *at >> 6);
			*out++ = (char)(0x80 | (*at++ & 0x3f));
		}
	}
	*out = '\0';
	return copy;
}

char *dpe_make_printable(char *text)
{
	for (char *at = text; *at;) {
		size_t size = printable((const unsigned char *)at);

		if (!size)
			*at = *at == '\t' ? ' ' : '?';
		at += size ? size : 1;
	}
	return text;
}

const char *dpe_excerpt(struct dpe_excerpt *excerpt, const char *text)
{
	const char *end = excerpt->text + sizeof(excerpt->text);
	char *out = excerpt->text;

	while (*text && end - out >= (ptrdiff_t)sizeof("four...")) {
		size_t size = printable((const unsigned char *)text);

		if (size)
			out = mempcpy(out, text, size);
		else
			*out++ = *text == '\t' ? ' ' : '?';
		text += size ? size : 1;
	}
	snprintf(out, end - out, "%s", *text ? "..." : "");
	return excerpt->text;
}
