// SPDX-License-Identifier: GPL-2.0-only
/* Go wrong on loading, to show that dpe-vm notices. */
#include <linux/module.h>
#include <linux/sched.h>
#include <linux/slab.h>

static char *how = "";
module_param(how, charp, 0);
MODULE_PARM_DESC(how, "warn, oops, hang, leak or overflow");

/* Not static, so that the compiler cannot reason about them. */
char *splat_pointer;
int splat_size = 16;

/* Not __init: a leak is reported after that section and its symbols are gone. */
static int splat_init(void)
{
	WARN_ON(!strcmp(how, "warn"));
	if (!strcmp(how, "oops"))
		WRITE_ONCE(*splat_pointer, 0);
	if (!strcmp(how, "hang"))
		schedule_timeout_uninterruptible(MAX_SCHEDULE_TIMEOUT);
	if (!strcmp(how, "leak")) {
		/* Many, since a stale copy of a pointer hides a leak. */
		for (int i = 0; i < 32; i++)
			WRITE_ONCE(splat_pointer, kmalloc(64, GFP_KERNEL));
	}
	if (!strcmp(how, "overflow")) {
		splat_pointer = kmalloc(splat_size, GFP_KERNEL);
		if (splat_pointer)
			splat_pointer[splat_size] = 0;
		kfree(splat_pointer);
	}
	return 0;
}
module_init(splat_init);

MODULE_DESCRIPTION("Deliberate faults for the tests of dpe-vm");
MODULE_LICENSE("GPL");
