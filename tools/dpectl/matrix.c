// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "libdpe-codec.h"
#include "matrix.h"
#include "report.h"

static bool encoded;

struct dpe_upload_options layout = { .size = sizeof(layout) };

const char *const share_names[SHARE_ALL + 1] = {
	[0] = "none",
	[DPE_SHARE_USE] = "use",
	[SHARE_ALL] = "all",
};

const struct cli_option upload_options[] = {
	OPT_STRING(
		0, "code", "SPEC", &layout.code,
		"the code that protects each tile; 'dpectl codes' lists them (default: dected)"),
	OPT_GROUP(weight_options),
	OPT_NUMBER(
		0, "bits", "N", &layout.bits, 1, 16,
		"lay W out for weights of this width (default: the narrowest that holds them)"),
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

int check_upload_options(void)
{
	struct dpe_code code;

	if (encoded && (quantizing() || layout.bits))
		return fail_usage(
			"--encoded takes cells as they are, without --%s",
			layout.bits ? "bits" : "quantize");
	if (!encoded && layout.data_cols)
		return fail_usage("--data-cols needs --encoded");
	if (encoded)
		layout.flags |= DPE_CREATE_ENCODED;
	return dpe_code_parse(layout.code, &code) ? fail_libdpe() : EXIT_DONE;
}

int upload_weights(struct dpe_device *device, const struct operand *weights,
		   struct dpe_matrix **matrix)
{
	int err = dpe_upload(device, &weights->array, &layout, matrix);

	return err ? fail_operand(weights, err) : EXIT_DONE;
}

void report_matrix(struct json_object *parent,
		   const struct dpe_matrix_info *info)
{
	char code[DPE_CODE_SPEC_SIZE];
	bool known = dpe_code_format(&info->out_code, code, sizeof(code)) >= 0;

	report_string(parent, "name", info->out_entry.name);
	report_uint(parent, "rows", info->out_rows);
	report_uint(parent, "cols", info->out_cols);
	report_string(parent, "code", known ? code : NULL);
	report_uint(parent, "tiles", info->out_blocks + info->out_spare_tiles);
	report_uint(parent, "owner", info->out_entry.owner);
	report_string(parent, "share",
		      share_names[info->out_entry.share & SHARE_ALL]);
}
