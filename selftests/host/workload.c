// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <stdlib.h>
#include <string.h>

#include "workload.h"

static void *allocate(size_t count, size_t size)
{
	void *memory = calloc(count, size);

	if (!memory)
		abort();
	return memory;
}

static struct dpe_array random_array(unsigned short state[3], size_t rows,
				     size_t cols, int32_t low, int32_t high)
{
	int32_t *values = allocate(rows * cols, sizeof(*values));

	for (size_t i = 0; i < rows * cols; i++)
		values[i] = low +
			    (int32_t)((nrand48(state) >> 8) % (high - low + 1));
	return (struct dpe_array){ values, rows, cols, DPE_I32 };
}

struct workload *workload_create(uint64_t seed, struct workload_shape shape)
{
	unsigned short state[3] = { 0x330e, seed, seed >> 16 };
	struct workload *work = allocate(1, sizeof(*work));
	const int32_t *w, *x;
	int64_t *y;

	work->weights = random_array(state, shape.rows, shape.cols,
				     shape.weight_low, shape.weight_high);
	work->inputs = random_array(state, shape.vectors, shape.rows,
				    shape.input_low, shape.input_high);
	work->expected = allocate(shape.vectors * shape.cols, sizeof(int64_t));
	work->results = allocate(shape.vectors * shape.cols, sizeof(int64_t));
	work->status = allocate(shape.vectors, 1);

	x = work->inputs.data;
	y = work->expected;
	for (size_t v = 0; v < shape.vectors; v++, y += shape.cols) {
		w = work->weights.data;
		for (size_t i = 0; i < shape.rows; i++, x++)
			for (size_t j = 0; j < shape.cols; j++)
				y[j] += (int64_t)*x * *w++;
	}
	return work;
}

void workload_free(struct workload *work)
{
	free((void *)work->weights.data);
	free((void *)work->inputs.data);
	free(work->expected);
	free(work->results);
	free(work->status);
	free(work);
}

int workload_upload(const struct workload *work, struct dpe_device *device,
		    const char *code, uint32_t flags,
		    struct dpe_matrix **matrix)
{
	const struct dpe_upload_options options = {
		.size = sizeof(options),
		.flags = flags,
		.code = code,
		.cell_levels = work->cell_levels,
		.adc_bits = work->adc_bits,
		.adc_step = work->adc_step,
		.inputs = &work->inputs,
	};

	return dpe_upload(device, &work->weights, &options, matrix);
}

struct outcome workload_run(struct workload *work, struct dpe_matrix *matrix,
			    uint32_t flags)
{
	const struct dpe_run_options options = {
		.size = sizeof(options),
		.flags = flags,
	};
	size_t cols = work->weights.cols;
	struct outcome outcome = {};

	memset(work->results, 0x55, work->inputs.rows * cols * sizeof(int64_t));
	memset(work->status, 0x55, work->inputs.rows);
	outcome.err = dpe_multiply(matrix, &work->inputs, &options,
				   work->results, work->status,
				   &outcome.counters);

	for (size_t v = 0; v < work->inputs.rows; v++) {
		int failed = work->status[v] == DPE_STATUS_FAILED;
		int wrong = work->status[v] > DPE_STATUS_FAILED;

		for (size_t j = v * cols; j < (v + 1) * cols; j++)
			wrong |= work->results[j] !=
				 (failed ? 0 : work->expected[j]);
		outcome.wrong += wrong;
	}
	return outcome;
}

struct outcome workload_once(struct workload *work, struct dpe_device *device,
			     const char *code, uint32_t flags)
{
	struct outcome outcome = {};
	struct dpe_matrix *matrix;

	outcome.err = workload_upload(
		work, device, code,
		flags & DPE_RUN_NO_RECOVER ? DPE_CREATE_NO_READBACK : 0,
		&matrix);
	if (outcome.err)
		return outcome;
	outcome = workload_run(work, matrix, flags);
	dpe_close_matrix(matrix);
	return outcome;
}

int workload_inject(struct dpe_device *device, enum dpe_fault fault,
		    uint32_t tile, uint32_t row, uint32_t col, uint64_t value)
{
	const struct dpe_inject args = {
		.size = sizeof(args),
		.fault = fault,
		.tile = tile,
		.row = row,
		.col = col,
		.value = value,
	};

	return dpe_inject_fault(device, &args);
}

int workload_free_tiles(struct dpe_device *device)
{
	struct dpe_device_info info = { .size = sizeof(info) };

	return dpe_get_device_info(device, &info) ?: (int)info.out_free_tiles;
}

int workload_describe(struct dpe_matrix *matrix, struct dpe_matrix_info *info,
		      struct dpe_block *first)
{
	*info = (struct dpe_matrix_info){
		.size = sizeof(*info),
		.capacity = 1,
		.blocks = (uintptr_t)first,
	};
	return dpe_get_matrix_info(matrix, info);
}
