// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* A caller that gets no CPU, or that waits, holds up nobody else. */
#include <sys/wait.h>
#include <time.h>

#include "util/hog.h"
#include "util/loaded.h"

/* Seconds that only end a hang. */
#define PATIENCE 300

FIXTURE(starved)
{
	struct matrix victim;
	struct hog hog;
};

FIXTURE_VARIANT(starved)
{
	enum pace pace;
};

/* clang-format off */
FIXTURE_VARIANT_ADD(starved, nice) { PACE_NICE };
FIXTURE_VARIANT_ADD(starved, idle) { PACE_IDLE };
FIXTURE_VARIANT_ADD(starved, capped) { PACE_CAPPED };
/* clang-format on */

FIXTURE_SETUP(starved)
{
	const struct load load = { HOG_WIDE_INPUTS, 128, 32, 256,
				   .pace = variant->pace };

	self->victim = (struct matrix){ open_device(0), .rows = 16, .cols = 8 };
	ASSERT_EQ(0, hog_start(&self->hog, &load, HOG_UID));
}

FIXTURE_TEARDOWN(starved)
{
	EXPECT_EQ(0, hog_stop(&self->hog));
	expect_no_leak(_metadata);
}

static long long cpu_ns(pid_t pid)
{
	struct timespec used;
	clockid_t clock;

	if (clock_getcpuclockid(pid, &clock) || clock_gettime(clock, &used))
		abort();
	return used.tv_sec * 1000000000LL + used.tv_nsec;
}

/* Return: whether the hog had turns between the victim's calls, but never ran. */
static bool goes_on_without(struct __test_metadata *_metadata,
			    const struct hog *hog, struct matrix *victim)
{
	long long cpu = cpu_ns(hog->pid);
	long long reads = fdinfo(hog->matrix.fd, "reads");

	EXPECT_EQ(0, matrix_create(victim, 0));
	EXPECT_EQ(0, multiply(victim, 1, 0));
	EXPECT_EQ(0, matrix_close(victim));
	return fdinfo(hog->matrix.fd, "reads") > reads &&
	       cpu_ns(hog->pid) == cpu;
}

DPE_TEST(starved, turns_do_not_need_their_callers_thread)
{
	long long busy = fdinfo(self->hog.matrix.fd, "busy-ns");
	time_t end = time(NULL) + PATIENCE;

	/* The hog needs some CPU to begin each call. */
	while (!goes_on_without(_metadata, &self->hog, &self->victim))
		ASSERT_LT(time(NULL), end);
	EXPECT_GT(fdinfo(self->hog.matrix.fd, "busy-ns"), busy);
	/* A reset takes the device as sleep and removal do. */
	EXPECT_EQ(0, write_text(PCI_DEVICE "reset", "1"));
}

/* Return: a process that waits for a hung device, and has the turn. */
static pid_t hang(struct __test_metadata *_metadata,
		  const struct matrix *matrix)
{
	long long commands = read_number(SYSFS "queue/commands");
	pid_t pid;

	EXPECT_EQ(0, write_text(DEBUGFS "deadline_ms", "3600000"));
	EXPECT_EQ(0, write_text(DEBUGFS "misbehave", "hang"));
	pid = fork();
	if (!pid)
		_exit(-multiply(matrix, 1, 0));
	EXPECT_TRUE(EVENTUALLY(read_number(SYSFS "queue/commands") > commands));
	return pid;
}

static int read_sysfs(uint32_t id)
{
	return read_number(SYSFS "free_tiles") < 0 ||
	       read_number(SYSFS "counters/reads") < 0 ||
	       read_number(SYSFS "matrices/%u/rows", id) < 0 ||
	       read_number(SYSFS "matrices/%u/counters/reads", id) < 0;
}

/* Removing a matrix's files waits for their readers. */
DPE_TEST(dpe, no_reader_of_sysfs_waits_for_a_turn)
{
	uint32_t id = matrix_info(&self->matrix, NULL).out_id;
	pid_t holder = hang(_metadata, &self->matrix), reader = fork();
	int status = -1;

	if (!reader)
		_exit(read_sysfs(id));
	EXPECT_TRUE(EVENTUALLY(waitpid(reader, &status, WNOHANG) == reader));
	EXPECT_EQ(0, status);
	EXPECT_EQ(0, write_text(PCI_DEVICE "reset", "1"));
	EXPECT_EQ(0, finish_child(holder, 0));
}

static void ignore(int signal)
{
}

/* These are more than one user gets workers for. */
DPE_TEST(dpe, calls_with_no_worker_yet_can_be_interrupted_or_go_on)
{
	const struct sigaction action = { .sa_handler = ignore };
	pid_t holder = hang(_metadata, &self->matrix), waiters[20];
	const int last = ARRAY_SIZE(waiters) - 1;

	ASSERT_EQ(0, sigaction(SIGUSR1, &action, NULL));
	for (int i = 0; i <= last; i++) {
		waiters[i] = fork();
		if (!waiters[i])
			_exit(-multiply(&self->matrix, 1, 0));
		EXPECT_TRUE(EVENTUALLY(is_asleep(waiters[i])));
	}
	EXPECT_EQ(-EINTR, finish_child(waiters[last], SIGUSR1));
	EXPECT_EQ(SIGKILL, finish_child(waiters[last - 1], SIGKILL));

	EXPECT_EQ(0, write_text(PCI_DEVICE "reset", "1"));
	EXPECT_EQ(0, finish_child(holder, 0));
	for (int i = 0; i < last - 1; i++)
		EXPECT_EQ(0, finish_child(waiters[i], 0));
}

TEST_HARNESS_MAIN
