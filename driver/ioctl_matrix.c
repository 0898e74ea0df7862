// SPDX-License-Identifier: GPL-2.0-only
/* The ioctls that make, name, describe and destroy matrices. */
#include "file.h"

/* Have the dispatcher put @matrix, which may be an ERR_PTR(), in the new handle. */
static int dpe_give_handle(struct dpe_call *call, struct dpe_matrix *matrix,
			   u32 *out_handle)
{
	if (IS_ERR(matrix))
		return PTR_ERR(matrix);
	call->matrix = matrix;
	*out_handle = call->new_handle;
	return 0;
}

int dpe_ioctl_matrix_create(struct dpe_call *call)
{
	struct dpe_matrix_create *args = &call->args.matrix_create;
	int err;

	err = dpe_handle_reserve(call->file, &call->new_handle);
	if (err)
		return err;
	call->caller.abandons = true;
	return dpe_give_handle(call, dpe_matrix_upload(&call->caller, args),
			       &args->out_handle);
}

int dpe_ioctl_matrix_open(struct dpe_call *call)
{
	struct dpe_matrix_open *args = &call->args.matrix_open;
	int err;

	err = dpe_handle_reserve(call->file, &call->new_handle);
	if (err)
		return err;
	return dpe_give_handle(call, dpe_name_lookup(call->dpe, args->name),
			       &args->out_handle);
}

int dpe_ioctl_matrix_close(struct dpe_call *call)
{
	return dpe_handle_close(call->file, call->args.matrix_close.handle);
}

int dpe_ioctl_matrix_name(struct dpe_call *call)
{
	struct dpe_matrix_name *args = &call->args.matrix_name;

	return dpe_name_set(call->matrix, args->name, args->flags);
}

int dpe_ioctl_matrix_remove(struct dpe_call *call)
{
	return dpe_name_remove(call->dpe, call->args.matrix_remove.name);
}

int dpe_ioctl_matrix_list(struct dpe_call *call)
{
	struct dpe_matrix_list *args = &call->args.matrix_list;
	/* Every matrix holds a tile. */
	u32 capacity = min(args->capacity, call->dpe->geo.tiles);
	struct dpe_matrix_entry *entries;
	int err;

	entries = dpe_calloc(capacity, sizeof(*entries));
	if (!entries)
		return -ENOMEM;

	args->out_count = dpe_names_list(call->dpe, entries, capacity);
	err = dpe_copy_out(args->entries, entries,
			   min(capacity, args->out_count) * sizeof(*entries));
	dpe_free(entries);
	return err;
}

int dpe_ioctl_matrix_info(struct dpe_call *call)
{
	struct dpe_matrix_info *args = &call->args.matrix_info;
	u32 count = min(args->capacity, call->matrix->blocks);
	struct dpe_block *blocks;
	int err;

	dpe_matrix_query(call->matrix, args);
	if (!count)
		return 0;

	blocks = dpe_calloc(count, sizeof(*blocks));
	if (!blocks)
		return -ENOMEM;
	err = dpe_blocks_query(call->matrix, 0, count, blocks);
	if (!err)
		err = dpe_copy_out(args->blocks, blocks,
				   count * sizeof(*blocks));
	dpe_free(blocks);
	return err;
}

int dpe_ioctl_scrub(struct dpe_call *call)
{
	return dpe_scrub_matrix(&call->caller, &call->args.scrub.out_counters);
}
