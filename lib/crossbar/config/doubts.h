/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Notices of figures that the model takes, but that are unlikely to be meant. */
#ifndef DPE_CROSSBAR_DOUBTS_H
#define DPE_CROSSBAR_DOUBTS_H

#include "crossbar/crossbar.h"

/* With @assumed, the file left the unit of some conductance to us. */
void dpe_xbar_doubt_table(const struct dpe_xbar_cell *cell, bool assumed);

void dpe_xbar_doubt_options(const struct dpe_xbar_config *config);

/* Return: whether @age lies past the cell's data, which then got a notice. */
bool dpe_xbar_doubt_age(const struct dpe_xbar_config *config, uint64_t age);

#endif /* DPE_CROSSBAR_DOUBTS_H */
