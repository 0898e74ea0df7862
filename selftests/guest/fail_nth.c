// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Fail each allocation and each user copy in turn, in every entry to the driver. */
/* dpe-vm: --kernel debug --device tiles=16,stuck-low=0.02,stuck-high=0.02,shorts=0.02 */
#include <glob.h>

#include "util/each_call.h"

#define KERNEL_DEBUG "/sys/kernel/debug/"

/* A sweep makes its nth try with the nth point of failure armed. */
struct sweep {
	int fd;
	unsigned int nth;
	unsigned int failures;
	bool done;
};

static struct sweep start_sweep(struct __test_metadata *_metadata)
{
	static const char *const settings[][2] = {
		{ KERNEL_DEBUG "failslab/ignore-gfp-wait", "N" },
		{ KERNEL_DEBUG "failslab/verbose", "0" },
		{ KERNEL_DEBUG "fail_page_alloc/ignore-gfp-wait", "N" },
		{ KERNEL_DEBUG "fail_page_alloc/ignore-gfp-highmem", "N" },
		{ KERNEL_DEBUG "fail_page_alloc/min-order", "0" },
		{ KERNEL_DEBUG "fail_page_alloc/verbose", "0" },
		{ KERNEL_DEBUG "fail_usercopy/verbose", "0" },
	};
	struct sweep sweep = { .fd = open("/proc/thread-self/fail-nth",
					  O_RDWR) };

	ASSERT_GE(sweep.fd, 0);
	for (size_t i = 0; i < ARRAY_SIZE(settings); i++)
		ASSERT_EQ(0, write_text(settings[i][0], "%s", settings[i][1]));

	/* A page fault that cannot allocate would summon the OOM killer. */
	ASSERT_EQ(0, mlockall(MCL_CURRENT | MCL_FUTURE));
	return sweep;
}

static void arm(struct sweep *sweep)
{
	char text[16];

	if (pwrite(sweep->fd, text, sprintf(text, "%u", ++sweep->nth), 0) < 0)
		abort();
}

/* The sweep is done when the point of failure lay beyond the call. */
static void disarm(struct sweep *sweep, int err)
{
	char left[16] = {};

	sweep->done = pread(sweep->fd, left, sizeof(left) - 1, 0) < 0 ||
		      atoi(left);
	while (pwrite(sweep->fd, "0", 1, 0) < 0)
		;
	sweep->failures += !!err;
}

static void expect_outcome(struct __test_metadata *_metadata,
			   const struct sweep *sweep, int err)
{
	if (sweep->done) {
		EXPECT_EQ(0, err);
		EXPECT_GT(sweep->failures, 0);
		TH_LOG("%u points, %u failed the call", sweep->nth - 1,
		       sweep->failures);
	} else if (err && err != -EFAULT) {
		EXPECT_EQ(-ENOMEM, err)
		{
			TH_LOG("at point %u", sweep->nth);
		}
	}
}

DPE_TEST(each_call, fails_cleanly)
{
	struct sweep sweep = start_sweep(_metadata);

	while (!sweep.done) {
		struct prepared_call *prepared;
		uint32_t matrices;
		int err;

		/* A new file has yet to allocate its table of handles. */
		remove_name(self->site.matrix.fd, "site");
		close(self->site.matrix.fd);
		ASSERT_EQ(0, open_site(&self->site, "site"));
		prepared = fresh_call(self);
		prepared->args.size += 8;
		matrices = device_info(self->site.matrix.fd).out_matrices;

		arm(&sweep);
		err = issue(self, &prepared->args);
		disarm(&sweep, err);

		expect_outcome(_metadata, &sweep, err);
		if (err)
			ASSERT_EQ(
				matrices,
				device_info(self->site.matrix.fd).out_matrices);
		ASSERT_EQ(0, multiply(&self->site.matrix, 2, 0));
	}
}

FIXTURE(paths)
{
	struct sweep sweep;
};

FIXTURE_SETUP(paths)
{
	self->sweep = start_sweep(_metadata);
}

FIXTURE_TEARDOWN(paths)
{
	expect_no_leak(_metadata);
}

DPE_TEST(paths, open)
{
	while (!self->sweep.done) {
		int fd;

		arm(&self->sweep);
		fd = open_device(0);
		disarm(&self->sweep, fd < 0);
		expect_outcome(_metadata, &self->sweep, fd < 0 ? fd : 0);
		close(fd);
	}
}

/*
 * Each scheme builds its own tables, and strips of two widths need two codecs.
 * A quota that only the weights fit spares each sweep the many sysfs entries.
 */
