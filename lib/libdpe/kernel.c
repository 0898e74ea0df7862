// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The back end for /dev/dpeN. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "device.h"

static int kernel_call(void *state, unsigned long request, void *args)
{
	return ioctl(*(int *)state, request, args) < 0 ? -errno : 0;
}

static void kernel_close(void *state)
{
	close(*(int *)state);
	free(state);
}

static int explain_open(const char *path, int err)
{
	if (err == -EACCES || err == -EPERM)
		return dpe_fail(
			err,
			"%s: permission denied; join the dpe group (sudo usermod -aG dpe $USER, then log in again)",
			path);
	if (err != -ENOENT && err != -ENXIO && err != -ENODEV)
		return dpe_fail(err, "%s: %s", path, strerror(-err));
	if (strncmp(path, "/dev/", 5) != 0)
		return dpe_fail(
			err,
			"%s: no such device; give /dev/dpeN, or sim:OPTIONS for a simulated one",
			path);
	if (access("/sys/module/dpe", F_OK))
		return dpe_fail(
			err,
			"%s: the dpe module is not loaded; run 'dpectl load', work inside dpe-vm, or use the device sim:",
			path);
	return dpe_fail(
		err, "%s: no such device; 'dpectl list' shows those there are",
		path);
}

int dpe_kernel_open(const char *path, struct dpe_backend *backend)
{
	struct stat st;
	int *fd;

	if (stat(path, &st))
		return explain_open(path, -errno);
	if (!S_ISCHR(st.st_mode))
		return dpe_fail(-ENOTTY, "%s is not a dpe device", path);

	fd = malloc(sizeof(*fd));
	if (!fd)
		return dpe_no_memory();
	*fd = open(path, O_RDWR | O_CLOEXEC | O_NOCTTY);
	if (*fd < 0) {
		int err = -errno;

		free(fd);
		return explain_open(path, err);
	}
	*backend = (struct dpe_backend){ kernel_call, kernel_close, fd };
	return 0;
}
