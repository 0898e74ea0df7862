// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Multiply two vectors by a matrix on /dev/dpe0, with no library.
 *
 *	cc ioctl.c $(pkg-config --cflags libdpe) -o ioctl
 *	dpe-vm -- ./ioctl
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <uapi/dpe.h>

/*
 * Run a batch to its end, though signals interrupt it. The sizes are those of one
 * vector. Return: 0, or -1 with errno set. EBADMSG means that some have no result.
 */
static int run_to_end(int fd, struct dpe_run run, size_t input_size,
		      size_t result_size)
{
	__u64 failed = 0;

	while (ioctl(fd, DPE_RUN, &run)) {
		__u64 done = run.out_counters.vectors;

		if (errno != EINTR)
			return -1;
		/* EINTR hides EBADMSG, and the next call knows nothing of this one. */
		failed += run.out_counters.failed;
		run.count -= done;
		run.inputs += done * input_size;
		run.results += done * result_size;
		if (run.status)
			run.status += done;
	}
	errno = failed ? EBADMSG : 0;
	return failed ? -1 : 0;
}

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

	run.handle = create.out_handle;
	if (run_to_end(fd, run, sizeof(x[0]), sizeof(y[0])))
		err(1, "DPE_RUN");
	for (int i = 0; i < 2; i++)
		printf("%lld %lld\n", y[i][0], y[i][1]);

	/* The matrix has no name, so it goes with the file. */
	close(fd);
	return 0;
}
