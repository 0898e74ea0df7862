// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "report.h"

void report_counters(struct json_object *parent,
		     const struct dpe_counters *counters)
{
	for (unsigned int i = 0; dpe_counter_name(i); i++)
		report_uint(parent, dpe_counter_name(i),
			    dpe_counter_value(counters, i));
}
