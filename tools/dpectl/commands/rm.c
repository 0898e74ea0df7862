// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "dpectl/device/device.h"
#include "dpectl/report/report.h"

static int remove_names(struct dpe_device *device, char **args)
{
	struct json_object *report = report_new();
	struct json_object *removed = report_list(report, "removed");
	int status = EXIT_DONE;

	for (; *args; args++) {
		int err = dpe_remove(device, *args);

		if (err)
			status = fail_name(device, *args, err);
		else
			report_string(removed, NULL, *args);
	}
	if (globals.json)
		report_print(report);
	else
		report_free(report);
	return status;
}

static int rm(char **args)
{
	return with_device(remove_names, args);
}

const struct command cmd_rm = {
	.name = "rm",
	.usage = "NAME...",
	.summary = "remove named matrices",
	.description =
		"Remove each name. A matrix's tiles are wiped and freed once no program has it open.\n",
	.examples = "dpectl rm layer1 layer2\n",
	.min_args = 1,
	.max_args = INT32_MAX,
	.run = rm,
};
