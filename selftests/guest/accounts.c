// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Tiles by owner and their limit, fdinfo, and the alerts for monitors. */
/* dpe-vm: --device tiles=8 --device cell=pcm,tiles=16 */
#include <linux/netlink.h>
#include <poll.h>
#include <sched.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include "libdpe.h"
#include "util/fixture.h"
#include "util/users.h"

#define ROWS 8
#define COLS 4
#define PCM_SYSFS "/sys/class/dpe/dpe1/"
#define UPLOADERS 48

FIXTURE(card)
{
	int fd;
};

FIXTURE_SETUP(card)
{
	self->fd = open_device(0);
	ASSERT_GE(self->fd, 0);
}

FIXTURE_TEARDOWN(card)
{
	expect_no_leak(_metadata);
}

/* Make a matrix of one block and @spares, as the user @uid. */
static int create_as(uid_t uid, int fd, uint32_t spares, struct matrix *matrix)
{
	int err;

	*matrix = (struct matrix){ fd, .rows = ROWS, .cols = COLS,
				   .spare_tiles = spares };
	if (seteuid(uid))
		return -errno;
	err = matrix_create(matrix, 0);
	return seteuid(0) ? -errno : err;
}

static const char *user_tiles(void)
{
	static char text[256];

	return read_text(text, sizeof(text), SYSFS "user_tiles") ?
		       "unreadable" :
		       text;
}

/* Stick the data cells of the matrix's block at 0. */
static int kill_block(const struct matrix *matrix)
{
	struct dpe_block block = {};
	int err = 0;

	matrix_info(matrix, &block);
	for (uint32_t i = 0; !err && i < ROWS * COLS * 4; i++)
		err = inject_at(matrix->fd, DPE_FAULT_STICK_CELL, block.tile,
				i % ROWS, i / ROWS, 0);
	return err;
}

static int scrub(const struct matrix *matrix)
{
	struct dpe_scrub args = { .size = sizeof(args),
				  .handle = matrix->handle };

	return call(matrix->fd, DPE_SCRUB, &args);
}

DPE_TEST(card, each_user_has_a_limit_on_tiles)
{
	struct matrix first, second, other;

	EXPECT_EQ(UINT32_MAX, read_number(SYSFS "max_user_tiles"));
	EXPECT_EQ(-EINVAL, write_text(SYSFS "max_user_tiles", "-1"));
	EXPECT_EQ(-ERANGE, write_text(SYSFS "max_user_tiles", "4294967296"));
	ASSERT_EQ(0, write_text(SYSFS "max_user_tiles", "3"));

	EXPECT_EQ(-EDQUOT, create_as(2000, self->fd, 3, &first));
	EXPECT_STREQ("", user_tiles());
	EXPECT_EQ(0, create_as(2000, self->fd, 1, &first));
	EXPECT_EQ(0, create_as(1000, self->fd, 2, &other));
	EXPECT_EQ(-EDQUOT, create_as(2000, self->fd, 1, &second));
	EXPECT_EQ(0, create_as(2000, self->fd, 0, &second));
	EXPECT_STREQ("1000 3\n2000 3", user_tiles());

	/* A lower limit takes nothing away. */
	ASSERT_EQ(0, write_text(SYSFS "max_user_tiles", "2"));
	EXPECT_EQ(0, multiply(&other, 1, 0));
	EXPECT_EQ(0, matrix_close(&second));
	EXPECT_EQ(-EDQUOT, create_as(2000, self->fd, 0, &second));
	EXPECT_EQ(0, matrix_close(&first));
	EXPECT_EQ(0, create_as(2000, self->fd, 1, &second));
	EXPECT_STREQ("1000 3\n2000 2", user_tiles());
}

/* Return: how many ids of the namespace get a matrix, or a negative errno. */
static int create_as_each_id(int fd)
{
	struct matrix matrix;
	int made = 0;

	for (uid_t i = 0; i < NAMESPACE_UIDS; i++) {
		int err = create_as(NAMESPACE_FIRST_UID + i, fd, 0, &matrix);

		if (err && err != -EDQUOT)
			return err;
		made += !err;
	}
	return made;
}

/* The same in a namespace of @owner's, within @depth - 1 others. */
static int create_in_namespace(int fd, uid_t owner, int depth)
{
	pid_t child = fork();
	struct matrix matrix;
	int status;

	if (!child) {
		if (enter_namespace(owner))
			_exit(255);
		if (depth == 1)
			_exit(create_as_each_id(fd));
		if (seteuid(NAMESPACE_FIRST_UID) || unshare(CLONE_NEWUSER))
			_exit(255);
		matrix = (struct matrix){ fd, .rows = ROWS, .cols = COLS };
		_exit(!matrix_create(&matrix, 0));
	}
	return waitpid(child, &status, 0) == child ? WEXITSTATUS(status) : -1;
}

