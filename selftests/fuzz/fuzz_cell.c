// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The reader of cells' tables, and the model on whatever table it accepts. */
#include <assert.h>
#include <math.h>

#include "crossbar/crossbar.h"
#include "dpe_hw.h"
#include "dpe_port.h"
#include "fuzz.h"

static void check_grid(const struct dpe_xbar_cell *cell)
{
	assert(cell->targets >= 2 && cell->count >= cell->targets);
	assert(cell->count % cell->targets == 0);
	for (size_t i = 0; i < cell->count; i++) {
		const struct dpe_xbar_point *point = &cell->points[i];
		size_t target = i % cell->targets;

		assert(point->age >= 0 && point->target >= 0);
		assert(point->sigma >= 0 && point->read_sigma >= 0);
		assert(isfinite(point->age) && isfinite(point->mean));
		assert(point->target == cell->points[target].target);
		if (target)
			assert(point->age == point[-1].age &&
			       point->target > point[-1].target);
		else if (i)
			assert(point->age > point[-1].age);
	}
}

/* The sanitizers watch for a number that the model cannot hold. */
static void use(const struct dpe_xbar_cell *cell, u8 choice)
{
	const u8 levels[] = { 0, 1, 2, 3, 3, 1 };
	u16 samples[DPE_HW_STRIDE(3)];
	const u64 input[] = { 3, 1 };
	struct dpe_xbar_config config;
	struct dpe_xbar_error error;
	struct dpe_xbar *xbar;
	int err;

	assert(!dpe_xbar_config_parse(
		&config, "rows=2,cols=3,tiles=1,dac-bits=2", &error));
	config.cell = cell;
	config.g_min = NAN;
	config.g_max = NAN;
	config.levels = choice & 1 ? 4 : 256;
	config.wire_ohms = choice & 2 ? 100 : 0;
	if (dpe_xbar_config_finish(&config, &error))
		return;
	xbar = dpe_xbar_create(&config);
	assert(!dpe_xbar_program(xbar, 0, 2, 3, levels));
	assert(!dpe_xbar_inject(xbar, DPE_HW_FAULT_ADVANCE_CLOCK, 0, 0, 0,
				choice / 8ULL << 8));
	err = dpe_xbar_read(xbar, 0, 2, 3, choice & 4 ? 2 : 1, 1, input,
			    samples);
	assert(!err || (err == -EDOM && config.wire_ohms > 0));
	dpe_xbar_destroy(xbar);
}

/* The last byte is no part of the table, and picks the device's options. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const struct dpe_xbar_cell *cell;
	struct dpe_xbar_error error = {};

	if (!size)
		return 0;
	if (dpe_xbar_cell_open(fuzz_path(data, size - 1), &cell, &error)) {
		assert(*error.text && !strchr(error.text, '\n'));
		return 0;
	}
	check_grid(cell);
	use(cell, data[size - 1]);
	dpe_xbar_cell_free(cell);
	return 0;
}
