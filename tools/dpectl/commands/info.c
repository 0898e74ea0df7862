// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <stdlib.h>

#include "dpectl/device/device.h"
#include "dpectl/device/matrix.h"
#include "dpectl/report/report.h"

static int describe_device(struct dpe_device *device, char **args)
{
	struct json_object *report, *limits;
	struct dpe_device_info info;
	int status = get_device_info(device, &info);

	(void)args;
	if (status)
		return status;
	report = report_new();
	report_device(report, device, &info);
	report_uint(report, "dac_bits", info.out_dac_bits);
	report_uint(report, "adc_bits", info.out_adc_bits);
	report_string(report, "simd", info.out_simd);
	report_bool(report, "can_inject", info.out_caps & DPE_CAP_INJECT);
	report_bool(report, "nonideal", info.out_caps & DPE_CAP_NONIDEAL);
	report_bool(report, "adc_ranging", info.out_caps & DPE_CAP_ADC_RANGING);

	limits = report_object(report, "limits");
	report_uint(limits, "matrix_rows", info.out_max_rows);
	report_uint(limits, "matrix_cols", info.out_max_cols);
	report_uint(limits, "handles", info.out_max_handles);
	report_uint(limits, "batch_vectors", info.out_max_vectors);
	report_uint(limits, "raw_reads", info.out_max_raw_reads);
	report_uint(limits, "memory_bytes", info.out_max_memory);
	report_print(report);
	return EXIT_DONE;
}

static void report_block(struct json_object *row, uint32_t index,
			 const struct dpe_block *block)
{
	report_uint(row, "block", index);
	report_uint(row, "tile", block->tile);
	report_uint(row, "first_row", block->first_row);
	report_uint(row, "rows", block->rows);
	report_uint(row, "first_col", block->first_col);
	report_uint(row, "data_cols", block->data_cols);
	report_uint(row, "length", block->length);
	report_uint(row, "defects", block->defects);
	report_uint(row, "skipped_cols", block->skipped_cols);
}

static void print_layout(const struct dpe_matrix_info *info,
			 const struct dpe_block *blocks)
{
	struct json_object *report = report_new(), *table;

	report_matrix(report, info);
	report_uint(report, "spare_tiles", info->out_spare_tiles);
	report_cells(report, info);
	report_uint(report, "digits", info->out_digits);
	report_uint(report, "offset", info->out_offset);
	report_uint(report, "max_sample", info->out_code.max_sample);
	report_bool(report, "encoded",
		    info->out_create_flags & DPE_CREATE_ENCODED);
	report_bool(report, "scaled",
		    info->out_create_flags & DPE_CREATE_SCALED);
	report_bool(report, "readback",
		    !(info->out_create_flags & DPE_CREATE_NO_READBACK));
	report_uint(report, "drive_rows", info->out_drive_rows);
	report_uint(report, "drive_bits", info->out_drive_bits);
	report_uint(report, "memory_bytes", info->out_memory);
	report_uint(report, "id", info->out_id);

	table = report_list(report, "blocks");
	for (uint32_t i = 0; i < info->out_blocks; i++)
		report_block(report_row(table), i, &blocks[i]);
	report_print(report);
}

static int describe_matrix(struct dpe_device *device, struct dpe_matrix *matrix,
			   char **args)
{
	struct dpe_block *blocks = NULL;
	struct dpe_matrix_info info;
	int status = get_matrix_info(matrix, &info, &blocks);

	(void)device;
	(void)args;
	if (!status)
		print_layout(&info, blocks);
	free(blocks);
	return status;
}

static int describe(char **args)
{
	if (args[0])
		return with_matrix(describe_matrix, args);
	if (report_is_csv())
		return fail_usage(
			"--csv lists the blocks of a matrix: give NAME");
	return with_device(describe_device, args);
}

const struct command cmd_info = {
	.name = "info",
	.usage = "[NAME [--csv]]",
	.summary = "describe the device, or a named matrix",
	.description =
		"Show the device's geometry, free tiles and limits. A device that is 'nonideal' says so of its cells, wires or converters, and its matrices get --cell-levels auto by default. With 'adc_ranging', a matrix can set the ADC's bits and step.\n"
		"With NAME, show that matrix and its blocks, one for each tile that it fills. Each weight has 'offset' added and is cut into 'digits' cells, each of which uses 'cell_levels' levels that are 'level_step' apart. A sample has 'adc_bits', and counts in 'adc_step' levels. 'calibrated_blocks' have their samples corrected by measured gains. 'worn_blocks' have so many stuck cells that the host does much of their product. 'drive_rows' and 'drive_bits' are the most that one read now drives; recovery lowers them on a noisy device. --csv gives the blocks alone.\n",
	.examples = "dpectl info\n"
		    "dpectl -d sim:levels=16,tiles=64 info --json\n"
		    "dpectl info layer1\n",
	.options = table_options,
	.max_args = 1,
	.run = describe,
};
