// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <math.h>
#include <stdlib.h>

#include "text/number.h"
#include "number_list.h"

static int add_value(struct values *values, double value)
{
	size_t at = 0;
	char text[32];

	/* 3 x 0.1 must become the 0.3 that the user would have typed. */
	snprintf(text, sizeof(text), "%.*g", VALUE_DIGITS, value);
	dpe_parse_real(text, &value);

	while (at < values->count && values->value[at] < value)
		at++;
	if (at < values->count && values->value[at] == value)
		return EXIT_DONE;
	if (values->count == MAX_VALUES)
		return fail_usage("too many values: the limit is %d",
				  MAX_VALUES);
	memmove(&values->value[at + 1], &values->value[at],
		(values->count++ - at) * sizeof(value));
	values->value[at] = value;
	return EXIT_DONE;
}

bool parse_real(const char *text, double *value)
{
	char *end;

	text += strspn(text, " \t\n");
	if (strncasecmp(text, "0x", 2) != 0)
		return dpe_parse_real(text, value);
	/* A seed is often written so. */
	*value = (double)strtoull(text, &end, 16);
	return !*end;
}

/* Return: how many numbers @item joins with colons, or 0 if it is malformed. */
static int split_item(const char *item, double fields[3])
{
	char *copy = must_have(strdup(item)), *rest = copy;
	bool valid = true;
	int count = 0;

	while (valid && rest)
		valid = count < 3 &&
			parse_real(strsep(&rest, ":"), &fields[count++]);
	free(copy);
	return valid ? count : 0;
}

static int add_item(struct values *values, const char *item)
{
	double fields[3], steps;
	int count = split_item(item, fields), status = EXIT_DONE;

	if (count == 1)
		return add_value(values, fields[0]);
	if (count != 3)
		return fail_usage("'%s' is neither a number nor FROM:TO:STEP",
				  item);
	if (fields[1] < fields[0] || fields[2] <= 0)
		return fail_usage(
			"'%s' needs FROM at most TO, and a STEP above 0", item);

	steps = (fields[1] - fields[0]) / fields[2] + 1e-9;
	if (steps >= MAX_VALUES)
		return fail_usage("'%s' has too many values: the limit is %d",
				  item, MAX_VALUES);
	for (int i = 0; !status && i <= steps; i++)
		status = add_value(values, fields[0] + i * fields[2]);
	return status;
}

int parse_values(const char *text, struct values *values)
{
	char *copy = must_have(strdup(text)), *rest = copy;
	int status = EXIT_DONE;

	while (!status && rest)
		status = add_item(values, strsep(&rest, ","));
	free(copy);
	return status;
}
