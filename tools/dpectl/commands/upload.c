// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <errno.h>

#include "dpectl/device/device.h"
#include "dpectl/device/matrix.h"
#include "dpectl/device/upload_meter.h"
#include "dpectl/report/report.h"

static const char *name, *scales_file;
static uint32_t share;
static bool readback = true;

static int parse_share(const char *arg)
{
	for (share = 0; share <= SHARE_ALL; share++)
		if (share_names[share] && !strcmp(arg, share_names[share]))
			return EXIT_DONE;
	return fail_usage("--share takes none, use or all, not '%s'", arg);
}

static int prepare_scales(const struct operand *weights,
			  struct dpe_writer **writer)
{
	if (dpe_writer_open(scales_file, weights->array.cols, DPE_WRITE_DOUBLE,
			    writer) ||
	    dpe_writer_append(*writer, dpe_reader_scales(weights->reader), 1))
		return fail_libdpe();
	return EXIT_DONE;
}

/* The name and the file of scales appear together, or neither does. */
static int publish(struct dpe_device *device, struct dpe_matrix *matrix,
		   struct dpe_writer *scales)
{
	int err = dpe_set_name(matrix, name, share);

	if (err == -EEXIST)
		return fail(
			"the name '%s' is taken: choose another, or free it with 'dpectl rm %s'",
			name, name);
	if (err)
		return fail_libdpe();
	if (!scales)
		return EXIT_DONE;

	if (dpe_writer_commit(scales)) {
		note("%s", dpe_last_error());
		dpe_remove(device, name);
		return EXIT_ERROR;
	}
	note("%s holds rounded multiples of the scales: run it with --scales %s",
	     name, scales_file);
	return EXIT_DONE;
}

static int report_upload(struct dpe_matrix *matrix)
{
	struct dpe_matrix_info info;
	struct json_object *report;
	int status = get_matrix_info(matrix, &info, NULL);

	if (status)
		return status;
	note_if_worn(&info);
	if (!globals.json)
		return EXIT_DONE;
	report = report_new();
	report_matrix(report, &info);
	report_cells(report, &info);
	report_print(report);
	return EXIT_DONE;
}

static int upload_file(struct dpe_device *device, char **args)
{
	struct dpe_writer *scales = NULL;
	struct dpe_matrix *matrix = NULL;
	struct operand weights = {};
	int status = load_weights(args[0], &weights);

	if (!status && scales_file)
		status = prepare_scales(&weights, &scales);
	if (!status) {
		upload_meter_start(device);
		status = upload_weights(device, &weights, &matrix);
		upload_meter_stop();
	}
	if (!status)
		status = publish(device, matrix, scales);
	if (!status)
		status = report_upload(matrix);
	if (!status)
		note_if_simulated(
			device,
			"the matrix is not kept; use 'dpectl matmul' there");
	dpe_close_matrix(matrix);
	dpe_writer_close(scales);
	close_operand(&weights);
	return status;
}

static int upload(char **args)
{
	if (!name)
		return fail_usage("the matrix needs --name NAME");
	if (quantizing() && !scales_file)
		return fail_usage(
			"the device keeps only integers, so --quantize needs --scales FILE to save the scales for 'dpectl run'");
	if (scales_file && !quantizing())
		return fail_usage("--scales needs --quantize BITS");
	if (scales_file && is_standard_stream(scales_file))
		return fail_usage("--scales needs a file, not '-'");
	if (scales_file)
		layout.flags |= DPE_CREATE_SCALED;
	if (!readback)
		layout.flags |= DPE_CREATE_NO_READBACK;
	return check_upload_options(true) ?: with_device(upload_file, args);
}

static const struct cli_option options[] = {
	OPT_STRING(0, "name", "NAME", &name,
		   "up to 63 letters, digits and _.+- (required)"),
	OPT_CALL(
		0, "share", "none|use|all", parse_share,
		"use lets other users run the matrix, and all lets them remove it too (default: none)"),
	OPT_GROUP(upload_options),
	OPT_STRING(0, "scales", "FILE", &scales_file,
		   "where --quantize saves the scale of each column"),
	OPT_SWITCH(
		0, "readback", &readback,
		"off skips the search for stuck cells and shorted columns (default: on)"),
	OPT_END,
};

const struct command cmd_upload = {
	.name = "upload",
	.usage = "W --name NAME [--code SPEC] [OPTION]...",
	.summary = "put a matrix on the device under a name",
	.description =
		"Encode the matrix in the file W and program it into tiles. It stays there until 'dpectl rm NAME', or until the module is unloaded. A refused or interrupted upload leaves no tile allocated. On a terminal, a long one shows its progress.\n"
		"--cell-levels defaults to all levels, or to auto on a device that says that it is not ideal. --code auto has no inputs to go by here, and assumes bytes of which about half are zero. 'dpectl info NAME' shows the choice.\n"
		"The device keeps only integers. --quantize therefore needs --scales FILE, and 'dpectl run' needs the same option to scale its results back.\n",
	.examples =
		"dpectl upload w.npy --name layer1\n"
		"dpectl upload w.npy --name strong --code hamming:tau=2,rho=2 --share use\n"
		"dpectl upload w.npy --name sturdy --cell-levels auto\n"
		"dpectl upload w.npy --name thrifty --code auto\n"
		"# A PyTorch layer\n"
		"dpectl upload model.safetensors:fc1.weight --name fc1 --transpose \\\n"
		"    --quantize 8 --scales fc1-scales.npy\n"
		"# Rows that were encoded beforehand\n"
		"dpectl encode --code dec --levels 4 a.txt |\n"
		"    dpectl upload - --name a --code dec --encoded\n",
	.options = options,
	.min_args = 1,
	.max_args = 1,
	.run = upload,
};
