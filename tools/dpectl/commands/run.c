// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <stdlib.h>

#include "dpectl/device/device.h"
#include "dpectl/device/product.h"

static const char *scales_file;

static int run_matrix(struct dpe_device *device, struct dpe_matrix *matrix,
		      char **args)
{
	struct dpe_matrix_info info;
	struct operand inputs = {};
	double *scales = NULL;
	int status = get_matrix_info(matrix, &info, NULL);

	if (status)
		return status;
	if ((info.out_create_flags & DPE_CREATE_SCALED) && !scales_file)
		return fail(
			"'%s' holds quantized weights: give --scales FILE, with the file that its upload saved",
			args[0]);
	if (product.unprotected && info.out_code.scheme != DPE_SCHEME_NONE)
		note("the code of '%s' still works; upload it with --code none --readback off for no protection at all",
		     args[0]);

	if (scales_file)
		status = load_scales(scales_file, info.out_cols, &scales);
	if (!status)
		status = open_inputs(args[1], args[0], info.out_rows,
				     info.out_cols, &inputs);
	if (!status)
		status = run_product(device, matrix, false, scales, &inputs);
	close_operand(&inputs);
	free(scales);
	return status;
}

static int run(char **args)
{
	return check_product_options() ?: with_matrix(run_matrix, args);
}

static const struct cli_option options[] = {
	OPT_GROUP(product_options),
	OPT_GROUP(quantize_options),
	OPT_STRING(
		0, "scales", "FILE", &scales_file,
		"multiply each column of Y by its scale, as saved by upload --quantize"),
	OPT_END,
};

const struct command cmd_run = {
	.name = "run",
	.usage = "NAME X [-o Y] [OPTION]...",
	.summary = "multiply vectors by a named matrix",
	.description =
		"Compute Y = XW, where W was uploaded as NAME. Y is 64-bit integers, or 64-bit floats with --quantize or --scales.\n" PRODUCT_HELP,
	.examples =
		"dpectl run layer1 x.npy -o y.npy --json\n"
		"echo 1 2 3 | dpectl run small -\n"
		"# Real inputs, and weights that were quantized at upload\n"
		"dpectl run fc1 x.npy --quantize 8 --scales fc1-scales.npy\n",
	.options = options,
	.min_args = 2,
	.max_args = 2,
	.run = run,
};
