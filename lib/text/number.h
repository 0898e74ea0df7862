/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Numbers to and from text, the same in any locale. */
#ifndef DPE_TEXT_NUMBER_H
#define DPE_TEXT_NUMBER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Bytes that hold any formatted number, with its NUL. */
#define DPE_NUMBER_SIZE 32

/**
 * struct dpe_number - a number as it was written
 * @value: its value, taking @mark for the decimal mark
 * @mark: '.', ',' or 0
 * @separator: what groups its thousands beyond doubt, as in 1,234.5; or 0
 * @bare_comma: @mark is a comma with no digit on one side, as in "1, 2"
 * @real: it has @mark or an exponent
 * @maybe_grouped: @mark could also separate thousands, as in 1,234
 */
struct dpe_number {
	double value;
	char mark;
	char separator;
	bool bare_comma;
	bool real;
	bool maybe_grouped;
};

static inline bool dpe_is_digit(char c)
{
	return c >= '0' && c <= '9';
}

/*
 * Read the number that @text starts with, times 10 to the power of @shift, and
 * round it once. Return: its bytes, or 0 if there is none.
 */
size_t dpe_scan_number(const char *text, int shift, struct dpe_number *number);

/* Return: whether all of @text is NaN, infinity, or a number with no groups. */
bool dpe_parse_number(const char *text, struct dpe_number *number);

/* The same for an option's value, which is finite and has no decimal comma. */
bool dpe_parse_real(const char *text, double *value);

/* Return: the leading digits of @text; 0 if their value is beyond 64 bits. */
size_t dpe_parse_count(const char *text, uint64_t *count);

/* Return: whether @text is one of @words, which spaces separate, in any case. */
bool dpe_is_one_of(const char *text, const char *words);

/* Return: the length of the text, which reads back as the same value. */
size_t dpe_format_double(char text[DPE_NUMBER_SIZE], double value);
size_t dpe_format_float(char text[DPE_NUMBER_SIZE], float value);
size_t dpe_format_integer(char text[DPE_NUMBER_SIZE], int64_t value);

#endif /* DPE_TEXT_NUMBER_H */
