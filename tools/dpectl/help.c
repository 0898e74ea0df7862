// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* --help, from a struct command. */
#include <string.h>

#include "dpectl.h"

#define WIDTH 79
#define OPTION_INDENT 24

/* Wrap one paragraph, with the cursor at @column. */
static void print_wrapped(const char *text, int column, int indent)
{
	while (*text && *text != '\n') {
		int length = (int)strcspn(text, " \n");

		if (column > indent && column + 1 + length > WIDTH) {
			putchar('\n');
			column = 0;
		}
		column += printf("%*s%.*s",
				 column > indent ? 1 : indent - column, "",
				 length, text);
		text += length;
		text += strspn(text, " ");
	}
	putchar('\n');
}

static void print_description(const char *text)
{
	bool was_verbatim = false;

	for (const char *line = text; *line; line = next_line(line)) {
		if (*line == '\n')
			continue;
		if (!was_verbatim || !is_verbatim(line))
			putchar('\n');
		was_verbatim = is_verbatim(line);
		if (was_verbatim)
			printf("%.*s\n", line_length(line), line);
		else
			print_wrapped(line, 0, 0);
	}
}

static void print_options(const char *title, const struct cli_option *table)
{
	const struct cli_option *list[MAX_OPTIONS];
	int count = flatten_options(table, list, 0);

	if (count)
		printf("\n%s:\n", title);
	for (int i = 0; i < count; i++) {
		const struct cli_option *option = list[i];
		int column = printf("  ");

		if (option->letter)
			column += printf("-%c, ", option->letter);
		column += printf("--%s", option->name);
		if (option->arg)
			column += printf(" %s", option->arg);
		if (column > OPTION_INDENT - 2) {
			putchar('\n');
			column = 0;
		}
		print_wrapped(option->help, column, OPTION_INDENT);
	}
}

static void print_commands(void)
{
	puts("\nCommands, each with its own --help:");
	for (int i = 0; commands[i]; i++)
		printf("  %-8s %s\n", commands[i]->name, commands[i]->summary);
}

void print_help(const struct command *command)
{
	bool top = command == &dpectl;

	printf("Usage: %s%s%s%s\n", top ? "" : "dpectl ", command->name,
	       *command->usage ? " " : "", command->usage);
	print_description(command->description);
	if (top)
		print_commands();
	else
		print_options("Options", command->options);
	print_options("Global options, before or after the command",
		      dpectl.options);

	puts("\nExamples:");
	for (const char *line = command->examples; *line;
	     line = next_line(line))
		printf("  %.*s\n", line_length(line), line);
}
