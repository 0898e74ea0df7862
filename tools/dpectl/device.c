// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <stdlib.h>

#include "dpectl.h"

const char *chosen_device(void)
{
	const char *spec = globals.device ?: getenv("DPE_DEVICE");

	return spec && *spec ? spec : NULL;
}

bool is_simulated(const char *spec)
{
	return spec && !strncmp(spec, "sim:", 4);
}

int open_device(struct dpe_device **device)
{
	return dpe_open(chosen_device(), device) ? fail_libdpe() : EXIT_DONE;
}
