/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Weights and inputs in memory, with their product as the CPU works it out. */
#ifndef DPECTL_WORKLOAD_H
#define DPECTL_WORKLOAD_H

#include "operands.h"

/* Start with it zeroed. close_workload() is then always safe. */
struct workload {
	struct operand weights;
	struct operand inputs; /* its array owns its data */
	int64_t *product;
};

/* --vectors, and weight_options. */
extern const struct cli_option workload_options[];

/* Load W from @args[0] and X from @args[1]. */
int load_workload(char **args, struct workload *work);
void close_workload(struct workload *work);

#endif /* DPECTL_WORKLOAD_H */
