// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <float.h>

#include "dpectl/report/report.h"
#include "libdpe-cost.h"

static int costs(char **args)
{
	struct dpe_cost_table table = { .size = sizeof(table) };
	struct json_object *report, *figures;

	if (dpe_cost_table_read(args[0], &table))
		return fail_libdpe();
	report = report_new();
	figures = report_list(report, "figures");
	for (unsigned int i = 0; dpe_cost_figure_name(i); i++) {
		struct json_object *row = report_row(figures);

		report_string(row, "name", dpe_cost_figure_name(i));
		report_real(row, "value", dpe_cost_figure_value(&table, i),
			    DBL_DIG);
		report_string(row, "meaning", dpe_cost_figure_meaning(i));
	}
	report_print(report);
	return EXIT_DONE;
}

const struct command cmd_costs = {
	.name = "costs",
	.usage = "[FILE] [--csv]",
	.summary = "show the figures behind --cost",
	.description =
		"Show what --cost takes each event to cost, or what --cost-table FILE would make of that. A name ends in its unit: picojoules, nanoseconds or square micrometres.\n"
		"FILE has a name and a value on each line, parted by a comma, a semicolon, an equals sign or blanks, and # starts a remark. Figures that it leaves out keep their built-in values.\n"
		"The result is an estimate. The built-in figures come from a 32 nm model of an accelerator (ISAAC) and from 45 nm digital circuits, not from this device. All tiles are taken to work at once, and the host to keep up. Leakage and the bus are left out. The manual's page on energy has the formulas and sources.\n",
	.examples =
		"dpectl costs --csv > mine.csv\n"
		"# After editing it\n"
		"dpectl costs mine.csv\n"
		"dpectl matmul w.npy x.npy -o y.npy --cost-table mine.csv\n",
	.options = table_options,
	.max_args = 1,
	.run = costs,
};
