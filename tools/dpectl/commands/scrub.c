// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <stdlib.h>

#include "dpectl/device/device.h"
#include "dpectl/device/matrix.h"
#include "dpectl/report/report.h"

static int scrub_matrix(struct dpe_matrix *matrix, void *table)
{
	struct dpe_block *blocks = NULL;
	struct dpe_counters counters;
	struct dpe_matrix_info info;
	struct json_object *row;
	uint64_t defects = 0;
	int status;

	if (dpe_scrub_matrix(matrix, &counters))
		return fail_libdpe();
	status = get_matrix_info(matrix, &info, &blocks);
	for (uint32_t i = 0; !status && i < info.out_blocks; i++)
		defects += blocks[i].defects;
	free(blocks);
	if (status)
		return status;

	row = report_row(table);
	report_string(row, "name", info.out_entry.name);
	report_uint(row, "scrubs", counters.scrubs);
	report_uint(row, "reprograms", counters.reprograms);
	report_uint(row, "moves", counters.moves);
	report_uint(row, "defects", defects);
	report_count(row, "worn_blocks", info.out_cell_levels,
		     info.out_worn_blocks);
	note_if_worn(&info);
	return EXIT_DONE;
}

static int scrub_device(struct dpe_device *device, char **args)
{
	struct json_object *report = report_new();
	struct json_object *table = report_list(report, "matrices");
	int status = EXIT_DONE;

	if (!args[0]) {
		note_if_simulated(device, "it has nothing to scrub");
		status = visit_matrices(device, scrub_matrix, table);
	}
	for (; *args && !status; args++) {
		struct dpe_matrix *matrix = NULL;

		status = open_named(device, *args, &matrix);
		if (!status)
			status = scrub_matrix(matrix, table);
		dpe_close_matrix(matrix);
	}
	if (status)
		report_free(report);
	else
		report_print(report);
	return status;
}

static int scrub(char **args)
{
	return with_device(scrub_device, args);
}

const struct command cmd_scrub = {
	.name = "scrub",
	.usage = "[NAME]... [--csv]",
	.summary = "read matrices back and repair them",
	.description =
		"Read each matrix back, bring its defect map up to date, and program again or move the tiles that have decayed. With no NAME, scrub every named matrix that you may use.\n"
		"The report counts the tiles scrubbed, programmed again and moved, the cells now known to be stuck, and the blocks that stay worn for want of a sound tile. For a scrub in the background, write its interval in seconds to /sys/class/dpe/dpeN/scrub_interval.\n",
	.examples = "dpectl scrub\n"
		    "dpectl scrub layer1 --json\n",
	.options = table_options,
	.max_args = INT32_MAX,
	.run = scrub,
};
