// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Finding a kind of cell, and reading between the lines of its table. */
#include <math.h>

#include "crossbar/config/refusal.h"
#include "text/error.h"

/* How much of a path's end a message repeats. */
#define QUOTED_PATH 200

/* A user's table is one allocation: this, and then the name. */
struct own_cell {
	struct dpe_xbar_cell cell;
	struct dpe_xbar_point points[];
};

static int refuse_name(struct dpe_xbar_error *error, const char *name)
{
	const struct dpe_xbar_cell *kind;

	dpe_xbar_explain(error, "cell must be");
	for (unsigned int i = 0; (kind = dpe_xbar_cell_kind(i)); i++)
		dpe_xbar_explain(error, "%s %s,", error->text, kind->name);
	return xbar_refuse(error, "%s or the path of a CSV table, not '%.*s'",
			   error->text, XBAR_QUOTED, name);
}

int dpe_xbar_cell_open(const char *name, const struct dpe_xbar_cell **cell,
		       struct dpe_xbar_error *error)
{
	size_t skipped = strlen(name) - min(strlen(name), QUOTED_PATH);
	int err;

	for (unsigned int i = 0; (*cell = dpe_xbar_cell_kind(i)); i++)
		if (!strcmp(name, (*cell)->name))
			return 0;
	err = dpe_xbar_cell_read(name, cell);
	if (!err)
		return 0;
	if (err == -ENOENT && !strpbrk(name, "./"))
		return refuse_name(error, name);
	dpe_xbar_explain(error, "cell table %s%s: %s", skipped ? "..." : "",
			 name + skipped, dpe_error_line());
	return err == -ENOMEM ? err : -EINVAL;
}

const struct dpe_xbar_cell *dpe_xbar_cell_copy(const struct dpe_xbar_cell *cell)
{
	size_t points = cell->count * sizeof(*cell->points);
	size_t name = strlen(cell->name) + 1;
	struct own_cell *copy;

	if (cell->source)
		return cell;
	copy = malloc(sizeof(*copy) + points + name);
	if (!copy)
		return NULL;
	copy->cell = *cell;
	copy->cell.points = memcpy(copy->points, cell->points, points);
	copy->cell.name = memcpy(copy->points + cell->count, cell->name, name);
	return &copy->cell;
}

void dpe_xbar_cell_free(const struct dpe_xbar_cell *cell)
{
	if (cell && !cell->source)
		free((void *)cell);
}

/*
 * log(1 + @age), from operations that IEEE 754 fixes to the last bit, where
 * libm's result depends on the CPU. log(m) = 2 atanh((m - 1) / (m + 1)).
 */
static double log_age(double age)
{
	int exponent;
	double m = 2 * frexp(1 + age, &exponent);
	double z = (m - 1) / (m + 1), sum = 0;

	for (int odd = 35; odd > 0; odd -= 2)
		sum = sum * z * z + 1.0 / odd;
	return 2 * z * sum + (exponent - 1) * M_LN2;
}

/* Return: how far @x is on the way from @from to @to, as 0 to 1. */
static double progress(double x, double from, double to)
{
	if (x <= from)
		return 0;
	return x >= to ? 1 : (x - from) / (to - from);
}

/* The mean goes by its error, so that a cell with none is exact everywhere. */
static void add_point(struct dpe_xbar_point *sum,
		      const struct dpe_xbar_point *point, double weight)
{
	sum->mean += weight * (point->mean - point->target);
	sum->sigma += weight * point->sigma;
	sum->read_sigma += weight * point->read_sigma;
}

struct dpe_xbar_point dpe_xbar_cell_at(const struct dpe_xbar_cell *cell,
				       double age, double target)
{
	const struct dpe_xbar_point *end = cell->points + cell->count;
	const struct dpe_xbar_point *early = cell->points, *late = early;
	struct dpe_xbar_point sum = { age, target, target, 0, 0 };
	double older, higher;
	size_t i = 0;

	while (late->age < age && late + cell->targets < end) {
		early = late;
		late += cell->targets;
	}
	while (early[i + 1].target < target && i + 2 < cell->targets)
		i++;
	older = progress(log_age(age), log_age(early->age), log_age(late->age));
	higher = progress(target, early[i].target, early[i + 1].target);
	add_point(&sum, &early[i], (1 - older) * (1 - higher));
	add_point(&sum, &early[i + 1], (1 - older) * higher);
	add_point(&sum, &late[i], older * (1 - higher));
	add_point(&sum, &late[i + 1], older * higher);
	return sum;
}
