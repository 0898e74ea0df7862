// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "dpectl.h"

static int count_words(char **words)
{
	int count = 0;

	while (words[count])
		count++;
	return count;
}

/* @words starts at the command's name. */
static int parse_command(char **words, char **args)
{
	if (words[0] && !strcmp(words[0], "help")) {
		globals.help = true;
		words++;
	}
	if (!words[0])
		return EXIT_DONE;
	globals.command = find_command(words[0]);
	if (!globals.command)
		return fail_usage("unknown command '%s'", words[0]);
	return parse_options(globals.command, count_words(words), words, args);
}

static int dispatch(char **args)
{
	const struct command *command = globals.command;
	int count = count_words(args);

	if (globals.help) {
		print_help(command ?: &dpectl);
		return EXIT_DONE;
	}
	if (globals.version) {
		puts("dpectl " DPE_VERSION);
		return EXIT_DONE;
	}
	if (!command)
		return fail_usage("no command given");
	if (count < command->min_args)
		return fail_usage("missing argument: dpectl %s %s",
				  command->name, command->usage);
	if (count > command->max_args)
		return fail_usage("unexpected argument '%s'",
				  args[command->max_args]);
	return command->run(args);
}

/*
 * The next file to be opened would take the place of a closed stream, and get
 * our messages. Opened the wrong way round, /dev/null fails just as it did.
 */
static void fill_closed_streams(void)
{
	for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
		if (fcntl(fd, F_GETFD) < 0)
			open("/dev/null", fd ? O_RDONLY : O_WRONLY);
}

int main(int argc, char **argv)
{
	char **words = xcalloc(argc + 1, sizeof(*words));
	char **args = xcalloc(argc + 1, sizeof(*args));
	int status;

	fill_closed_streams();
	dpe_set_notice_handler(note_once, NULL);
	status = parse_options(NULL, argc, argv, words);
	if (!status)
		status = parse_command(words, args);
	if (!status)
		status = dispatch(args);
	progress_end();
	free(args);
	free(words);
	return finish_output(status);
}
