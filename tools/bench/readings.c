// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* How the time and memory of a fit grow with the number of readings. */
#include <err.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bench.h"
#include "libdpe-cell.h"

#define MILLION 1000000
#define LEVELS 4
#define AGES 3
#define ROUNDS 3
#define PAST_THE_LIMIT (1L << 30)

struct use {
	double seconds;
	double megabytes;
};

static FILE *write_readings(long count)
{
	FILE *file = tmpfile();

	if (!file)
		err(1, "tmpfile");
	fputs("level,age (h),resistance (kOhm)\n", file);
	for (long i = 0; i < count; i++)
		fprintf(file, "%ld,%ld,%.5f\n", i % LEVELS, i % AGES,
			1000 / (10 + 60 * (double)(i % LEVELS) + drand48()));
	if (fflush(file))
		err(1, "cannot write the readings");
	return file;
}

/* Fit in a process of its own, which must get @expected. Return: its least use. */
static struct use measure(FILE *file, int expected)
{
	struct use least = {};
	char path[32];

	snprintf(path, sizeof(path), "/dev/fd/%d", fileno(file));
	for (int round = 0; round < ROUNDS; round++) {
		struct dpe_cell_point *points;
		struct rusage usage;
		pid_t child = fork();
		double seconds;
		int status;

		if (!child)
			_exit(dpe_cell_fit(path, &points) != expected);
		if (child < 0 || wait4(child, &status, 0, &usage) < 0 || status)
			errx(1, "the fit did not give %d", expected);
		seconds = (double)(usage.ru_utime.tv_sec +
				   usage.ru_stime.tv_sec) +
			  (double)(usage.ru_utime.tv_usec +
				   usage.ru_stime.tv_usec) /
				  1e6;
		if (!round || seconds < least.seconds)
			least = (struct use){ seconds, (double)usage.ru_maxrss *
							       1024 / 1e6 };
	}
	fclose(file);
	return least;
}

int main(void)
{
	struct use tenth = measure(write_readings(MILLION / 10), LEVELS * AGES);
	struct use whole = measure(write_readings(MILLION), LEVELS * AGES);
	FILE *huge = write_readings(MILLION / 10);
	struct use refused;

	if (ftruncate(fileno(huge), PAST_THE_LIMIT))
		err(1, "cannot extend the readings");
	refused = measure(huge, -EINVAL);

	bench_heading("A cell from a million readings, in processor time");
	bench_figure("time", whole.seconds, "s");
	bench_figure("peak memory", whole.megabytes, "MB");
	bench_target("time over that of a tenth as many",
		     whole.seconds / tenth.seconds, "x", BENCH_AT_MOST, 12);
	bench_target("memory over that of a tenth as many",
		     whole.megabytes / tenth.megabytes, "x", BENCH_AT_MOST, 12);
	bench_target("time to refuse 1 GiB over that to fit",
		     100 * refused.seconds / whole.seconds, "%", BENCH_AT_MOST,
		     1);
	return 0;
}
