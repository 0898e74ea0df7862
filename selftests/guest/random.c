// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Workers make random ioctls, sound and spoilt, and runs through io_uring, while
 * they are killed, slowed and put in user namespaces, and their device is reset and replugged. DPE_RANDOM_SEED and
 * DPE_RANDOM_SECONDS make this short test a different or a long one.
 */
/* dpe-vm: --iommu --monitor --device seed=1 --device msix=off,tiles=64 */
#include <stdatomic.h>
#include <time.h>

#include "util/calls.h"
#include "util/fixture.h"
#include "util/ring.h"
#include "util/users.h"

#define WORKERS 8
#define FIRST_UID 1000
#define USERS 3
#define MATRICES 3
#define RING_RUNS 4

/* Kinds of matrix that workers pass to each other by name. */
#define SHARED_KINDS 16

/* The workers' steps between two events. */
#define STEPS_BETWEEN_EVENTS 60

/* In memory that all processes share. */
struct totals {
	atomic_ulong steps;
	atomic_ulong spoilt;
	atomic_ulong vectors;
	atomic_ulong ring_runs;
	atomic_ulong cancelled;
	atomic_ulong eio;
	atomic_ulong wrong;
	atomic_ulong surprises;
};

/* Spoilt calls get a file of their own, as they can close or name any handle. */
struct worker {
	struct totals *totals;
	uint64_t random;
	uid_t uid;
	int fd;
	struct matrix matrices[MATRICES];
	struct call_site site;
};

static uint32_t below(uint64_t *random, uint32_t limit)
{
	return next_random(random) % limit;
}

/* The shape and the weights follow from the kind, and so from the name. */
static struct matrix matrix_of_kind(int fd, uint64_t kind)
{
	struct matrix matrix = { .fd = fd, .seed = kind };

	matrix.rows = 1 + below(&kind, 200);
	matrix.cols = 1 + below(&kind, 40);
	return matrix;
}

static int replace_matrix(struct worker *worker, struct matrix *matrix)
{
	uint32_t kind = below(&worker->random, SHARED_KINDS);
	char name[DPE_NAME_SIZE];

	matrix_close(matrix);
	*matrix = matrix_of_kind(worker->fd, kind);
	snprintf(name, sizeof(name), "checked-%u", kind);
	if (below(&worker->random, 2))
		return matrix_open(matrix, name);
	return matrix_create(matrix, 0) ?:
		       matrix_name(matrix, name, below(&worker->random, 2) * 3);
}

static int remove_any_name(struct worker *worker)
{
	struct dpe_matrix_entry entries[64];
	int count = list_names(worker->fd, entries, ARRAY_SIZE(entries));

	if (count <= 0)
		return count;
	count = count < ARRAY_SIZE(entries) ? count : ARRAY_SIZE(entries);
	return remove_name(worker->fd,
			   entries[below(&worker->random, count)].name);
}

/* Have several runs in flight through io_uring, and try to cancel one. */
static int ring_step(struct worker *worker, const struct matrix *matrix)
{
	uint32_t victim = below(&worker->random, RING_RUNS);
	struct batch batches[RING_RUNS];
	struct ring ring;
	int err = 0;

	if (ring_open(&ring, RING_RUNS + 1))
		abort();
	for (int i = 0; i < RING_RUNS; i++) {
		batch_init(&batches[i], matrix, 1 + below(&worker->random, 8),
			   0);
		ring_add_run(&ring, matrix->fd, &batches[i].args, i);
	}
	ring_add_cancel(&ring, victim, RING_RUNS);
	if (ring_submit(&ring))
		abort();

	for (int left = RING_RUNS + 1; left; left--) {
		struct io_uring_cqe done;
		int result;

		if (ring_wait(&ring, &done))
			abort();
		if (done.user_data == RING_RUNS)
			continue;
		result = batch_check(&batches[done.user_data], matrix,
				     done.res);
		batch_free(&batches[done.user_data]);
		worker->totals->ring_runs += !result;
		if (done.user_data == victim &&
		    (result == -EINTR || result == -ECANCELED))
			worker->totals->cancelled++;
		else if (result && err != -EWRONG)
			err = result;
	}
	ring_close(&ring);
	return err;
}

static int sound_step(struct worker *worker)
{
	struct matrix *matrix =
		&worker->matrices[below(&worker->random, MATRICES)];
	uint32_t choice = below(&worker->random, 10);
	uint32_t count = 1 + below(&worker->random, choice == 9 ? 100 : 8);
	int err;

	if (!matrix->handle || choice == 0)
		return replace_matrix(worker, matrix);
	if (choice == 1)
		return remove_any_name(worker);
	if (choice == 3 || choice == 4)
		return ring_step(worker, matrix);

	err = multiply(matrix, count, choice == 2 ? DPE_RUN_NO_RECOVER : 0);
	if (!err)
		worker->totals->vectors += count;
	return err;
}

