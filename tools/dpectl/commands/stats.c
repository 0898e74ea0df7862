// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <stdlib.h>

#include "dpectl/device/device.h"
#include "dpectl/device/fdinfo.h"
#include "dpectl/report/report.h"

/* Text lists only so many columns, unless --all is given. */
#define WORST_COLUMNS 10

static bool all, watch;
static uint32_t interval = 1, reports;

struct column {
	uint32_t tile;
	uint32_t col;
	uint32_t corrections;
};

/* The health of the tiles seen so far. */
struct survey {
	struct dpe_device *device;
	struct json_object *tiles;
	uint32_t width;
	uint32_t *corrections; /* of one tile */
	struct column *columns;
	size_t count;
};

static int survey_tile(struct survey *survey, uint32_t tile)
{
	struct dpe_tile_info info = {
		.size = sizeof(info),
		.tile = tile,
		.capacity = survey->width,
		.corrections = (uintptr_t)survey->corrections,
	};
	int err = dpe_get_tile_info(survey->device, &info);
	struct json_object *row;

	if (err)
		return fail_libdpe();
	if (!info.out_corrections && !info.out_rejected_reads &&
	    !info.out_shorts)
		return EXIT_DONE;

	if (survey->tiles) {
		row = report_row(survey->tiles);
		report_uint(row, "tile", tile);
		report_uint(row, "corrections", info.out_corrections);
		report_uint(row, "rejected_reads", info.out_rejected_reads);
		report_uint(row, "shorts", info.out_shorts);
		report_bool(row, "in_use", info.out_in_use);
	}
	survey->columns = must_have(reallocarray(survey->columns,
						 survey->count + survey->width,
						 sizeof(*survey->columns)));
	for (uint32_t col = 0; col < survey->width; col++)
		if (survey->corrections[col])
			survey->columns[survey->count++] = (struct column){
				tile, col, survey->corrections[col]
			};
	return EXIT_DONE;
}

static int worst_first(const void *left, const void *right)
{
	const struct column *a = left, *b = right;

	if (a->corrections != b->corrections)
		return a->corrections > b->corrections ? -1 : 1;
	if (a->tile != b->tile)
		return a->tile < b->tile ? -1 : 1;
	return (a->col > b->col) - (a->col < b->col);
}

static void report_columns(struct json_object *report, struct survey *survey)
{
	bool cut = report_is_text() && !all && survey->count > WORST_COLUMNS;
	struct json_object *table = report_list(report, cut ? "worst_columns" :
							      "columns");

	if (survey->count)
		qsort(survey->columns, survey->count, sizeof(*survey->columns),
		      worst_first);
	for (size_t i = 0; i < (cut ? WORST_COLUMNS : survey->count); i++) {
		struct json_object *row = report_row(table);

		report_uint(row, "tile", survey->columns[i].tile);
		report_uint(row, "col", survey->columns[i].col);
		report_uint(row, "corrections", survey->columns[i].corrections);
	}
}

/* Survey the tiles of @count @blocks, or with no @blocks tiles 0 to @count - 1. */
static int report_health(struct json_object *report, struct dpe_device *device,
			 uint32_t width, const struct dpe_block *blocks,
			 uint32_t count)
{
	struct survey survey = {
		.device = device,
		.tiles = report_is_csv() ? NULL : report_list(report, "tiles"),
		.width = width,
		.corrections = xcalloc(width, sizeof(*survey.corrections)),
	};
	int status = EXIT_DONE;

	for (uint32_t i = 0; i < count && !status; i++)
		status = survey_tile(&survey, blocks ? blocks[i].tile : i);
	report_columns(report, &survey);
	free(survey.columns);
	free(survey.corrections);
	return status;
}

static int summarize_matrix(struct dpe_matrix *matrix, void *table)
{
	struct dpe_matrix_info info;
	struct json_object *row;
	int status = get_matrix_info(matrix, &info, NULL);

	if (status)
		return status;
	row = report_row(table);
	report_string(row, "name", info.out_entry.name);
	report_uint(row, "vectors", info.out_counters.vectors);
	report_uint(row, "clean", info.out_counters.clean);
	report_uint(row, "corrected", info.out_counters.corrected);
	report_uint(row, "recovered", info.out_counters.recovered);
	report_uint(row, "failed", info.out_counters.failed);
	report_uint(row, "reads", info.out_counters.reads);
	report_uint(row, "assisted", info.out_counters.assisted);
	report_uint(row, "worn_blocks", info.out_worn_blocks);
	return EXIT_DONE;
}

