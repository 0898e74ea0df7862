// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <float.h>
#include <locale.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "number.h"

#define DIGITS "0123456789"
/* Room for any double that "%f" prints. */
#define MAX_LENGTH 512
/* Far beyond what a double holds. */
#define MAX_EXPONENT 99999
/* Integers of so many digits are exact in a double. */
#define EXACT_DIGITS 15

static locale_t the_c_locale;

static void make_c_locale(void)
{
	/* C libraries have this one built in, so it cannot fail. */
	the_c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
}

static locale_t c_locale(void)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;

	pthread_once(&once, make_c_locale);
	return the_c_locale;
}

bool dpe_is_one_of(const char *text, const char *words)
{
	size_t length = strlen(text);

	while (*words) {
		size_t word = strcspn(words, " ");

		if (word == length &&
		    !strncasecmp_l(text, words, length, c_locale()))
			return true;
		words += word + (words[word] == ' ');
	}
	return false;
}

size_t dpe_parse_count(const char *text, uint64_t *count)
{
	size_t digits = 0;

	for (*count = 0; dpe_is_digit(text[digits]); digits++)
		if (__builtin_mul_overflow(*count, 10, count) ||
		    __builtin_add_overflow(*count, text[digits] - '0', count))
			return 0;
	return digits;
}

static bool is_mark(char c)
{
	return c == '.' || c == ',';
}

/* Word processors turn a minus into U+2212 or U+2013. */
static const char *take_sign(const char *text, bool *negative)
{
	bool typeset = !strncmp(text, "\xe2\x88\x92", 3) ||
		       !strncmp(text, "\xe2\x80\x93", 3);

	*negative = typeset || *text == '-';
	return text + (typeset ? 3 : *negative || *text == '+');
}

/* Return: the end of the digits before the decimal mark, and of their groups. */
static const char *skip_whole(const char *text, struct dpe_number *number)
{
	const char *first = text + strspn(text, DIGITS), *end = first;

	if (first == text || first > text + 3 || *text == '0' ||
	    !(is_mark(*first) || *first == ' ' || *first == '\''))
		return first;
	while (*end == *first && strspn(end + 1, DIGITS) == 3)
		end += 4;
	if (end == first + 4 && is_mark(*first) && !is_mark(*end)) {
		number->maybe_grouped = true;
		return first;
	}
	if (end > first)
		number->separator = *first;
	return end;
}

size_t dpe_scan_number(const char *text, int shift, struct dpe_number *number)
{
	char plain[MAX_LENGTH + DPE_NUMBER_SIZE], *out = plain, *end;
	bool negative;
	const char *start = take_sign(text, &negative), *at;
	int64_t exponent = shift;
	uint64_t count;

	*number = (struct dpe_number){ 0 };
	at = skip_whole(start, number);
	if (is_mark(*at) && *at != number->separator) {
		size_t fraction = strspn(at + 1, DIGITS);

		number->mark = *at;
		number->real = true;
		number->bare_comma = *at == ',' && (at == start || !fraction);
		exponent -= (int64_t)fraction;
		at += 1 + fraction;
	}
	for (const char *c = start; c < at && at - start < MAX_LENGTH; c++)
		if (dpe_is_digit(*c))
			*out++ = *c;
	if (out == plain)
		return 0;
	if ((*at == 'e' || *at == 'E') &&
	    dpe_is_digit(at[1 + (at[1] == '+' || at[1] == '-')])) {
		exponent += lround(fmax(fmin((double)strtol(at + 1, &end, 10),
					     MAX_EXPONENT),
					-MAX_EXPONENT));
		number->real = true;
		number->maybe_grouped = false;
		at = end;
	}
	/* With no point in it, strtod() reads it alike in every locale. */
	*out = 'e';
	dpe_format_integer(out + 1, exponent);
	if (!exponent && dpe_parse_count(plain, &count) &&
	    out - plain <= EXACT_DIGITS)
		number->value = (double)count;
	else
		number->value = strtod(plain, NULL);
	if (negative)
		number->value = -number->value;
	return at - text;
}

bool dpe_parse_number(const char *text, struct dpe_number *number)
{
	size_t length = dpe_scan_number(text, 0, number);
	bool negative;

	if (length)
		return !text[length] && !number->separator &&
		       !number->bare_comma;
	text = take_sign(text, &negative);
	*number = (struct dpe_number){ .value = negative ? -INFINITY :
							   INFINITY };
	if (dpe_is_one_of(text, "nan"))
		number->value = NAN;
	return dpe_is_one_of(text, "nan inf infinity");
}

bool dpe_parse_real(const char *text, double *value)
{
	struct dpe_number number;
	bool parsed = dpe_parse_number(text, &number);

	*value = number.value;
	return parsed && number.mark != ',' && isfinite(*value);
}

size_t dpe_format_double(char text[DPE_NUMBER_SIZE], double value)
{
	locale_t old = uselocale(c_locale());
	int length = snprintf(text, DPE_NUMBER_SIZE, "%.15g", value);

	if (strtod(text, NULL) != value)
		length = snprintf(text, DPE_NUMBER_SIZE, "%.17g", value);
	uselocale(old);
	return length;
}

size_t dpe_format_float(char text[DPE_NUMBER_SIZE], float value)
{
	locale_t old = uselocale(c_locale());
	int length, digits = FLT_DIG;

	do
		length = snprintf(text, DPE_NUMBER_SIZE, "%.*g", digits, value);
	while (strtof(text, NULL) != value && ++digits <= FLT_DECIMAL_DIG);
	uselocale(old);
	return length;
}

size_t dpe_format_integer(char text[DPE_NUMBER_SIZE], int64_t value)
{
	uint64_t rest = value < 0 ? -(uint64_t)value : (uint64_t)value;
	char digits[DPE_NUMBER_SIZE];
	char *end = digits + sizeof(digits), *start = end;

	*--start = '\0';
	do {
		*--start = (char)('0' + rest % 10);
		rest /= 10;
	} while (rest);
	if (value < 0)
		*--start = '-';
	memcpy(text, start, end - start);
	return end - start - 1;
}
