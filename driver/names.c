// SPDX-License-Identifier: GPL-2.0-only
/*
 * Names, and who may use them. A name holds a reference to its matrix. Access
 * is checked when a handle is made, as it is when a file is opened.
 */
#include <linux/capability.h>

#include "driver.h"

bool dpe_is_admin(void)
{
	return ns_capable_noaudit(&init_user_ns, CAP_SYS_ADMIN);
}

/* Return: whether the caller owns @matrix or has @right, which needs names_lock. */
bool dpe_may(const struct dpe_matrix *matrix, u32 right)
{
	return uid_eq(matrix->owner, current_euid()) ||
	       (right && (matrix->share & right)) || dpe_is_admin();
}

static struct dpe_matrix *dpe_name_find(struct dpe_device *dpe,
					const char *name)
{
	struct dpe_matrix *matrix;

	lockdep_assert_held(&dpe->names_lock);

	list_for_each_entry(matrix, &dpe->named, named) {
		if (!strcmp(matrix->name, name))
			return matrix;
	}
	return NULL;
}

/* Return: the matrix called @name if the caller has @right to it, or an ERR_PTR(). */
static struct dpe_matrix *dpe_name_access(struct dpe_device *dpe,
					  const char *name, u32 right)
{
	struct dpe_matrix *matrix;

	if (!dpe_name_valid(name))
		return ERR_PTR(-EINVAL);
	if (dpe_is_gone(dpe))
		return ERR_PTR(-ENODEV);

	matrix = dpe_name_find(dpe, name);
	if (!matrix)
		return ERR_PTR(-ENOENT);
	return dpe_may(matrix, right) ? matrix : ERR_PTR(-EACCES);
}

static int dpe_name_link(struct dpe_matrix *matrix, const char *name, u32 share)
{
	struct dpe_device *dpe = matrix->dpe;

	/* Removal sets the flag before it takes the lock to clear all names. */
	if (dpe_is_gone(dpe))
		return -ENODEV;
	if (!dpe_may(matrix, 0))
		return -EACCES;
	if (matrix->name[0])
		return -EBUSY;
	if (dpe_name_find(dpe, name))
		return -EEXIST;

	refcount_inc(&matrix->users);
	memcpy(matrix->name, name, DPE_NAME_SIZE);
	matrix->share = share;
	if (share)
		WRITE_ONCE(matrix->was_shared, true);
	list_add_tail(&matrix->named, &dpe->named);
	return 0;
}

/* The name's reference passes to the caller. */
static void dpe_name_unlink(struct dpe_matrix *matrix)
{
	list_del_init(&matrix->named);
	memset(matrix->name, 0, DPE_NAME_SIZE);
	matrix->share = 0;
}

int dpe_name_set(struct dpe_matrix *matrix, const char *name, u32 share)
{
	int err;

	if (!dpe_name_valid(name) || share == DPE_SHARE_REMOVE)
		return -EINVAL;

	spin_lock(&matrix->dpe->names_lock);
	err = dpe_name_link(matrix, name, share);
	spin_unlock(&matrix->dpe->names_lock);
	return err;
}

/* Return: a new reference to the matrix called @name, or an ERR_PTR(). */
struct dpe_matrix *dpe_name_lookup(struct dpe_device *dpe, const char *name)
{
	struct dpe_matrix *matrix;

	spin_lock(&dpe->names_lock);
	matrix = dpe_name_access(dpe, name, DPE_SHARE_USE);
	if (!IS_ERR(matrix))
		refcount_inc(&matrix->users);
	spin_unlock(&dpe->names_lock);
	return matrix;
}

int dpe_name_remove(struct dpe_device *dpe, const char *name)
{
	struct dpe_matrix *matrix;

	spin_lock(&dpe->names_lock);
	matrix = dpe_name_access(dpe, name, DPE_SHARE_REMOVE);
	if (!IS_ERR(matrix))
		dpe_name_unlink(matrix);
	spin_unlock(&dpe->names_lock);

	if (IS_ERR(matrix))
		return PTR_ERR(matrix);
	dpe_matrix_put(matrix);
	return 0;
}

void dpe_names_clear(struct dpe_device *dpe)
{
	struct dpe_matrix *matrix, *next;

	spin_lock(&dpe->names_lock);
	list_for_each_entry_safe(matrix, next, &dpe->named, named) {
		dpe_name_unlink(matrix);
		dpe_matrix_put_async(matrix);
	}
	spin_unlock(&dpe->names_lock);
}

static void dpe_fill_entry(const struct dpe_matrix *matrix,
			   struct dpe_matrix_entry *entry)
{
	memcpy(entry->name, matrix->name, DPE_NAME_SIZE);
	entry->owner = from_kuid_munged(current_user_ns(), matrix->owner);
	entry->share = matrix->share;
}

/* Return: whether the caller may open the matrix by the name in @entry. */
bool dpe_name_describe(struct dpe_matrix *matrix,
		       struct dpe_matrix_entry *entry)
{
	bool allowed;

	spin_lock(&matrix->dpe->names_lock);
	dpe_fill_entry(matrix, entry);
	allowed = dpe_may(matrix, DPE_SHARE_USE);
	spin_unlock(&matrix->dpe->names_lock);
	return allowed;
}

/* Return: how many names the caller may open. The first @capacity are stored. */
u32 dpe_names_list(struct dpe_device *dpe, struct dpe_matrix_entry *entries,
		   u32 capacity)
{
	struct dpe_matrix *matrix;
	u32 count = 0;

	spin_lock(&dpe->names_lock);
	list_for_each_entry(matrix, &dpe->named, named) {
		if (!dpe_may(matrix, DPE_SHARE_USE))
			continue;
		if (count < capacity)
			dpe_fill_entry(matrix, &entries[count]);
		count++;
	}
	spin_unlock(&dpe->names_lock);
	return count;
}
