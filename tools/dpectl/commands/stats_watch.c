// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* dpectl stats --watch: a card's use by process. */
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "dpectl/device/device.h"
#include "dpectl/device/fdinfo.h"

#define CLEAR_SCREEN "\033[H\033[J"

struct sample {
	struct usage usage;
	double seconds;
};

static struct sample take_sample(const char *directory)
{
	struct sample sample = { .usage = find_usage(directory, "[0-9]*") };
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	sample.seconds = (double)now.tv_sec + (double)now.tv_nsec / 1e9;
	return sample;
}

/* A process that has ended since leaves its user and its command unknown. */
static void report_identity(struct json_object *row, pid_t pid)
{
	char path[32], command[64] = "";
	struct stat owner = {};
	FILE *stream;
	bool known;

	snprintf(path, sizeof(path), "/proc/%d", pid);
	known = !stat(path, &owner);
	snprintf(path, sizeof(path), "/proc/%d/comm", pid);
	stream = fopen(path, "re");
	if (stream) {
		if (fgets(command, sizeof(command), stream))
			command[line_length(command)] = '\0';
		fclose(stream);
	}
	report_uint(row, "pid", pid);
	report_count(row, "user", known, owner.st_uid);
	report_string(row, "command", command[0] ? command : NULL);
}

/* Differences are taken for each file, as libdpe opens one for each matrix. */
static void add_file(struct file_usage *sum, const struct file_usage *file,
		     const struct usage *earlier)
{
	const struct file_usage *before = find_file(earlier, file->id);

	sum->tiles += file->tiles + file->upload_tiles;
	sum->memory += file->memory;
	sum->reads += file->reads - (before ? before->reads : 0);
	sum->busy_ns += file->busy_ns - (before ? before->busy_ns : 0);
}

static void report_processes(struct json_object *table,
			     const struct sample *now,
			     const struct sample *earlier)
{
	const struct file_usage *files = now->usage.files;
	double seconds = now->seconds - earlier->seconds;

	for (size_t i = 0; i < now->usage.count;) {
		struct file_usage sum = { .pid = files[i].pid };
		struct json_object *row;

		for (; i < now->usage.count && files[i].pid == sum.pid; i++)
			add_file(&sum, &files[i], &earlier->usage);
		if (sum.pid == getpid())
			continue;
		row = report_row(table);
		report_identity(row, sum.pid);
		report_uint(row, "tiles", sum.tiles);
		report_uint(row, "memory", sum.memory);
		report_uint(row, "reads_per_s",
			    (uint64_t)((double)sum.reads / seconds));
		report_real(row, "busy_percent",
			    (double)sum.busy_ns / 1e7 / seconds, 3);
	}
}

static int print_interval(struct dpe_device *device, const struct sample *now,
			  const struct sample *earlier)
{
	struct dpe_device_info info;
	struct json_object *report;
	int status = get_device_info(device, &info);

	if (status)
		return status;
	report = report_new();
	report_string(report, "device", dpe_device_spec(device));
	report_uint(report, "free_tiles", info.out_free_tiles);
	report_processes(report_list(report, "processes"), now, earlier);
	if (report_is_text() && isatty(STDOUT_FILENO))
		fputs(CLEAR_SCREEN, stdout);
	report_print(report);
	return finish_output(EXIT_DONE);
}

int watch_device(struct dpe_device *device, uint32_t seconds, uint32_t count)
{
	char *directory = sysfs_directory(device);
	int status = EXIT_DONE;
	struct sample earlier;

	if (!directory)
		return fail(
			"--watch needs a card that processes share, and %s is none",
			dpe_device_spec(device));
	if (geteuid())
		note("only root sees the processes of other users; 'dpectl list' shows their tiles");

	earlier = take_sample(directory);
	for (uint32_t done = 0; !status && (!count || done < count); done++) {
		struct sample now;

		sleep(seconds);
		now = take_sample(directory);
		status = print_interval(device, &now, &earlier);
		free(earlier.usage.files);
		earlier = now;
	}
	free(earlier.usage.files);
	free(directory);
	return status;
}
