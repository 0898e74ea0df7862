// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Multiply two vectors by a matrix on /dev/dpe0, with no library.
 *
 *	cc ioctl.c $(pkg-config --cflags libdpe) -o ioctl
 *	dpe-vm -- ./ioctl
 */
#include <err.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <uapi/dpe.h>

int main(void)
{
	static const __s8 w[3][2] = { { 1, -2 }, { 3, 4 }, { -5, 6 } };
	static const __s8 x[2][3] = { { 1, 2, 3 }, { -7, 0, 9 } };
	__s64 y[2][2];
	struct dpe_matrix_create create = {
		.size = sizeof(create),
		.data = (uintptr_t)w,
		.rows = 3,
		.cols = 2,
		.type = DPE_TYPE_S8,
	};
	struct dpe_run run = {
		.size = sizeof(run),
		.length = 3,
		.type = DPE_TYPE_S8,
		.count = 2,
		.inputs = (uintptr_t)x,
		.results = (uintptr_t)y,
	};
	int fd = open("/dev/dpe0", O_RDWR | O_CLOEXEC);

	if (fd < 0)
		err(1, "/dev/dpe0");
	if (ioctl(fd, DPE_MATRIX_CREATE, &create))
		err(1, "DPE_MATRIX_CREATE");

	/* EBADMSG would mean that some vector has no result. */
	run.handle = create.out_handle;
	if (ioctl(fd, DPE_RUN, &run))
		err(1, "DPE_RUN");
	for (int i = 0; i < 2; i++)
		printf("%lld %lld\n", y[i][0], y[i][1]);

	/* The matrix has no name, so it goes with the file. */
	close(fd);
	return 0;
}
