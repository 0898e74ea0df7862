// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <stdlib.h>
#include <sys/param.h>

#include "dpectl/trials/parallel.h"
#include "array.h"
#include "workload.h"

static uint32_t max_vectors;

const struct cli_option workload_options[] = {
	OPT_NUMBER(0, "vectors", "N", &max_vectors, 1, UINT32_MAX,
		   "use only the first N vectors of X (default: all)"),
	OPT_GROUP(weight_options),
	OPT_END,
};

struct reference {
	struct workload *work;
	int32_t *weights;
};

static void multiply_vector(void *context, size_t vector)
{
	const struct reference *reference = context;
	const struct workload *work = reference->work;
	size_t rows = work->weights.array.rows, cols = work->weights.array.cols;
	/* Unsigned sums cannot overflow, even on values that will be refused. */
	uint64_t *sums = xcalloc(cols, sizeof(*sums));

	for (size_t row = 0; row < rows; row++) {
		int64_t x = element(&work->inputs.array, vector * rows + row);
		const int32_t *weights = &reference->weights[row * cols];

		for (size_t col = 0; x && col < cols; col++)
			sums[col] += x * weights[col];
	}
	memcpy(&work->product[vector * cols], sums, cols * sizeof(*sums));
	free(sums);
}

static void multiply_exactly(struct workload *work)
{
	const struct dpe_array *weights = &work->weights.array;
	size_t size = weights->rows * weights->cols;
	size_t vectors = work->inputs.array.rows;
	struct reference reference = { work, xcalloc(size, sizeof(int32_t)) };

	for (size_t i = 0; i < size; i++)
		reference.weights[i] = element(weights, i);
	work->product = xcalloc(vectors * weights->cols, sizeof(int64_t));
	run_in_parallel(vectors, multiply_vector, &reference);
	free(reference.weights);
}

/* Keep the first vectors, and read on: a checksum comes at a file's end. */
static int load_inputs(struct workload *work)
{
	const struct dpe_array *weights = &work->weights.array;
	size_t room = DPE_FILE_MAX_ELEMENTS / MAX(weights->rows, weights->cols);
	size_t wanted = max_vectors ?: SIZE_MAX, total = 0;
	const char *name = dpe_reader_name(work->inputs.reader);
	struct operand rest = work->inputs;
	int status = next_inputs(&rest, MIN(wanted, room));
	struct dpe_array *kept = &work->inputs.array;

	if (status)
		return status;
	if (!rest.array.rows)
		return fail("%s: there is no vector to measure with", name);
	*kept = rest.array;
	kept->data = memcpy(xcalloc(kept->rows, row_size(kept)), kept->data,
			    kept->rows * row_size(kept));

	while (!status && rest.array.rows) {
		total += rest.array.rows;
		status = next_inputs(&rest, room);
	}
	if (!status && kept->rows < MIN(wanted, total))
		note("%s: using the first %zu of %zu vectors, which is the limit for this matrix",
		     name, kept->rows, total);
	return status;
}

int load_workload(char **args, struct workload *work)
{
	int status = open_operands(args, &work->weights, &work->inputs) ?:
			     load_inputs(work);

	if (!status)
		multiply_exactly(work);
	return status;
}

void close_workload(struct workload *work)
{
	free(work->product);
	free((void *)work->inputs.array.data);
	close_operand(&work->inputs);
	close_operand(&work->weights);
}
