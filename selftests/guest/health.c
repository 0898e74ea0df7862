// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* What the driver tells of the array: sysfs, tracepoints, the log, and scrubbing. */
#include "libdpe.h"
#include "util/loaded.h"

#define TRACEFS "/sys/kernel/tracing/"

static void expect_counters(struct __test_metadata *_metadata, const char *dir,
			    struct dpe_counters counters)
{
	const char *name;

	for (unsigned int i = 0; (name = dpe_counter_name(i)); i++) {
		long long shown = read_number("%scounters/%s", dir, name);

		EXPECT_EQ(dpe_counter_value(&counters, i), shown)
		{
			TH_LOG("in %scounters/%s", dir, name);
		}
	}
}

static int scrub(const struct matrix *matrix)
{
	struct dpe_scrub args = {
		.size = sizeof(args),
		.handle = matrix->handle,
	};

	return call(matrix->fd, DPE_SCRUB, &args);
}

static int short_first_tile(const struct matrix *matrix)
{
	struct dpe_block block;

	matrix_info(matrix, &block);
	return inject_at(matrix->fd, DPE_FAULT_SHORT_COLUMN, block.tile, 0, 5,
			 0);
}

DPE_TEST(dpe, sysfs_describes_the_device)
{
	struct dpe_device_info info = device_info(self->fd);
	char simd[16];

	EXPECT_EQ(info.out_rows, read_number(SYSFS "rows"));
	EXPECT_EQ(info.out_cols, read_number(SYSFS "cols"));
	EXPECT_EQ(info.out_tiles, read_number(SYSFS "tiles"));
	EXPECT_EQ(info.out_free_tiles, read_number(SYSFS "free_tiles"));
	EXPECT_EQ(info.out_levels, read_number(SYSFS "levels"));
	EXPECT_EQ(info.out_dac_bits, read_number(SYSFS "dac_bits"));
	EXPECT_EQ(info.out_adc_bits, read_number(SYSFS "adc_bits"));
	EXPECT_EQ(0, read_number(SYSFS "nonideal"));
	EXPECT_EQ(DPE_CAP_URING | DPE_CAP_INJECT | DPE_CAP_STRICT |
			  DPE_CAP_CELL_LEVELS | DPE_CAP_ADC_INFO |
			  DPE_CAP_ADC_RANGING,
		  info.out_caps);
	EXPECT_EQ(0, read_text(simd, sizeof(simd), SYSFS "simd"));
	EXPECT_STREQ(info.out_simd, simd);
	EXPECT_EQ(!!__builtin_cpu_supports("avx2"), !strncmp(simd, "avx", 3));

	EXPECT_EQ(-EINVAL, write_text(SYSFS "scrub_interval", "soon"));
	EXPECT_EQ(-EINVAL, write_text(SYSFS "scrub_interval", "-1"));
	EXPECT_EQ(-ERANGE, write_text(SYSFS "scrub_interval", "604801"));
	EXPECT_EQ(-EINVAL, write_text(SYSFS "max_user_memory", "1 GiB"));
	EXPECT_EQ(-ERANGE,
		  write_text(SYSFS "max_user_memory", "%llu", 1ULL << 63));
}

DPE_TEST(dpe, sysfs_counts_for_the_device_and_each_matrix)
{
	struct matrix idle = self->matrix;
	struct dpe_matrix_info info;
	char dir[64];

	ASSERT_EQ(0, matrix_create(&idle, 0));
	EXPECT_EQ(0, multiply(&self->matrix, 3, 0));
	ASSERT_EQ(0, inject(self->fd, DPE_FAULT_L1_ERRORS, 2));
	EXPECT_EQ(0, multiply(&self->matrix, 5, 0));
	ASSERT_EQ(0, inject(self->fd, DPE_FAULT_L1_ERRORS, 3));
	EXPECT_EQ(-EBADMSG, multiply(&self->matrix, 7, DPE_RUN_NO_RECOVER));

	info = matrix_info(&self->matrix, NULL);
	snprintf(dir, sizeof(dir), SYSFS "matrices/%u/", info.out_id);
	EXPECT_EQ(3, read_number("%scounters/clean", dir));
	EXPECT_EQ(5, read_number("%scounters/corrected", dir));
	EXPECT_EQ(7, read_number("%scounters/failed", dir));
	EXPECT_EQ(RUNNER_ROWS, read_number("%srows", dir));
	EXPECT_EQ(RUNNER_COLS, read_number("%scols", dir));
	EXPECT_EQ(info.out_blocks, read_number("%stiles", dir));
	EXPECT_EQ(0, read_number("%sspare_tiles", dir));
	EXPECT_EQ(0, read_number("%sowner", dir));
	EXPECT_EQ(4, read_number("%sdigits", dir));
	EXPECT_EQ(4, read_number("%scell_levels", dir));
	EXPECT_EQ(1, read_number("%slevel_step", dir));
	EXPECT_EQ(0, read_number("%sworn_blocks", dir));
	EXPECT_EQ(0, read_number("%scalibrated_blocks", dir));
	expect_counters(_metadata, dir, info.out_counters);
	expect_counters(_metadata, SYSFS, device_info(self->fd).out_counters);
	EXPECT_EQ(0, read_number(SYSFS "matrices/%u/counters/vectors",
				 matrix_info(&idle, NULL).out_id));

	ASSERT_EQ(0, matrix_close(&self->matrix));
	EXPECT_FALSE(exists(dir));
}

