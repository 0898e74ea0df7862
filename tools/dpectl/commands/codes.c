// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <errno.h>
#include <stdlib.h>
#include <sys/param.h>

#include "dpectl/device/device.h"
#include "libdpe-codec.h"

static const char *const usual[] = {
	"none",
	"parity",
	"sec",
	"secded",
	"dec",
	"dected",
	"recursive:tau=3",
	"recursive:tau=4",
	"recursive:tau=8",
	"berlekamp:tau=1",
	"berlekamp:tau=2",
	"berlekamp:tau=3",
	"berlekamp:tau=4",
	"berlekamp:tau=8",
	"hamming:tau=1",
	"hamming:tau=2",
	"hamming:tau=3",
	"hamming:tau=4",
	"hamming:tau=1,rho=2",
	"hamming:tau=2,theta=1",
	"hamming:tau=4,theta=4",
	"l1:tau=2",
	"l1:tau=3",
	"l1:tau=3,sigma=1",
	"l1:tau=4",
};

static uint32_t levels = 4, cols = 128, max_sample;

static const char **chosen;
static size_t chosen_count;

static int choose_code(const char *spec)
{
	chosen = must_have(
		reallocarray(chosen, chosen_count + 1, sizeof(*chosen)));
	chosen[chosen_count++] = spec;
	return EXIT_DONE;
}

/* Options that were given stand; the device supplies the rest. */
static int adopt_geometry(struct dpe_device *device, char **args)
{
	struct dpe_device_info info;
	int status = get_device_info(device, &info);

	(void)args;
	if (status)
		return status;
	if (!option_given("levels"))
		levels = info.out_levels;
	if (!option_given("cols"))
		cols = info.out_cols;
	if (!max_sample)
		max_sample = MIN(info.out_rows * (levels - 1) *
					 ((1U << info.out_dac_bits) - 1),
				 (1U << info.out_adc_bits) - 1);
	return EXIT_DONE;
}

static void report_code(struct json_object *row, const struct dpe_code *code,
			const struct dpe_code_info *info)
{
	struct dpe_code scheme = { .scheme = info->scheme };
	char name[DPE_CODE_SPEC_SIZE];

	dpe_code_format(code, name, sizeof(name));
	report_string(row, "code", name);
	dpe_code_format(&scheme, name, sizeof(name));
	name[strcspn(name, ":")] = '\0';
	report_string(row, "scheme", name);
	report_string(row, "metric",
		      info->metric == DPE_METRIC_L1 ? "l1" : "hamming");
	report_uint(row, "corrects", info->correctable);
	report_uint(row, "detects", info->detectable);
	report_uint(row, "erasures", info->erasures);
	report_uint(row, "data_cols", info->data_cols);
	report_uint(row, "check_cols", info->check_cols);
	report_uint(row, "bound", info->min_check_cols);
}

/* Return: 0 or libdpe's error. */
static int add_code(struct json_object *table, const char *spec)
{
	struct dpe_code_info info = { .size = sizeof(info) };
	struct dpe_code code;
	int err = dpe_code_parse(spec, &code), data_cols;

	if (err)
		return err;
	code.max_sample = max_sample;
	data_cols = dpe_code_fit(&code, levels, cols);
	if (data_cols < 0)
		return data_cols;
	err = dpe_code_describe(&code, levels, data_cols, &info);
	if (!err)
		report_code(report_row(table), &code, &info);
	return err;
}

/* A usual code that cannot exist is set aside; a chosen one is an error. */
static int add_codes(struct json_object *report)
{
	struct json_object *table = report_list(report, "codes");
	struct json_object *absent = NULL;

	for (size_t i = 0; i < chosen_count; i++)
		if (add_code(table, chosen[i]))
			return fail_libdpe();
	for (size_t i = 0; i < ARRAY_SIZE(usual) && !chosen_count; i++) {
		if (!add_code(table, usual[i]))
			continue;
		if (!absent)
			absent = report_list(report, "impossible");
		report_string(absent, NULL, usual[i]);
	}
	return EXIT_DONE;
}

static int codes(char **args)
{
	int status = globals.device ? with_device(adopt_geometry, args) :
				      EXIT_DONE;
	struct json_object *report;

	if (status)
		return status;
	if (!max_sample)
		max_sample = dpe_default_max_sample(levels);
	report = report_new();
	report_uint(report, "levels", levels);
	report_uint(report, "cols", cols);
	report_uint(report, "max_sample", max_sample);
	status = add_codes(report);
	if (status)
		report_free(report);
	else
		report_print(report);
	return status;
}

static const struct cli_option options[] = {
	OPT_NUMBER(0, "levels", "Q", &levels, 2, 256,
		   "levels of a cell (default: 4)"),
	OPT_NUMBER(0, "cols", "N", &cols, 1, 65536,
		   "columns of a tile (default: 128)"),
	OPT_NUMBER(
		0, "max-sample", "N", &max_sample, 1, INT32_MAX - 1,
		"the largest value of a correct sample (default: 128 x (Q - 1)^2)"),
	OPT_CALL(0, "code", "SPEC", choose_code,
		 "show this code in place of the usual ones; may be repeated"),
	OPT_GROUP(table_options),
	OPT_END,
};

const struct command cmd_codes = {
	.name = "codes",
	.usage = "[--levels Q] [--cols N] [--code SPEC]... [OPTION]...",
	.summary = "list the codes, with their promise and their cost",
	.description =
		"Show what each code makes of a tile. It corrects 'corrects' errors in a read, and gives right data or fails with up to 'detects'. The l1 metric adds up the sizes of errors, and the hamming metric counts wrong columns. 'bound' is the sphere-packing lower bound on the check columns.\n"
		"With -d, the defaults are that device's. Its samples are often smaller than the default here, which makes hamming codes shorter. These are the codes:\n"
		"  none, parity, sec, secded, dec, dected\n"
		"  recursive:tau=T[,sigma=S]  any levels\n"
		"  berlekamp:tau=T[,sigma=S]  needs a prime p with 2T < p <= Q\n"
		"  l1:tau=T[,sigma=S]         the shortest of all those above\n"
		"  hamming:tau=T[,sigma=S][,rho=R][,theta=V]\n"
		"They correct T errors and detect S more. hamming also recovers R erased columns, and is shorter if no column is off by more than V.\n",
	.examples =
		"dpectl codes --levels 16 --cols 256\n"
		"dpectl -d /dev/dpe0 codes --code hamming:tau=2,rho=2 --code l1:tau=5\n",
	.options = options,
	.run = codes,
};
