/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* What run and matmul share: streaming X through a matrix and into Y. */
#ifndef DPECTL_PRODUCT_H
#define DPECTL_PRODUCT_H

#include "operands.h"

struct product_settings {
	const char *output;
	bool recover;
	bool verify;
	bool unprotected;
	bool partial;
};

extern struct product_settings product;
extern const struct cli_option product_options[];

/* Settle what --unprotected implies. */
int check_product_options(void);

/*
 * Multiply all @inputs by a matrix of @cols columns, write the results and
 * report. @weight_scales has one for each column, or is NULL.
 */
int run_product(struct dpe_matrix *matrix, size_t cols,
		const double *weight_scales, struct operand *inputs);

#define PRODUCT_HELP                                                                                                                                                                                                                    \
	"Each row of X is one vector. X streams, so it may be larger than memory. A file is .npy, .npz, .safetensors, Matrix Market, IDX or text, and may be gzipped. FILE:NAME picks one array of several, and - is standard input.\n" \
	"If a vector fails, the exit status is 3 and nothing of Y is written, unless --partial is given.\n"                                                                                                                             \
	"--json prints the counters, among them vectors, clean, corrected, recovered, failed and reads, and failed_rows, which count from 0. Without -o, Y is in the same object as results.\n"

#endif /* DPECTL_PRODUCT_H */
