/* SPDX-License-Identifier: GPL-2.0-only */
/* Open files, their handles, and the ioctls on them. */
#ifndef DPE_FILE_H
#define DPE_FILE_H

#include <linux/uaccess.h>

#include "dpe_ioctls.h"
#include "driver.h"

/**
 * struct dpe_file - an open /dev/dpeN
 * @dpe: the device, which the file keeps alive through its cdev
 * @id: a number that no other file of the driver has had
 * @usage: what its calls have done
 * @handles: a reference to a matrix for each handle; under its own lock
 * @handle_count: handles that are open or reserved; under that lock
 * @last_handle: the latest number given out; under that lock
 * @interrupted: a signal ended the last call before it had done anything
 */
struct dpe_file {
	struct dpe_device *dpe;
	u64 id;
	struct dpe_usage usage;
	struct xarray handles;
	u32 handle_count;
	u32 last_handle;
	bool interrupted;
};

/**
 * struct dpe_call - one ioctl in progress
 * @file: the caller's file
 * @dpe: its device
 * @matrix: the matrix that the arguments name by handle, or that gets
 *	@new_handle. The call holds a reference to it.
 * @new_handle: reserved, and valid only once the caller has been told of it
 * @caller: its turns at the device
 * @args: the kernel's copy of the arguments
 */
struct dpe_call {
	struct dpe_file *file;
	struct dpe_device *dpe;
	struct dpe_matrix *matrix;
	u32 new_handle;
	struct dpe_caller caller;
	union dpe_args args;
};

static inline int dpe_copy_in(void *to, u64 from, size_t size)
{
	return copy_from_user(to, u64_to_user_ptr(from), size) ? -EFAULT : 0;
}

static inline int dpe_copy_out(u64 to, const void *from, size_t size)
{
	return copy_to_user(u64_to_user_ptr(to), from, size) ? -EFAULT : 0;
}

/* handles.c */
int dpe_handle_reserve(struct dpe_file *file, u32 *handle);
void dpe_handle_install(struct dpe_file *file, u32 handle,
			struct dpe_matrix *matrix);
void dpe_handle_cancel(struct dpe_file *file, u32 handle);
struct dpe_matrix *dpe_handle_get(struct dpe_file *file, u32 handle);
int dpe_handle_close(struct dpe_file *file, u32 handle);
void dpe_handles_sum(struct dpe_file *file, u32 *tiles, u64 *bytes);

/* ioctl.c */
int dpe_call(struct dpe_call *call, unsigned int cmd, void __user *user_args);
long dpe_ioctl(struct file *filp, unsigned int cmd, unsigned long arg);

/* uring.c */
struct io_uring_cmd;
int dpe_uring_cmd(struct io_uring_cmd *cmd, unsigned int issue_flags);

/* ioctl_device.c */
int dpe_ioctl_device_info(struct dpe_call *call);
int dpe_ioctl_tile_info(struct dpe_call *call);
int dpe_ioctl_inject(struct dpe_call *call);

/* ioctl_matrix.c */
int dpe_ioctl_matrix_create(struct dpe_call *call);
int dpe_ioctl_matrix_name(struct dpe_call *call);
int dpe_ioctl_matrix_open(struct dpe_call *call);
int dpe_ioctl_matrix_close(struct dpe_call *call);
int dpe_ioctl_matrix_remove(struct dpe_call *call);
int dpe_ioctl_matrix_list(struct dpe_call *call);
int dpe_ioctl_matrix_info(struct dpe_call *call);
int dpe_ioctl_scrub(struct dpe_call *call);

/* ioctl_run.c */
int dpe_ioctl_run(struct dpe_call *call);
int dpe_ioctl_read_raw(struct dpe_call *call);

#endif /* DPE_FILE_H */
