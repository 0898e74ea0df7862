/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The chart of dpectl cells --from-readings. */
#ifndef DPECTL_FIT_H
#define DPECTL_FIT_H

#include <stdio.h>

#include "libdpe/readings.h"

void draw_fit(const struct dpe_fit *fit, FILE *out);

#endif /* DPECTL_FIT_H */
