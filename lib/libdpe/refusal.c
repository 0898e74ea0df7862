// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Saying why a matrix was refused. */
#include <errno.h>

#include "libdpe-codec.h"
#include "no_space.h"
#include "refusal.h"

static int explain_range(const struct dpe_matrix_create *args, int err)
{
	const struct dpe_refusal *refusal = &args->out_refusal;
	const char *side = refusal->value < refusal->limit ? "least" : "most";

	if (args->flags & DPE_CREATE_ENCODED)
		return dpe_fail(
			err,
			"cell %d at row %llu, column %u (counting from 0) is out of range: a level of this device is at %s %d",
			refusal->value, refusal->row, refusal->col, side,
			refusal->limit);
	return dpe_fail(
		err,
		"weight %d at row %llu, column %u (counting from 0) is out of range: a %u-bit weight is at %s %d",
		refusal->value, refusal->row, refusal->col, args->bits, side,
		refusal->limit);
}

/* Return: as dpe_code_fit(), for digits of base @levels. */
static int fit_code(const struct dpe_device *device,
		    const struct dpe_matrix_create *args, uint32_t levels)
{
	struct dpe_geometry geo = dpe_device_geometry(device);
	bool encoded = args->flags & DPE_CREATE_ENCODED;
	struct dpe_code code = args->code;

	geo.levels = levels;
	geo.adc_bits = args->adc_bits ?: geo.adc_bits;
	if (!code.max_sample)
		code.max_sample = dpe_device_max_sample(&geo);
	return dpe_code_fit(&code, levels, encoded ? args->cols : geo.cols);
}

/* The kernel only says that there is no such code; the codec knows why. */
static int explain_code(const struct dpe_device *device,
			const struct dpe_matrix_create *args, int err)
{
	uint32_t all = device->info.out_levels, chosen = args->cell_levels;
	bool fits_all = fit_code(device, args, all) >= 0;

	if (chosen && chosen < all && fit_code(device, args, chosen) < 0)
		return dpe_fail(err,
				"with %u of the %u cell levels in use, %s%s",
				chosen, all, dpe_last_error(),
				fits_all ? ", and so would all levels" : "");
	if (!fits_all)
		return err;
	return dpe_fail(err, "the code has no room for %u data columns",
			args->data_cols);
}

static int explain_shape(const struct dpe_matrix_create *args, int err)
{
	const struct dpe_refusal *refusal = &args->out_refusal;

	if (!refusal->value)
		return dpe_fail(err,
				"the matrix is empty: its shape is %u x %u",
				args->rows, args->cols);
	if (refusal->reason == DPE_REASON_COLS &&
	    (args->flags & DPE_CREATE_ENCODED))
		return dpe_fail(
			err,
			"the encoded matrix has %u columns, and it must fit in a tile of %d",
			args->cols, refusal->limit);
	return dpe_fail(
		err, "the %u x %u matrix is too large: the limit is %d %s",
		args->rows, args->cols, refusal->limit,
		refusal->reason == DPE_REASON_ROWS ? "rows" : "columns");
}

static int explain_adc(const struct dpe_device *device,
		       const struct dpe_matrix_create *args, int err)
{
	const struct dpe_refusal *refusal = &args->out_refusal;

	if (refusal->reason == DPE_REASON_ADC_FIXED)
		return dpe_fail(
			err,
			"the ADC of %s is fixed (adc-ranging=off) at %d bits and a step of one level; leave its bits and its step unset",
			dpe_device_noun(device), refusal->limit);
	if (refusal->reason == DPE_REASON_ADC_BITS)
		return dpe_fail(
			err,
			"the ADC of %s has %d bits, so a matrix cannot use %u; the device option adc-bits sets that limit",
			dpe_device_noun(device), refusal->limit,
			args->adc_bits);
	return dpe_fail(
		err,
		"one cell can give a sample of %d, but the ADC and the code take at most %d%s",
		refusal->value, refusal->limit,
		args->adc_bits || args->adc_step ?
			" levels; give the ADC more bits or a wider step" :
			"");
}

static int explain(const struct dpe_device *device,
		   const struct dpe_matrix_create *args, int err)
{
	const struct dpe_refusal *refusal = &args->out_refusal;
	char code[DPE_CODE_SPEC_SIZE] = "";

	dpe_code_format(&args->code, code, sizeof(code));
	switch (refusal->reason) {
	case DPE_REASON_ROWS:
	case DPE_REASON_COLS:
		return explain_shape(args, err);
	case DPE_REASON_RANGE:
		return explain_range(args, err);
	case DPE_REASON_CODE:
		return explain_code(device, args, err);
	case DPE_REASON_CODEWORD:
		return dpe_fail(
			err,
			"row %llu (counting from 0) is no codeword of %s for %u levels",
			refusal->row, code, device->info.out_levels);
	case DPE_REASON_LENGTH:
		return dpe_fail(
			err,
			"the encoded rows have %d cells, which is no length of %s for %u levels: expected %d",
			refusal->value, code, device->info.out_levels,
			refusal->limit);
	case DPE_REASON_ADC:
	case DPE_REASON_ADC_FIXED:
	case DPE_REASON_ADC_BITS:
		return explain_adc(device, args, err);
	case DPE_REASON_CELL_LEVELS:
		return dpe_fail(
			err,
			"a matrix cannot use %u of a cell's levels: choose from 2 to %d, or auto",
			args->cell_levels, refusal->limit);
	case DPE_REASON_USER_TILES:
		return dpe_fail(
			err,
			"the %u x %u matrix needs %d tile%s%s, and max_user_tiles in sysfs leaves you %d on %s; close or remove some of your matrices, or ask for a higher limit",
			args->rows, args->cols, refusal->value,
			refusal->value == 1 ? "" : "s",
			args->spare_tiles ? " with its spares" : "",
			refusal->limit, dpe_device_noun(device));
	default:
		return dpe_device_error(device, err, "upload the matrix");
	}
}

/* The driver does not read data that cannot fit, so its count is a lower bound. */
static int explain_tiles(const struct dpe_device *device,
			 struct dpe_matrix_create *args)
{
	const struct dpe_geometry geo = dpe_device_geometry(device);
	struct dpe_refusal refusal = args->out_refusal;
	s64 needed = dpe_eng_matrix_tiles(&geo, args, dpe_pointer(args->data));

	if (needed < 0)
		return explain(device, args, (int)needed);
	refusal.value = min_t(s64, needed, INT32_MAX);
	args->out_refusal = refusal;
	return dpe_explain_room(device, args, needed);
}

int dpe_explain_refusal(const struct dpe_device *device,
			struct dpe_matrix_create *args, int err)
{
	if (args->out_refusal.reason == DPE_REASON_TILES)
		return explain_tiles(device, args);
	return explain(device, args, err);
}
