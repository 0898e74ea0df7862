// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* libdpe's notices, each once, though a sweep opens a device for every trial. */
#include <pthread.h>
#include <search.h>
#include <stdlib.h>

#include "dpectl/dpectl.h"

static int compare(const void *a, const void *b)
{
	return strcmp(a, b);
}

void note_once(void *context, const char *line)
{
	static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
	static void *said;

	(void)context;
	pthread_mutex_lock(&lock);
	if (!tfind(line, &said, compare)) {
		note("%s", line);
		must_have(tsearch(must_have(strdup(line)), &said, compare));
	}
	pthread_mutex_unlock(&lock);
}
