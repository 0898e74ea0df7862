// SPDX-License-Identifier: GPL-2.0-only
/*
 * The limit on one user's kernel memory. A memory cgroup is not enough, since a
 * named matrix outlives the process that made it.
 */
#include "driver.h"

static unsigned long dpe_usage_of_others(struct dpe_matrix *matrix)
{
	void *entry = xa_load(&matrix->dpe->usage, __kuid_val(matrix->owner));

	return xa_to_value(entry) - matrix->charged;
}

/* Only a user's first charge allocates, so lowering a charge cannot fail. */
static int dpe_quota_store(struct dpe_matrix *matrix, size_t bytes)
{
	unsigned long total = dpe_usage_of_others(matrix) + bytes;
	int err;

	err = xa_err(xa_store(&matrix->dpe->usage, __kuid_val(matrix->owner),
			      total ? xa_mk_value(total) : NULL,
			      GFP_KERNEL_ACCOUNT));
	if (!err)
		matrix->charged = bytes;
	return err;
}

/**
 * dpe_quota_charge() - set what a matrix costs its owner
 * @matrix: the matrix
 * @bytes: replaces its earlier charge
 *
 * Return: 0, -EDQUOT or -ENOMEM.
 */
int dpe_quota_charge(struct dpe_matrix *matrix, size_t bytes)
{
	struct dpe_device *dpe = matrix->dpe;
	int err = -EDQUOT;

	mutex_lock(&dpe->quota_lock);
	if (size_add(dpe_usage_of_others(matrix), bytes) <=
	    READ_ONCE(dpe->max_user_memory))
		err = dpe_quota_store(matrix, bytes);
	mutex_unlock(&dpe->quota_lock);
	return err;
}

void dpe_quota_release(struct dpe_matrix *matrix)
{
	mutex_lock(&matrix->dpe->quota_lock);
	dpe_quota_store(matrix, 0);
	mutex_unlock(&matrix->dpe->quota_lock);
}
