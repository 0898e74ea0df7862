// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <errno.h>
#include <stdlib.h>

#include "dpectl/report/report.h"
#include "device.h"
#include "matrix.h"
#include "setting.h"

#define MAX_LEVELS 256

static bool encoded;
static uint32_t age;

struct dpe_upload_options layout = { .size = sizeof(layout) };

const char *const share_names[SHARE_ALL + 1] = {
	[0] = "none",
	[DPE_SHARE_USE] = "use",
	[SHARE_ALL] = "all",
};

int parse_cell_levels(const char *text, uint32_t *levels)
{
	size_t digits = strspn(text, "0123456789");
	unsigned long number = text[digits] ? 0 : strtoul(text, NULL, 10);

	if (!strcmp(text, "auto"))
		*levels = DPE_CELL_LEVELS_AUTO;
	else if (number >= 2 && number <= MAX_LEVELS)
		*levels = number;
	else
		return fail_usage(
			"--cell-levels takes auto or a whole number from 2 to %d, not '%s'",
			MAX_LEVELS, text);
	return EXIT_DONE;
}

static int set_cell_levels(const char *arg)
{
	return parse_cell_levels(arg, &layout.cell_levels);
}

void prefer_cell_levels(const struct dpe_device_info *device, uint32_t levels)
{
	if (!layout.cell_levels && !encoded &&
	    (device->out_caps & DPE_CAP_CELL_LEVELS))
		layout.cell_levels = levels;
}

const struct cli_option age_options[] = {
	OPT_NUMBER(
		0, "age", "SECONDS", &age, 0, UINT32_MAX,
		"on sim:, how long cells drift between the upload and the reads (default: 0)"),
	OPT_END,
};

const struct cli_option upload_options[] = {
	OPT_STRING(
		0, "code", "SPEC", &layout.code,
		"the code that protects each tile; 'dpectl codes' lists them. auto chooses it, the cell levels and the ADC's setting by trials, and keeps those that you give (default: dected)"),
	OPT_GROUP(weight_options),
	OPT_NUMBER(
		0, "bits", "N", &layout.bits, 1, 16,
		"lay W out for weights of this width (default: the narrowest that holds them)"),
	OPT_CALL(
		0, "cell-levels", "N|auto", set_cell_levels,
		"how many of a cell's levels to use. Fewer take more tiles and bear more noise; auto measures which takes the fewest reads (default: see above)"),
	OPT_GROUP(setting_options),
	OPT_NUMBER(0, "spare-tiles", "N", &layout.spare_tiles, 0, UINT32_MAX,
		   "tiles to hold in reserve for repairs"),
	OPT_FLAG(0, "encoded", &encoded,
		 "the rows of W already end in their check cells"),
	OPT_NUMBER(0, "data-cols", "K", &layout.data_cols, 1, UINT32_MAX,
		   "data columns of an encoded W (default: inferred)"),
	OPT_NUMBER(
		0, "max-sample", "N", &layout.max_sample, 1, UINT32_MAX,
		"largest sample that the code allows for (default: the device's, or with --encoded that of 'dpectl encode')"),
	OPT_END,
};

int check_upload_options(bool protected)
{
	if (encoded && (quantizing() || layout.bits))
		return fail_usage(
			"--encoded takes cells as they are, without --%s",
			layout.bits ? "bits" : "quantize");
	if (encoded && layout.cell_levels)
		return fail_usage(
			"--encoded takes cells as they are, without --cell-levels");
	if (age && !is_simulated(chosen_device()))
		return fail_usage(
			"--age works on -d sim:OPTIONS. Other matrices share a device's clock: move it with 'dpectl inject --advance'");
	if (!encoded && layout.data_cols)
		return fail_usage("--data-cols needs --encoded");
	if (option_given("optimize") && !is_auto(layout.code))
		return fail_usage("--optimize needs --code auto");
	if (encoded)
		layout.flags |= DPE_CREATE_ENCODED;
	apply_setting(&layout);
	return check_code(layout.code, protected);
}

int upload_array(struct dpe_device *device, const struct dpe_array *weights,
		 struct dpe_upload_options options, struct dpe_matrix **matrix)
{
	int err = dpe_upload(device, weights, &options, matrix);

	/* If an input is out of range, leave it to the run to name its file. */
	if (err != -ERANGE || !options.inputs)
		return err;
	options.inputs = NULL;
	return dpe_upload(device, weights, &options, matrix);
}

int upload_weights(struct dpe_device *device, const struct operand *weights,
		   struct dpe_matrix **matrix)
{
	int err = upload_array(device, &weights->array, layout, matrix);

	if (err)
		return fail_operand(weights, err);
	return age && advance_clock(device, age) ? fail_libdpe() : EXIT_DONE;
}

void report_matrix(struct json_object *parent,
		   const struct dpe_matrix_info *info)
{
	report_string(parent, "name", info->out_entry.name);
	report_uint(parent, "rows", info->out_rows);
	report_uint(parent, "cols", info->out_cols);
	report_code(parent, "code", info);
	report_uint(parent, "tiles", info->out_blocks + info->out_spare_tiles);
	report_uint(parent, "owner", info->out_entry.owner);
	report_string(parent, "share",
		      share_names[info->out_entry.share & SHARE_ALL]);
}

void report_cells(struct json_object *parent,
		  const struct dpe_matrix_info *info)
{
	/* A driver that predates them leaves them unknown, not zero. */
	bool known = info->out_cell_levels;

	report_count(parent, "cell_levels", known, info->out_cell_levels);
	report_count(parent, "level_step", known, info->out_level_step);
	report_count(parent, "calibrated_blocks", known,
		     info->out_calibrated_blocks);
	report_count(parent, "worn_blocks", known, info->out_worn_blocks);
	report_adc(parent, info);
}

void note_if_worn(const struct dpe_matrix_info *info)
{
	if (info->out_worn_blocks)
		note("%s: %u of %u blocks are worn, and found no sound tile to move to; the host will do much of their product",
		     info->out_entry.name, info->out_worn_blocks,
		     info->out_blocks);
}
