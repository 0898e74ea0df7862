// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Readings fall into groups, one for each age and each level or target. A
 * group's mean and sample deviation make a line of the cell's table.
 */
#include <math.h>
#include <search.h>

#include "crossbar/config/table.h"
#include "text/notice.h"
#include "readings.h"

#define MAX_MIB 256
#define MAX_LINES 10000000

enum column {
	AGE,
	TARGET,
	LEVEL,
	CONDUCTANCE,
	RESISTANCE
};

static const struct dpe_column columns[DPE_MAX_NAMED] = {
	{ .name = "age", .quantity = DPE_TIME },
	{ "target", DPE_CONDUCTANCE, .need = 1, .may_be_ohms = true },
	{ "level", DPE_UNITLESS, .need = 1 },
	/* Noise can take a reading of a cell that is off below 0. */
	{ "conductance", DPE_CONDUCTANCE, .need = 2, .may_be_negative = true },
	{ "resistance", DPE_RESISTANCE, .need = 2 },
};

/**
 * struct group - the readings of one level or target at one age
 * @row: its point, with the running mean, and its first line
 * @level: the number that it goes by, which may be the target
 * @label: or else the word, such as "HRS"
 * @index: its place among the groups, in the order of the file
 * @count: its readings
 * @squares: the sum of their squared distances from the mean
 */
struct group {
	struct xbar_row row;
	double level;
	const char *label;
	uint32_t index;
	size_t count;
	double squares;
};

/**
 * struct fitter - a file of readings being read
 * @file: the file
 * @tree: its groups, for tsearch()
 * @groups: pointers to them, by index
 * @count: their number
 * @readings: the struct dpe_reading so far, each with its group's index
 */
struct fitter {
	struct dpe_columns file;
	void *tree;
	struct group **groups;
	size_t count;
	struct dpe_buffer readings;
};

static int order(double a, double b)
{
	return (a > b) - (a < b);
}

static int by_age_and_level(const void *first, const void *second)
{
	const struct group *a = first, *b = second;

	return order(a->row.point.age, b->row.point.age) ?:
		       order(a->level, b->level)	 ?:
		       strcmp(a->label, b->label);
}

static struct group *find_group(const struct fitter *fitter,
				const struct group *key)
{
	struct group **found = tfind(key, &fitter->tree, by_age_and_level);

	return found ? *found : NULL;
}

static int add_group(struct fitter *fitter, const struct group *key,
		     struct group **group)
{
	size_t size = strlen(key->label) + 1;

	if (fitter->count == XBAR_MAX_POINTS)
		return dpe_bad_line(
			key->row.line,
			"there are over %d pairs of an age and a level; round the ages, so that readings share them",
			XBAR_MAX_POINTS);
	*group = malloc(sizeof(**group) + size);
	if (!*group)
		return dpe_no_memory();
	**group = *key;
	(*group)->label = memcpy(*group + 1, key->label, size);
	if (!tsearch(*group, &fitter->tree, by_age_and_level)) {
		free(*group);
		return dpe_no_memory();
	}
	(*group)->index = fitter->count;
	fitter->groups[fitter->count++] = *group;
	return 0;
}

static int add_reading(struct fitter *fitter, const double *values)
{
	struct group *group, key = {
		.row = { { .age = values[AGE], .target = values[TARGET] },
			 fitter->file.sheet.line },
		.level = values[TARGET],
		.label = dpe_columns_text(&fitter->file, LEVEL),
	};
	/* One of the two is absent, and so 0. */
	struct dpe_reading reading = { .value = values[CONDUCTANCE] +
						values[RESISTANCE],
				       .line = key.row.line };
	struct dpe_number number;
	double distance;
	int err;

	if (dpe_is_one_of(key.label, "nan na n/a <na> #n/a none null nat"))
		return dpe_bad_line(
			key.row.line,
			"level is '%s', which marks a missing value",
			key.label);
	/* 1 and 1.0 are one level. */
	if (dpe_parse_number(key.label, &number) && isfinite(number.value)) {
		key.level = number.value;
		key.label = "";
	}
	group = find_group(fitter, &key);
	err = group ? 0 : add_group(fitter, &key, &group);
	if (err)
		return err;
	/* Welford's update loses nothing where the spread is far below the mean. */
	distance = reading.value - group->row.point.mean;
	group->count++;
	group->row.point.mean += distance / (double)group->count;
	group->squares += distance * (reading.value - group->row.point.mean);
	reading.point = group->index;
	return dpe_buffer_append(&fitter->readings, &reading, sizeof(reading));
}

static int check_length(const struct dpe_sheet *sheet)
{
	const char *at = sheet->text.data;

	for (size_t lines = 0; (at = strchr(at, '\n')); at++)
		if (++lines > MAX_LINES)
			return dpe_malformed("it may have at most %d lines",
					     MAX_LINES);
	return 0;
}

static int read_groups(struct fitter *fitter, const char *path)
{
	struct dpe_columns *file = &fitter->file;
	double values[DPE_MAX_NAMED];
	int ret = dpe_sheet_open(&file->sheet, path, MAX_MIB);

	if (!ret)
		ret = check_length(&file->sheet);
	if (!ret)
		ret = dpe_columns_start(file);
	while (!ret && (ret = dpe_columns_next(file, values)) > 0)
		ret = add_reading(fitter, values);
	if (!ret && !fitter->count)
		return dpe_malformed("no readings follow the header");
	return ret;
}

