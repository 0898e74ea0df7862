// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "crossbar/crossbar.h"
#include "options.h"
#include "text/error.h"

bool dpe_sim_option_is_text(const char *name)
{
	return dpe_xbar_option_is_text(name);
}

int dpe_sim_find_cell(const char *name, const struct dpe_xbar_cell **cell)
{
	struct dpe_xbar_error error;
	int err = dpe_xbar_cell_open(name, cell, &error);

	return err ? dpe_fail(err, "%s", error.text) : 0;
}