static uint32_t awkward_word(uint64_t *random)
{
	uint32_t power = 1U << below(random, 32);

	switch (below(random, 5)) {
	case 0:
		return power;
	case 1:
		return power - 1;
	case 2:
		return -below(random, 3);
	case 3:
		return next_random(random);
	default:
		return below(random, 12);
	}
}

/* Pointers only move to where the kernel cannot overwrite the worker's own data. */
static void spoil(struct prepared_call *prepared, const struct call_kind *kind,
		  uint64_t *random)
{
	size_t offset = 4 * below(random, (kind->outputs ?: kind->size) / 4);
	uint32_t word = awkward_word(random);
	static unsigned char *end;

	end = end ?: map_before_hole();
	for (int i = 0; i < prepared->buffer_count; i++) {
		const uint64_t addresses[] = {
			0,
			~(uint64_t)word,
			USER_POINTER(end - word % CALL_BUFFER_SIZE),
		};

		if (offset / 8 == prepared->buffers[i].offset / 8) {
			set_pointer(prepared, i, addresses[below(random, 3)]);
			return;
		}
	}
	memcpy(prepared->args.bytes + offset, &word, sizeof(word));
}

static int spoilt_step(struct worker *worker)
{
	const struct call_kind *kind =
		&call_kinds[below(&worker->random, CALL_KINDS)];
	struct prepared_call prepared;

	prepare_call(&prepared, kind, &worker->site);
	prepared.args.flags = next_random(&worker->random) & kind->flags;
	for (uint32_t count = below(&worker->random, 4); count; count--)
		spoil(&prepared, kind, &worker->random);
	worker->totals->spoilt++;
	return call(worker->site.matrix.fd, kind->cmd, &prepared.args);
}

static bool errno_expected(int err, bool spoilt)
{
	static const int always[] = { 0,      ENODEV, EIO,    EBADMSG,
				      ENOSPC, ENOENT, EEXIST, EACCES };
	static const int if_spoilt[] = { EINVAL, EFAULT, E2BIG,	 EBADF, EBUSY,
					 ERANGE, EDOM,	 EILSEQ, EPERM };

	for (size_t i = 0; i < ARRAY_SIZE(always); i++) {
		if (err == -always[i])
			return true;
	}
	for (size_t i = 0; spoilt && i < ARRAY_SIZE(if_spoilt); i++) {
		if (err == -if_spoilt[i])
			return true;
	}
	return false;
}

/* Work on one pair of open files, until the device goes or the dice say so. */
static void work_on_open_files(struct worker *worker)
{
	struct totals *totals = worker->totals;
	int err;

	do {
		bool spoilt = below(&worker->random, 2);

		err = spoilt ? spoilt_step(worker) : sound_step(worker);
		totals->steps++;
		totals->eio += err == -EIO;
		totals->wrong += err == -EWRONG;
		if (!errno_expected(err, spoilt)) {
			totals->surprises++;
			ksft_print_msg("a %s call gave %s\n",
				       spoilt ? "spoilt" : "sound",
				       strerrorname_np(-err));
			fflush(stdout);
		}
	} while (err != -ENODEV && below(&worker->random, 200));
}

static void work(struct worker *worker)
{
	char name[DPE_NAME_SIZE];

	snprintf(name, sizeof(name), "site-%u", worker->uid);
	for (;;) {
		memset(worker->matrices, 0, sizeof(worker->matrices));
		worker->fd = open_device(0);
		if (worker->fd < 0 || open_site(&worker->site, name)) {
			usleep(50000);
		} else {
			if (seteuid(worker->uid))
				abort();
			work_on_open_files(worker);
			if (seteuid(0))
				abort();
		}
		closefrom(3);
	}
}

FIXTURE(random)
{
	struct totals *totals;
	uint64_t random;
	pid_t workers[WORKERS];
	unsigned int kills, resets, unbinds, replugs, paces, namespaces;
};

typedef FIXTURE_DATA(random) fixture;

/* @owner is that of its user namespace, or negative for none. */
static void start_worker(fixture *self, int index, int owner)
{
	struct worker worker = {
		.totals = self->totals,
		.random = next_random(&self->random),
		.uid = FIRST_UID + index % USERS,
	};

	self->workers[index] = fork();
	if (self->workers[index])
		return;
	if (owner >= 0 && enter_namespace(owner))
		abort();
	work(&worker);
}

static int replace_worker(fixture *self, int owner)
{
	int index = below(&self->random, WORKERS);
	int status = finish_child(self->workers[index], SIGKILL);

	self->kills++;
	start_worker(self, index, owner);
	return status == SIGKILL ? 0 : -ECHILD;
}

