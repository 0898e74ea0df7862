// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The guest's view of files. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <unistd.h>

#include "guest.h"

#define NINEP "trans=virtio,version=9p2000.L,msize=512000,access=client,noxattr"

static void make_directories(const char *path)
{
	char *copy = strdup(path);

	if (!copy)
		die(path);
	for (char *slash = copy; (slash = strchr(slash + 1, '/'));) {
		*slash = '\0';
		mkdir(copy, 0755);
		*slash = '/';
	}
	mkdir(copy, 0755);
	free(copy);
}

static void attach(const char *source, const char *target, const char *type,
		   unsigned long flags, const char *options)
{
	make_directories(target);
	if (mount(source, target, type, flags, options))
		die(target);
}

static void bind(const char *source, const char *target)
{
	attach(source, target, NULL, MS_BIND, NULL);
}

void mount_kernel_filesystems(void)
{
	attach("proc", "/proc", "proc", 0, NULL);
	attach("sysfs", "/sys", "sysfs", 0, NULL);
	attach("debugfs", "/sys/kernel/debug", "debugfs", 0, NULL);
	attach("tracefs", "/sys/kernel/tracing", "tracefs", 0, NULL);
	attach("cgroup2", "/sys/fs/cgroup", "cgroup2", 0, NULL);
	attach("devtmpfs", "/dev", "devtmpfs", 0, NULL);
	attach("devpts", "/dev/pts", "devpts", 0, NULL);
	attach("tmpfs", "/dev/shm", "tmpfs", 0, NULL);
	bind(PAYLOAD "/lib/modules", "/lib/modules");
	if (symlink("/proc/self/fd", "/dev/fd") ||
	    symlink("fd/0", "/dev/stdin") || symlink("fd/1", "/dev/stdout") ||
	    symlink("fd/2", "/dev/stderr"))
		die("links in /dev");
}

/*
 * The host's root lies under an overlay in RAM, which gives room for mount
 * points and makes /tmp writable with the host's files still in it. The rest is
 * then made read-only, so that no write seems to succeed and is lost.
 */
void mount_host(const char *cwd)
{
	attach("root", "/lower", "9p", MS_RDONLY, NINEP ",cache=loose");
	attach("tmpfs", "/ram", "tmpfs", 0, NULL);
	make_directories("/ram/upper");
	make_directories("/ram/work");
	attach("overlay", "/new", "overlay", 0,
	       "lowerdir=/lower,upperdir=/ram/upper,workdir=/ram/work");
	bind("/run", "/new/run");
	if (chdir("/new") || mount(".", "/", NULL, MS_MOVE, NULL) ||
	    chroot("."))
		die("changing the root");

	mount_kernel_filesystems();
	bind("/tmp", "/tmp");
	bind("/var/tmp", "/var/tmp");
	if (strcmp(cwd, "/") != 0)
		attach("cwd", cwd, "9p", 0, NINEP ",cache=mmap");
	attach(NULL, "/", NULL, MS_REMOUNT | MS_BIND | MS_RDONLY, NULL);
}
