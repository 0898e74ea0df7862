/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* A cell's table from raw readings. Errors and notices are as in libdpe.h. */
#ifndef LIBDPE_CELL_H
#define LIBDPE_CELL_H

#include "libdpe.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A reading further from its mean than so many deviations is an outlier. */
#define DPE_CELL_OUTLIER_SIGMAS 4

/**
 * struct dpe_cell_point - the Gaussian of one target at one age
 * @age: seconds since the write
 * @target: the conductance that the write aimed at, in microsiemens like the rest
 * @mean: the mean of the readings
 * @sigma: their sample standard deviation
 * @read_sigma: 0, as readings do not tell read noise from the cells' spread
 * @readings: how many there are
 * @outliers: those beyond DPE_CELL_OUTLIER_SIGMAS, which the model will not show
 */
struct dpe_cell_point {
	double age;
	double target;
	double mean;
	double sigma;
	double read_sigma;
	uint64_t readings;
	uint64_t outliers;
};

/**
 * dpe_cell_fit() - fit a cell's table to a file of readings
 * @path: text with a row for each reading, and the columns level or target,
 *	conductance or resistance, and optionally age
 * @points: gets an array to free(), in rising order of age and then of target
 *
 * Return: the number of points.
 */
int dpe_cell_fit(const char *path, struct dpe_cell_point **points);

#ifdef __cplusplus
}
#endif

#endif /* LIBDPE_CELL_H */
