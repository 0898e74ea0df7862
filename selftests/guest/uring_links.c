// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Runs that io_uring starts late, when their entries may have been used again. */
#include <sys/utsname.h>

#include "util/loaded.h"
#include "util/ring.h"

#define RUNS 3

FIXTURE(link)
{
	struct matrix matrix;
	struct batch batches[RUNS];
	struct ring ring;
	int gate[2];
	char byte;
};

/* Run i has the user_data @tag + i * @tag_step, and the read the next. */
FIXTURE_VARIANT(link)
{
	uint64_t tag;
	uint64_t tag_step;
	uint8_t flags;
};

/* clang-format off */
FIXTURE_VARIANT_ADD(link, untagged) { 0, 0 };
FIXTURE_VARIANT_ADD(link, one_tag) { 7, 0 };
FIXTURE_VARIANT_ADD(link, own_tags) { 1, 1 };
FIXTURE_VARIANT_ADD(link, async) { 0, 0, IOSQE_ASYNC };
/* clang-format on */

typedef FIXTURE_DATA(link) fixture;
typedef FIXTURE_VARIANT(link) kind;

static struct io_uring_sqe *add_run(fixture *self, const kind *variant, int i)
{
	batch_init(&self->batches[i], &self->matrix, 1 + i, 0);
	return ring_add_run(&self->ring, self->matrix.fd,
			    &self->batches[i].args,
			    variant->tag + i * variant->tag_step);
}

/* The first run is linked behind a read that blocks, and the two fill the ring. */
FIXTURE_SETUP(link)
{
	load_matrix(_metadata, &self->matrix, 0);
	ASSERT_EQ(0, pipe(self->gate));
	ASSERT_EQ(0, ring_open(&self->ring, 2));
	ring_add_read(&self->ring, self->gate[0], &self->byte,
		      variant->tag + RUNS * variant->tag_step)
		->flags = IOSQE_IO_LINK;
	add_run(self, variant, 0)->flags = variant->flags;
	ASSERT_EQ(0, ring_submit(&self->ring));
}

FIXTURE_TEARDOWN(link)
{
	ring_close(&self->ring);
	expect_no_leak(_metadata);
}

static int next_result(fixture *self)
{
	struct io_uring_cqe done;

	return ring_wait(&self->ring, &done) ?: done.res;
}

/* Let the linked run go. Return: 0 if it has run and is exact, else its error. */
static int open_gate(fixture *self)
{
	int result;

	if (write(self->gate[1], "", 1) != 1 || next_result(self) != 1)
		return -EPIPE;
	result = next_result(self);
	if (!result && self->batches[0].args.out_counters.vectors != 1)
		return -EWRONG;
	return batch_check(&self->batches[0], &self->matrix, result);
}

static bool reads_entries_late(void)
{
	unsigned int major = 0, minor = 0;
	struct utsname kernel;

	uname(&kernel);
	return sscanf(kernel.release, "%u.%u", &major, &minor) == 2 &&
	       major == 6 && minor >= 10 && minor < 14;
}

DPE_TEST(link, runs_if_its_entry_can_be_known)
{
	int result = open_gate(self);

	if (variant->tag || variant->flags || !reads_entries_late())
		EXPECT_EQ(0, result);
	EXPECT_TRUE(!result || result == -ESTALE);
}

DPE_TEST(link, runs_or_fails_if_its_entry_is_reused)
{
	int result;

	for (int i = 1; i < RUNS; i++)
		add_run(self, variant, i);
	ASSERT_EQ(0, ring_submit(&self->ring));
	for (int i = 1; i < RUNS; i++)
		EXPECT_EQ(0, next_result(self));
	for (int i = 1; i < RUNS; i++) {
		EXPECT_EQ(1 + i, self->batches[i].args.out_counters.vectors);
		EXPECT_EQ(0, batch_check(&self->batches[i], &self->matrix, 0));
	}

	result = open_gate(self);
	if (variant->flags || !reads_entries_late())
		EXPECT_EQ(0, result);
	EXPECT_TRUE(!result || result == -ESTALE);
}

TEST_HARNESS_MAIN
