// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <float.h>
#include <stdlib.h>

#include "dpectl/plot/file.h"
#include "dpectl/plot/fit.h"
#include "dpectl/plot/plot.h"
#include "dpectl/report/report.h"
#include "libdpe/sim/options.h"

#define MAX_LEVELS 256

static struct plot_file plot_file = PLOT_FILE_CLOSED;
static uint32_t levels = 4;
static const char *readings;

static void report_kind(struct json_object *parent,
			const struct dpe_xbar_cell *cell)
{
	report_string(parent, "name", cell->name);
	report_real(parent, "g_min", dpe_xbar_cell_low(cell), DBL_DIG);
	report_real(parent, "g_max", dpe_xbar_cell_high(cell), DBL_DIG);
	report_real(parent, "last_age", dpe_xbar_cell_last_age(cell), DBL_DIG);
	report_string(parent, "summary", cell->summary);
	report_string(parent, "source", cell->source);
}

static int list_kinds(void)
{
	struct json_object *report = report_new();
	struct json_object *table = report_list(report, "cells");

	for (unsigned int i = 0; dpe_xbar_cell_kind(i); i++)
		report_kind(report_row(table), dpe_xbar_cell_kind(i));
	report_print(report);
	return EXIT_DONE;
}

/* CSV even for people, since that is what cell= reads. */
static void print_table(const struct dpe_xbar_cell *cell)
{
	puts("age,target,mean,sigma,read_sigma");
	for (size_t i = 0; i < cell->count; i++) {
		const struct dpe_xbar_point *point = &cell->points[i];

		printf("%.15g,%.15g,%.15g,%.15g,%.15g\n", point->age,
		       point->target, point->mean, point->sigma,
		       point->read_sigma);
	}
}

/* Here and below, @fit is NULL unless the cell comes from readings. */
static void report_table(const struct dpe_xbar_cell *cell,
			 const struct dpe_fit *fit)
{
	struct json_object *report = report_new(), *table;

	report_kind(report, cell);
	if (fit) {
		report_uint(report, "readings", fit->count);
		report_uint(report, "outliers", fit->outliers);
		report_real(report, "expected_outliers", fit->expected, 3);
	}
	table = report_list(report, "table");
	for (size_t i = 0; i < cell->count; i++) {
		const struct dpe_xbar_point *point = &cell->points[i];
		struct json_object *row = report_row(table);

		report_real(row, "age", point->age, DBL_DIG);
		report_real(row, "target", point->target, DBL_DIG);
		report_real(row, "mean", point->mean, DBL_DIG);
		report_real(row, "sigma", point->sigma, DBL_DIG);
		report_real(row, "read_sigma", point->read_sigma, DBL_DIG);
		if (fit) {
			report_uint(row, "readings", fit->points[i].readings);
			report_uint(row, "outliers", fit->points[i].outliers);
		}
	}
	report_print(report);
}

/* A line for each level, the highest first as in the picture. */
static void draw_cell(const struct dpe_xbar_cell *cell, FILE *out)
{
	size_t ages = cell->count / cell->targets, size = ages * levels;
	double *means = xcalloc(3 * size + ages, sizeof(*means));
	double *sigmas = means + size, *reads = sigmas + size;
	double *x = reads + size, low = dpe_xbar_cell_low(cell);
	double step = (dpe_xbar_cell_high(cell) - low) / (levels - 1);
	char *title = xasprintf("%s at %u levels", cell->name, levels);
	const struct plot_panel panels[] = {
		{ .label = "mean, and one deviation each way (uS)",
		  .values = means,
		  .spreads = sigmas },
		{ .label = "deviation (uS)", .values = sigmas },
		{ .label = "read noise (uS)", .values = reads },
	};
	char *names[MAX_LEVELS];
	struct plot plot = {
		.title = title,
		.x_label = "seconds since the write",
		.x = x,
		.x_is_age = true,
		.points = ages,
		.names = (const char *const *)names,
		.lines = levels,
		.panels = panels,
		.panel_count = ARRAY_SIZE(panels) - 1,
	};

	for (size_t i = 0; i < size; i++) {
		struct dpe_xbar_point point = dpe_xbar_cell_at(
			cell, cell->points[i / levels * cell->targets].age,
			low + (double)(levels - 1 - i % levels) * step);

		x[i / levels] = point.age;
		means[i] = point.mean;
		sigmas[i] = point.sigma;
		reads[i] = point.read_sigma;
		if (reads[i] > 0)
			plot.panel_count = ARRAY_SIZE(panels);
	}
	for (uint32_t line = 0; line < levels; line++)
		names[line] = xasprintf("level %u", levels - 1 - line);
	write_plot(&plot, out);
	for (uint32_t line = 0; line < levels; line++)
		free(names[line]);
	free(title);
	free(means);
}

