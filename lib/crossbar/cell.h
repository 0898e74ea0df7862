/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Kinds of cell. Each is a table, built in or read from a user's CSV file. */
#ifndef DPE_CROSSBAR_CELL_H
#define DPE_CROSSBAR_CELL_H

#include <stddef.h>

struct dpe_xbar_error;

/**
 * struct dpe_xbar_point - a line of a table; conductances are in microsiemens
 * @age: seconds since the write
 * @target: the conductance that the write aimed at
 * @mean: what cells then hold, on average
 * @sigma: the deviation from cell to cell
 * @read_sigma: the deviation that each read adds
 */
struct dpe_xbar_point {
	double age;
	double target;
	double mean;
	double sigma;
	double read_sigma;
};

/**
 * struct dpe_xbar_cell - a kind of cell
 * @name: the value of the option cell that gives it
 * @summary: what it is, in a few words; NULL for a user's table
 * @source: where its figures come from; NULL for a user's table
 * @targets: points at each age, at least two
 * @count: points in all
 * @points: a full grid, in rising order of age and then of target
 */
struct dpe_xbar_cell {
	const char *name;
	const char *summary;
	const char *source;
	size_t targets;
	size_t count;
	const struct dpe_xbar_point *points;
};

/* Return: built-in kind number @index, or NULL after the last. 0 is ideal. */
const struct dpe_xbar_cell *dpe_xbar_cell_kind(unsigned int index);

/* Find the built-in kind @name, or else read the file of that name. */
int dpe_xbar_cell_open(const char *name, const struct dpe_xbar_cell **cell,
		       struct dpe_xbar_error *error);

/* Read a user's table. A failure is explained as with dpe_fail(). */
int dpe_xbar_cell_read(const char *path, const struct dpe_xbar_cell **cell);

/* Return: a cell to be freed on its own, or NULL if memory ran out. */
const struct dpe_xbar_cell *dpe_xbar_cell_copy(const struct dpe_xbar_cell *cell);

/* For what the three above gave, built in or not, or NULL. */
void dpe_xbar_cell_free(const struct dpe_xbar_cell *cell);

/* Interpolate. Beyond an edge of the grid, the cell errs as it does there. */
struct dpe_xbar_point dpe_xbar_cell_at(const struct dpe_xbar_cell *cell,
				       double age, double target);

/* Return: the conductance that the lowest level aims at. */
static inline double dpe_xbar_cell_low(const struct dpe_xbar_cell *cell)
{
	return cell->points[0].target;
}

static inline double dpe_xbar_cell_high(const struct dpe_xbar_cell *cell)
{
	return cell->points[cell->count - 1].target;
}

/* Return: the age from which the cell no longer changes. */
static inline double dpe_xbar_cell_last_age(const struct dpe_xbar_cell *cell)
{
	return cell->points[cell->count - 1].age;
}

#endif /* DPE_CROSSBAR_CELL_H */
