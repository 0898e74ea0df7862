// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <inttypes.h>

#include "coding.h"

static const char *code_spec, *output;
static uint32_t levels, max_sample;

const struct cli_option coding_options[] = {
	OPT_STRING(0, "code", "SPEC", &code_spec,
		   "the code, as 'dpectl codes' lists them (default: dected)"),
	OPT_NUMBER(0, "levels", "Q", &levels, 2, 256,
		   "levels of a cell (required)"),
	OPT_NUMBER(
		0, "max-sample", "N", &max_sample, 1, INT32_MAX - 1,
		"the largest value of a correct sample; the cells of a hamming code depend on it (default: 128 x (Q - 1)^2)"),
	OPT_STRING(
		'o', "output", "FILE", &output,
		"write .npy, .csv, .mtx or text, by extension (default: print)"),
	OPT_END,
};

int coding_open(struct coding *coding, const char *spec, uint32_t flags)
{
	struct dpe_read_options options = {
		.size = sizeof(options),
		.flags = DPE_READ_VECTORS | DPE_READ_INT64 | flags,
		.notice = print_notice,
	};

	if (!levels)
		return fail_usage("%s needs --levels Q", globals.command->name);
	if (dpe_code_parse(code_spec, &coding->code))
		return fail_libdpe();
	coding->code.max_sample = max_sample ?: dpe_default_max_sample(levels);
	coding->levels = levels;
	coding->output = is_standard_stream(output) ? NULL : output;
	if (dpe_reader_open(spec, &options, &coding->input.reader))
		return fail_libdpe();
	return EXIT_DONE;
}

int coding_set_data_cols(struct coding *coding, uint32_t data_cols)
{
	if (dpe_codec_open(&coding->code, coding->levels, data_cols,
			   &coding->codec))
		return fail_libdpe();
	coding->data_cols = data_cols;
	coding->length = dpe_codec_length(coding->codec);
	return EXIT_DONE;
}

void coding_print_row(struct coding *coding, const int64_t *row, size_t cols)
{
	FILE *out = globals.json ? long_list_add(&coding->list) : stdout;
	const char *separator = globals.json ? ", " : " ";

	if (!row) {
		fputs(globals.json ? "null" : "fail\n", out);
		return;
	}
	fputs(globals.json ? "[ " : "", out);
	for (size_t col = 0; col < cols; col++)
		fprintf(out, "%s%" PRId64, col ? separator : "", row[col]);
	fputs(globals.json ? " ]" : "\n", out);
}

struct json_object *coding_report(const struct coding *coding)
{
	struct json_object *report = report_new();
	char name[DPE_CODE_SPEC_SIZE];

	dpe_code_format(&coding->code, name, sizeof(name));
	report_string(report, "code", name);
	report_uint(report, "levels", coding->levels);
	report_uint(report, "max_sample", coding->code.max_sample);
	report_uint(report, "data_cols", coding->data_cols);
	report_uint(report, "length", coding->length);
	return report;
}

int coding_print_report(struct coding *coding, struct json_object *report)
{
	return report_print_with(report, &coding->list, !coding->output);
}

void coding_close(struct coding *coding)
{
	long_list_free(&coding->list);
	dpe_writer_close(coding->writer);
	dpe_codec_close(coding->codec);
	close_operand(&coding->input);
}
