// SPDX-License-Identifier: GPL-2.0-only
/* What all ioctls have in common, driven by a table of their structs. */
#include <linux/nospec.h>
#include <linux/sizes.h>

#include "file.h"

/* The longest struct that is examined, whatever the page size. */
#define DPE_MAX_ARGS_SIZE SZ_4K

/**
 * struct dpe_ioctl_desc - one ioctl, beside its entry in dpe_args_shapes
 * @handler: does the work, once all of the following has been checked
 * @flags: the flags that it knows
 * @handle: offset of the handle to look up for @handler, or 0
 * @outputs: offset from which the struct is written back, or 0
 * @late_inputs: offset of inputs that were added after the outputs, or 0
 */
struct dpe_ioctl_desc {
	int (*handler)(struct dpe_call *call);
	u32 flags;
	u16 handle;
	u16 outputs;
	u16 late_inputs;
};

static const struct dpe_ioctl_desc dpe_ioctls[] = {
	[_IOC_NR(DPE_DEVICE_INFO)] = {
		.handler = dpe_ioctl_device_info,
		.outputs = offsetof(struct dpe_device_info, out_caps),
	},
	[_IOC_NR(DPE_MATRIX_CREATE)] = {
		.handler = dpe_ioctl_matrix_create,
		.flags = DPE_CREATE_ENCODED | DPE_CREATE_NO_READBACK | DPE_CREATE_SCALED,
		.outputs = offsetof(struct dpe_matrix_create, out_handle),
		.late_inputs = offsetof(struct dpe_matrix_create, cell_levels),
	},
	[_IOC_NR(DPE_MATRIX_NAME)] = {
		.handler = dpe_ioctl_matrix_name,
		.flags = DPE_SHARE_USE | DPE_SHARE_REMOVE,
		.handle = offsetof(struct dpe_matrix_name, handle),
	},
	[_IOC_NR(DPE_MATRIX_OPEN)] = {
		.handler = dpe_ioctl_matrix_open,
		.outputs = offsetof(struct dpe_matrix_open, out_handle),
	},
	[_IOC_NR(DPE_MATRIX_CLOSE)] = {
		.handler = dpe_ioctl_matrix_close,
	},
	[_IOC_NR(DPE_MATRIX_REMOVE)] = {
		.handler = dpe_ioctl_matrix_remove,
	},
	[_IOC_NR(DPE_MATRIX_LIST)] = {
		.handler = dpe_ioctl_matrix_list,
		.outputs = offsetof(struct dpe_matrix_list, out_count),
	},
	[_IOC_NR(DPE_MATRIX_INFO)] = {
		.handler = dpe_ioctl_matrix_info,
		.handle = offsetof(struct dpe_matrix_info, handle),
		.outputs = offsetof(struct dpe_matrix_info, out_blocks),
	},
	[_IOC_NR(DPE_RUN)] = {
		.handler = dpe_ioctl_run,
		.flags = DPE_RUN_NO_RECOVER | DPE_RUN_NO_VERIFY |
			 DPE_RUN_KEEP_FAILED | DPE_RUN_STRICT,
		.handle = offsetof(struct dpe_run, handle),
		.outputs = offsetof(struct dpe_run, out_counters),
	},
	[_IOC_NR(DPE_READ_RAW)] = {
		.handler = dpe_ioctl_read_raw,
		.handle = offsetof(struct dpe_read_raw, handle),
		.outputs = offsetof(struct dpe_read_raw, out_refusal),
	},
	[_IOC_NR(DPE_SCRUB)] = {
		.handler = dpe_ioctl_scrub,
		.handle = offsetof(struct dpe_scrub, handle),
		.outputs = offsetof(struct dpe_scrub, out_counters),
	},
	[_IOC_NR(DPE_TILE_INFO)] = {
		.handler = dpe_ioctl_tile_info,
		.outputs = offsetof(struct dpe_tile_info, out_corrections),
	},
	[_IOC_NR(DPE_INJECT)] = {
		.handler = dpe_ioctl_inject,
	},
};

static const struct dpe_ioctl_desc *dpe_ioctl_find(unsigned int cmd)
{
	unsigned int nr = _IOC_NR(cmd);

	if (cmd != _IO(DPE_IOCTL_TYPE, nr) || nr >= ARRAY_SIZE(dpe_ioctls))
		return NULL;
	return &dpe_ioctls[array_index_nospec(nr, ARRAY_SIZE(dpe_ioctls))];
}

