// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* An upload is one system call, so a second thread follows it in fdinfo. */
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "fdinfo.h"
#include "upload_meter.h"

#define LOOK_EVERY_NS 100000000
#define NS_PER_SECOND 1000000000

static char *directory; /* NULL unless the thread runs */
static pthread_t thread;
static sem_t ended;

static bool upload_ends_soon(void)
{
	struct timespec until;

	clock_gettime(CLOCK_REALTIME, &until);
	until.tv_nsec += LOOK_EVERY_NS;
	until.tv_sec += until.tv_nsec / NS_PER_SECOND;
	until.tv_nsec %= NS_PER_SECOND;
	return !sem_timedwait(&ended, &until);
}

static void *follow(void *unused)
{
	while (!upload_ends_soon()) {
		struct usage usage = find_usage(directory, "self");

		for (size_t i = 0; i < usage.count; i++)
			if (usage.files[i].upload_tiles)
				progress("tiles", usage.files[i].upload_written,
					 usage.files[i].upload_tiles);
		free(usage.files);
	}
	return unused;
}

void upload_meter_start(struct dpe_device *device)
{
	directory = isatty(STDERR_FILENO) ? sysfs_directory(device) : NULL;
	if (directory && (sem_init(&ended, 0, 0) ||
			  pthread_create(&thread, NULL, follow, NULL))) {
		free(directory);
		directory = NULL;
	}
}

void upload_meter_stop(void)
{
	if (!directory)
		return;
	sem_post(&ended);
	pthread_join(thread, NULL);
	sem_destroy(&ended);
	progress_end();
	free(directory);
	directory = NULL;
}
