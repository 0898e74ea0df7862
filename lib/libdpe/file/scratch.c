// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <fcntl.h>
#include <poll.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "libdpe/error.h"
#include "text/printable.h"
#include "scratch.h"

#define COPY_BYTES (256 << 10)

int dpe_scratch_open(void)
{
	const int flags = O_TMPFILE | O_RDWR | O_CLOEXEC;
	const char *dir = secure_getenv("TMPDIR");
	int fd = dir ? open(dir, flags, 0600) : -1;

	if (fd < 0)
		fd = open("/tmp", flags, 0600);
	if (fd < 0)
		fd = memfd_create("dpe", MFD_CLOEXEC);
	return fd < 0 ? dpe_fail_errno("cannot make a temporary file") : fd;
}

int dpe_write_fully(int fd, const void *data, size_t size)
{
	struct pollfd room = { .fd = fd, .events = POLLOUT };
	const char *next = data;

	while (size) {
		ssize_t done = write(fd, next, size);

		if (done >= 0) {
			next += done;
			size -= done;
		} else if (errno == EAGAIN) {
			poll(&room, 1, -1);
		} else if (errno != EINTR) {
			return dpe_fail_errno("cannot write");
		}
	}
	return 0;
}

static bool lies_on(int fd, const char *dir)
{
	struct stat file, place;

	return dir && !fstat(fd, &file) && !stat(dir, &place) &&
	       file.st_dev == place.st_dev;
}

int dpe_scratch_write(int fd, const void *data, size_t size)
{
	const char *dir = secure_getenv("TMPDIR");
	int err = dpe_write_fully(fd, data, size);
	char text[128];

	if (!err)
		return 0;
	if (!lies_on(fd, dir))
		dir = lies_on(fd, "/tmp") ? "/tmp" : "memory";
	return dpe_fail(
		err,
		"a temporary file in %s cannot grow: %s; set TMPDIR to a directory that has room",
		dpe_show(dir), strerror_r(-err, text, sizeof(text)));
}

int dpe_pread_fully(int fd, void *data, size_t size, uint64_t offset)
{
	char *next = data;

	while (size) {
		ssize_t done = pread(fd, next, size, (off_t)offset);

		if (done > 0) {
			next += done;
			offset += done;
			size -= done;
		} else if (!done) {
			return dpe_fail(-EINVAL, "truncated while being read");
		} else if (errno != EINTR) {
			return dpe_fail_errno(NULL);
		}
	}
	return 0;
}

int dpe_scratch_copy(int from, int to)
{
	off_t size = lseek(from, 0, SEEK_END);
	char *buffer;
	int err = 0;

	if (size < 0)
		return dpe_fail_errno(NULL);
	buffer = malloc(COPY_BYTES);
	if (!buffer)
		return dpe_no_memory();
	for (off_t at = 0; !err && at < size; at += COPY_BYTES) {
		size_t part = size - at < COPY_BYTES ? size - at : COPY_BYTES;

		err = dpe_pread_fully(from, buffer, part, at);
		if (!err)
			err = dpe_write_fully(to, buffer, part);
	}
	free(buffer);
	return err;
}
