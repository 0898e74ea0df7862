/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * What every command of dpectl shares. Unless its comment says otherwise, a
 * function that returns int has printed its own message and gives an exit
 * status.
 */
#ifndef DPECTL_H
#define DPECTL_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "libdpe.h"

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define PRINTF_LIKE(n) __attribute__((format(printf, n, (n) + 1)))

enum exit_status {
	EXIT_DONE = 0,
	EXIT_ERROR = 1,
	EXIT_USAGE = 2,
	EXIT_FAILED = 3, /* some vector or read has no result */
};

enum option_kind {
	OPTION_END,
	OPTION_GROUP,
	OPTION_FLAG,
	OPTION_SWITCH,
	OPTION_STRING,
	OPTION_NUMBER,
	OPTION_CALL,
};

/* An entry of a table of options. Make it with the macros below. */
struct cli_option {
	enum option_kind kind;
	char letter; /* or 0 */
	const char *name;
	const char *arg; /* what the help calls its argument */
	const char *help;
	uint32_t min, max;
	union {
		const struct cli_option *group;
		bool *flag;
		const char **string;
		uint32_t *number;
		int (*call)(const char *arg);
	};
};

/* clang-format off */
#define OPT_END { .kind = OPTION_END }
#define OPT_GROUP(table) { .kind = OPTION_GROUP, .group = (table) }
#define OPT_FLAG(l, n, p, h) { OPTION_FLAG, l, n, NULL, h, .flag = (p) }
#define OPT_SWITCH(l, n, p, h) { OPTION_SWITCH, l, n, "on|off", h, .flag = (p) }
#define OPT_STRING(l, n, a, p, h) { OPTION_STRING, l, n, a, h, .string = (p) }
#define OPT_NUMBER(l, n, a, p, min, max, h) \
	{ OPTION_NUMBER, l, n, a, h, min, max, .number = (p) }
/* The function runs once for each use of the option. */
#define OPT_CALL(l, n, a, f, h) { OPTION_CALL, l, n, a, h, .call = (f) }
/* clang-format on */

/**
 * struct command - a command, and the source of its help and its man page
 * @name: the word that selects it
 * @usage: what follows the name, such as "W X [-o Y]"
 * @summary: one short line in lower case
 * @description: paragraphs, each ended by a newline and wrapped when printed.
 *	Lines that start with two spaces are printed as they are.
 * @examples: lines of shell, each ended by a newline, with # comments
 * @options: a table that ends with OPT_END, or NULL
 * @min_args: fewest arguments that are not options
 * @max_args: most such arguments
 * @run: does the work; @args ends with NULL
 */
struct command {
	const char *name;
	const char *usage;
	const char *summary;
	const char *description;
	const char *examples;
	const struct cli_option *options;
	int min_args;
	int max_args;
	int (*run)(char **args);
};

/* commands.c */
#define COMMAND(name) cmd_##name
extern const struct command
#include "commands.def"
	dpectl; /* the program, with the global options */
#undef COMMAND

extern const struct command *const commands[]; /* ends with NULL */

struct globals {
	const struct command *command; /* NULL until it is known */
	const char *device;
	bool json;
	bool help;
	bool version;
};

extern struct globals globals;

/* Return: NULL if there is no such command. */
const struct command *find_command(const char *name);

/* options.c */
#define MAX_OPTIONS 64

/* Append a table's options, groups expanded. Return: the new @count. */
int flatten_options(const struct cli_option *table,
		    const struct cli_option **list, int count);

/*
 * Apply the options in @argv and copy the other words to @args, which has room
 * for @argc pointers. With no @command, options end at the first other word.
 */
int parse_options(const struct command *command, int argc, char **argv,
		  char **args);

/* Return: whether the command line had the option with this long name. */
bool option_given(const char *name);

/* Read a whole number, or give a usage error that names @what. */
int parse_number(const char *what, const char *text, uint64_t min, uint64_t max,
		 uint64_t *value);

/* help.c */
void print_help(const struct command *command);

/* "dpectl rm NAME" and "-o, --output Y", to free(). */
char *command_synopsis(const struct command *command);
char *option_synopsis(const struct cli_option *option);

static inline int line_length(const char *line)
{
	return (int)strcspn(line, "\n");
}

static inline const char *next_line(const char *line)
{
	line += line_length(line);
	return *line ? line + 1 : line;
}

static inline bool is_verbatim(const char *line)
{
	return !strncmp(line, "  ", 2);
}

/* message.c: one line on standard error, with no full stop or newline. */
void note(const char *format, ...) PRINTF_LIKE(1);
void note_usage(const char *format, ...) PRINTF_LIKE(1);

#define fail(...) (note(__VA_ARGS__), EXIT_ERROR)
#define fail_usage(...) (note_usage(__VA_ARGS__), EXIT_USAGE)
#define fail_libdpe() fail("%s", dpe_last_error())

/* Flush standard output. Return: @status, unless that fails. */
int finish_output(int status);

/* These exit when memory runs out. */
void *must_have(void *allocation) __attribute__((returns_nonnull));
void *xcalloc(size_t count, size_t size) __attribute__((returns_nonnull));
char *xasprintf(const char *format, ...) PRINTF_LIKE(1);

/*
 * Show "DONE of TOTAL UNIT" on a terminal, once work has lasted a moment. A
 * @total of 0 is unknown. Any thread may call it, as often as it likes.
 */
void progress(const char *unit, uint64_t done, uint64_t total);
void progress_end(void);

/* notices.c: for dpe_set_notice_handler(). */
void note_once(void *context, const char *line);

/* device.c */
/* Return: the device that -d or DPE_DEVICE names, or NULL if neither does. */
const char *chosen_device(void);
bool is_simulated(const char *spec);
int open_device(struct dpe_device **device);

#endif /* DPECTL_H */