static int device_stats(struct json_object *report, struct dpe_device *device,
			const struct dpe_device_info *info)
{
	int status = EXIT_DONE;

	note_if_simulated(
		device,
		"its counters start at zero; 'dpectl matmul --json' gives those of a run");
	report_counters(report, &info->out_counters);
	if (!report_is_csv())
		status = visit_matrices(device, summarize_matrix,
					report_list(report, "matrices"));
	return status ?:
			report_health(report, device, info->out_cols, NULL,
				      info->out_tiles);
}

static int matrix_stats(struct json_object *report, struct dpe_device *device,
			uint32_t width, const char *name)
{
	struct dpe_matrix *matrix = NULL;
	struct dpe_block *blocks = NULL;
	struct dpe_matrix_info info;
	int status = open_named(device, name, &matrix);

	if (!status)
		status = get_matrix_info(matrix, &info, &blocks);
	if (!status) {
		report_string(report, "name", name);
		report_counters(report, &info.out_counters);
		report_uint(report, "worn_blocks", info.out_worn_blocks);
		status = report_health(report, device, width, blocks,
				       info.out_blocks);
	}
	free(blocks);
	dpe_close_matrix(matrix);
	return status;
}

static int print_stats(struct dpe_device *device, char **args)
{
	struct dpe_device_info info;
	struct json_object *report;
	int status = get_device_info(device, &info);

	if (status)
		return status;
	report = report_new();
	report_string(report, "device", dpe_device_spec(device));
	status = args[0] ?
			 matrix_stats(report, device, info.out_cols, args[0]) :
			 device_stats(report, device, &info);
	if (status)
		report_free(report);
	else
		report_print(report);
	return status;
}

static int watch_stats(struct dpe_device *device, char **args)
{
	(void)args;
	return watch_device(device, interval, reports);
}

static int stats(char **args)
{
	if (!watch && (option_given("interval") || option_given("count")))
		return fail_usage("--interval and --count need --watch");
	if (watch && (args[0] || all || report_is_csv()))
		return fail_usage("--watch takes no NAME, --all or --csv");
	return with_device(watch ? watch_stats : print_stats, args);
}

static const struct cli_option options[] = {
	OPT_FLAG(0, "all", &all,
		 "list every corrected column, not only the ten worst"),
	OPT_FLAG(0, "watch", &watch, "keep showing the card's use by process"),
	OPT_NUMBER(0, "interval", "SECONDS", &interval, 1, 86400,
		   "time between the reports of --watch (default: 1)"),
	OPT_NUMBER(0, "count", "N", &reports, 1, UINT32_MAX,
		   "end --watch after N reports"),
	OPT_GROUP(table_options),
	OPT_END,
};

const struct command cmd_stats = {
	.name = "stats",
	.usage = "[NAME] [--all] [--csv] [--watch]",
	.summary = "show counters, and corrections by tile and column",
	.description =
		"Show the counters of the device and its named matrices, or those of the matrix NAME. Then come the tiles that have had errors, and their columns with the most corrections first. A column that stands out has a fault; errors spread evenly are noise.\n"
		"Known stuck cells cause no errors, because the host subtracts them. That work shows in 'compensations', and in 'assisted' where it was much of a vector's product.\n"
		"--json and --csv always list every corrected column. --csv gives the columns alone.\n"
		"--watch shows instead each process that has the card open: the tiles and the bytes of kernel memory in its open matrices, its reads, and the share of the time for which it had the card. With --json each report is a line. Only root sees the processes of other users.\n",
	.examples = "dpectl stats\n"
		    "dpectl stats layer1 --json\n"
		    "dpectl stats --watch\n"
		    "dpectl stats --csv > corrections.csv\n",
	.options = options,
	.max_args = 1,
	.run = stats,
};
