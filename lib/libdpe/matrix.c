// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Handles and names of matrices. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "device.h"
#include "engine/engine.h"
#include "fork.h"
#include "trials.h"

static int query(const struct dpe_matrix *matrix, struct dpe_matrix_info *info)
{
	const size_t first = DPE_FIRST_SIZE(struct dpe_matrix_info,
					    out_counters);
	struct dpe_device *device = matrix->device;
	struct dpe_matrix_info args;
	uint32_t size;
	int err;

	err = dpe_copy_struct(&args, sizeof(args), first, info);
	if (err)
		return err;
	size = args.size;
	args.handle = matrix->handle;

	/* An older driver leaves these alone. It uses every bit and every level. */
	if (!(device->info.out_caps & DPE_CAP_ADC_INFO)) {
		args.size =
			min_t(uint32_t, size,
			      offsetof(struct dpe_matrix_info, out_adc_bits));
		args.out_adc_bits = device->info.out_adc_bits;
		args.out_adc_step = DPE_ADC_STEP_ONE;
		args.out_rescaled_blocks = 0;
		args.out_weakest_gain = 100;
	}
	if (!(device->info.out_caps & DPE_CAP_CELL_LEVELS)) {
		args.size = first;
		args.out_cell_levels = device->info.out_levels;
		args.out_level_step = 1;
		args.out_worn_blocks = 0;
		args.out_calibrated_blocks = 0;
	}
	err = dpe_call(&matrix->backend, DPE_MATRIX_INFO, &args);
	if (!err && matrix->trials)
		dpe_counters_add(&args.out_counters, &matrix->trials->service);
	args.size = info->size;
	memcpy(info, &args, size);
	return err;
}

int dpe_get_matrix_info(struct dpe_matrix *matrix, struct dpe_matrix_info *info)
{
	int err = query(matrix, info);

	return err ? dpe_device_error(matrix->device, err, "query the matrix") :
		     0;
}

/*
 * A handle belongs to an open file, which fork() shares, so closing it in one
 * process would close it in all. A matrix therefore gets a file of its own, and
 * the kernel drops the handle when the last process has let go of that.
 */
struct dpe_matrix *dpe_matrix_begin(struct dpe_device *device)
{
	const struct dpe_backend *common = &device->backend;
	struct dpe_matrix *new = calloc(1, sizeof(*new));

	if (!new)
		return NULL;
	device->users++;
	new->device = device;
	new->forks = dpe_fork_count();
	if (!common->reopen || !common->reopen(common->state, &new->backend))
		new->backend = *common;
	return new;
}

int dpe_matrix_finish(struct dpe_matrix *new, uint32_t handle,
		      struct dpe_matrix **matrix)
{
	struct dpe_matrix_info info = { .size = sizeof(info) };
	int err;

	new->handle = handle;
	err = dpe_get_matrix_info(new, &info);
	if (err) {
		dpe_close_matrix(new);
		return err;
	}
	new->rows = info.out_rows;
	new->cols = info.out_cols;
	*matrix = new;
	return 0;
}

/* A handle that another process may be using stays until its file goes. */
static void release_handle(const struct dpe_matrix *matrix)
{
	const struct dpe_backend *backend = &matrix->backend;
	bool shared = backend->reopen && matrix->forks != dpe_fork_count();
	struct dpe_matrix_close args = { .size = sizeof(args),
					 .handle = matrix->handle };

	if (matrix->handle && !shared)
		dpe_call(backend, DPE_MATRIX_CLOSE, &args);
}

void dpe_close_matrix(struct dpe_matrix *matrix)
{
	if (!matrix)
		return;
	release_handle(matrix);
	if (matrix->backend.state != matrix->device->backend.state)
		matrix->backend.close(matrix->backend.state);
	dpe_close(matrix->device);
	free(matrix->trials);
	free(matrix);
}

/* Make a call whose @args hold the zeroed @field, which gets @name. */
static int call_by_name(const struct dpe_device *device,
			const struct dpe_backend *backend,
			unsigned long request, void *args,
			char field[DPE_NAME_SIZE], const char *name,
			const char *action)
{
	int err;

	memcpy(field, name, strnlen(name, DPE_NAME_SIZE));
	if (!dpe_name_valid(field))
		return dpe_fail(
			-EINVAL,
			"'%s' is no valid name: use 1 to %d letters, digits and _.+- and do not start with . or -",
			name, DPE_NAME_SIZE - 1);

	err = dpe_call(backend, request, args);
	switch (err) {
	case 0:
		return 0;
	case -ENOENT:
		return dpe_fail(err, "%s has no matrix named '%s'",
				dpe_device_noun(device), name);
	case -EEXIST:
		return dpe_fail(
			err,
			"%s already has a matrix named '%s'; remove it or choose another name",
			dpe_device_noun(device), name);
	case -EACCES:
		return dpe_fail(
			err,
			"%s: cannot %s '%s': it belongs to another user, who has not shared that right",
			dpe_device_noun(device), action, name);
	default:
		return dpe_device_error(device, err, action);
	}
}

int dpe_set_name(struct dpe_matrix *matrix, const char *name, uint32_t share)
{
	struct dpe_matrix_name args = {
		.size = sizeof(args),
		.flags = share,
		.handle = matrix->handle,
	};

	return call_by_name(matrix->device, &matrix->backend, DPE_MATRIX_NAME,
			    &args, args.name, name, "name the matrix");
}

int dpe_open_matrix(struct dpe_device *device, const char *name,
		    struct dpe_matrix **matrix)
{
	struct dpe_matrix_open args = { .size = sizeof(args) };
	struct dpe_matrix *new = dpe_matrix_begin(device);
	int err;

	*matrix = NULL;
	if (!new)
		return dpe_no_memory();
	err = call_by_name(device, &new->backend, DPE_MATRIX_OPEN, &args,
			   args.name, name, "open the matrix");
	if (!err)
		return dpe_matrix_finish(new, args.out_handle, matrix);
	dpe_close_matrix(new);
	return err;
}

int dpe_remove(struct dpe_device *device, const char *name)
{
	struct dpe_matrix_remove args = { .size = sizeof(args) };

	return call_by_name(device, &device->backend, DPE_MATRIX_REMOVE, &args,
			    args.name, name, "remove the matrix");
}

int dpe_list(struct dpe_device *device, struct dpe_matrix_entry **entries)
{
	struct dpe_matrix_list args = { .size = sizeof(args) };
	int err;

	/* Others may add names between one call and the next. */
	*entries = NULL;
	do {
		free(*entries);
		args.capacity = args.out_count + 16;
		*entries = calloc(args.capacity, sizeof(**entries));
		args.entries = dpe_address(*entries);
		err = *entries ? dpe_call(&device->backend, DPE_MATRIX_LIST,
					  &args) :
				 -ENOMEM;
	} while (!err && args.out_count > args.capacity);

	if (!err)
		return (int)args.out_count;
	free(*entries);
	*entries = NULL;
	return dpe_device_error(device, err, "list the matrices");
}
