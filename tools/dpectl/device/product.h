/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* What run and matmul share: streaming X through a matrix and into Y. */
#ifndef DPECTL_PRODUCT_H
#define DPECTL_PRODUCT_H

#include "dpectl/data/operands.h"
#include "dpectl/report/cost.h"

struct product_settings {
	const char *output;
	bool recover;
	bool verify;
	bool unprotected;
	bool strict;
	bool partial;
};

extern struct product_settings product;
extern const struct cli_option product_options[];

/* Settle what --unprotected implies, and read the cost table. */
int check_product_options(void);

/*
 * Multiply all @inputs by @matrix, write the results and report. @weight_scales
 * has one for each column, or is NULL. @uploaded says that the matrix is new.
 */
int run_product(struct dpe_device *device, struct dpe_matrix *matrix,
		bool uploaded, const double *weight_scales,
		struct operand *inputs);

#define PRODUCT_HELP                                                                                                                                                                                                                                                                           \
	"Each row of X is one vector. X streams, so it may be larger than memory. A file is .npy, .npz, .safetensors, Matrix Market, IDX or text, and may be gzipped. FILE:NAME picks one array of several, and - is standard input.\n"                                                        \
	"If a vector fails, the exit status is 3 and nothing of Y is written, unless --partial is given.\n"                                                                                                                                                                                    \
	"A block with too many stuck cells is worn. Vectors that use one are still exact, but the host did much of their product: they count as assisted, and draw a warning.\n"                                                                                                               \
	"--json prints the counters, among them vectors, clean, corrected, recovered, failed, assisted and reads; the matrix's tiles, code, cell_levels, adc_bits, adc_step and worn_blocks; and failed_rows, which count from 0. Without -o, Y is in the same object as results.\n" COST_HELP \
	"If Y goes to standard output as text, the estimate goes to standard error.\n"

#endif /* DPECTL_PRODUCT_H */