DPE_TEST(card, the_ids_of_a_namespace_share_its_owners_tiles)
{
	ASSERT_EQ(0, write_text(SYSFS "max_user_tiles", "3"));
	EXPECT_EQ(1, create_in_namespace(self->fd, 2000, 2));
	EXPECT_EQ(2, create_in_namespace(self->fd, 2000, 1));
	EXPECT_STREQ("2000 3", user_tiles());
}

DPE_TEST(card, the_ids_of_a_namespace_share_its_owners_memory)
{
	struct matrix matrix;

	ASSERT_EQ(0, create_as(0, self->fd, 0, &matrix));
	ASSERT_EQ(0, write_text(SYSFS "max_user_memory", "%llu",
				2 * matrix_info(&matrix, NULL).out_memory));
	EXPECT_EQ(2, create_in_namespace(self->fd, 2000, 1));
}

DPE_TEST(card, the_users_of_roots_container_stay_apart)
{
	ASSERT_EQ(0, write_text(SYSFS "max_user_tiles", "1"));
	EXPECT_EQ(NAMESPACE_UIDS, create_in_namespace(self->fd, 0, 1));
	EXPECT_EQ(0, strncmp("200000 1\n200001 1\n", user_tiles(), 18));
}

/* An upload to real cells tries its formats out on a tile first. */
DPE_TEST(card, trials_count_against_the_limit)
{
	struct matrix matrix = { open_device(1), .rows = 16, .cols = 8 };
	uint32_t least = 16, made = 0;
	int status;

	ASSERT_EQ(0, write_text(PCM_SYSFS "max_user_tiles", "2"));
	for (int i = 0; i < UPLOADERS; i++) {
		if (!fork())
			_exit(raise(SIGSTOP) || seteuid(1000) ?
				      EPERM :
				      -matrix_create(&matrix, 0));
		ASSERT_GT(waitpid(-1, NULL, WUNTRACED), 0);
	}
	ASSERT_EQ(0, kill(0, SIGCONT));
	for (int left = UPLOADERS; left;) {
		uint32_t free = device_info(matrix.fd).out_free_tiles;

		least = free < least ? free : least;
		if (waitpid(-1, &status, WNOHANG) <= 0)
			continue;
		left--;
		made += !status;
		EXPECT_TRUE(!status || WEXITSTATUS(status) == EDQUOT);
	}
	EXPECT_EQ(14, least);
	EXPECT_EQ(2, made);
}

DPE_TEST(card, libdpe_explains_the_limit)
{
	const struct dpe_array weights = { "\1", 1, 1, DPE_I8 };
	struct dpe_refusal refusal;
	const struct dpe_upload_options options = {
		.size = sizeof(options),
		.spare_tiles = 4,
		.refusal = &refusal,
	};
	struct dpe_device *device;
	struct dpe_matrix *matrix;

	ASSERT_EQ(0, write_text(SYSFS "max_user_tiles", "3"));
	ASSERT_EQ(0, dpe_open("/dev/dpe0", &device));
	EXPECT_EQ(-EDQUOT, dpe_upload(device, &weights, &options, &matrix));
	EXPECT_EQ(DPE_REASON_USER_TILES, refusal.reason);
	EXPECT_EQ(5, refusal.value);
	EXPECT_EQ(3, refusal.limit);
	EXPECT_NE(NULL, strstr(dpe_last_error(), "needs 5 tiles"));
	EXPECT_NE(NULL, strstr(dpe_last_error(), "max_user_tiles"));
	dpe_close(device);
}

DPE_TEST(card, a_spare_that_gets_used_is_no_longer_charged)
{
	struct matrix matrix;

	ASSERT_EQ(0, create_as(1000, self->fd, 7, &matrix));
	EXPECT_STREQ("1000 8", user_tiles());
	ASSERT_EQ(0, kill_block(&matrix));
	ASSERT_EQ(0, scrub(&matrix));
	EXPECT_EQ(1, device_info(self->fd).out_free_tiles);
	EXPECT_STREQ("1000 7", user_tiles());
	EXPECT_EQ(7, fdinfo(self->fd, "tiles"));
}

