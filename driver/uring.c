// SPDX-License-Identifier: GPL-2.0-only
/*
 * DPE_RUN through io_uring. One of io_uring's workers makes the same call as the
 * ioctl, with the submitter's memory and credentials. To that worker a
 * cancellation looks like a signal, so the driver keeps no list of requests.
 */
#include "compat.h"
#include "file.h"

int dpe_uring_cmd(struct io_uring_cmd *cmd, unsigned int issue_flags)
{
	struct dpe_call call = {
		.file = cmd->file->private_data,
		.caller.patience = DPE_WAIT_INTERRUPTIBLE,
		.caller.abandons = true,
	};
	u64 words[2];
	int err;

	if (cmd->cmd_op != DPE_RUN)
		return -ENOTTY;
	err = dpe_uring_read(cmd, issue_flags, words);
	if (err)
		return err;
	if (words[1] || (cmd->flags & IORING_URING_CMD_FIXED))
		return -EINVAL;
	if (words[0] > ULONG_MAX)
		return -EFAULT;
	if (issue_flags & IO_URING_F_NONBLOCK)
		return -EAGAIN;

	err = dpe_call(&call, DPE_RUN, u64_to_user_ptr(words[0]));
	return err == -ERESTARTSYS ? -EINTR : err;
}
