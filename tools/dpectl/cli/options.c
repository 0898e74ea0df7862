// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Tables of struct cli_option, parsed with getopt_long(). */
#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "dpectl/dpectl.h"

/* getopt_long() gives this plus the index for an option in its long form. */
#define FIRST_LONG 256

struct parser {
	const struct cli_option *list[MAX_OPTIONS];
	struct option longs[MAX_OPTIONS + 1];
	char letters[2 * MAX_OPTIONS + 3];
	int count;
};

static const char *given[MAX_OPTIONS];

bool option_given(const char *name)
{
	for (int i = 0; i < MAX_OPTIONS; i++)
		if (given[i] && !strcmp(given[i], name))
			return true;
	return false;
}

/* NOLINTNEXTLINE(misc-no-recursion): groups nest as deep as their tables */
int flatten_options(const struct cli_option *table,
		    const struct cli_option **list, int count)
{
	for (; table && table->kind != OPTION_END; table++) {
		assert(count < MAX_OPTIONS);
		if (table->kind == OPTION_GROUP)
			count = flatten_options(table->group, list, count);
		else
			list[count++] = table;
	}
	return count;
}

int parse_number(const char *what, const char *text, uint64_t min, uint64_t max,
		 uint64_t *value)
{
	char *end;

	errno = 0;
	*value = strtoull(text, &end, 10);
	if (!isdigit((unsigned char)*text) || *end || errno || *value < min ||
	    *value > max)
		return fail_usage("%s takes a whole number from %" PRIu64
				  " to %" PRIu64 ", not '%s'",
				  what, min, max, text);
	return EXIT_DONE;
}

static int set_number(const struct cli_option *option, const char *arg)
{
	char *what = xasprintf("--%s", option->name);
	uint64_t value;
	int status;

	status = parse_number(what, arg, option->min, option->max, &value);
	*option->number = value;
	free(what);
	return status;
}

static int apply(const struct cli_option *option, const char *arg)
{
	switch (option->kind) {
	case OPTION_SWITCH:
		*option->flag = !strcmp(arg, "on");
		if (*option->flag || !strcmp(arg, "off"))
			return EXIT_DONE;
		return fail_usage("--%s takes on or off, not '%s'",
				  option->name, arg);
	case OPTION_STRING:
		*option->string = arg;
		return *arg ? EXIT_DONE :
			      fail_usage("--%s is empty", option->name);
	case OPTION_NUMBER:
		return set_number(option, arg);
	case OPTION_CALL:
		return option->call(arg);
	default:
		*option->flag = true;
		return EXIT_DONE;
	}
}

static void init_parser(struct parser *parser, const struct command *command)
{
	/* "+" stops at the first other word, and "-" hands each one over. */
	char *letters = stpcpy(parser->letters, command ? "-:" : "+:");

	parser->count = flatten_options(dpectl.options, parser->list, 0);
	if (command)
		parser->count = flatten_options(command->options, parser->list,
						parser->count);

	for (int i = 0; i < parser->count; i++) {
		const struct cli_option *option = parser->list[i];

		parser->longs[i] = (struct option){
			.name = option->name,
			.has_arg = option->arg ? required_argument :
						 no_argument,
			.val = FIRST_LONG + i,
		};
		if (option->letter)
			*letters++ = option->letter;
		if (option->letter && option->arg)
			*letters++ = ':';
	}
}

static int find_option(const struct parser *parser, int key)
{
	for (int i = 0; key && i < parser->count; i++)
		if (key == FIRST_LONG + i || key == parser->list[i]->letter)
			return i;
	return -1;
}

static int refuse(const struct parser *parser, const char *word)
{
	int index = find_option(parser, optopt);
	const struct cli_option *option;

	if (index < 0 && optopt)
		return fail_usage("unknown option '-%c'", optopt);
	if (index < 0)
		return fail_usage("unknown option '%s'%s", word,
				  globals.command ? "" : " before the command");
	option = parser->list[index];
	if (option->arg)
		return fail_usage("'%s' needs a value: --%s %s", word,
				  option->name, option->arg);
	return fail_usage("--%s takes no value", option->name);
}

/* A later option must not change what an abbreviation in a script means. */
static int refuse_abbreviation(const struct cli_option *option, char **argv)
{
	const char *word = argv[optind - (optarg == argv[optind - 1] ? 2 : 1)];
	int length = (int)strcspn(word, "=");

	if (strlen("--") + strlen(option->name) == (size_t)length)
		return EXIT_DONE;
	return fail_usage("unknown option '%.*s'; did you mean --%s?", length,
			  word, option->name);
}

int parse_options(const struct command *command, int argc, char **argv,
		  char **args)
{
	struct parser parser = {};
	int key, index, status;

	init_parser(&parser, command);
	optind = 0;
	while ((key = getopt_long(argc, argv, parser.letters, parser.longs,
				  NULL)) != -1) {
		if (key == 1) {
			*args++ = optarg;
			continue;
		}
		index = find_option(&parser, key);
		if (index < 0)
			return refuse(&parser, argv[optind - 1]);
		if (key >= FIRST_LONG &&
		    refuse_abbreviation(parser.list[index], argv))
			return EXIT_USAGE;
		given[index] = parser.list[index]->name;
		status = apply(parser.list[index], optarg);
		if (status)
			return status;
	}
	while (optind < argc)
		*args++ = argv[optind++];
	*args = NULL;
	return EXIT_DONE;
}
