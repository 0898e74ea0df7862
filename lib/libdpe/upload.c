// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Uploading a matrix, with the code that is named or with one that is sought. */
#include "create.h"
#include "search/search.h"

int dpe_upload(struct dpe_device *device, const struct dpe_array *weights,
	       const struct dpe_upload_options *options,
	       struct dpe_matrix **matrix)
{
	struct dpe_upload_options settings;
	int err;

	*matrix = NULL;
	err = dpe_take_options(
		&settings, sizeof(settings),
		DPE_FIRST_SIZE(struct dpe_upload_options, max_sample), options);
	if (err)
		return err;
	if (settings.refusal)
		*settings.refusal = (struct dpe_refusal){};
	if (settings.code && !strcmp(settings.code, DPE_CODE_AUTO))
		return dpe_search_upload(device, weights, &settings, matrix);
	return dpe_create(device, weights, &settings, matrix);
}
