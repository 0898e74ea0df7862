/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Lists and ranges of numbers, as sweep's --vary takes them. */
#ifndef DPECTL_NUMBER_LIST_H
#define DPECTL_NUMBER_LIST_H

#include "dpectl/dpectl.h"

#define MAX_VALUES 1000
/* Enough to keep any decimal that a user types, and to hide binary rounding. */
#define VALUE_DIGITS 14

/* Ascending, with no value twice. */
struct values {
	double value[MAX_VALUES];
	size_t count;
};

/* Return: whether @text is one finite number. */
bool parse_real(const char *text, double *value);

/* Add each NUMBER or FROM:TO:STEP of a comma-separated list. */
int parse_values(const char *text, struct values *values);

#endif /* DPECTL_NUMBER_LIST_H */
