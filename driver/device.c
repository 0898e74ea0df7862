// SPDX-License-Identifier: GPL-2.0-only
/* The life of a struct dpe_device, and of its entries in /dev and /sys. */
#include <linux/debugfs.h>
#include <linux/idr.h>
#include <linux/random.h>
#include <linux/sizes.h>

#include "compat.h"
#include "driver.h"

#define DPE_MAX_DEVICES 256
#define DPE_DEFAULT_USER_MEMORY SZ_1G
#define DPE_RECOVERY_MS 30000

static struct class dpe_class = {
	.name = "dpe",
	.dev_groups = dpe_device_groups,
};

static dev_t dpe_first_devt;
static DEFINE_IDA(dpe_minors);

int dpe_class_register(void)
{
	int err;

	err = alloc_chrdev_region(&dpe_first_devt, 0, DPE_MAX_DEVICES, "dpe");
	if (err)
		return err;
	err = class_register(&dpe_class);
	if (err)
		unregister_chrdev_region(dpe_first_devt, DPE_MAX_DEVICES);
	return err;
}

void dpe_class_unregister(void)
{
	class_unregister(&dpe_class);
	unregister_chrdev_region(dpe_first_devt, DPE_MAX_DEVICES);
}

static void dpe_device_release(struct device *dev)
{
	struct dpe_device *dpe = to_dpe(dev);

	if (dpe->engine)
		dpe_engine_destroy(dpe->engine);
	if (dpe->workers)
		destroy_workqueue(dpe->workers);
	if (dpe->local_workers)
		destroy_workqueue(dpe->local_workers);
	dpe_accounts_free(dpe);
	xa_destroy(&dpe->matrices);
	kfree(dpe->config);
	kfree(dpe);
}

static void dpe_device_put(void *dev)
{
	put_device(dev);
}

/* Return: a device whose first reference lasts until @pdev is unbound, or NULL. */
struct dpe_device *dpe_device_alloc(struct pci_dev *pdev)
{
	struct dpe_device *dpe;

	dpe = kzalloc(sizeof(*dpe), GFP_KERNEL);
	if (!dpe)
		return NULL;

	dpe->pdev = pdev;
	dpe->max_user_memory = DPE_DEFAULT_USER_MEMORY;
	dpe->max_user_tiles = U32_MAX;
	dpe->watched_uid = U32_MAX;
	dpe->recovery_ms = DPE_RECOVERY_MS;
	init_waitqueue_head(&dpe->released);
	dpe_turns_init(&dpe->turns);
	mutex_init(&dpe->engine_lock);
	init_rwsem(&dpe->registry_lock);
	spin_lock_init(&dpe->names_lock);
	spin_lock_init(&dpe->accounts_lock);
	spin_lock_init(&dpe->view_lock);
	xa_init(&dpe->accounts);
	xa_init_flags(&dpe->matrices, XA_FLAGS_ALLOC1 | XA_FLAGS_ACCOUNT);
	INIT_LIST_HEAD(&dpe->named);
	dpe_scrub_init(dpe);
	dpe_alerts_init(dpe);

	device_initialize(&dpe->dev);
	dpe->dev.class = &dpe_class;
	dpe->dev.parent = &pdev->dev;
	dpe->dev.release = dpe_device_release;
	cdev_init(&dpe->cdev, &dpe_fops);
	dpe->cdev.owner = THIS_MODULE;

	if (devm_add_action_or_reset(&pdev->dev, dpe_device_put, &dpe->dev))
		return NULL;
	return dpe;
}

static int dpe_device_create_engine(struct dpe_device *dpe)
{
	struct dpe_slot_buffers buffers[DPE_SLOTS];
	int err;

	for (int i = 0; i < DPE_SLOTS; i++) {
		buffers[i].inputs = dpe->queue.slots[i].inputs.cpu;
		buffers[i].samples = dpe->queue.slots[i].samples.cpu;
	}
	err = dpe_engine_create(&dpe->geo, &dpe_engine_ops, dpe, buffers,
				dpe_simd_level, 1, &dpe->engine);
	if (!err)
		dpe_engine_info(dpe->engine, &dpe->view);
	return err;
}

/* Undo dpe_device_publish(). The device is gone, so nothing new can appear. */
static void dpe_device_withdraw(struct dpe_device *dpe)
{
	dpe_alerts_stop(dpe);
	dpe_names_clear(dpe);
	dpe_matrices_hide(dpe);
	kobject_put(dpe->matrices_dir);
	cdev_device_del(&dpe->cdev, &dpe->dev);
	/* Only now can sysfs no longer start it. */
	cancel_delayed_work_sync(&dpe->scrub_work);
}

static int dpe_device_publish(struct dpe_device *dpe)
{
	int err;

	/* The node can be opened at once; its first matrix waits for this lock. */
	down_write(&dpe->registry_lock);
	err = cdev_device_add(&dpe->cdev, &dpe->dev);
	if (!err)
		dpe->matrices_dir = kobject_create_and_add("matrices",
							   &dpe->dev.kobj);
	if (!dpe->matrices_dir)
		dpe_hold(dpe, DPE_HOLD_GONE);
	up_write(&dpe->registry_lock);

	if (!err && !dpe->matrices_dir) {
		dpe_device_withdraw(dpe);
		err = -ENOMEM;
	}
	return err;
}

int dpe_device_register(struct dpe_device *dpe)
{
	const struct dpe_geometry *geo = &dpe->geo;
	int minor, err;

	get_random_bytes(&dpe->blur_key, sizeof(dpe->blur_key));
	dpe->workers = alloc_workqueue("dpe-%s", WQ_UNBOUND, WQ_MAX_ACTIVE,
				       pci_name(dpe->pdev));
	dpe->local_workers = alloc_workqueue("dpe-%s-local",
					     DPE_WQ_PERCPU | WQ_CPU_INTENSIVE,
					     0, pci_name(dpe->pdev));
	if (!dpe->workers || !dpe->local_workers)
		return -ENOMEM;
	err = dpe_device_create_engine(dpe);
	if (err)
		return err;

	minor = ida_alloc_max(&dpe_minors, DPE_MAX_DEVICES - 1, GFP_KERNEL);
	if (minor < 0)
		return minor;
	dpe->dev.devt = MKDEV(MAJOR(dpe_first_devt), minor);

	err = dev_set_name(&dpe->dev, "dpe%d", minor);
	if (err)
		goto free_minor;
	err = dpe_device_publish(dpe);
	if (err)
		goto free_minor;

	dpe_debugfs_add(dpe);
	pci_info(dpe->pdev, "%s: %u tiles of %u x %u cells, %u levels, %s\n",
		 dev_name(&dpe->dev), geo->tiles, geo->rows, geo->cols,
		 geo->levels, dpe_simd_name(dpe_simd_level));
	return 0;

free_minor:
	ida_free(&dpe_minors, minor);
	return err;
}

/* The number is free at once, so that stale files cannot rename a replugged card. */
void dpe_device_unregister(struct dpe_device *dpe)
{
	debugfs_remove_recursive(dpe->debugfs);
	dpe_device_withdraw(dpe);
	ida_free(&dpe_minors, MINOR(dpe->dev.devt));
}