/* With levels, a target is its level's mean at the first age. */
static int finish_group(const struct fitter *fitter, struct group *group,
			double first_age)
{
	struct dpe_xbar_point *point = &group->row.point;
	struct group key = *group;
	const struct group *first;

	if (group->count < 2)
		return dpe_bad_line(
			group->row.line,
			"no other reading has its level and its age of %.10g s, and a deviation takes two",
			point->age);
	point->sigma = sqrt(group->squares / (double)(group->count - 1));
	if (!isfinite(point->mean) || !isfinite(point->sigma))
		return dpe_bad_line(group->row.line,
				    "the readings of its level are too large");
	if (!dpe_columns_has(&fitter->file, LEVEL))
		return 0;
	key.row.point.age = first_age;
	first = find_group(fitter, &key);
	if (!first)
		return dpe_bad_line(
			group->row.line,
			"its level has no readings at the first age, %.10g s, whose mean would be its target",
			first_age);
	point->target = fmax(first->row.point.mean, 0);
	return 0;
}

static int make_cell(const struct fitter *fitter,
		     const struct dpe_xbar_cell **cell)
{
	struct xbar_row *rows = calloc(fitter->count, sizeof(*rows));
	double first_age = INFINITY;
	int err = 0;

	if (!rows)
		return dpe_no_memory();
	for (size_t i = 0; i < fitter->count; i++)
		first_age = fmin(first_age, fitter->groups[i]->row.point.age);
	for (size_t i = 0; !err && i < fitter->count; i++) {
		err = finish_group(fitter, fitter->groups[i], first_age);
		rows[i] = fitter->groups[i]->row;
	}
	if (!err)
		err = dpe_xbar_cell_make(&fitter->file, rows, fitter->count,
					 cell);
	free(rows);
	return err;
}

static int by_age_and_target(const void *first, const void *second)
{
	const struct dpe_xbar_point *a = first, *b = second;

	return order(a->age, b->age) ?: order(a->target, b->target);
}

/* Give each group the index of its point in the cell. */
static int list_points(const struct fitter *fitter, struct dpe_fit *fit)
{
	const struct dpe_xbar_point *points = fit->cell->points;

	fit->points = calloc(fitter->count, sizeof(*fit->points));
	if (!fit->points)
		return dpe_no_memory();
	for (size_t i = 0; i < fitter->count; i++) {
		struct group *group = fitter->groups[i];
		const struct dpe_xbar_point *at =
			bsearch(&group->row.point, points, fitter->count,
				sizeof(*points), by_age_and_target);

		group->index = at - points;
		fit->points[group->index] = (struct dpe_cell_point){
			at->age,
			at->target,
			at->mean,
			at->sigma,
			.readings = group->count,
		};
	}
	return 0;
}

static void count_outliers(const struct fitter *fitter, struct dpe_fit *fit)
{
	unsigned int furthest_line = 0;
	double furthest = 0;

	for (size_t i = 0; i < fit->count; i++) {
		struct dpe_reading *reading = &fit->readings[i];
		struct dpe_cell_point *point;
		double sigmas;

		reading->point = fitter->groups[reading->point]->index;
		point = &fit->points[reading->point];
		sigmas = point->sigma > 0 ? fabs(reading->value - point->mean) /
						    point->sigma :
					    0;
		point->outliers += sigmas > DPE_CELL_OUTLIER_SIGMAS;
		fit->outliers += sigmas > DPE_CELL_OUTLIER_SIGMAS;
		if (sigmas > furthest) {
			furthest = sigmas;
			furthest_line = reading->line;
		}
	}
	fit->expected = (double)fit->count *
			erfc(DPE_CELL_OUTLIER_SIGMAS / M_SQRT2);
	if (fit->outliers)
		dpe_notice(
			"%s: %zu of %zu readings %s over %d deviations from the mean, where a Gaussian would have %.2g; line %u is the furthest, at %.1f. The model has no such tails",
			fit->cell->name, fit->outliers, fit->count,
			fit->outliers == 1 ? "lies" : "lie",
			DPE_CELL_OUTLIER_SIGMAS, fit->expected, furthest_line,
			furthest);
}

int dpe_fit_readings(const char *path, struct dpe_fit *fit)
{
	struct fitter fitter = {
		.file.wanted = columns,
		.file.usual =
			"level or target, conductance or resistance, and optionally age",
		.groups = calloc(XBAR_MAX_POINTS, sizeof(*fitter.groups)),
	};
	int err = fitter.groups ? read_groups(&fitter, path) : dpe_no_memory();

	*fit = (struct dpe_fit){
		.readings = fitter.readings.data,
		.count = fitter.readings.size / sizeof(*fit->readings),
	};
	if (!err)
		err = make_cell(&fitter, &fit->cell);
	if (!err)
		err = list_points(&fitter, fit);
	if (!err)
		count_outliers(&fitter, fit);
	tdestroy(fitter.tree, free);
	free(fitter.groups);
	dpe_sheet_close(&fitter.file.sheet);
	return err ? dpe_fail(err, "%s: %s", path, dpe_error_line()) : 0;
}

void dpe_fit_free(struct dpe_fit *fit)
{
	dpe_xbar_cell_free(fit->cell);
	free(fit->points);
	free(fit->readings);
}

int dpe_cell_fit(const char *path, struct dpe_cell_point **points)
{
	struct dpe_fit fit;
	int ret = dpe_fit_readings(path, &fit);

	*points = NULL;
	if (!ret) {
		ret = (int)fit.cell->count;
		*points = fit.points;
		fit.points = NULL;
	}
	dpe_fit_free(&fit);
	return ret;
}
