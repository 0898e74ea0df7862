// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <glob.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "fdinfo.h"

/* The driver's lines come within so many; other files can have thousands. */
#define MAX_FDINFO_LINES 32

char *sysfs_directory(struct dpe_device *device)
{
	const char *spec = dpe_device_spec(device);
	char *link, *directory;
	struct stat node;

	if (is_simulated(spec) || stat(spec, &node))
		return NULL;
	link = xasprintf("/sys/dev/char/%u:%u", major(node.st_rdev),
			 minor(node.st_rdev));
	directory = realpath(link, NULL);
	free(link);
	return directory;
}

static void take_field(struct file_usage *file, const char *key,
		       const char *value)
{
	const struct {
		const char *key;
		uint64_t *number;
	} fields[] = {
		{ "file", &file->id },
		{ "tiles", &file->tiles },
		{ "memory", &file->memory },
		{ "reads", &file->reads },
		{ "busy-ns", &file->busy_ns },
		{ "upload-tiles", &file->upload_tiles },
		{ "upload-written", &file->upload_written },
	};

	if (!strcmp(key, "device"))
		snprintf(file->device, sizeof(file->device), "%.15s", value);
	for (size_t i = 0; i < ARRAY_SIZE(fields); i++)
		if (!strcmp(key, fields[i].key))
			*fields[i].number = strtoull(value, NULL, 10);
}

/* A file that has been closed meanwhile, or is no card's, has no device. */
static struct file_usage read_fdinfo(const char *path)
{
	struct file_usage file = { .pid = (pid_t)strtol(path + strlen("/proc/"),
							NULL, 10) };
	FILE *stream = fopen(path, "re");
	char line[256], key[32], value[32];

	if (!stream)
		return file;
	for (int i = 0;
	     i < MAX_FDINFO_LINES && fgets(line, sizeof(line), stream); i++)
		if (sscanf(line, "dpe-%31[^:]: %31s", key, value) == 2)
			take_field(&file, key, value);
	fclose(stream);
	return file;
}

const struct file_usage *find_file(const struct usage *usage, uint64_t id)
{
	for (size_t i = 0; i < usage->count; i++)
		if (usage->files[i].id == id)
			return &usage->files[i];
	return NULL;
}

struct usage find_usage(const char *directory, const char *pids)
{
	char *pattern = xasprintf("/proc/%s/fdinfo/*", pids);
	const char *name = strrchr(directory, '/') + 1;
	struct usage usage = {};
	glob_t paths = {};

	glob(pattern, GLOB_NOSORT, NULL, &paths);
	for (size_t i = 0; i < paths.gl_pathc; i++) {
		struct file_usage file = read_fdinfo(paths.gl_pathv[i]);

		if (strcmp(file.device, name) != 0 ||
		    find_file(&usage, file.id))
			continue;
		usage.files = must_have(reallocarray(
			usage.files, usage.count + 1, sizeof(file)));
		usage.files[usage.count++] = file;
	}
	globfree(&paths);
	free(pattern);
	return usage;
}
