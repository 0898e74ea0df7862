// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Have three runs in flight on /dev/dpe0, from one thread.
 *
 *	cc uring.c $(pkg-config --cflags libdpe) -luring -o uring
 *	dpe-vm -- ./uring
 */
#include <err.h>
#include <fcntl.h>
#include <liburing.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <uapi/dpe.h>

#define RUNS 3

static void check(int result, const char *what)
{
	if (result < 0)
		errx(1, "%s: %s", what, strerror(-result));
}

/* @run and its arrays must stay in place until it has completed. */
static void queue_run(struct io_uring *ring, int fd, struct dpe_run *run)
{
	struct io_uring_sqe *sqe = io_uring_get_sqe(ring);

	*sqe = (struct io_uring_sqe){
		.opcode = IORING_OP_URING_CMD,
		.fd = fd,
		.cmd_op = DPE_RUN,
		.addr3 = (uintptr_t)run, /* the first 8 bytes of cmd */
		.user_data = (uintptr_t)run,
	};
}

int main(void)
{
	static const __s8 w[3][2] = { { 1, -2 }, { 3, 4 }, { -5, 6 } };
	static const __s8 x[RUNS][3] = { { 1, 2, 3 },
					 { -7, 0, 9 },
					 { 0, 1, 0 } };
	struct dpe_device_info info = { .size = sizeof(info) };
	struct dpe_matrix_create create = {
		.size = sizeof(create),
		.data = (uintptr_t)w,
		.rows = 3,
		.cols = 2,
		.type = DPE_TYPE_S8,
	};
	int fd = open("/dev/dpe0", O_RDWR | O_CLOEXEC);
	struct dpe_run runs[RUNS];
	struct io_uring ring;
	__s64 y[RUNS][2] = {};

	if (fd < 0 || ioctl(fd, DPE_DEVICE_INFO, &info))
		err(1, "/dev/dpe0");
	if (!(info.out_caps & DPE_CAP_URING))
		errx(1, "the driver does not take io_uring");
	if (ioctl(fd, DPE_MATRIX_CREATE, &create))
		err(1, "DPE_MATRIX_CREATE");
	check(io_uring_queue_init(RUNS, &ring, 0), "io_uring_queue_init");

	for (int i = 0; i < RUNS; i++) {
		runs[i] = (struct dpe_run){
			.size = sizeof(runs[i]),
			.handle = create.out_handle,
			.length = 3,
			.type = DPE_TYPE_S8,
			.count = 1,
			.inputs = (uintptr_t)x[i],
			.results = (uintptr_t)y[i],
		};
		queue_run(&ring, fd, &runs[i]);
	}
	check(io_uring_submit(&ring), "io_uring_submit");

	/*
	 * They complete in any order, each with 0 or the ioctl's negative errno. To go
	 * on after -EINTR, keep count of failed vectors as ioctl.c does.
	 */
	for (int i = 0; i < RUNS; i++) {
		struct io_uring_cqe *cqe;

		check(io_uring_wait_cqe(&ring, &cqe), "io_uring_wait_cqe");
		check(cqe->res, "DPE_RUN");
		io_uring_cqe_seen(&ring, cqe);
	}
	for (int i = 0; i < RUNS; i++)
		printf("%lld %lld\n", y[i][0], y[i][1]);

	io_uring_queue_exit(&ring);
	close(fd);
	return 0;
}