static int kill_worker(fixture *self)
{
	return replace_worker(self, -1);
}

static int contain_worker(fixture *self)
{
	self->namespaces++;
	return replace_worker(self, below(&self->random, 2) * FIRST_UID);
}

static int pace_workers(fixture *self)
{
	int first = below(&self->random, WORKERS), err = 0;

	self->paces++;
	for (int pace = 0; !err && pace < PACES; pace++)
		err = set_pace(self->workers[(first + pace) % WORKERS], pace);
	return err;
}

static int reset_device(fixture *self)
{
	self->resets++;
	return write_text(below(&self->random, 2) ? DEBUGFS "reset" :
						    PCI_DEVICE "reset",
			  "1");
}

static int misbehave(fixture *self)
{
	static const char *const ways[] = {
		"hang", "lose-irq", "bad-id", "bad-status", "bad-length",
	};

	return write_text(DEBUGFS "deadline_ms", "1000") ?:
		       write_text(DEBUGFS "misbehave", "%s %u",
				  ways[below(&self->random, ARRAY_SIZE(ways))],
				  below(&self->random, 20));
}

static int change_faults(fixture *self)
{
	uint64_t *random = &self->random;
	int fd = open_device(0), err;

	err = inject(fd, DPE_FAULT_L1_ERRORS, below(random, 3)) ?:
		      inject_at(fd, DPE_FAULT_SHORT_COLUMN, below(random, 32),
				0, below(random, 128), 0);
	close(fd);
	return err   ?:
		       write_text(SYSFS "scrub_interval", "%u",
				  below(random, 3));
}

static int unbind_and_bind(fixture *self)
{
	self->unbinds++;
	return write_text(PCI_DRIVER "unbind", PCI_ADDRESS) ?:
		       write_text(PCI_DRIVER "bind", PCI_ADDRESS);
}

static int replug(fixture *self)
{
	self->replugs++;
	return pull_device() ?: replug_device();
}

static int (*const events[])(fixture *self) = {
	change_faults,	 contain_worker, misbehave, kill_worker,   pace_workers,
	reset_device,	 contain_worker, replug,    change_faults, kill_worker,
	unbind_and_bind, kill_worker,	 misbehave,
};

static unsigned long setting(const char *name, unsigned long fallback)
{
	const char *text = getenv(name);

	return text ? strtoul(text, NULL, 0) : fallback;
}

FIXTURE_SETUP(random)
{
	ASSERT_EQ(0, number_devices_in_order());
	self->totals = mmap(NULL, sizeof(*self->totals), PROT_READ | PROT_WRITE,
			    MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	ASSERT_NE(MAP_FAILED, self->totals);
	self->random = setting("DPE_RANDOM_SEED", 1);
	for (int i = 0; i < WORKERS; i++)
		start_worker(self, i, -1);
}

FIXTURE_TEARDOWN(random)
{
	for (int i = 0; i < WORKERS; i++)
		EXPECT_EQ(SIGKILL, finish_child(self->workers[i], SIGKILL));
	EXPECT_EQ(0, atomic_load(&self->totals->wrong));
	EXPECT_EQ(0, atomic_load(&self->totals->surprises));
	expect_no_leak(_metadata);
}

/* Every event happens once, and then at random. Each wait has its own limit. */
TEST_F_TIMEOUT(random, ioctls, 0)
{
	const time_t end = time(NULL) + setting("DPE_RANDOM_SECONDS", 0);
	struct totals *totals = self->totals;

	for (size_t i = 0; i < ARRAY_SIZE(events) || time(NULL) < end; i++) {
		unsigned long goal = totals->steps + STEPS_BETWEEN_EVENTS;
		size_t event = i < ARRAY_SIZE(events) ?
				       i :
				       below(&self->random, ARRAY_SIZE(events));

		ASSERT_TRUE(EVENTUALLY(totals->steps >= goal));
		ASSERT_EQ(0, events[event](self))
		{
			TH_LOG("in event %zu", event);
		}
	}

	TH_LOG("%lu steps, %lu spoilt; %lu exact vectors, %lu wrong batches, %lu EIO",
	       totals->steps, totals->spoilt, totals->vectors, totals->wrong,
	       totals->eio);
	TH_LOG("%lu exact runs through io_uring, %lu cancelled",
	       totals->ring_runs, totals->cancelled);
	TH_LOG("%u kills, %u resets, %u unbinds, %u replugs", self->kills,
	       self->resets, self->unbinds, self->replugs);
	TH_LOG("%u changes of priority, %u user namespaces", self->paces,
	       self->namespaces);
	EXPECT_GT(atomic_load(&totals->vectors), 0);
	EXPECT_GT(atomic_load(&totals->ring_runs), 0);
}

TEST_HARNESS_MAIN
