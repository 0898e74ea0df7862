/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* What dpectl may ask about the options of sim:, without opening a device. */
#ifndef DPE_SIM_OPTIONS_H
#define DPE_SIM_OPTIONS_H

#include <stdbool.h>

#include "crossbar/cell.h"

/* Return: whether option @name takes a word or a path, and not a number. */
bool dpe_sim_option_is_text(const char *name);

/* Find what the option cell=@name stands for. It fails as libdpe.h's functions do. */
int dpe_sim_find_cell(const char *name, const struct dpe_xbar_cell **cell);

#endif /* DPE_SIM_OPTIONS_H */
