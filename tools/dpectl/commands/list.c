// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <stdlib.h>

#include "dpectl/device/device.h"
#include "dpectl/device/fdinfo.h"
#include "dpectl/device/matrix.h"
#include "dpectl/report/report.h"

struct listing {
	struct json_object *report;
	struct json_object *devices;
	struct json_object *matrices;
	struct json_object *owners;
	const char *spec;
};

static int list_matrix(struct dpe_matrix *matrix, void *context)
{
	struct listing *listing = context;
	struct dpe_matrix_info info;
	struct json_object *row;
	int status = get_matrix_info(matrix, &info, NULL);

	if (status)
		return status;
	row = report_row(listing->matrices);
	report_matrix(row, &info);
	report_string(row, "device", listing->spec);
	return EXIT_DONE;
}

/* A simulated device, or an older driver, does not tell. */
static void list_owners(struct listing *listing, struct dpe_device *device)
{
	char *directory = sysfs_directory(device), *path, line[64];
	FILE *stream;

	if (!directory)
		return;
	path = xasprintf("%s/user_tiles", directory);
	stream = fopen(path, "re");
	free(path);
	free(directory);
	if (!stream)
		return;
	if (!listing->owners)
		listing->owners = report_list(listing->report, "owners");
	while (fgets(line, sizeof(line), stream)) {
		struct json_object *row = report_row(listing->owners);
		char *tiles;

		report_uint(row, "owner", strtoul(line, &tiles, 10));
		report_uint(row, "tiles", strtoul(tiles, NULL, 10));
		report_string(row, "device", listing->spec);
	}
	fclose(stream);
}

static int list_device(struct listing *listing, const char *spec)
{
	struct dpe_device_info info;
	struct dpe_device *device;
	int status;

	if (dpe_open(spec, &device))
		return fail_libdpe();
	listing->spec = dpe_device_spec(device);
	status = get_device_info(device, &info);
	if (!status && listing->devices)
		report_device(report_row(listing->devices), device, &info);
	if (!status)
		status = visit_matrices(device, list_matrix, listing);
	if (!status && !report_is_csv())
		list_owners(listing, device);
	dpe_close(device);
	return status;
}

static int list_all(struct listing *listing)
{
	int status = EXIT_DONE;
	glob_t nodes;

	/* Having no device is no error, but opening one tells why there is none. */
	if (!find_devices(&nodes))
		list_device(listing, NULL);
	for (size_t i = 0; i < nodes.gl_pathc; i++)
		status = list_device(listing, nodes.gl_pathv[i]) ?: status;
	globfree(&nodes);
	return status;
}

static int list(char **args)
{
	struct json_object *report = report_new();
	struct listing listing = { .report = report };
	int status;

	(void)args;
	if (!report_is_csv())
		listing.devices = report_list(report, "devices");
	listing.matrices = report_list(report, "matrices");
	status = chosen_device() ? list_device(&listing, chosen_device()) :
				   list_all(&listing);

	/* One device that cannot be opened does not hide the others. */
	if (listing.spec || !status)
		report_print(report);
	else
		report_free(report);
	return status;
}

const struct command cmd_list = {
	.name = "list",
	.usage = "[--csv]",
	.summary = "list devices and named matrices",
	.description =
		"List every device, or only the one that -d or DPE_DEVICE names, the named matrices that you may use, and the tiles that each user holds, in spares and in private matrices too. --csv gives the matrices alone.\n",
	.examples = "dpectl list\n"
		    "dpectl list --json | jq -r '.matrices[].name'\n",
	.options = table_options,
	.run = list,
};
