// SPDX-License-Identifier: GPL-2.0-only
/* Test hooks, which are no ABI. Documentation/sysfs.rst lists them. */
#include <linux/debugfs.h>
#include <linux/module.h>
#include <linux/uaccess.h>

#include "driver.h"

/* DPE_HW_TEST() leaves this much room for the commands to skip. */
#define DPE_MAX_TEST_SKIP (U32_MAX >> 8)

static struct dentry *dpe_debugfs_root;

static const char *const dpe_test_names[] = { DPE_HW_TEST_NAMES };

struct dpe_test {
	struct dpe_device *dpe;
	u32 word;
	u32 repeats;
};

static int dpe_arm_test(void *data)
{
	struct dpe_test *test = data;

	test->dpe->queue.test = test->word;
	test->dpe->queue.test_repeats = test->repeats;
	writel(test->word, test->dpe->regs + DPE_REG_TEST);
	return 0;
}

/* Takes "HOW [SKIP [REPEATS]]". */
static ssize_t dpe_misbehave_write(struct file *filp, const char __user *buf,
				   size_t count, loff_t *pos)
{
	struct dpe_test test = { .dpe = filp->private_data };
	struct dpe_caller caller = { .dpe = test.dpe };
	char line[48] = {}, name[16];
	u32 skip = 0;
	int how;

	if (count >= sizeof(line))
		return -EINVAL;
	if (copy_from_user(line, buf, count))
		return -EFAULT;
	if (sscanf(line, "%15s %u %u", name, &skip, &test.repeats) < 1)
		return -EINVAL;

	how = match_string(dpe_test_names, ARRAY_SIZE(dpe_test_names), name);
	if (how < 0 || skip > DPE_MAX_TEST_SKIP)
		return -EINVAL;

	test.word = DPE_HW_TEST(how, skip);
	return dpe_with_hardware(&caller, dpe_arm_test, &test) ?: count;
}

static const struct file_operations dpe_misbehave_fops = {
	.owner = THIS_MODULE,
	.open = simple_open,
	.write = dpe_misbehave_write,
};

static int dpe_force_reset(void *data)
{
	dpe_queue_stop(data);
	return dpe_make_ready(data);
}

static int dpe_reset_set(void *data, u64 value)
{
	struct dpe_caller caller = { .dpe = data };

	if (value != 1)
		return -EINVAL;
	return dpe_with_hardware(&caller, dpe_force_reset, data);
}
DEFINE_DEBUGFS_ATTRIBUTE(dpe_reset_fops, NULL, dpe_reset_set, "%llu\n");

void dpe_debugfs_add(struct dpe_device *dpe)
{
	struct dentry *dir;

	dir = debugfs_create_dir(dev_name(&dpe->dev), dpe_debugfs_root);
	debugfs_create_u32("deadline_ms", 0600, dir, &dpe->queue.deadline_ms);
	debugfs_create_u32("recovery_ms", 0600, dir, &dpe->recovery_ms);
	debugfs_create_u32("longest_wait", 0600, dir, &dpe->longest_wait);
	debugfs_create_u32("watched_uid", 0600, dir, &dpe->watched_uid);
	debugfs_create_file_unsafe("reset", 0200, dir, dpe, &dpe_reset_fops);
	if (dpe->hw_caps & DPE_HW_CAP_TEST)
		debugfs_create_file("misbehave", 0200, dir, dpe,
				    &dpe_misbehave_fops);
	dpe->debugfs = dir;
}

void dpe_debugfs_init(void)
{
	dpe_debugfs_root = debugfs_create_dir(KBUILD_MODNAME, NULL);
}

void dpe_debugfs_exit(void)
{
	debugfs_remove_recursive(dpe_debugfs_root);
}