DPE_TEST(paths, upload_with_every_scheme)
{
	static const uint8_t weights[40] = { 255 };
	int fd = open_device(0);

	ASSERT_EQ(0,
		  write_text(SYSFS "max_user_memory", "%zu", sizeof(weights)));
	for (uint32_t scheme = DPE_SCHEME_NONE; scheme <= DPE_SCHEME_L1;
	     scheme++) {
		struct sweep sweep = { .fd = self->sweep.fd };
		struct dpe_matrix_create args = {
			.size = sizeof(args),
			.data = USER_POINTER(weights),
			.rows = 1,
			.cols = sizeof(weights),
			.type = DPE_TYPE_U8,
			.code = { scheme, scheme > DPE_SCHEME_DECTED },
			.spare_tiles = 1,
		};

		while (!sweep.done) {
			int err;

			arm(&sweep);
			err = call(fd, DPE_MATRIX_CREATE, &args);
			err = err == -EDQUOT ? 0 : err;
			disarm(&sweep, err);
			expect_outcome(_metadata, &sweep, err);
			ASSERT_EQ(0, device_info(fd).out_matrices);
		}
	}
}

/* A reset and a new short make the run program, read back and repair. */
DPE_TEST(paths, run_with_repairs)
{
	struct matrix matrix = { .fd = open_device(0), .rows = 20, .cols = 9 };

	while (!self->sweep.done) {
		struct dpe_block block;
		struct batch batch;
		int err;

		ASSERT_EQ(0, matrix_create(&matrix, 0));
		matrix_info(&matrix, &block);
		ASSERT_EQ(0, write_text(PCI_DEVICE "reset", "1"));
		ASSERT_EQ(0, inject_at(matrix.fd, DPE_FAULT_SHORT_COLUMN,
				       block.tile, 0, 2, 0));
		batch_init(&batch, &matrix, 4, 0);

		arm(&self->sweep);
		err = call(matrix.fd, DPE_RUN, &batch.args);
		disarm(&self->sweep, err);

		expect_outcome(_metadata, &self->sweep, err);
		ASSERT_EQ(0, batch_run(&batch, &matrix));
		batch_free(&batch);
		ASSERT_EQ(0, matrix_close(&matrix));
		ASSERT_EQ(0, inject(matrix.fd, DPE_FAULT_CLEAR_PLACED, 0));
	}
}

/*
 * The IRQ core ignores a /proc/irq file that it could not make, and then warns
 * when it removes it. So fail allocations from every cache but that of /proc.
 */
static void spare_proc_entries(struct __test_metadata *_metadata)
{
	glob_t caches;

	ASSERT_EQ(0, glob("/sys/kernel/slab/*/failslab", 0, NULL, &caches));
	for (size_t i = 0; i < caches.gl_pathc; i++) {
		const char *path = caches.gl_pathv[i];

		if (!strstr(path, "/proc_dir_entry/"))
			write_text(path, "1");
	}
	globfree(&caches);
	ASSERT_EQ(0, write_text(KERNEL_DEBUG "failslab/cache-filter", "Y"));
}

/*
 * Most points in a probe are the driver core's, with its own errnos, and each
 * try takes a second, so this sweep alone strides, unless DPE_EVERY_POINT is set.
 * A bound device must work.
 */
DPE_TEST(paths, probe)
{
	struct matrix matrix = { .rows = 3, .cols = 3 };
	int bind = open(PCI_DRIVER "bind", O_WRONLY);
	int err = 0;

	spare_proc_entries(_metadata);
	while (!self->sweep.done) {
		if (!err)
			ASSERT_EQ(0,
				  write_text(PCI_DRIVER "unbind", PCI_ADDRESS));

		if (!getenv("DPE_EVERY_POINT"))
			self->sweep.nth += self->sweep.nth / 8;
		arm(&self->sweep);
		err = pwrite(bind, PCI_ADDRESS, strlen(PCI_ADDRESS), 0) < 0;
		disarm(&self->sweep, err);

		ASSERT_EQ(!err, exists(SYSFS));
		if (err)
			continue;
		matrix.fd = open_device(0);
		if (matrix.fd != -ENOENT) {
			EXPECT_EQ(0, matrix_create(&matrix, 0));
			EXPECT_EQ(0, multiply(&matrix, 1, 0));
			close(matrix.fd);
		}
	}
	EXPECT_EQ(0, write_text(KERNEL_DEBUG "failslab/cache-filter", "N"));
	expect_outcome(_metadata, &self->sweep, err);
}

TEST_HARNESS_MAIN
