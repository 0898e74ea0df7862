// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <errno.h>
#include <sched.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include "device.h"
#include "system.h"
#include "users.h"

#define CGROUPS "/sys/fs/cgroup/"
#define CAPPED CGROUPS "dpe-capped/"

static int cap(pid_t pid)
{
	if (write_text(CGROUPS "cgroup.subtree_control", "+cpu") ||
	    (mkdir(CAPPED, 0755) && errno != EEXIST))
		return -EIO;
	return write_text(CAPPED "cpu.max", "10000 100000") ?:
		       write_text(CAPPED "cgroup.procs", "%d", pid);
}

int set_pace(pid_t pid, enum pace pace)
{
	const struct sched_param none = {};

	if (sched_setscheduler(
		    pid, pace == PACE_IDLE ? SCHED_IDLE : SCHED_OTHER, &none) ||
	    setpriority(PRIO_PROCESS, pid, pace == PACE_NICE ? 19 : 0))
		return -errno;
	if (pace == PACE_CAPPED)
		return cap(pid);
	return write_text(CGROUPS "cgroup.procs", "%d", pid);
}

/* Write the maps of @pid once a byte comes from @go. */
static int map_ids(pid_t pid, int go)
{
	char path[64], byte;
	int err;

	if (read(go, &byte, 1) != 1)
		return -EPIPE;
	snprintf(path, sizeof(path), "/proc/%d/uid_map", pid);
	err = write_text(path, "0 0 1\n%u %u %u", NAMESPACE_FIRST_UID,
			 SUBORDINATE_UID, NAMESPACE_UIDS);
	snprintf(path, sizeof(path), "/proc/%d/gid_map", pid);
	return err ?: write_text(path, "0 0 1");
}

int enter_namespace(uid_t owner)
{
	pid_t self = getpid(), mapper;
	int go[2], err = 0, mapped;

	if (pipe(go))
		return -errno;
	mapper = fork();
	if (!mapper) {
		close(go[1]);
		_exit(-map_ids(self, go[0]));
	}
	if (seteuid(owner) || unshare(CLONE_NEWUSER) ||
	    write(go[1], "", 1) != 1)
		err = -errno;
	close(go[0]);
	close(go[1]);
	mapped = finish_child(mapper, 0);
	if (err || mapped)
		return err ?: mapped;
	return seteuid(0) ? -errno : 0;
}
