/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
#ifndef DPE_NO_SPACE_H
#define DPE_NO_SPACE_H

#include "device.h"

/*
 * Word the refusal of @args, which takes @needed tiles, and list the ways out.
 * Return: -ENOSPC.
 */
int dpe_explain_room(const struct dpe_device *device,
		     const struct dpe_matrix_create *args, int64_t needed);

#endif /* DPE_NO_SPACE_H */
