// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Who may read exact counters, and how little the others learn from theirs. */
/* dpe-vm: --device tiles=8 */
#include "util/fixture.h"

#define OWNER 1000
#define WATCHER 1001
#define ROWS 32
#define INPUTS 16

/* All that one vector can change, by its bits or by their errors. */
static const char *const files[] = {
	"reads",     "conversions",	"driven_rows",	    "cell_reads",
	"corrected", "corrected_reads", "corrected_errors", "clean",
};

FIXTURE(card)
{
	struct matrix matrix;
	char counters[64];
};

FIXTURE_SETUP(card)
{
	/* The card forgets its users. */
	ASSERT_EQ(0, write_text(PCI_DRIVER "unbind", PCI_ADDRESS));
	ASSERT_EQ(0, write_text(PCI_DRIVER "bind", PCI_ADDRESS));
	self->matrix = (struct matrix){ open_device(0), .rows = ROWS,
					.cols = 8 };
	ASSERT_EQ(0, seteuid(OWNER));
	ASSERT_EQ(0, matrix_create(&self->matrix, 0));
	snprintf(self->counters, sizeof(self->counters),
		 SYSFS "matrices/%u/counters/",
		 matrix_info(&self->matrix, NULL).out_id);
	ASSERT_EQ(0, seteuid(0));
}

FIXTURE_TEARDOWN(card)
{
	expect_no_leak(_metadata);
}

static void become(uid_t uid)
{
	if (seteuid(0) || seteuid(uid))
		abort();
}

static long long read_as(uid_t uid, const char *directory, const char *file)
{
	long long number;

	become(uid);
	number = read_number("%s%s", directory, file);
	become(0);
	return number;
}

/* As @uid, run @count vectors that have @bits bits set. */
static int run_as(uid_t uid, const struct matrix *matrix, uint32_t count,
		  int bits)
{
	struct batch batch;
	int err;

	batch_init(&batch, matrix, count, 0);
	for (uint32_t i = 0; i < count * ROWS; i++)
		batch.inputs[i] = i % ROWS < bits ? 1 << i % ROWS % 7 : 0;
	become(uid);
	err = batch_run(&batch, matrix);
	become(0);
	batch_free(&batch);
	return err;
}

DPE_TEST(card, root_and_a_lone_owner_count_every_bit)
{
	const char *const places[] = { self->counters, SYSFS "counters/" };

	for (int bits = 1; bits <= 3; bits++) {
		long long before = read_as(0, places[0], "driven_rows");

		ASSERT_EQ(0, run_as(OWNER, &self->matrix, 1, bits));
		for (int i = 0; i < 2; i++) {
			EXPECT_EQ(before + bits,
				  read_as(0, places[i], "driven_rows"));
			EXPECT_EQ(before + bits,
				  read_as(OWNER, places[i], "driven_rows"));
		}
	}
	EXPECT_EQ(read_as(0, SYSFS, "queue/commands"),
		  read_as(OWNER, SYSFS, "queue/commands"));
}

/* Return: the sum of all that the watcher sees, in sysfs and through the ioctls. */
static long long observe(FIXTURE_DATA(card) * self, uint32_t tile)
{
	uint32_t corrections[128];
	struct dpe_tile_info info = {
		.size = sizeof(info),
		.tile = tile,
		.capacity = ARRAY_SIZE(corrections),
		.corrections = USER_POINTER(corrections),
	};
	long long sum = read_as(WATCHER, SYSFS, "queue/commands");

	for (size_t i = 0; i < ARRAY_SIZE(files); i++)
		sum += read_as(WATCHER, self->counters, files[i]) +
		       read_as(WATCHER, SYSFS "counters/", files[i]);
	become(WATCHER);
	sum += device_info(self->matrix.fd).out_counters.driven_rows +
	       matrix_info(&self->matrix, NULL).out_counters.driven_rows;
	if (call(self->matrix.fd, DPE_TILE_INFO, &info))
		abort();
	become(0);
	for (size_t i = 0; i < ARRAY_SIZE(corrections); i++)
		sum += corrections[i];
	return sum + info.out_corrections;
}

DPE_TEST(card, others_cannot_tell_inputs_apart)
{
	struct dpe_block block;
	long long seen;

	ASSERT_EQ(0, inject(self->matrix.fd, DPE_FAULT_L1_ERRORS, 1));
	matrix_info(&self->matrix, &block);
	seen = observe(self, block.tile);
	EXPECT_GE(seen, 0);
	for (int bits = 0; bits < INPUTS; bits++) {
		ASSERT_EQ(0, run_as(OWNER, &self->matrix, 1, bits));
		EXPECT_EQ(seen, observe(self, block.tile));
	}
	EXPECT_GT(read_as(OWNER, self->counters, "corrected_reads"), 0);

	/* Nor does the sum of them show once the watcher has the card to itself. */
	ASSERT_EQ(0, matrix_close(&self->matrix));
	EXPECT_EQ(0, read_as(WATCHER, SYSFS "counters/", "driven_rows"));
}

DPE_TEST(card, a_users_own_part_of_the_totals_is_exact)
{
	struct matrix own = self->matrix;
	long long before;

	ASSERT_EQ(0, run_as(OWNER, &self->matrix, 1, 5));
	become(WATCHER);
	ASSERT_EQ(0, matrix_create(&own, 0));
	before = read_as(WATCHER, SYSFS "counters/", "driven_rows");
	ASSERT_EQ(0, run_as(WATCHER, &own, 1, 9));
	EXPECT_EQ(before + 9,
		  read_as(WATCHER, SYSFS "counters/", "driven_rows"));
}

DPE_TEST(card, a_monitor_follows_the_work_and_sees_each_failure)
{
	const long long step = 128 * 32;
	long long last = 0, late = 0;

	for (int round = 0; round < 100; round++) {
		long long exact, seen;

		ASSERT_EQ(0, run_as(OWNER, &self->matrix, 100, ROWS));
		exact = read_as(0, self->counters, "reads");
		seen = read_as(WATCHER, self->counters, "reads");
		EXPECT_GE(seen, last);
		EXPECT_LE(seen, exact);
		EXPECT_LT(exact - seen, 2 * step);
		late += exact - seen >= step;
		last = seen;
	}
	/* Steps that came on time would give the exact count away. */
	EXPECT_GT(late, 0);

	ASSERT_EQ(0, inject(self->matrix.fd, DPE_FAULT_HAMMING_ERRORS, 20));
	EXPECT_EQ(-EBADMSG, multiply(&self->matrix, 3, DPE_RUN_NO_RECOVER));
	EXPECT_EQ(3, read_as(WATCHER, SYSFS "counters/", "failed"));
}

TEST_HARNESS_MAIN
