// SPDX-License-Identifier: GPL-2.0-only
/* Driver for analog crossbar dot-product engines: loading and unloading. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/module.h>

#include "driver.h"

struct workqueue_struct *dpe_wq;
enum dpe_simd dpe_simd_level;

static char *max_simd = "avx512";
module_param(max_simd, charp, 0444);
MODULE_PARM_DESC(max_simd, "Widest routines to use: portable, avx2 or avx512");

static int __init dpe_choose_simd(void)
{
	enum dpe_simd level;

	for (level = DPE_SIMD_PORTABLE; level <= DPE_SIMD_AVX512; level++) {
		if (!strcmp(max_simd, dpe_simd_name(level))) {
			dpe_simd_level = min(level, dpe_simd_best());
			return 0;
		}
	}
	pr_err("max_simd is '%s', not portable, avx2 or avx512\n", max_simd);
	return -EINVAL;
}

static int __init dpe_init(void)
{
	int err;

	err = dpe_choose_simd();
	if (err)
		return err;

	dpe_wq = alloc_workqueue("dpe", WQ_UNBOUND, 0);
	if (!dpe_wq)
		return -ENOMEM;

	err = dpe_class_register();
	if (err)
		goto destroy_workqueue;

	dpe_debugfs_init();
	err = pci_register_driver(&dpe_pci_driver);
	if (err)
		goto remove_debugfs;
	return 0;

remove_debugfs:
	dpe_debugfs_exit();
	dpe_class_unregister();
destroy_workqueue:
	destroy_workqueue(dpe_wq);
	return err;
}

static void __exit dpe_exit(void)
{
	pci_unregister_driver(&dpe_pci_driver);
	/* This frees the last matrices, and with them their devices. */
	destroy_workqueue(dpe_wq);
	dpe_debugfs_exit();
	dpe_class_unregister();
}

module_init(dpe_init);
module_exit(dpe_exit);

MODULE_DESCRIPTION("Error-correcting driver for analog dot-product engines");
MODULE_LICENSE("GPL");
