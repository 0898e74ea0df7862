// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * The contents grow in a file that has no name, so whatever ends the process
 * leaves nothing behind and no signal handler is needed. To commit, they get a
 * temporary name and then the real one, while signals are held off.
 */
#include <fcntl.h>
#include <limits.h>
#include <linux/magic.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "libdpe/error.h"
#include "text/number.h"
#include "output.h"
#include "scratch.h"

/* As in the kernel. */
#define MAX_SYMLINKS 40
#define MAX_NAME_TRIES 1000

/* Move to the directory of @path, which is relative to the present one. */
static int enter(struct dpe_output *output, const char *path)
{
	const char *slash = strrchr(path, '/');
	char *parent = slash ? strndup(path, slash - path + 1) : strdup(".");
	int dir;

	free(output->name);
	output->name = strdup(slash ? slash + 1 : path);
	if (!parent || !output->name) {
		free(parent);
		return dpe_no_memory();
	}
	dir = openat(output->dir < 0 ? AT_FDCWD : output->dir, parent,
		     O_PATH | O_DIRECTORY | O_CLOEXEC);
	free(parent);
	if (dir < 0)
		return dpe_fail_errno(NULL);
	if (output->dir >= 0)
		close(output->dir);
	output->dir = dir;
	return 0;
}

static bool in_proc(const struct dpe_output *output)
{
	struct statfs fs;

	return !fstatfs(output->dir, &fs) && fs.f_type == PROC_SUPER_MAGIC;
}

/* Follow symbolic links, even dangling ones, but not those to open files. */
static int resolve(struct dpe_output *output, const char *path)
{
	char target[PATH_MAX];

	for (int links = 0; links <= MAX_SYMLINKS; links++) {
		int err = enter(output, path);
		ssize_t size;

		if (err || in_proc(output))
			return err;
		size = readlinkat(output->dir, output->name, target,
				  sizeof(target) - 1);
		if (size < 0)
			return 0;
		target[size] = '\0';
		path = target;
	}
	errno = ELOOP;
	return dpe_fail_errno(NULL);
}

/* Return: the descriptor of ours that /dev/stdout or /dev/fd/N names, or -1. */
static int own_descriptor(const struct dpe_output *output,
			  const struct stat *named)
{
	struct stat own;
	uint64_t fd;

	if (!in_proc(output) || !dpe_parse_count(output->name, &fd) ||
	    fd > INT_MAX || fstat((int)fd, &own))
		return -1;
	if (own.st_dev != named->st_dev || own.st_ino != named->st_ino)
		return -1;
	return (int)fd;
}

static int use_scratch(struct dpe_output *output)
{
	output->fd = dpe_scratch_open();
	return output->fd < 0 ? output->fd : 0;
}

static int use_sink(struct dpe_output *output, int sink)
{
	output->sink = sink;
	return sink < 0 ? dpe_fail_errno(NULL) : use_scratch(output);
}

static int use_directory(struct dpe_output *output)
{
	output->fd = openat(output->dir, ".", O_TMPFILE | O_RDWR | O_CLOEXEC,
			    0666);
	output->in_dir = output->fd >= 0;
	if (output->in_dir)
		return 0;
	/* NFS and 9p have no nameless files. Fail now if the copy will. */
	if (faccessat(output->dir, ".", W_OK, AT_EACCESS))
		return dpe_fail_errno(NULL);
	return use_scratch(output);
}

int dpe_output_open(struct dpe_output *output, const char *path)
{
	struct stat st;
	int err, fd;

	*output = DPE_OUTPUT_CLOSED;
	if (!path)
		return use_sink(output,
				fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0));
	err = resolve(output, path);
	if (err)
		return err;
	/* By the path itself, so that the kernel's rules on links apply. */
	if (stat(path, &st)) {
		if (errno != ENOENT || !*output->name)
			return dpe_fail_errno(NULL);
		return use_directory(output);
	}
	fd = own_descriptor(output, &st);
	if (fd >= 0)
		return use_sink(output, fcntl(fd, F_DUPFD_CLOEXEC, 0));
	if (!S_ISREG(st.st_mode) || in_proc(output))
		return use_sink(output,
				open(path, O_WRONLY | O_APPEND | O_NOCTTY |
						   O_CLOEXEC));
	/* A rename would get around a file's being read-only. */
	if (faccessat(output->dir, output->name, W_OK, AT_EACCESS))
		return dpe_fail_errno(NULL);
	return use_directory(output);
}

int dpe_output_write(struct dpe_output *output, const void *data, size_t size)
{
	if (output->in_dir)
		return dpe_write_fully(output->fd, data, size);
	return dpe_scratch_write(output->fd, data, size);
}

/* Give a finished file the owner and mode of the one that it replaces. */
static int settle(const struct dpe_output *output, int fd)
{
	struct stat old;

	if (!fstatat(output->dir, output->name, &old, 0)) {
		/* Only root can give a file away; others can keep its group. */
		if (fchown(fd, old.st_uid, old.st_gid) &&
		    fchown(fd, -1, old.st_gid))
			old.st_mode &= ~S_IRWXG;
		fchmod(fd, old.st_mode & 0777);
	}
	/* Some file systems report a full disk no sooner than this. */
	if (fsync(fd) && errno != EINVAL)
		return dpe_fail_errno("cannot write");
	return 0;
}

static int copy_as(const struct dpe_output *output, const char *name)
{
	int fd = openat(output->dir, name,
			O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
	int err;

	if (fd < 0)
		return dpe_fail_errno(NULL);
	err = dpe_scratch_copy(output->fd, fd);
	if (!err)
		err = settle(output, fd);
	if (close(fd) && !err)
		err = dpe_fail_errno("cannot write");
	if (err)
		unlinkat(output->dir, name, 0);
	return err;
}

static int create_as(const struct dpe_output *output, const char *name)
{
	char self[sizeof("/proc/self/fd/") + DPE_NUMBER_SIZE];

	snprintf(self, sizeof(self), "/proc/self/fd/%d", output->fd);
	if (output->in_dir &&
	    !linkat(AT_FDCWD, self, output->dir, name, AT_SYMLINK_FOLLOW))
		return 0;
	return copy_as(output, name);
}

static int publish(const struct dpe_output *output)
{
	char name[2 * DPE_NUMBER_SIZE];
	int err = -EEXIST;

	for (int i = 0; err == -EEXIST && i < MAX_NAME_TRIES; i++) {
		snprintf(name, sizeof(name), ".dpe-%d-%d", getpid(), i);
		err = create_as(output, name);
	}
	if (!err && renameat(output->dir, name, output->dir, output->name)) {
		err = dpe_fail_errno(NULL);
		unlinkat(output->dir, name, 0);
	}
	return err;
}

int dpe_output_commit(struct dpe_output *output)
{
	sigset_t all, old;
	int err;

	if (output->sink >= 0)
		return dpe_scratch_copy(output->fd, output->sink);
	err = output->in_dir ? settle(output, output->fd) : 0;
	if (err)
		return err;
	sigfillset(&all);
	pthread_sigmask(SIG_BLOCK, &all, &old);
	err = publish(output);
	pthread_sigmask(SIG_SETMASK, &old, NULL);
	return err;
}

void dpe_output_close(struct dpe_output *output)
{
	if (output->fd >= 0)
		close(output->fd);
	if (output->sink >= 0)
		close(output->sink);
	if (output->dir >= 0)
		close(output->dir);
	free(output->name);
}
