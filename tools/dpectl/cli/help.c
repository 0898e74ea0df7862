// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* --help, from a struct command. */
#include <stdlib.h>

#include "dpectl/dpectl.h"

#define WIDTH 79
#define OPTION_INDENT 24

char *command_synopsis(const struct command *command)
{
	const char *usage = command->usage ?: "";

	return xasprintf("%s%s%s%s", command == &dpectl ? "" : "dpectl ",
			 command->name, *usage ? " " : "", usage);
}

char *option_synopsis(const struct cli_option *option)
{
	char letter[] = { '-', option->letter, ',', ' ', '\0' };

	return xasprintf("%s--%s%s%s", option->letter ? letter : "",
			 option->name, option->arg ? " " : "",
			 option->arg ?: "");
}

/* Wrap one paragraph, with the cursor at @column. */
static void print_wrapped(const char *text, int column, int indent)
{
	while (*text && *text != '\n') {
		int length = (int)strcspn(text, "\n ");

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
		char *term = option_synopsis(list[i]);
		int column = printf("  %s", term);

		free(term);
		if (column > OPTION_INDENT - 2) {
			putchar('\n');
			column = 0;
		}
		print_wrapped(list[i]->help, column, OPTION_INDENT);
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
	char *usage = command_synopsis(command);

	printf("Usage: %s\n", usage);
	free(usage);
	print_description(command->description);
	if (command == &dpectl)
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