static int plot_cell(const struct dpe_xbar_cell *cell,
		     const struct dpe_fit *fit)
{
	int status = open_plot_file(&plot_file);

	if (!status) {
		if (fit)
			draw_fit(fit, plot_file.stream);
		else
			draw_cell(cell, plot_file.stream);
		status = commit_plot_file(&plot_file);
	}
	close_plot_file(&plot_file);
	return status;
}

static int show_cell(const struct dpe_xbar_cell *cell,
		     const struct dpe_fit *fit)
{
	int status = plot_file.path ? plot_cell(cell, fit) : EXIT_DONE;

	if (!status && globals.json)
		report_table(cell, fit);
	else if (!status && (fit || !plot_file.path || report_is_csv()))
		print_table(cell);
	return status;
}

static int show_readings(void)
{
	const char *path = strcmp(readings, "-") ? readings : "/dev/stdin";
	struct dpe_fit fit;
	int status = dpe_fit_readings(path, &fit) ? fail_libdpe() :
						    show_cell(fit.cell, &fit);

	/* Any that do have had their notice. */
	if (!status && !fit.outliers && !globals.json)
		note("%s: 0 of %zu readings lie over %d deviations from the mean",
		     path, fit.count, DPE_CELL_OUTLIER_SIGMAS);
	dpe_fit_free(&fit);
	return status;
}

static int cells(char **args)
{
	const struct dpe_xbar_cell *cell;
	int status;

	if (readings && (args[0] || option_given("levels")))
		return fail_usage(
			"--from-readings takes the cell and its levels from its own file");
	if (readings)
		return show_readings();
	if (option_given("levels") && !plot_file.path)
		return fail_usage("--levels goes with --plot");
	if (!args[0] && plot_file.path)
		return fail_usage("say which cell to plot, such as pcm");
	if (!args[0])
		return list_kinds();
	if (dpe_sim_find_cell(args[0], &cell))
		return fail_libdpe();
	status = show_cell(cell, NULL);
	dpe_xbar_cell_free(cell);
	return status;
}

static const struct cli_option options[] = {
	OPT_STRING(0, "from-readings", "FILE", &readings,
		   "fit a table to raw readings, and print it"),
	OPT_STRING(
		0, "plot", "FILE", &plot_file.path,
		"draw the cell's levels and their spread by age, or the readings under their fit, in an .svg file"),
	OPT_NUMBER(0, "levels", "Q", &levels, 2, MAX_LEVELS,
		   "levels to draw (default: 4)"),
	OPT_GROUP(table_options),
	OPT_END,
};

const struct command cmd_cells = {
	.name = "cells",
	.usage =
		"[KIND | FILE | --from-readings FILE] [--plot FILE] [OPTION]...",
	.summary = "list the kinds of cell, or print, fit or plot one",
	.description =
		"List the kinds that the device option cell= takes, each with its range in microsiemens, the last age in seconds that it has figures for, and their source.\n"
		"Given a KIND, print its table as CSV, to start your own from. Given a FILE, check that table and print it as it was understood. For each age and target conductance, a table has the cells' mean, their deviation, and the deviation that each read adds.\n"
		"With --from-readings, FILE has a row for each reading, with the columns level or target, conductance or resistance, and optionally age. Units may be given, as in 'resistance (kOhm)'. A line on standard error says how many readings lie far outside the fitted Gaussians, as the model leaves those out.\n"
		"The built-in figures fit the bulk of measured distributions. They have no tails and no stuck cells, and say nothing of very rare errors on silicon.\n",
	.examples =
		"dpectl cells\n"
		"dpectl cells pcm --plot pcm.svg\n"
		"dpectl cells pcm > mine.csv\n"
		"dpectl cells --from-readings wafer.csv --plot fit.svg > mine.csv\n"
		"# With either table\n"
		"dpectl -d sim:cell=mine.csv matmul w.npy x.npy\n",
	.options = options,
	.max_args = 1,
	.run = cells,
};
