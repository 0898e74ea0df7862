// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Multiply two vectors by a matrix with libdpe.
 *
 *	cc multiply.c $(pkg-config --cflags --libs libdpe) -o multiply
 *	./multiply sim:l1-errors=2
 */
#include <inttypes.h>
#include <stdio.h>

#include <libdpe.h>

int main(int argc, char **argv)
{
	static const int8_t w[3][2] = { { 1, -2 }, { 3, 4 }, { -5, 6 } };
	static const int8_t x[2][3] = { { 1, 2, 3 }, { -7, 0, 9 } };
	const struct dpe_array weights = { w, 3, 2, DPE_I8 };
	const struct dpe_array inputs = { x, 2, 3, DPE_I8 };
	struct dpe_device *device = NULL;
	struct dpe_matrix *matrix = NULL;
	int64_t y[2][2];
	int err;

	err = dpe_open(argc > 1 ? argv[1] : NULL, &device);
	if (!err)
		err = dpe_upload(device, &weights, NULL, &matrix);
	if (!err)
		err = dpe_multiply(matrix, &inputs, NULL, *y, NULL, NULL);

	if (err)
		fprintf(stderr, "%s\n", dpe_last_error());
	for (int i = 0; !err && i < 2; i++)
		printf("%" PRId64 " %" PRId64 "\n", y[i][0], y[i][1]);

	dpe_close_matrix(matrix);
	dpe_close(device);
	return err ? 1 : 0;
}
