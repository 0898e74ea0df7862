// SPDX-License-Identifier: GPL-2.0-only
/* The ioctls that concern the whole device. */
#include <linux/capability.h>

#include "file.h"

int dpe_ioctl_device_info(struct dpe_call *call)
{
	dpe_device_query(call->dpe, &call->args.device_info);
	return 0;
}

int dpe_ioctl_tile_info(struct dpe_call *call)
{
	struct dpe_tile_info *args = &call->args.tile_info;
	u32 cols = call->dpe->geo.cols;
	u32 *corrections;
	int err;

	corrections = dpe_calloc(cols, sizeof(*corrections));
	if (!corrections)
		return -ENOMEM;

	err = dpe_tile_query(call->dpe, args, corrections);
	if (!err)
		err = dpe_copy_out(args->corrections, corrections,
				   min(args->capacity, cols) * sizeof(u32));
	dpe_free(corrections);
	return err;
}

static int dpe_inject_step(void *data)
{
	struct dpe_call *call = data;

	return dpe_queue_inject(call->dpe, &call->args.inject);
}

/* The device knows which faults it has, so it checks the arguments. */
int dpe_ioctl_inject(struct dpe_call *call)
{
	if (!capable(CAP_SYS_ADMIN))
		return -EPERM;
	if (!(call->dpe->hw_caps & DPE_HW_CAP_INJECT))
		return -EOPNOTSUPP;
	return dpe_with_hardware(&call->caller, dpe_inject_step, call);
}
