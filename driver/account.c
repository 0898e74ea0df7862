// SPDX-License-Identifier: GPL-2.0-only
/*
 * Accounts, and the limits on the kernel memory and the tiles of each. A memory cgroup
 * is not enough, since a named matrix outlives the process that made it.
 */
#include <linux/user_namespace.h>

#include "driver.h"

/*
 * Whoever makes a user namespace answers for all of its ids, as with the kernel's own
 * limits. Those that root makes are looked through, to keep their users apart.
 */
static kuid_t dpe_account_uid(void)
{
	kuid_t uid = current_euid();

	for (struct user_namespace *ns = current_user_ns(); ns->parent;
	     ns = ns->parent) {
		if (!uid_eq(ns->owner, GLOBAL_ROOT_UID))
			uid = ns->owner;
	}
	return uid;
}

/* Return: the calling thread's account, or NULL if it has not used the device. */
struct dpe_account *dpe_account_find(struct dpe_device *dpe)
{
	return xa_load(&dpe->accounts, __kuid_val(dpe_account_uid()));
}

/* Return: that account, which lasts as long as @dpe, or NULL for lack of memory. */
struct dpe_account *dpe_account_get(struct dpe_device *dpe)
{
	struct dpe_account *account = dpe_account_find(dpe);

	if (account)
		return account;
	account = kzalloc(sizeof(*account), GFP_KERNEL);
	if (!account)
		return NULL;
	account->uid = dpe_account_uid();
	INIT_LIST_HEAD(&account->orders);
	if (xa_insert(&dpe->accounts, __kuid_val(account->uid), account,
		      GFP_KERNEL))
		kfree(account);
	return dpe_account_find(dpe);
}

void dpe_accounts_free(struct dpe_device *dpe)
{
	struct dpe_account *account;
	unsigned long uid;

	xa_for_each(&dpe->accounts, uid, account)
		kfree(account);
	xa_destroy(&dpe->accounts);
}

static void dpe_quota_book(struct dpe_matrix *matrix, size_t bytes)
{
	lockdep_assert_held(&matrix->dpe->accounts_lock);

	matrix->account->bytes += bytes - matrix->charged;
	WRITE_ONCE(matrix->charged, bytes);
}

/**
 * dpe_quota_charge() - set the memory that a matrix costs its account, if it fits
 * @matrix: the matrix
 * @bytes: replaces its earlier charge
 *
 * Return: 0 or -EDQUOT.
 */
int dpe_quota_charge(struct dpe_matrix *matrix, size_t bytes)
{
	struct dpe_device *dpe = matrix->dpe;
	bool fits;

	spin_lock(&dpe->accounts_lock);
	fits = size_add(matrix->account->bytes - matrix->charged, bytes) <=
	       READ_ONCE(dpe->max_user_memory);
	if (fits)
		dpe_quota_book(matrix, bytes);
	spin_unlock(&dpe->accounts_lock);
	return fits ? 0 : -EDQUOT;
}

/* The same whatever the limit, for memory that is in use already. */
void dpe_quota_set_bytes(struct dpe_matrix *matrix, size_t bytes)
{
	spin_lock(&matrix->dpe->accounts_lock);
	dpe_quota_book(matrix, bytes);
	spin_unlock(&matrix->dpe->accounts_lock);
}

/* Return: the tiles that @matrix may hold. That is so until engine_lock is dropped. */
u32 dpe_quota_allowance(const struct dpe_matrix *matrix)
{
	u32 limit = READ_ONCE(matrix->dpe->max_user_tiles);

	lockdep_assert_held(&matrix->dpe->engine_lock);

	return limit - min(matrix->account->tiles - matrix->tiles, limit);
}

void dpe_quota_set_tiles(struct dpe_matrix *matrix, u32 tiles)
{
	struct dpe_account *account = matrix->account;

	lockdep_assert_held(&matrix->dpe->engine_lock);

	WRITE_ONCE(account->tiles, account->tiles - matrix->tiles + tiles);
	WRITE_ONCE(matrix->tiles, tiles);
}

/* Fill a sysfs page with a line "UID TILES" for each account that holds any. */
ssize_t dpe_quota_show_tiles(struct dpe_device *dpe, char *buf)
{
	const size_t longest_line = sizeof("4294967295 4294967295\n");
	struct dpe_account *account;
	unsigned long index;
	int used = 0;

	xa_for_each(&dpe->accounts, index, account) {
		uid_t uid = from_kuid_munged(current_user_ns(), account->uid);
		u32 tiles = READ_ONCE(account->tiles);

		if (tiles && used + longest_line <= PAGE_SIZE)
			used += sysfs_emit_at(buf, used, "%u %u\n", uid, tiles);
	}
	return used;
}
