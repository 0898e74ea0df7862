/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * A user who takes all that a device will give, for tests and for the benchmark.
 * Functions return 0 or a negative errno.
 */
#ifndef GUEST_HOG_H
#define GUEST_HOG_H

#include <stdatomic.h>

#include "device.h"
#include "users.h"

#define HOG_UID 1000
#define VICTIM_UID 1001
#define HOG_BUSY_LOOPS 4

enum hog_kind {
	HOG_BATCHES,
	HOG_NOISY_BATCHES, /* at program-sigma=0.02 */
	HOG_WIDE_INPUTS, /* inputs of 65535, and samples of at most 3 */
	HOG_UPLOADS,
	HOG_THROTTLED_UPLOADS, /* in a cgroup with memory.high=1M */
	HOG_CHURN, /* wide inputs, beside matrices that it watches in sysfs and closes */
};

/* What the hog does over and over, in each of its threads (0 means one). */
struct load {
	enum hog_kind kind;
	uint32_t rows;
	uint32_t cols;
	uint32_t vectors;
	uint32_t threads;
	int minor;
	enum pace pace; /* a low priority comes with busy loops to yield to */
};

/* @matrix has the hog's file, and unless it uploads the handle that it runs. */
struct hog {
	struct load load;
	struct matrix matrix;
	uid_t uid;
	pid_t pid;
	pid_t loops[HOG_BUSY_LOOPS];
	atomic_uint *calls; /* that have ended */
};

/* Start a process of the user @uid, and wait until it is under way. */
int hog_start(struct hog *hog, const struct load *load, uid_t uid);

/* Return: 0 if no call of the hog's failed or gave a wrong result. */
int hog_stop(struct hog *hog);

#endif /* GUEST_HOG_H */
