// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "dpectl/data/array.h"
#include "dpectl/device/device.h"
#include "dpectl/device/matrix.h"
#include "dpectl/device/product.h"
#include "dpectl/device/setting.h"

static int upload_and_run(struct dpe_device *device, char **args)
{
	struct operand weights = {}, inputs = {};
	struct dpe_matrix *matrix = NULL;
	struct dpe_device_info info;
	int status = get_device_info(device, &info) ?:
			     open_operands(args, &weights, &inputs);

	if (!status && product.recover)
		prefer_cell_levels(&info, DPE_CELL_LEVELS_AUTO);
	if (!status && is_auto(layout.code)) {
		status = peek_inputs(&inputs,
				     batch_vectors(weights.array.rows,
						   weights.array.cols));
		layout.inputs = &inputs.array;
	}
	if (!status)
		status = upload_weights(device, &weights, &matrix);
	if (!status)
		status = run_product(device, matrix, true,
				     dpe_reader_scales(weights.reader),
				     &inputs);
	layout.inputs = NULL;
	dpe_close_matrix(matrix);
	close_operand(&inputs);
	close_operand(&weights);
	return status;
}

static int matmul(char **args)
{
	int status = check_product_options();

	if (status)
		return status;
	if (product.unprotected) {
		if (layout.code && strcmp(layout.code, "none") != 0)
			return fail_usage("--unprotected contradicts --code %s",
					  layout.code);
		layout.code = "none";
	}
	if (!product.recover)
		layout.flags |= DPE_CREATE_NO_READBACK;
	return check_upload_options(product.recover && product.verify) ?:
		       with_device(upload_and_run, args);
}

static const struct cli_option options[] = {
	OPT_GROUP(product_options),
	OPT_GROUP(upload_options),
	OPT_GROUP(age_options),
	OPT_END,
};

const struct command cmd_matmul = {
	.name = "matmul",
	.usage = "W X [-o Y] [--code SPEC] [OPTION]...",
	.summary = "upload a matrix, multiply vectors by it, and free it",
	.description =
		"Compute Y = XW. W has a row for each element of a vector. Weights and inputs are integers of up to 16 bits, and Y is 64-bit integers. With --quantize they may be real numbers, and Y is scaled back to 64-bit floats.\n"
		"--cell-levels defaults to auto. With recovery off it defaults to all levels, unless the device says that it is not ideal. --code auto makes its trials with the first vectors of X.\n" PRODUCT_HELP,
	.examples =
		"dpectl matmul w.npy x.npy -o y.npy\n"
		"# A PyTorch layer, rounded to 8 bits, on a noisy simulated device\n"
		"dpectl -d sim:program-sigma=0.007 matmul model.safetensors:fc1.weight \\\n"
		"    x.csv --transpose --quantize 8 -o y.csv --json\n"
		"# What the same faults do with no protection\n"
		"dpectl -d sim:program-sigma=0.007 matmul w.npy x.npy --unprotected\n"
		"# Phase-change cells with resistive wires, a day old, and the energy\n"
		"dpectl -d sim:cell=pcm,wire-ohms=1 matmul w.npy x.npy -o y.npy \\\n"
		"    --age 86400 --cost\n"
		"# The least energy on those cells\n"
		"dpectl -d sim:cell=pcm matmul w.npy x.npy -o y.npy --code auto --cost\n",
	.options = options,
	.min_args = 2,
	.max_args = 2,
	.run = matmul,
};