static bool traced(const char *text)
{
	FILE *trace = fopen(TRACEFS "trace", "r");
	bool found = false;
	char line[256];

	while (trace && !found && fgets(line, sizeof(line), trace))
		found = strstr(line, text);
	if (trace)
		fclose(trace);
	return found;
}

DPE_TEST(dpe, tracepoints_follow_a_matrix)
{
	struct matrix matrix = { .fd = self->fd, .rows = 9, .cols = 5 };

	ASSERT_EQ(0, write_text(TRACEFS "trace", "\n"));
	ASSERT_EQ(0, write_text(TRACEFS "events/dpe/enable", "1"));
	EXPECT_EQ(0, matrix_create(&matrix, 0));
	EXPECT_EQ(0, multiply(&matrix, 6, 0));
	EXPECT_EQ(0, short_first_tile(&matrix));
	EXPECT_EQ(0, scrub(&matrix));
	EXPECT_EQ(0, write_text(DEBUGFS "reset", "1"));
	EXPECT_EQ(0, matrix_close(&matrix));
	ASSERT_EQ(0, write_text(TRACEFS "events/dpe/enable", "0"));

	EXPECT_TRUE(traced(" rows=9 cols=5 tiles=1 scheme=6"));
	EXPECT_TRUE(traced("dpe_submit: dpe0 slot=0 commands="));
	EXPECT_TRUE(
		traced(" vectors=6 corrected=0 recovered=0 failed=0 reads="));
	EXPECT_TRUE(traced(" kind=shorts tile="));
	EXPECT_TRUE(traced(" scrubs=1 reprograms="));
	EXPECT_TRUE(traced("dpe_reset: dpe0 err=0"));
	EXPECT_TRUE(traced("dpe_matrix_destroy: dpe0 matrix="));
}

DPE_TEST(dpe, failures_are_logged_but_not_all)
{
	struct matrix matrix = { .fd = self->fd, .rows = 9, .cols = 5 };
	int log = open_log(), lines;

	ASSERT_EQ(0, matrix_create(&matrix, 0));
	ASSERT_EQ(0, inject(self->fd, DPE_FAULT_L1_ERRORS, 3));
	for (int i = 0; i < 100; i++)
		ASSERT_EQ(-EBADMSG, multiply(&matrix, 2, DPE_RUN_NO_RECOVER));

	lines = count_log_lines(log, "2 of 2 vectors failed");
	EXPECT_GT(lines, 0);
	EXPECT_LT(lines, 100);
}

DPE_TEST(dpe, the_background_scrub_repairs_an_idle_matrix)
{
	struct matrix unread = self->matrix;
	uint64_t blocks = matrix_info(&self->matrix, NULL).out_blocks;

	ASSERT_EQ(0, matrix_create(&unread, DPE_CREATE_NO_READBACK));
	ASSERT_EQ(0, short_first_tile(&self->matrix));
	EXPECT_EQ(-EBADMSG, multiply(&self->matrix, 5, DPE_RUN_NO_RECOVER));
	EXPECT_EQ(0, read_number(SYSFS "scrub_interval"));
	EXPECT_EQ(0, matrix_info(&self->matrix, NULL).out_counters.scrubs);

	ASSERT_EQ(0, write_text(SYSFS "scrub_interval", "1"));
	EXPECT_EQ(1, read_number(SYSFS "scrub_interval"));
	EXPECT_TRUE(EVENTUALLY(
		matrix_info(&self->matrix, NULL).out_counters.scrubs > blocks));
	EXPECT_EQ(0, multiply_strictly(&self->matrix));
	EXPECT_EQ(0, matrix_info(&unread, NULL).out_counters.scrubs);
}

TEST_HARNESS_MAIN
