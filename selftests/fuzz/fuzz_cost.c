// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* A cost table: it gives usable figures, or one line and no change. */
#include <assert.h>
#include <math.h>

#include "fuzz.h"
#include "libdpe-cost.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct dpe_cost_table table = { .size = sizeof(table) };
	const char *path = fuzz_path(data, size);
	int err = dpe_cost_table_read(path, &table);

	for (unsigned int i = 0; dpe_cost_figure_name(i); i++) {
		double value = dpe_cost_figure_value(&table, i);

		assert(err ? value == 0 : isfinite(value) && !signbit(value));
	}
	if (err) {
		assert(!strncmp(dpe_last_error(), path, strlen(path)));
		assert(!strpbrk(dpe_last_error(), "\n\r\033"));
	} else {
		assert(table.adc_bits >= 1 && table.adc_bits <= 15);
	}
	return 0;
}
