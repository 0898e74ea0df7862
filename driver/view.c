// SPDX-License-Identifier: GPL-2.0-only
/*
 * Describing a device or a matrix, for the ioctls and for sysfs. Workers leave copies
 * of the engine's figures here, so that no reader of sysfs waits for a turn.
 */
#include "driver.h"

static void dpe_counters_take(struct dpe_counters *from,
			      const struct dpe_counters *less)
{
	for (size_t i = 0; i < sizeof(*from) / sizeof(u64); i++)
		((u64 *)from)[i] -= ((const u64 *)less)[i];
}

/* Copy the device's figures. What is new in them is @caller's doing. */
void dpe_view_update(struct dpe_caller *caller)
{
	struct dpe_account *account = caller->account;
	struct dpe_device *dpe = caller->dpe;
	unsigned long commands =
		atomic_long_read(&dpe->queue.stats[DPE_STAT_COMMANDS]);

	lockdep_assert_held(&dpe->engine_lock);

	spin_lock(&dpe->view_lock);
	dpe_counters_take(&account->counters, &dpe->view.out_counters);
	dpe_engine_info(dpe->engine, &dpe->view);
	dpe_counters_sum(&account->counters, &dpe->view.out_counters);
	account->commands += commands - dpe->view_commands;
	dpe->view_commands = commands;
	spin_unlock(&dpe->view_lock);
}

/* Copy a matrix's figures. A repair may have used a spare, or grown a defect map. */
void dpe_view_update_matrix(struct dpe_matrix *matrix)
{
	struct dpe_matrix_info info = {};

	dpe_eng_matrix_info(matrix->eng, &info);
	dpe_quota_set_tiles(matrix, info.out_blocks + info.out_spare_tiles);
	if (matrix->blocks)
		dpe_quota_set_bytes(matrix, info.out_memory);

	spin_lock(&matrix->dpe->view_lock);
	matrix->view = info;
	spin_unlock(&matrix->dpe->view_lock);
}

#define DPE_COPY_OUTPUTS(to, from, first)                       \
	memcpy((void *)(to) + offsetof(typeof(*(to)), first),   \
	       (void *)(from) + offsetof(typeof(*(to)), first), \
	       sizeof(*(to)) - offsetof(typeof(*(to)), first))

/* Set the out_ members of @info. The reader's own part of each counter is exact. */
void dpe_device_query(struct dpe_device *dpe, struct dpe_device_info *info)
{
	const struct dpe_account *account = dpe_account_find(dpe);
	struct dpe_counters own = {};

	spin_lock(&dpe->view_lock);
	DPE_COPY_OUTPUTS(info, &dpe->view, out_caps);
	if (account)
		own = account->counters;
	spin_unlock(&dpe->view_lock);

	if (!dpe_is_admin()) {
		dpe_counters_take(&info->out_counters, &own);
		dpe_blur_counters(dpe, 0, dpe->geo.tiles, &info->out_counters);
		dpe_counters_sum(&info->out_counters, &own);
	}
	if (dpe->hw_caps & DPE_HW_CAP_INJECT)
		info->out_caps |= DPE_CAP_INJECT;
	if (IS_ENABLED(CONFIG_IO_URING))
		info->out_caps |= DPE_CAP_URING;
	info->out_max_memory = READ_ONCE(dpe->max_user_memory);
}

/* Return: the commands sent so far, by the same rule. */
u64 dpe_commands_query(struct dpe_device *dpe)
{
	const struct dpe_account *account = dpe_account_find(dpe);
	unsigned long own, others;

	if (dpe_is_admin())
		return (unsigned long)atomic_long_read(
			&dpe->queue.stats[DPE_STAT_COMMANDS]);

	spin_lock(&dpe->view_lock);
	own = account ? account->commands : 0;
	others = dpe->view_commands - own;
	spin_unlock(&dpe->view_lock);
	return own + dpe_blur_commands(dpe, others);
}

/* Set the out_ members of @info. */
void dpe_matrix_query(struct dpe_matrix *matrix, struct dpe_matrix_info *info)
{
	spin_lock(&matrix->dpe->view_lock);
	DPE_COPY_OUTPUTS(info, &matrix->view, out_blocks);
	spin_unlock(&matrix->dpe->view_lock);

	if (!dpe_may(matrix, 0))
		dpe_blur_counters(matrix->dpe, matrix->id, matrix->blocks,
				  &info->out_counters);
	dpe_name_describe(matrix, &info->out_entry);
}

struct dpe_tile_step {
	struct dpe_device *dpe;
	struct dpe_tile_info *info;
	u32 *corrections;
	u32 holder;
};

static int dpe_tile_step(void *data)
{
	struct dpe_tile_step *step = data;
	const struct dpe_engine *engine = step->dpe->engine;
	int err = dpe_engine_tile_info(engine, step->info, step->corrections);

	if (!err)
		step->holder = dpe_engine_tile_holder(engine, step->info->tile);
	return err;
}

/* Return: whether @caller owns the matrix @id, or has run all vectors so far. */
static bool dpe_tile_is_own(const struct dpe_caller *caller, u32 id)
{
	struct dpe_device *dpe = caller->dpe;
	struct dpe_matrix *matrix;
	bool own;

	xa_lock(&dpe->matrices);
	matrix = xa_load(&dpe->matrices, id);
	own = matrix && uid_eq(matrix->owner, current_euid());
	xa_unlock(&dpe->matrices);

	spin_lock(&dpe->view_lock);
	own |= caller->account->counters.reads == dpe->view.out_counters.reads;
	spin_unlock(&dpe->view_lock);
	return own;
}

/* As dpe_engine_tile_info(). Return: 0, -EINVAL, -ENOMEM or -EINTR. */
int dpe_tile_query(struct dpe_device *dpe, struct dpe_tile_info *info,
		   u32 *corrections)
{
	struct dpe_tile_step step = { dpe, info, corrections };
	struct dpe_caller caller = { .dpe = dpe };
	int err = dpe_in_turn(&caller, dpe_tile_step, &step);

	if (!err && !dpe_is_admin() && !dpe_tile_is_own(&caller, step.holder))
		dpe_blur_tile(dpe, info, corrections);
	return err;
}

struct dpe_blocks_step {
	const struct dpe_eng_matrix *eng;
	u32 first;
	u32 count;
	struct dpe_block *blocks;
};

static int dpe_blocks_step(void *data)
{
	const struct dpe_blocks_step *step = data;
	int err = 0;

	for (u32 i = 0; i < step->count && !err; i++)
		err = dpe_eng_matrix_block(step->eng, step->first + i,
					   &step->blocks[i]);
	return err;
}

/* Describe @count blocks from @first on. Return: 0, -EINVAL, -ENOMEM or -EINTR. */
int dpe_blocks_query(struct dpe_matrix *matrix, u32 first, u32 count,
		     struct dpe_block *blocks)
{
	struct dpe_blocks_step step = { matrix->eng, first, count, blocks };
	struct dpe_caller caller = { .dpe = matrix->dpe };

	return dpe_in_turn(&caller, dpe_blocks_step, &step);
}
