// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Print the manual from the same tables as dpectl --help. Installing then needs
 * no Sphinx, and the three forms cannot drift apart.
 *
 *   gendoc man PAGE   one man page, such as dpectl-run
 *   gendoc rst        all of them, as a chapter
 */
#include <ctype.h>
#include <stdlib.h>

#include "../dpectl.h"

struct markup {
	void (*heading)(const char *title);
	void (*paragraph)(const char *line);
	void (*item)(const char *term, const char *text);
	void (*verbatim)(const char *line);
	const char *begin_verbatim;
	const char *end_verbatim;
};

static void man_line(const char *line)
{
	if (*line == '.' || *line == '\'')
		fputs("\\&", stdout);
	for (; *line && *line != '\n'; line++) {
		if (*line == '-')
			fputs("\\-", stdout);
		else if (*line == '\\')
			fputs("\\e", stdout);
		else if (*line == '\'')
			fputs("\\(aq", stdout);
		else if (*line == '^')
			fputs("\\(ha", stdout);
		else
			putchar(*line);
	}
	putchar('\n');
}

static void man_heading(const char *title)
{
	fputs(".SH ", stdout);
	for (; *title; title++)
		putchar(toupper((unsigned char)*title));
	putchar('\n');
}

static void man_paragraph(const char *line)
{
	puts(".PP");
	man_line(line);
}

static void man_item(const char *term, const char *text)
{
	puts(".TP\n.B");
	man_line(term);
	man_line(text);
}

static const struct markup man = {
	.heading = man_heading,
	.paragraph = man_paragraph,
	.item = man_item,
	.verbatim = man_line,
	.begin_verbatim = ".PP\n.RS 2\n.nf\n",
	.end_verbatim = ".fi\n.RE\n",
};

static void rst_heading(const char *title)
{
	printf(".. rubric:: %s\n\n", title);
}

static void rst_paragraph(const char *line)
{
	for (; *line && *line != '\n'; line++) {
		if (strchr("\\*`_|", *line))
			putchar('\\');
		putchar(*line);
	}
	puts("\n");
}

static void rst_item(const char *term, const char *text)
{
	printf("``%s``\n   ", term);
	rst_paragraph(text);
}

static void rst_verbatim(const char *line)
{
	printf("   %.*s\n", line_length(line), line);
}

static const struct markup rst = {
	.heading = rst_heading,
	.paragraph = rst_paragraph,
	.item = rst_item,
	.verbatim = rst_verbatim,
	.begin_verbatim = "::\n\n",
	.end_verbatim = "\n",
};

static void put_block(const struct markup *markup, const char *text)
{
	fputs(markup->begin_verbatim, stdout);
	for (; *text; text = next_line(text))
		markup->verbatim(text);
	fputs(markup->end_verbatim, stdout);
}

static void put_description(const struct markup *markup, const char *line)
{
	while (*line) {
		if (!is_verbatim(line)) {
			if (*line != '\n')
				markup->paragraph(line);
			line = next_line(line);
			continue;
		}
		fputs(markup->begin_verbatim, stdout);
		for (; is_verbatim(line); line = next_line(line))
			markup->verbatim(line + 2);
		fputs(markup->end_verbatim, stdout);
	}
}

static void put_options(const struct markup *markup, const char *title,
			const struct cli_option *table)
{
	const struct cli_option *list[MAX_OPTIONS];
	int count = flatten_options(table, list, 0);

	if (count)
		markup->heading(title);
	for (int i = 0; i < count; i++) {
		char *term = option_synopsis(list[i]);

		markup->item(term, list[i]->help);
		free(term);
	}
}

static void put_command(const struct markup *markup,
			const struct command *command)
{
	char *usage = command_synopsis(command);

	markup->heading("Synopsis");
	put_block(markup, usage);
	free(usage);
	markup->heading("Description");
	put_description(markup, command->description);
	if (command == &dpectl) {
		markup->heading("Commands");
		for (int i = 0; commands[i]; i++)
			markup->item(commands[i]->name, commands[i]->summary);
	}
	put_options(markup, "Options", command->options);
	if (command != &dpectl && markup == &man)
		put_options(markup, "Global options", dpectl.options);
	markup->heading("Examples");
	put_block(markup, command->examples);
}

static void put_man_page(const char *page, const struct command *command)
{
	printf(".TH %s 1 \"\" \"dpe " DPE_VERSION "\" \"dpe manual\"\n", page);
	printf(".nh\n.ad l\n.SH NAME\n%s \\- ", page);
	man_line(command->summary);
	put_command(&man, command);
	man_heading("See also");
	for (int i = 0; command == &dpectl && commands[i]; i++)
		printf(".BR dpectl\\-%s (1),\n", commands[i]->name);
	if (command != &dpectl)
		puts(".BR dpectl (1),");
	puts(".BR dpe\\-vm (1)");
}

static int print_man_page(const char *page)
{
	const char *dash = strchr(page, '-');
	const struct command *command = dash ? find_command(dash + 1) : &dpectl;

	if (!command)
		return fail("there is no man page %s", page);
	put_man_page(page, command);
	return EXIT_DONE;
}

static void print_chapter(void)
{
	put_command(&rst, &dpectl);
	for (int i = 0; commands[i]; i++) {
		const char *name = commands[i]->name;

		printf(".. _dpectl-%s:\n\ndpectl %s\n", name, name);
		for (size_t n = strlen("dpectl ") + strlen(name); n; n--)
			putchar('-');
		puts("\n");
		put_command(&rst, commands[i]);
	}
}

int main(int argc, char **argv)
{
	int status = EXIT_DONE;

	if (argc == 3 && !strcmp(argv[1], "man"))
		status = print_man_page(argv[2]);
	else if (argc == 2 && !strcmp(argv[1], "rst"))
		print_chapter();
	else
		status = fail("usage: gendoc man PAGE | rst");
	return finish_output(status);
}
