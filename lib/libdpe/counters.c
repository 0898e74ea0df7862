// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* struct dpe_counters by name and number. */
#include "engine/engine.h"
#include "libdpe.h"

#define COUNTER(name) \
	[offsetof(struct dpe_counters, name) / sizeof(u64)] = #name

static const char *const names[] = {
	COUNTER(vectors),	   COUNTER(clean),
	COUNTER(corrected),	   COUNTER(recovered),
	COUNTER(failed),	   COUNTER(reads),
	COUNTER(corrected_reads),  COUNTER(rejected_reads),
	COUNTER(corrected_errors), COUNTER(verify_failures),
	COUNTER(rereads),	   COUNTER(splits),
	COUNTER(reprograms),	   COUNTER(moves),
	COUNTER(scrubs),	   COUNTER(service_reads),
	COUNTER(assisted),	   COUNTER(compensations),
	COUNTER(conversions),	   COUNTER(driven_rows),
	COUNTER(cell_reads),	   COUNTER(cell_writes),
	COUNTER(checksums),	   COUNTER(clipped),
};

const char *dpe_counter_name(unsigned int index)
{
	return index < ARRAY_SIZE(names) ? names[index] : NULL;
}

uint64_t dpe_counter_value(const struct dpe_counters *counters,
			   unsigned int index)
{
	return index < ARRAY_SIZE(names) ? ((const u64 *)counters)[index] : 0;
}

void dpe_counters_add(struct dpe_counters *sum, const struct dpe_counters *more)
{
	dpe_counters_sum(sum, more);
}
