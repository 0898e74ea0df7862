// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "device.h"

#define SHORT_LIFE "a sim: device ends with the process"

const char *chosen_device(void)
{
	const char *spec = globals.device ?: getenv("DPE_DEVICE");

	return spec && *spec ? spec : NULL;
}

bool is_simulated(const char *spec)
{
	return spec && !strncmp(spec, "sim:", 4);
}

int open_device(struct dpe_device **device)
{
	return dpe_open(chosen_device(), device) ? fail_libdpe() : EXIT_DONE;
}

size_t find_devices(glob_t *nodes)
{
	*nodes = (glob_t){};
	glob("/dev/dpe[0-9]*", 0, NULL, nodes);
	return nodes->gl_pathc;
}

void note_if_simulated(struct dpe_device *device, const char *consequence)
{
	if (is_simulated(dpe_device_spec(device)))
		note(SHORT_LIFE ", so %s", consequence);
}

int with_device(int (*work)(struct dpe_device *device, char **args),
		char **args)
{
	struct dpe_device *device;
	int status = open_device(&device);

	if (status)
		return status;
	status = work(device, args);
	dpe_close(device);
	return status;
}

int get_device_info(struct dpe_device *device, struct dpe_device_info *info)
{
	*info = (struct dpe_device_info){ .size = sizeof(*info) };
	return dpe_get_device_info(device, info) ? fail_libdpe() : EXIT_DONE;
}

int advance_clock(struct dpe_device *device, uint32_t seconds)
{
	const struct dpe_inject ageing = {
		.size = sizeof(ageing),
		.fault = DPE_FAULT_ADVANCE_CLOCK,
		.value = seconds,
	};

	return dpe_inject_fault(device, &ageing);
}

void report_device(struct json_object *parent, struct dpe_device *device,
		   const struct dpe_device_info *info)
{
	report_string(parent, "device", dpe_device_spec(device));
	report_uint(parent, "rows", info->out_rows);
	report_uint(parent, "cols", info->out_cols);
	report_uint(parent, "levels", info->out_levels);
	report_uint(parent, "tiles", info->out_tiles);
	report_uint(parent, "free_tiles", info->out_free_tiles);
	report_uint(parent, "matrices", info->out_matrices);
}

int get_matrix_info(struct dpe_matrix *matrix, struct dpe_matrix_info *info,
		    struct dpe_block **blocks)
{
	*info = (struct dpe_matrix_info){ .size = sizeof(*info) };
	if (dpe_get_matrix_info(matrix, info))
		return fail_libdpe();
	if (!blocks)
		return EXIT_DONE;

	*blocks = xcalloc(info->out_blocks, sizeof(**blocks));
	info->blocks = (uintptr_t)*blocks;
	info->capacity = info->out_blocks;
	return dpe_get_matrix_info(matrix, info) ? fail_libdpe() : EXIT_DONE;
}

int fail_name(struct dpe_device *device, const char *name, int err)
{
	if (!access(name, F_OK) && (err == -ENOENT || err == -EINVAL))
		return fail(
			"'%s' is a file, not the name of an uploaded matrix: see 'dpectl upload' and 'dpectl matmul'",
			name);
	if (err != -ENOENT)
		return fail_libdpe();
	if (is_simulated(dpe_device_spec(device)))
		return fail("no matrix is named '%s': " SHORT_LIFE
			    ", so use 'dpectl matmul' there",
			    name);
	return fail("no matrix is named '%s' on %s: see 'dpectl list'", name,
		    dpe_device_spec(device));
}

int open_named(struct dpe_device *device, const char *name,
	       struct dpe_matrix **matrix)
{
	int err = dpe_open_matrix(device, name, matrix);

	return err ? fail_name(device, name, err) : EXIT_DONE;
}

int with_matrix(matrix_work *work, char **args)
{
	struct dpe_device *device = NULL;
	struct dpe_matrix *matrix = NULL;
	int status = open_device(&device);

	if (!status)
		status = open_named(device, args[0], &matrix);
	if (!status)
		status = work(device, matrix, args);
	dpe_close_matrix(matrix);
	dpe_close(device);
	return status;
}

int visit_matrices(struct dpe_device *device, matrix_visitor *visit,
		   void *context)
{
	struct dpe_matrix_entry *entries;
	int count = dpe_list(device, &entries), status = EXIT_DONE;

	if (count < 0)
		return fail_libdpe();
	for (int i = 0; i < count && !status; i++) {
		struct dpe_matrix *matrix;
		int err = dpe_open_matrix(device, entries[i].name, &matrix);

		/* It may have been removed since the list was made. */
		if (!err) {
			status = visit(matrix, context);
			dpe_close_matrix(matrix);
		} else if (err != -ENOENT) {
			status = fail_libdpe();
		}
	}
	free(entries);
	return status;
}
