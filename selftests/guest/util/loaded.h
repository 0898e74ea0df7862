/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The fixture "dpe": the first device, open and holding a matrix of several tiles. */
#ifndef GUEST_LOADED_H
#define GUEST_LOADED_H

#include "fixture.h"

FIXTURE(dpe)
{
	int fd;
	struct matrix matrix;
};

static inline void load_matrix(struct __test_metadata *_metadata,
			       struct matrix *matrix, int minor)
{
	*matrix = (struct matrix){
		.fd = open_device(minor),
		.rows = RUNNER_ROWS,
		.cols = RUNNER_COLS,
		.seed = 1 + minor,
	};
	ASSERT_GE(matrix->fd, 0);
	ASSERT_EQ(0, matrix_create(matrix, 0));
}

FIXTURE_SETUP(dpe)
{
	load_matrix(_metadata, &self->matrix, 0);
	self->fd = self->matrix.fd;
}

FIXTURE_TEARDOWN(dpe)
{
	expect_no_leak(_metadata);
}

#endif /* GUEST_LOADED_H */
