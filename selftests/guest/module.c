// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Unloading the module, and its parameter. */
#include <sys/syscall.h>

#include "util/loaded.h"

static int unload(void)
{
	return syscall(SYS_delete_module, "dpe", O_NONBLOCK) ? -errno : 0;
}

static int load(const char *parameters)
{
	int fd = open(getenv("DPE_VM_MODULE") ?: "", O_RDONLY);
	int err = syscall(SYS_finit_module, fd, parameters, 0) ? -errno : 0;

	close(fd);
	return err;
}

DPE_TEST(dpe, unloading_waits_for_files_but_not_for_names)
{
	ASSERT_EQ(0, matrix_name(&self->matrix, "lost", 0));
	ASSERT_EQ(0, write_text(SYSFS "scrub_interval", "1"));
	EXPECT_EQ(-EWOULDBLOCK, unload());
	close(self->fd);

	ASSERT_EQ(0, unload());
	EXPECT_FALSE(exists("/sys/class/dpe"));
	EXPECT_FALSE(exists("/sys/kernel/debug/dpe"));
	ASSERT_EQ(0, load(""));
	EXPECT_EQ(0, list_names(open_device(0), NULL, 0));
}

DPE_TEST(dpe, max_simd_caps_the_routines)
{
	close(self->fd);
	ASSERT_EQ(0, unload());
	EXPECT_EQ(-EINVAL, load("max_simd=mmx"));
	ASSERT_EQ(0, load("max_simd=portable"));

	load_matrix(_metadata, &self->matrix, 0);
	EXPECT_EQ(0, strcmp("portable", device_info(self->matrix.fd).out_simd));
	EXPECT_EQ(0, inject(self->matrix.fd, DPE_FAULT_L1_ERRORS, 2));
	EXPECT_EQ(0, multiply_strictly(&self->matrix));
}

TEST_HARNESS_MAIN
