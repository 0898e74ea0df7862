// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* What one user can make another wait for, counted in work and not in time. */
#include "engine/engine.h"

#include "util/hogged.h"
#include "util/loaded.h"

/*
 * A turn that is over still finishes the slots in flight, or one step on a tile,
 * which is less. A clean read is 2 units of work, and one that is decoded and put
 * to its checksum 18.
 */
#define SLOT_READS 1024
#define LONGEST_TURN(read_work) \
	(DPE_TURN_WORK + DPE_SLOTS * SLOT_READS * (read_work))

#define LEAST_VECTORS 20

static void watch(struct __test_metadata *_metadata, uid_t uid)
{
	ASSERT_EQ(0, write_text(DEBUGFS "watched_uid", "%u", uid));
	ASSERT_EQ(0, write_text(DEBUGFS "longest_wait", "0"));
}

DPE_TEST(hogged, a_vector_waits_for_one_turn)
{
	bool throttled = variant->load.kind == HOG_THROTTLED_UPLOADS;
	/* The second call to end is one that has been watched whole. */
	unsigned int calls = throttled ? 0 : *self->hog.calls + 2;
	bool noisy = variant->load.kind == HOG_NOISY_BATCHES;
	long long wait, reads = fdinfo(self->hog.matrix.fd, "reads");
	int vectors = 0;

	watch(_metadata, VICTIM_UID);
	ASSERT_EQ(0, seteuid(VICTIM_UID));
	for (; vectors < LEAST_VECTORS || *self->hog.calls < calls; vectors++)
		ASSERT_EQ(0, multiply(&self->victim, 1, 0));
	ASSERT_EQ(0, seteuid(0));

	wait = read_number(DEBUGFS "longest_wait");
	reads = fdinfo(self->hog.matrix.fd, "reads") - reads;
	TH_LOG("%d vectors beside %lld reads waited for %lld of work at most",
	       vectors, reads, wait);
	EXPECT_LE(wait, LONGEST_TURN(noisy ? 18 : 2));
	/* The throttled hog has been asleep in one call all along. */
	if (throttled) {
		EXPECT_EQ(0, atomic_load(self->hog.calls));
		return;
	}
	EXPECT_GT(wait, 0);
	EXPECT_GT(2 * reads, LONGEST_TURN(noisy ? 18 : 2));
}

DPE_TEST(dpe, three_users_get_equal_shares_whatever_their_threads)
{
	struct load load = { HOG_WIDE_INPUTS, 128, 32, .vectors = 64 };
	long long before[3], reads[3], total = 0;
	struct hog hogs[3];

	for (int i = 0; i < 3; i++) {
		load.threads = 2 + 3 * i;
		ASSERT_EQ(0, hog_start(&hogs[i], &load, HOG_UID + i));
	}
	for (int i = 0; i < 3; i++)
		before[i] = fdinfo(hogs[i].matrix.fd, "reads");
	EXPECT_TRUE(EVENTUALLY(fdinfo(hogs[2].matrix.fd, "reads") >
			       before[2] + 10 * DPE_TURN_WORK));
	for (int i = 0; i < 3; i++) {
		reads[i] = fdinfo(hogs[i].matrix.fd, "reads") - before[i];
		total += reads[i];
	}
	TH_LOG("%lld, %lld and %lld reads", reads[0], reads[1], reads[2]);
	for (int i = 0; i < 3; i++) {
		EXPECT_GT(4 * reads[i], total);
		EXPECT_EQ(0, hog_stop(&hogs[i]));
	}
}

static void ignore(int signal)
{
}

/* Return: a process whose one call any SIGUSR1 may interrupt. */
static pid_t start_call(struct matrix *matrix, bool upload)
{
	const struct sigaction action = { .sa_handler = ignore };
	pid_t pid;

	sigaction(SIGUSR1, &action, NULL);
	pid = fork();
	if (!pid)
		_exit(upload ? -matrix_create(matrix, 0) :
			       -multiply(matrix, 1, 0));
	return pid;
}

DPE_TEST(dpe, an_upload_shows_progress_and_if_interrupted_leaves_nothing)
{
	struct matrix large = { .fd = open_device(0),
				.rows = 4096,
				.cols = 464 };
	struct dpe_device_info before = device_info(self->fd);
	char owners[64], owners_now[64];
	pid_t uploader;

	ASSERT_EQ(0, read_text(owners, sizeof(owners), SYSFS "user_tiles"));
	uploader = start_call(&large, true);
	EXPECT_TRUE(EVENTUALLY(fdinfo(large.fd, "upload-written") > 0));
	EXPECT_EQ(before.out_free_tiles - device_info(self->fd).out_free_tiles,
		  fdinfo(large.fd, "upload-tiles"));
	EXPECT_EQ(-EINTR, finish_child(uploader, SIGUSR1));

	EXPECT_EQ(before.out_free_tiles, device_info(self->fd).out_free_tiles);
	EXPECT_EQ(before.out_matrices, device_info(self->fd).out_matrices);
	EXPECT_EQ(0, read_text(owners_now, sizeof(owners_now),
			       SYSFS "user_tiles"));
	EXPECT_STREQ(owners, owners_now);
	EXPECT_EQ(0, fdinfo(large.fd, "memory"));
	EXPECT_EQ(0, fdinfo(large.fd, "upload-tiles"));
	EXPECT_EQ(0, fdinfo(large.fd, "upload-written"));

	/* Made again, it ends however many signals come. */
	uploader = start_call(&large, true);
	EXPECT_TRUE(EVENTUALLY(fdinfo(large.fd, "upload-written") > 0));
	EXPECT_EQ(0, finish_child(uploader, SIGUSR1));
}

DPE_TEST(dpe, a_signal_ends_the_wait_for_a_turn)
{
	long long commands;
	pid_t holder, waiter;

	ASSERT_EQ(0, write_text(DEBUGFS "deadline_ms", "3600000"));
	ASSERT_EQ(0, write_text(DEBUGFS "misbehave", "hang"));
	commands = read_number(SYSFS "queue/commands");
	holder = start_call(&self->matrix, false);
	EXPECT_TRUE(EVENTUALLY(read_number(SYSFS "queue/commands") > commands));
	waiter = start_call(&self->matrix, false);
	EXPECT_TRUE(EVENTUALLY(is_asleep(waiter)));

	EXPECT_EQ(-EINTR, finish_child(waiter, SIGUSR1));
	EXPECT_EQ(SIGKILL, finish_child(holder, SIGKILL));
	ASSERT_EQ(0, write_text(DEBUGFS "deadline_ms", "300"));
	EXPECT_EQ(0, multiply_strictly(&self->matrix));
}

TEST_HARNESS_MAIN
