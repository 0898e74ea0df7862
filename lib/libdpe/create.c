// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* From weights and options to the driver's request for a matrix. */
#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include "create.h"
#include "libdpe-codec.h"
#include "narrow.h"
#include "refusal.h"

static int check_cell_levels(const struct dpe_device *device,
			     const struct dpe_upload_options *options)
{
	uint32_t chosen = options->cell_levels, all = device->info.out_levels;

	if (!chosen)
		return 0;
	if ((options->flags & DPE_CREATE_ENCODED) && chosen != all &&
	    chosen != DPE_CELL_LEVELS_AUTO)
		return dpe_fail(
			-EINVAL,
			"an encoded matrix uses all %u levels of a cell, not %u",
			all, chosen);
	return dpe_require(device, DPE_CAP_CELL_LEVELS,
			   "a choice of cell levels");
}

static int check_adc(const struct dpe_device *device,
		     const struct dpe_upload_options *options)
{
	double step = options->adc_step * DPE_ADC_STEP_ONE;

	if (step != 0 &&
	    !(step >= DPE_MIN_ADC_STEP && step <= DPE_MAX_ADC_STEP))
		return dpe_fail(
			-EINVAL,
			"the ADC's step is %g; it must be from 1/16 to %d levels",
			options->adc_step, DPE_MAX_ADC_STEP / DPE_ADC_STEP_ONE);
	if (step == 0 && !options->adc_bits)
		return 0;
	return dpe_require(device, DPE_CAP_ADC_INFO, "a setting of the ADC");
}

int dpe_describe_upload(const struct dpe_device *device,
			const struct dpe_array *weights,
			const struct dpe_upload_options *options,
			struct dpe_matrix_create *args)
{
	bool encoded = options->flags & DPE_CREATE_ENCODED;
	int err;

	if (options->interruptible > 1)
		return dpe_fail(
			-EINVAL,
			"the options' member interruptible must be 0 or 1");
	err = check_cell_levels(device, options) ?: check_adc(device, options);
	if (err)
		return err;
	if (weights->rows > UINT32_MAX || weights->cols > UINT32_MAX)
		return dpe_fail(
			-E2BIG,
			"the %zu x %zu matrix is too large: the limit is %u x %u",
			weights->rows, weights->cols, device->info.out_max_rows,
			device->info.out_max_cols);
	if (options->bits > 16)
		return dpe_fail(-EINVAL, "weights have 1 to 16 bits, not %u",
				options->bits);
	if (encoded ? options->bits : options->data_cols)
		return dpe_fail(
			-EINVAL,
			"a width in bits is only for plain weights, and a number of data columns only for encoded ones");
	if (options->data_cols > weights->cols)
		return dpe_fail(-EINVAL,
				"rows of %zu cells cannot hold %u data columns",
				weights->cols, options->data_cols);

	*args = (struct dpe_matrix_create){
		.size = sizeof(*args),
		.flags = options->flags,
		.data = dpe_address(weights->data),
		.rows = weights->rows,
		.cols = weights->cols,
		.bits = options->bits,
		.data_cols = options->data_cols,
		.spare_tiles = options->spare_tiles,
		.cell_levels = options->cell_levels,
		.adc_bits = options->adc_bits,
		.adc_step = lround(options->adc_step * DPE_ADC_STEP_ONE),
	};
	err = dpe_code_parse(options->code, &args->code);
	args->code.max_sample = options->max_sample;
	if (encoded && !options->max_sample)
		args->code.max_sample =
			dpe_default_max_sample(device->info.out_levels);
	return err;
}

static int create(struct dpe_device *device, struct dpe_matrix_create *args,
		  bool interruptible, struct dpe_matrix **matrix)
{
	struct dpe_matrix *new = dpe_matrix_begin(device);
	int err;

	if (!new)
		return dpe_no_memory();
	if (interruptible)
		err = new->backend.call(new->backend.state, DPE_MATRIX_CREATE,
					args);
	else
		err = dpe_call(&new->backend, DPE_MATRIX_CREATE, args);
	if (!err)
		return dpe_matrix_finish(new, args->out_handle, matrix);
	dpe_close_matrix(new);
	return dpe_explain_refusal(device, args, err);
}

int dpe_create(struct dpe_device *device, const struct dpe_array *weights,
	       const struct dpe_upload_options *options,
	       struct dpe_matrix **matrix)
{
	struct dpe_matrix_create args;
	struct dpe_narrow narrow;
	void *copy = NULL;
	int err;

	err = dpe_describe_upload(device, weights, options, &args);
	if (err)
		return err;
	err = dpe_narrow_choose(weights, options->bits, "weight", 0, &narrow);
	if (err)
		return err;

	args.type = narrow.type;
	if (narrow.convert && weights->rows && weights->cols) {
		copy = calloc(weights->rows * weights->cols, narrow.size);
		if (!copy)
			return dpe_no_memory();
		dpe_narrow_rows(weights, &narrow, 0, weights->rows, copy);
		args.data = dpe_address(copy);
	}
	err = create(device, &args, options->interruptible, matrix);
	free(copy);
	if (options->refusal)
		*options->refusal = args.out_refusal;
	return err;
}
