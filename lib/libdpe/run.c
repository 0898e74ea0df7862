// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Using a matrix: products, raw reads and scrubs. */
#include <errno.h>
#include <stdlib.h>

#include "device.h"
#include "narrow.h"

/* Wide inputs are converted in pieces of about this many elements. */
#define PIECE_ELEMENTS (4U << 20)

/* Run @args to its end, going on from where a signal interrupts it. */
static int run_all(const struct dpe_matrix *matrix, struct dpe_run args,
		   size_t input_size, struct dpe_counters *counters)
{
	const struct dpe_backend *backend = &matrix->backend;
	int err;

	do {
		uint64_t done;

		args.out_counters = (struct dpe_counters){};
		err = backend->call(backend->state, DPE_RUN, &args);
		dpe_counters_add(counters, &args.out_counters);

		done = args.out_counters.vectors;
		args.count -= done;
		args.inputs += done * input_size;
		args.results += done * matrix->cols * sizeof(int64_t);
		if (args.status)
			args.status += done;
	} while (err == -EINTR);

	if (err && err != -EBADMSG)
		return dpe_device_error(matrix->device, err, "run the batch");
	return 0;
}

static int run_converted(const struct dpe_matrix *matrix, struct dpe_run args,
			 const struct dpe_array *inputs,
			 const struct dpe_narrow *narrow,
			 struct dpe_counters *counters)
{
	size_t input_size = inputs->cols * narrow->size;
	size_t piece = PIECE_ELEMENTS / inputs->cols;
	void *copy;
	int err = 0;

	piece = piece < inputs->rows ? piece : inputs->rows;
	copy = malloc(piece * input_size);
	if (!copy)
		return dpe_no_memory();
	args.inputs = dpe_address(copy);

	for (size_t done = 0; !err && done < inputs->rows; done += piece) {
		args.count = inputs->rows - done < piece ? inputs->rows - done :
							   piece;
		dpe_narrow_rows(inputs, narrow, done, args.count, copy);
		err = run_all(matrix, args, input_size, counters);
		args.results += args.count * matrix->cols * sizeof(int64_t);
		if (args.status)
			args.status += args.count;
	}
	free(copy);
	return err;
}

static int explain_failures(struct dpe_matrix *matrix,
			    const struct dpe_counters *counters, uint32_t flags)
{
	const char *cause = dpe_explain_failures(matrix, counters, flags);

	if (cause || !(flags & DPE_RUN_STRICT) || !counters->assisted)
		return dpe_fail(
			-EBADMSG,
			"%llu of %llu vectors failed: the faults were more than could be corrected%s%s",
			counters->failed, counters->vectors,
			cause ? ". Likely cause: " : "", cause ?: "");
	return dpe_fail(
		-EBADMSG,
		"%llu of %llu vectors failed: the run is strict, and %llu used a worn block, where the host would do much of the product",
		counters->failed, counters->vectors, counters->assisted);
}

int dpe_multiply(struct dpe_matrix *matrix, const struct dpe_array *inputs,
		 const struct dpe_run_options *options, int64_t *results,
		 uint8_t *status, struct dpe_counters *counters)
{
	struct dpe_run_options settings;
	struct dpe_counters unwanted;
	struct dpe_narrow narrow;
	struct dpe_run args;
	int err;

	counters = counters ?: &unwanted;
	*counters = (struct dpe_counters){};
	err = dpe_take_options(
		&settings, sizeof(settings),
		DPE_FIRST_SIZE(struct dpe_run_options, first_row), options);
	if (!err && (settings.flags & DPE_RUN_STRICT))
		err = dpe_require(matrix->device, DPE_CAP_STRICT,
				  "strict runs");
	if (err)
		return err;
	if (inputs->cols != matrix->rows)
		return dpe_fail(
			-EINVAL,
			"the shapes do not match: input vectors have %zu elements, and the %u x %u matrix takes %u",
			inputs->cols, matrix->rows, matrix->cols, matrix->rows);
	err = dpe_narrow_choose(inputs, false, "input", settings.first_row,
				&narrow);
	if (err)
		return err;

	args = (struct dpe_run){
		.size = sizeof(args),
		.flags = settings.flags,
		.handle = matrix->handle,
		.length = matrix->rows,
		.type = narrow.type,
		.count = inputs->rows,
		.inputs = dpe_address(inputs->data),
		.results = dpe_address(results),
		.status = dpe_address(status),
	};
	if (narrow.convert && inputs->rows)
		err = run_converted(matrix, args, inputs, &narrow, counters);
	else
		err = run_all(matrix, args, inputs->cols * narrow.size,
			      counters);
	if (!err && counters->failed)
		return explain_failures(matrix, counters, args.flags);
	return err;
}

static int get_block(struct dpe_matrix *matrix, uint32_t index,
		     struct dpe_block *block)
{
	struct dpe_matrix_info info = { .size = sizeof(info) };
	struct dpe_block *blocks;
	int err;

	err = dpe_get_matrix_info(matrix, &info);
	if (err)
		return err;
	if (index >= info.out_blocks)
		return dpe_fail(
			-EINVAL,
			"there is no block %u: the matrix's blocks run from 0 to %u",
			index, info.out_blocks - 1);

	info.capacity = index + 1;
	blocks = calloc(info.capacity, sizeof(*blocks));
	if (!blocks)
		return dpe_no_memory();
	info.blocks = dpe_address(blocks);
	err = dpe_get_matrix_info(matrix, &info);
	*block = blocks[index];
	free(blocks);
	return err;
}

int dpe_read_samples(struct dpe_matrix *matrix, uint32_t block,
		     const uint8_t *inputs, size_t count, uint16_t *samples)
{
	size_t most = matrix->device->info.out_max_raw_reads;
	struct dpe_block shape;
	int err;

	err = get_block(matrix, block, &shape);
	for (size_t done = 0; !err && done < count; done += most) {
		struct dpe_read_raw args = {
			.size = sizeof(args),
			.handle = matrix->handle,
			.block = block,
			.count = count - done < most ? count - done : most,
			.inputs = dpe_address(inputs + done * shape.rows),
			.samples = dpe_address(samples + done * shape.length),
		};
		const struct dpe_refusal *refusal = &args.out_refusal;

		err = dpe_call(&matrix->backend, DPE_READ_RAW, &args);
		if (err == -ERANGE)
			dpe_set_error(
				"input %d at row %llu, column %u (counting from 0) is out of range: the DAC takes at most %d",
				refusal->value, done + refusal->row,
				refusal->col, refusal->limit);
		else if (err)
			dpe_device_error(matrix->device, err, "read the tile");
	}
	return err;
}

int dpe_scrub_matrix(struct dpe_matrix *matrix, struct dpe_counters *counters)
{
	struct dpe_scrub args = { .size = sizeof(args),
				  .handle = matrix->handle };
	int err = dpe_call(&matrix->backend, DPE_SCRUB, &args);

	if (counters)
		*counters = args.out_counters;
	return err ? dpe_device_error(matrix->device, err, "scrub the matrix") :
		     0;
}
