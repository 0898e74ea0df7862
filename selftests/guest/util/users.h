/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * What a user can do to its own processes: slow them down, and give them more ids.
 * Functions need root, and return 0 or a negative errno.
 */
#ifndef GUEST_USERS_H
#define GUEST_USERS_H

#include <sys/types.h>

enum pace {
	PACE_FULL,
	PACE_NICE, /* nice 19 */
	PACE_IDLE, /* SCHED_IDLE */
	PACE_CAPPED, /* in a cgroup with a tenth of one CPU */
	PACES,
};

/* Only the cgroup applies to all threads of @pid. */
int set_pace(pid_t pid, enum pace pace);

/* In a namespace, so many uids from the first on stand for subordinate ones. */
#define NAMESPACE_UIDS 8
#define NAMESPACE_FIRST_UID 1000
#define SUBORDINATE_UID 200000

/* Enter a new user namespace of @owner's, and go on as its root, who is uid 0. */
int enter_namespace(uid_t owner);

#endif /* GUEST_USERS_H */
