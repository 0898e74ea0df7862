// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Run the command, with its standard streams carried to and from the host. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pty.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include "guest.h"

/* Both ends of each standard stream. A terminal has no stream 2 of its own. */
struct streams {
	int ours[3];
	int theirs[3];
	bool terminal;
};

static void open_terminal(struct streams *streams, char **size)
{
	struct winsize window = {
		.ws_row = strtoul(size[0], NULL, 10),
		.ws_col = strtoul(size[1], NULL, 10),
	};
	int master, slave;

	if (openpty(&master, &slave, NULL, NULL, &window))
		die("openpty");
	*streams = (struct streams){
		.ours = { master, dup(master), -1 },
		.theirs = { slave, dup(slave), dup(slave) },
		.terminal = true,
	};
}

static void open_pipes(struct streams *streams)
{
	for (int fd = 0; fd < 3; fd++) {
		int ends[2];

		if (pipe(ends))
			die("pipe");
		streams->ours[fd] = ends[fd == STDIN_FILENO];
		streams->theirs[fd] = ends[fd != STDIN_FILENO];
	}
	streams->terminal = false;
}

static pid_t start_command(const struct streams *streams, const char *cwd)
{
	pid_t pid = fork();
	char **argv;
	int status;

	if (pid < 0)
		die("fork");
	if (pid)
		return pid;

	argv = read_list("argv");
	environ = read_list("environ");
	if (chdir(cwd))
		die(cwd);
	setsid();
	for (int fd = 0; fd < 3; fd++)
		dup2(streams->theirs[fd], fd);
	closefrom(3);
	if (streams->terminal)
		ioctl(STDIN_FILENO, TIOCSCTTY, 0);
	execvp(argv[0], argv);
	status = errno == ENOENT ? 127 : 126;
	fprintf(stderr, "dpe-vm: cannot run %s: %s\n", argv[0],
		strerror(errno));
	_exit(status);
}

/* Input has a process of its own, so a command that reads none blocks no output. */
static void start_feeder(int input)
{
	static char data[FRAME_MAX];
	pid_t pid = fork();

	if (pid < 0)
		die("fork");
	if (pid) {
		close(input);
		return;
	}
	for (;;) {
		enum frame_type type;
		size_t size = port_receive(&type, data);

		if (type == FRAME_WINDOW)
			ioctl(input, TIOCSWINSZ, data);
		else if (!size || !write_all(input, data, size))
			_exit(0);
	}
}

/* Return: false at the stream's end. */
static bool forward(int fd, enum frame_type type)
{
	static char data[FRAME_MAX];
	ssize_t size = read(fd, data, sizeof(data));

	if (size > 0)
		port_send(type, data, size);
	return size > 0;
}

/* Init reaps orphans too. Return: the command's status as a shell gives it, or -1. */
static int reap(pid_t command)
{
	int status;
	pid_t pid;

	while ((pid = waitpid(-1, &status, WNOHANG)) > 0) {
		if (pid == command)
			return WIFEXITED(status) ? WEXITSTATUS(status) :
						   128 + WTERMSIG(status);
	}
	return -1;
}

static uint8_t forward_until_exit(const struct streams *streams, pid_t command)
{
	struct pollfd fds[3];
	struct signalfd_siginfo info;
	sigset_t child;
	int status;

	sigemptyset(&child);
	sigaddset(&child, SIGCHLD);
	sigprocmask(SIG_BLOCK, &child, NULL);
	for (int fd = 0; fd < 3; fd++) {
		fds[fd].fd = fd ? streams->ours[fd] : signalfd(-1, &child, 0);
		fds[fd].events = POLLIN;
	}
	while ((status = reap(command)) < 0) {
		if (poll(fds, 3, -1) < 0)
			continue;
		if (fds[0].revents && read(fds[0].fd, &info, sizeof(info)) < 0)
			die("signalfd");
		for (int fd = FRAME_STDOUT; fd <= FRAME_STDERR; fd++) {
			if (fds[fd].revents && !forward(fds[fd].fd, fd))
				fds[fd].fd = -1;
		}
	}
	return status;
}

void run_command(const char *cwd)
{
	char **terminal_size = read_list("terminal");
	struct streams streams;
	uint8_t status;
	pid_t command;

	if (terminal_size[0])
		open_terminal(&streams, terminal_size);
	else
		open_pipes(&streams);
	port_send(FRAME_STARTED, NULL, 0);
	command = start_command(&streams, cwd);
	for (int fd = 0; fd < 3; fd++)
		close(streams.theirs[fd]);
	start_feeder(streams.ours[STDIN_FILENO]);
	status = forward_until_exit(&streams, command);

	/* What the command left running would keep the streams and the device open. */
	kill(-1, SIGKILL);
	for (int fd = FRAME_STDOUT; fd <= FRAME_STDERR; fd++) {
		fcntl(streams.ours[fd], F_SETFL, O_NONBLOCK);
		while (forward(streams.ours[fd], fd))
			;
	}
	port_send(FRAME_STATUS, &status, sizeof(status));
	while (wait(NULL) > 0)
		;
}
