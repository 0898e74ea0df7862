/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
#ifndef DPE_REFUSAL_H
#define DPE_REFUSAL_H

#include "device.h"

/*
 * Word why the upload of @args failed with @err, and put the true count of tiles in
 * its refusal. Return: the error to pass on.
 */
int dpe_explain_refusal(const struct dpe_device *device,
			struct dpe_matrix_create *args, int err);

#endif /* DPE_REFUSAL_H */
