// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <math.h>

#include "doubts.h"
#include "dpe_hw.h"
#include "text/notice.h"

/*
 * In microsiemens, the top of a range from 10 nS to 10 mS. Figures in siemens
 * fall below that, and most in nanosiemens above. A few real cells do lie lower,
 * so a unit that the user wrote is believed down to 10 pS.
 */
#define LOWEST_TOP 0.01
#define LOWEST_STATED_TOP 1e-5
#define HIGHEST_TOP 1e4

static void doubt_range(const char *what, double low, double high, bool assumed,
			const char *advice)
{
	if (high >= (assumed ? LOWEST_TOP : LOWEST_STATED_TOP) &&
	    high <= HIGHEST_TOP)
		return;
	dpe_notice(
		"%s: the range is %g to %g uS, far %s that of any usual cell; if the figures are in %s, %s",
		what, low, high, high < 1 ? "below" : "above",
		!assumed ? "another unit" :
		high < 1 ? "siemens (S)" :
			   "nanosiemens (nS) or another unit",
		advice);
}

/* Return: whether the targets are whole and small, and with @steps also consecutive. */
static bool could_be_levels(const struct dpe_xbar_cell *cell, bool steps)
{
	for (size_t i = 0; i < cell->targets; i++) {
		double target = cell->points[i].target;

		if (target != floor(target) || target > DPE_HW_MAX_LEVELS ||
		    (steps && target != dpe_xbar_cell_low(cell) + (double)i))
			return false;
	}
	return dpe_xbar_cell_low(cell) <= 1;
}

void dpe_xbar_doubt_table(const struct dpe_xbar_cell *cell, bool assumed)
{
	double low = dpe_xbar_cell_low(cell), high = dpe_xbar_cell_high(cell);
	double least = INFINITY, most = -INFINITY, miss;

	for (size_t i = 0; i < cell->targets; i++) {
		least = fmin(least, cell->points[i].mean);
		most = fmax(most, cell->points[i].mean);
	}
	/* The first age may come late, when a cell has lost much to drift. */
	miss = most > 0 ? fmax(most / high, high / most) : INFINITY;
	if (miss > (could_be_levels(cell, true) ? 1.5 : 3))
		dpe_notice(
			"%s: the targets, %g to %g, %s, as the means run from %g to %g uS; a target is the conductance that a write aims at",
			cell->name, low, high,
			could_be_levels(cell, false) ?
				"look like level numbers" :
				"may be in another unit",
			least, most);
	else
		doubt_range(
			cell->name, low, high, assumed,
			"give that unit in the header, in brackets after each name");
}

void dpe_xbar_doubt_options(const struct dpe_xbar_config *config)
{
	if (config->cell == dpe_xbar_cell_kind(0))
		doubt_range("g-min and g-max", config->g_min, config->g_max,
			    true, "write that unit after each");
}

bool dpe_xbar_doubt_age(const struct dpe_xbar_config *config, uint64_t age)
{
	const struct dpe_xbar_cell *cell = config->cell;
	double last = dpe_xbar_cell_last_age(cell);

	if (cell == dpe_xbar_cell_kind(0) || (double)age <= last)
		return false;
	dpe_notice(
		"cell %s has no data past an age of %.10g s; older cells keep the figures of that age%s, so the results do not show how long it lasts",
		cell->name, last,
		config->drift > 0 ? ", but for the option drift" : "");
	return true;
}
