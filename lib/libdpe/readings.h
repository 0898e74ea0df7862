/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Raw readings of cells, and the table of Gaussians that fits them. */
#ifndef DPE_READINGS_H
#define DPE_READINGS_H

#include "crossbar/cell.h"
#include "libdpe-cell.h"

/* A conductance in microsiemens, the index of its point, and its line. */
struct dpe_reading {
	double value;
	uint32_t point;
	uint32_t line;
};

/**
 * struct dpe_fit - what a file of readings gives
 * @cell: the table
 * @points: the same with the counts, as many as @cell has
 * @readings: each reading
 * @count: their number
 * @outliers: the sum of the points'
 * @expected: how many outliers as many Gaussian readings would have
 */
struct dpe_fit {
	const struct dpe_xbar_cell *cell;
	struct dpe_cell_point *points;
	struct dpe_reading *readings;
	size_t count;
	size_t outliers;
	double expected;
};

/* Fill in @fit, and give a notice of any outliers. Free it even on failure. */
int dpe_fit_readings(const char *path, struct dpe_fit *fit);
void dpe_fit_free(struct dpe_fit *fit);

#endif /* DPE_READINGS_H */
