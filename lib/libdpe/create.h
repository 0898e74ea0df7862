/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* An upload whose code is known. Its options are a whole struct of this version. */
#ifndef DPE_CREATE_H
#define DPE_CREATE_H

#include "device.h"

/* Check @options, and set all of @args that does not depend on the weights' values. */
int dpe_describe_upload(const struct dpe_device *device,
			const struct dpe_array *weights,
			const struct dpe_upload_options *options,
			struct dpe_matrix_create *args);

int dpe_create(struct dpe_device *device, const struct dpe_array *weights,
	       const struct dpe_upload_options *options,
	       struct dpe_matrix **matrix);

#endif /* DPE_CREATE_H */
