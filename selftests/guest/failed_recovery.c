// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * A PCI error that the core cannot recover from, because another function of the
 * card has no driver. Most kernels then tell the driver nothing more.
 */
/* dpe-vm: --no-share --monitor */
#include <linux/pci_regs.h>

#include "util/loaded.h"

#define TWIN_ADDRESS "0000:01:00.1"

/* The firmware does this, but only for cards that it finds at boot. */
static int report_errors(void)
{
	uint16_t command = read_config(PCI_DEVICE, PCI_COMMAND) |
			   PCI_COMMAND_SERR;
	int fd = open(PCI_DEVICE "config", O_WRONLY);
	int err = pwrite(fd, &command, 2, PCI_COMMAND) < 0 ? -errno : 0;

	close(fd);
	return err;
}

static int replug_with_twin(void)
{
	int err = pull_device();

	err = err   ?:
		      ask_qemu(
			      "device_add",
			      "'driver': 'dpe', 'bus': 'port0', 'addr': '0.1', 'tiles': '1'");
	err = err ?: insert_device(", 'addr': '0.0', 'multifunction': true");
	if (!err && !EVENTUALLY(exists("/sys/kernel/debug/dpe/dpe1/misbehave")))
		return -ETIMEDOUT;
	return err ?: write_text(PCI_DRIVER "unbind", TWIN_ADDRESS);
}

FIXTURE(card)
{
	int log;
};

FIXTURE_SETUP(card)
{
	ASSERT_EQ(0, replug_with_twin());
	ASSERT_EQ(0, report_errors());
	self->log = open_log();
}

FIXTURE_TEARDOWN(card)
{
	expect_no_leak(_metadata);
}

DPE_TEST(card, is_left_alone_and_its_callers_freeze_and_then_fail)
{
	struct matrix matrix;
	pid_t waiter;
	int err;

	load_matrix(_metadata, &matrix, 0);
	EXPECT_EQ(0, write_text(DEBUGFS "recovery_ms", "3600000"));
	ASSERT_EQ(0,
		  ask_qemu("human-monitor-command",
			   "'command-line': 'pcie_aer_inject_error dpe0 %#x'",
			   PCI_ERR_UNC_POISON_TLP));
	ASSERT_TRUE(EVENTUALLY(count_log_lines(self->log, "recovery failed")));

	/* Stopping the queue in any other way ends bus mastering. */
	EXPECT_TRUE(read_config(PCI_DEVICE, PCI_COMMAND) & PCI_COMMAND_MASTER);

	waiter = fork();
	if (!waiter)
		_exit(-multiply(&matrix, 1, 0));
	EXPECT_TRUE(EVENTUALLY(is_asleep(waiter) ||
			       !device_info(matrix.fd).out_tiles));
	ASSERT_EQ(0, write_text("/sys/power/pm_test", "freezer"));
	write_text("/sys/module/suspend/parameters/pm_test_delay", "0");
	EXPECT_EQ(0, write_text("/sys/power/state", "freeze"));

	/* The deadline counts from the error, and not from each call. */
	EXPECT_EQ(0, write_text(DEBUGFS "recovery_ms", "1"));
	err = finish_child(waiter, 0);
	EXPECT_TRUE(err == -EIO || err == -ENODEV);
	EXPECT_EQ(err, multiply(&matrix, 1, 0));
	EXPECT_TRUE(read_config(PCI_DEVICE, PCI_COMMAND) & PCI_COMMAND_MASTER);

	close(matrix.fd);
	ASSERT_EQ(0, write_text(PCI_DRIVER "unbind", PCI_ADDRESS));
	ASSERT_EQ(0, write_text(PCI_DRIVER "bind", PCI_ADDRESS));
	load_matrix(_metadata, &matrix, 0);
	EXPECT_EQ(0, multiply_strictly(&matrix));
}

TEST_HARNESS_MAIN
