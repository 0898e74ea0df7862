/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Weights and inputs from files, as --transpose and --quantize ask. */
#ifndef DPECTL_OPERANDS_H
#define DPECTL_OPERANDS_H

#include "dpectl/dpectl.h"
#include "libdpe-file.h"

/* Start with it zeroed. close_operand() is then always safe. */
struct operand {
	struct dpe_reader *reader;
	struct dpe_array array; /* all the weights, or the latest inputs */
	bool peeked; /* next_inputs() has yet to give those */
};

/* --transpose and --quantize, and the second alone. */
extern const struct cli_option weight_options[];
extern const struct cli_option quantize_options[];

/* A notice for struct dpe_read_options that goes to standard error. */
void print_notice(void *context, const char *line);

bool quantizing(void);
bool is_standard_stream(const char *path);

int load_weights(const char *spec, struct operand *weights);

/* Open inputs for a matrix of this shape, which is called @name in messages. */
int open_inputs(const char *spec, const char *name, size_t rows, size_t cols,
		struct operand *inputs);

/* Open int64_t vectors that drive the @rows rows of one block. */
int open_levels(const char *spec, size_t rows, struct operand *inputs);

/* load_weights() of @args[0], then open_inputs() of @args[1] for them. */
int open_operands(char **args, struct operand *weights, struct operand *inputs);

/* Read up to @max_rows more vectors. At the end, @inputs->array has no rows. */
int next_inputs(struct operand *inputs, size_t max_rows);

/* The same, but the next call of that gives these vectors again. */
int peek_inputs(struct operand *inputs, size_t max_rows);

/* Read as many scales as a matrix has columns, into an array to free(). */
int load_scales(const char *spec, size_t cols, double **scales);

/* Explain @err from libdpe, naming the file if its content is to blame. */
int fail_operand(const struct operand *operand, int err);

void close_operand(struct operand *operand);

#endif /* DPECTL_OPERANDS_H */