static const struct dpe_args_shape *dpe_shape(const struct dpe_ioctl_desc *desc)
{
	BUILD_BUG_ON(ARRAY_SIZE(dpe_args_shapes) != ARRAY_SIZE(dpe_ioctls));
	return &dpe_args_shapes[desc - dpe_ioctls];
}

static void *dpe_member(struct dpe_call *call, size_t offset)
{
	return (char *)&call->args + offset;
}

static int dpe_read_args(struct dpe_call *call,
			 const struct dpe_args_shape *shape, void __user *arg)
{
	u32 size;

	if (get_user(size, (u32 __user *)arg))
		return -EFAULT;
	if (size < shape->min_size)
		return -EINVAL;
	if (size > DPE_MAX_ARGS_SIZE)
		return -E2BIG;

	/* The size is not read again, so the caller cannot change it under us. */
	call->args.header.size = min_t(u32, size, shape->size);
	return copy_struct_from_user(dpe_member(call, sizeof(size)),
				     shape->size - sizeof(size),
				     arg + sizeof(size), size - sizeof(size));
}

static int dpe_write_args(struct dpe_call *call,
			  const struct dpe_ioctl_desc *desc, void __user *arg)
{
	if (!desc->outputs)
		return 0;
	if (copy_to_user(arg + desc->outputs, dpe_member(call, desc->outputs),
			 call->args.header.size - desc->outputs))
		return -EFAULT;
	return 0;
}

static int dpe_dispatch(struct dpe_call *call,
			const struct dpe_ioctl_desc *desc)
{
	const struct dpe_args_shape *shape = dpe_shape(desc);
	const u32 *reserved = dpe_member(call, shape->reserved);
	const u32 *handle = dpe_member(call, desc->handle);
	bool dirty = shape->reserved && *reserved;

	if (desc->outputs)
		memset(dpe_member(call, desc->outputs), 0,
		       (desc->late_inputs ?: shape->size) - desc->outputs);

	if (dirty || call->args.header.flags & ~desc->flags)
		return -EINVAL;
	if (dpe_is_gone(call->dpe))
		return -ENODEV;
	if (desc->handle) {
		call->matrix = dpe_handle_get(call->file, *handle);
		if (!call->matrix)
			return -EBADF;
	}
	call->caller.matrix = call->matrix;
	return desc->handler(call);
}

static void dpe_finish(struct dpe_call *call, int err)
{
	if (call->new_handle && !err) {
		dpe_handle_install(call->file, call->new_handle, call->matrix);
		return;
	}
	if (call->new_handle)
		dpe_handle_cancel(call->file, call->new_handle);
	if (call->matrix)
		dpe_matrix_put(call->matrix);
}

/**
 * dpe_call() - carry out a request, from ioctl() or from io_uring
 * @call: zero but for its file, and its caller's patience and abandons
 * @cmd: the request
 * @user_args: its struct
 *
 * Return: 0 or a negative errno, which may be -ERESTARTSYS.
 */
int dpe_call(struct dpe_call *call, unsigned int cmd, void __user *user_args)
{
	const struct dpe_ioctl_desc *desc = dpe_ioctl_find(cmd);
	int err;

	if (!desc)
		return -ENOTTY;
	call->dpe = call->file->dpe;
	call->caller.dpe = call->dpe;
	call->caller.usage = &call->file->usage;
	err = dpe_read_args(call, dpe_shape(desc), user_args);
	if (err)
		return err;

	/* The outputs of a failed call say why it failed and how far it got. */
	err = dpe_dispatch(call, desc);
	if (dpe_write_args(call, desc, user_args))
		err = -EFAULT;
	dpe_finish(call, err);
	return err;
}

/*
 * A signal ends a wait for the device, or an upload. The call that is made again
 * heeds only a kill, so that no rate of signals keeps it from finishing.
 */
long dpe_ioctl(struct file *filp, unsigned int cmd, unsigned long arg)
{
	struct dpe_file *file = filp->private_data;
	bool again = READ_ONCE(file->interrupted);
	struct dpe_call call = {
		.file = file,
		.caller.patience = again ? DPE_WAIT_KILLABLE :
					   DPE_WAIT_INTERRUPTIBLE,
	};
	int err = dpe_call(&call, cmd, (void __user *)arg);

	if (err == -ERESTARTSYS)
		WRITE_ONCE(file->interrupted, true);
	else if (again && call.caller.since)
		WRITE_ONCE(file->interrupted, false);
	return err;
}
