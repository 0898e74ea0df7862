// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Readings: they give a full grid of finite figures, or one line. */
#include <assert.h>
#include <math.h>

#include "fuzz.h"
#include "libdpe/readings.h"

static void check_fit(const struct dpe_fit *fit)
{
	const struct dpe_xbar_cell *cell = fit->cell;
	size_t readings = 0, outliers = 0;

	assert(cell->targets >= 2 && cell->count % cell->targets == 0);
	for (size_t i = 0; i < cell->count; i++) {
		const struct dpe_cell_point *point = &fit->points[i];

		assert(point->target == cell->points[i % cell->targets].target);
		assert(point->age >= 0 && point->target >= 0 &&
		       point->sigma >= 0);
		assert(isfinite(point->age) && isfinite(point->target));
		assert(isfinite(point->mean) && isfinite(point->sigma));
		assert(point->readings >= 2 &&
		       point->outliers < point->readings);
		readings += point->readings;
		outliers += point->outliers;
	}
	assert(readings == fit->count && outliers == fit->outliers);
	for (size_t i = 0; i < fit->count; i++)
		assert(fit->readings[i].point < cell->count &&
		       isfinite(fit->readings[i].value));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct dpe_fit fit;

	if (dpe_fit_readings(fuzz_path(data, size), &fit))
		assert(!strpbrk(dpe_last_error(), "\n\r\033"));
	else
		check_fit(&fit);
	dpe_fit_free(&fit);
	return 0;
}
