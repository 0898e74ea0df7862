// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <stdlib.h>

#include "dpectl/report/report.h"
#include "libdpe/sim/options.h"
#include "sweep_axis.h"

static int add_name(struct varied *varied, const char *name)
{
	if (!*name)
		return fail_usage(
			"--vary %s has an empty name; write it as in cell=pcm,sonos,mine.csv",
			varied->option);
	for (size_t i = 0; i < varied->count; i++)
		if (!strcmp(varied->texts[i], name))
			return EXIT_DONE;
	if (varied->count == MAX_VALUES)
		return fail_usage("too many values: the limit is %d",
				  MAX_VALUES);
	varied->texts[varied->count++] = xasprintf("%s", name);
	return EXIT_DONE;
}

static int parse_names(const char *text, struct varied *varied)
{
	char *copy = must_have(strdup(text)), *rest = copy;
	int status = EXIT_DONE;

	while (!status && rest)
		status = add_name(varied, strsep(&rest, ","));
	free(copy);
	return status;
}

int parse_varied(const char *arg, struct varied *varied)
{
	int length = (int)strcspn(arg, "=,"), status;

	if (*varied->option)
		return fail_usage(
			"only one option can vary; put the others after -d sim:");
	if (!length || arg[length] != '=')
		return fail_usage(
			"--vary takes OPTION=VALUES, such as program-sigma=0:0.02:0.005, not '%s'",
			arg);
	snprintf(varied->option, sizeof(varied->option), "%.*s", length, arg);
	varied->by_name = dpe_sim_option_is_text(varied->option);
	if (varied->by_name)
		return parse_names(arg + length + 1, varied);

	status = parse_values(arg + length + 1, &varied->numbers);
	for (; varied->count < varied->numbers.count; varied->count++)
		varied->texts[varied->count] =
			xasprintf("%.*g", VALUE_DIGITS,
				  varied->numbers.value[varied->count]);
	return status;
}

void free_varied(struct varied *varied)
{
	while (varied->count)
		free(varied->texts[--varied->count]);
}

void report_varied(struct json_object *row, const char *key,
		   const struct varied *varied, size_t index)
{
	if (varied->by_name)
		report_string(row, key, varied->texts[index]);
	else
		report_real(row, key, varied->numbers.value[index],
			    VALUE_DIGITS);
}