DPE_TEST(card, fdinfo_counts_for_each_file)
{
	struct dpe_matrix_info info;
	struct matrix matrix, again;
	int idle = open_device(0);
	long long busy;

	ASSERT_EQ(0, create_as(0, self->fd, 2, &matrix));
	again = matrix;
	ASSERT_EQ(0, matrix_name(&matrix, "twice", 0));
	ASSERT_EQ(0, matrix_open(&again, "twice"));
	busy = fdinfo(self->fd, "busy-ns");
	ASSERT_EQ(0, multiply(&matrix, 10, 0));

	info = matrix_info(&matrix, NULL);
	EXPECT_EQ(3, fdinfo(self->fd, "tiles"));
	EXPECT_EQ(info.out_memory, fdinfo(self->fd, "memory"));
	EXPECT_EQ(info.out_counters.reads + info.out_counters.service_reads,
		  fdinfo(self->fd, "reads"));
	EXPECT_GT(fdinfo(self->fd, "busy-ns"), busy);

	EXPECT_NE(fdinfo(self->fd, "file"), fdinfo(idle, "file"));
	EXPECT_EQ(fdinfo(self->fd, "file"), fdinfo(dup(self->fd), "file"));
	EXPECT_EQ(0, fdinfo(idle, "tiles"));
	EXPECT_EQ(0, fdinfo(idle, "reads"));
	EXPECT_EQ(0, fdinfo(idle, "busy-ns"));
}

struct monitor {
	struct pollfd alerts;
	int uevents;
};

static long long read_alerts(const struct monitor *monitor)
{
	char text[32] = "";

	if (pread(monitor->alerts.fd, text, sizeof(text) - 1, 0) <= 0)
		return -1;
	return strtoll(text, NULL, 10);
}

/* Return: whether a uevent comes, within a minute, that has the variable @pair. */
static bool await_uevent(const struct monitor *monitor, const char *pair)
{
	struct pollfd socket = { .fd = monitor->uevents, .events = POLLIN };
	char text[2048];

	while (poll(&socket, 1, 60000) == 1) {
		ssize_t size = recv(socket.fd, text, sizeof(text), 0);

		if (size > 0 && !strncmp(text, "change@", 7) &&
		    memmem(text, size, pair, strlen(pair) + 1))
			return true;
	}
	return false;
}

DPE_TEST(card, wear_and_failures_wake_a_monitor)
{
	const struct sockaddr_nl kernel = { AF_NETLINK, .nl_groups = 1 };
	struct monitor monitor = {
		.alerts = { open(SYSFS "alerts", O_RDONLY), POLLPRI },
		.uevents = socket(AF_NETLINK, SOCK_DGRAM,
				  NETLINK_KOBJECT_UEVENT),
	};
	struct matrix matrix, filler;

	ASSERT_EQ(0, bind(monitor.uevents, (void *)&kernel, sizeof(kernel)));
	EXPECT_EQ(0, read_alerts(&monitor));
	ASSERT_EQ(0, create_as(0, self->fd, 0, &matrix));
	ASSERT_EQ(0, create_as(0, self->fd, 6, &filler));
	EXPECT_EQ(0, multiply(&matrix, 5, 0));
	EXPECT_EQ(0, poll(&monitor.alerts, 1, 500));

	ASSERT_EQ(0, kill_block(&matrix));
	ASSERT_EQ(0, scrub(&matrix));
	EXPECT_EQ(1, poll(&monitor.alerts, 1, 60000));
	EXPECT_EQ(1, read_alerts(&monitor));
	EXPECT_TRUE(await_uevent(&monitor, "DPE_WORN_TILES=1"));

	EXPECT_EQ(-EBADMSG, multiply(&matrix, 5, DPE_RUN_STRICT));
	EXPECT_EQ(1, poll(&monitor.alerts, 1, 60000));
	EXPECT_EQ(6, read_alerts(&monitor));
	EXPECT_TRUE(await_uevent(&monitor, "DPE_FAILED_VECTORS=5"));
}

DPE_TEST(card, a_defect_map_that_grows_is_charged)
{
	struct matrix matrix, filler, second;
	long long fresh, worn;

	ASSERT_EQ(0, create_as(1000, self->fd, 0, &matrix));
	ASSERT_EQ(0, create_as(0, self->fd, 6, &filler));
	fresh = matrix_info(&matrix, NULL).out_memory;
	ASSERT_EQ(0, kill_block(&matrix));
	ASSERT_EQ(0, scrub(&matrix));
	ASSERT_EQ(0, matrix_close(&filler));

	worn = matrix_info(&matrix, NULL).out_memory;
	EXPECT_GT(worn, fresh);
	EXPECT_EQ(worn, fdinfo(self->fd, "memory"));
	ASSERT_EQ(0, write_text(SYSFS "max_user_memory", "%lld", 2 * fresh));
	EXPECT_EQ(-EDQUOT, create_as(1000, self->fd, 0, &second));
}

TEST_HARNESS_MAIN
