// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Opening a device, and the calls that concern it as a whole. */
#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "device.h"
#include "dpe_hw.h"
#include "fork.h"

#define SIM_PREFIX "sim:"

static bool is_sim(const char *spec)
{
	return !strncmp(spec, SIM_PREFIX, strlen(SIM_PREFIX));
}

const char *dpe_version(void)
{
	return DPE_VERSION;
}

int dpe_call(const struct dpe_backend *backend, unsigned long request,
	     void *args)
{
	int err;

	do {
		err = backend->call(backend->state, request, args);
	} while (err == -EINTR);
	return err;
}

const char *dpe_device_noun(const struct dpe_device *device)
{
	return is_sim(device->spec) ? "the simulated device" : device->spec;
}

struct dpe_geometry dpe_device_geometry(const struct dpe_device *device)
{
	const struct dpe_device_info *info = &device->info;

	return (struct dpe_geometry){
		.rows = info->out_rows,
		.cols = info->out_cols,
		.tiles = info->out_tiles,
		.levels = info->out_levels,
		.dac_bits = info->out_dac_bits,
		.adc_bits = info->out_adc_bits,
		.nonideal = !!(info->out_caps & DPE_CAP_NONIDEAL),
		.adc_ranging = !!(info->out_caps & DPE_CAP_ADC_RANGING),
	};
}

int dpe_device_error(const struct dpe_device *device, int err,
		     const char *action)
{
	const char *cause = strerror(-err);

	if (err == -ENODEV)
		cause = "the device has been removed";
	else if (err == -EIO)
		cause = "the device does not respond, even after a reset; see dmesg";
	else if (err == -EMFILE)
		cause = "too many matrices are open; close some";
	else if (err == -EDQUOT)
		cause = "your matrices hold as much kernel memory as max_user_memory in sysfs allows; remove some";
	else if (err == -EDOM && is_sim(device->spec))
		cause = "the circuit of a tile cannot be solved to the stated accuracy; lower wire-ohms or the cells' noise";
	else if (err == -ENOTTY)
		cause = "the driver does not know this call";
	return dpe_fail(err, "cannot %s on %s: %s", action,
			dpe_device_noun(device), cause);
}

int dpe_require(const struct dpe_device *device, uint64_t cap,
		const char *feature)
{
	if (device->info.out_caps & cap)
		return 0;
	return dpe_fail(
		-EOPNOTSUPP,
		"the driver of %s is too old for %s; load the module that came with libdpe %s",
		device->spec, feature, DPE_VERSION);
}

int dpe_copy_struct(void *to, size_t size, size_t min_size, const void *from)
{
	const unsigned char *bytes = from;
	uint32_t given;

	memset(to, 0, size);
	memcpy(&given, from, sizeof(given));
	if (given < min_size)
		return -EINVAL;
	for (size_t i = size; i < given; i++)
		if (bytes[i])
			return -E2BIG;

	given = given < size ? given : size;
	memcpy(to, from, given);
	memcpy(to, &given, sizeof(given));
	return 0;
}

int dpe_take_options(void *to, size_t size, size_t min_size, const void *from)
{
	int err;

	if (!from) {
		memset(to, 0, size);
		return 0;
	}
	err = dpe_copy_struct(to, size, min_size, from);
	if (err == -EINVAL)
		dpe_set_error(
			"the options have size %u; set it to their sizeof, %zu",
			*(const uint32_t *)from, size);
	else if (err)
		dpe_set_error("an option is set that libdpe %s does not have",
			      DPE_VERSION);
	return err;
}

static int open_backend(const char *spec, struct dpe_backend *backend)
{
	if (is_sim(spec))
		return dpe_sim_open(spec + strlen(SIM_PREFIX), backend);
	return dpe_kernel_open(spec, backend);
}

int dpe_open(const char *spec, struct dpe_device **device)
{
	struct dpe_device *new;
	int err;

	*device = NULL;
	if (!spec)
		spec = secure_getenv("DPE_DEVICE");
	if (!spec || !*spec)
		spec = "/dev/dpe0";

	if (dpe_fork_status())
		return dpe_no_memory();
	new = calloc(1, sizeof(*new) + strlen(spec) + 1);
	if (!new)
		return dpe_no_memory();
	memcpy(new->spec, spec, strlen(spec) + 1);
	err = open_backend(spec, &new->backend);
	if (err) {
		free(new);
		return err;
	}
	new->users = 1;

	new->info.size = sizeof(new->info);
	err = dpe_get_device_info(new, &new->info);
	if (err == -ENOTTY)
		dpe_set_error("%s is not a dpe device", spec);
	if (err)
		dpe_close(new);
	else
		*device = new;
	return err;
}

void dpe_close(struct dpe_device *device)
{
	if (!device || atomic_fetch_sub(&device->users, 1) != 1)
		return;
	device->backend.close(device->backend.state);
	free(device);
}

const char *dpe_device_spec(const struct dpe_device *device)
{
	return device->spec;
}

int dpe_get_device_info(struct dpe_device *device, struct dpe_device_info *info)
{
	int err = dpe_call(&device->backend, DPE_DEVICE_INFO, info);

	return err ? dpe_device_error(device, err, "get the geometry") : 0;
}

static int no_such_tile(const struct dpe_device *device, uint32_t tile)
{
	return dpe_fail(-EINVAL, "there is no tile %u: they run from 0 to %u",
			tile, device->info.out_tiles - 1);
}

int dpe_get_tile_info(struct dpe_device *device, struct dpe_tile_info *info)
{
	int err;

	if (info->tile >= device->info.out_tiles)
		return no_such_tile(device, info->tile);
	err = dpe_call(&device->backend, DPE_TILE_INFO, info);
	return err ? dpe_device_error(device, err, "query a tile") : 0;
}

static int explain_bad_fault(const struct dpe_device *device,
			     const struct dpe_inject *fault)
{
	const struct dpe_device_info *info = &device->info;

	if (fault->tile >= info->out_tiles)
		return no_such_tile(device, fault->tile);
	if (fault->row >= info->out_rows)
		return dpe_fail(
			-EINVAL,
			"there is no row %u: a tile's rows run from 0 to %u",
			fault->row, info->out_rows - 1);
	if (fault->col >= info->out_cols)
		return dpe_fail(
			-EINVAL,
			"there is no column %u: a tile's columns run from 0 to %u",
			fault->col, info->out_cols - 1);
	if (fault->fault == DPE_FAULT_STICK_CELL &&
	    fault->value >= info->out_levels)
		return dpe_fail(
			-EINVAL,
			"there is no level %llu: a cell's levels run from 0 to %u",
			fault->value, info->out_levels - 1);
	if (fault->fault == DPE_FAULT_L1_ERRORS ||
	    fault->fault == DPE_FAULT_HAMMING_ERRORS)
		return dpe_fail(
			-EINVAL,
			"%llu errors in a read are too many: the limit is %u",
			fault->value,
			fault->fault == DPE_FAULT_L1_ERRORS ?
				DPE_HW_MAX_L1_ERRORS :
				info->out_cols);
	if (fault->fault >= DPE_FAULT_PROGRAM_SIGMA &&
	    fault->fault <= DPE_FAULT_DRIFT)
		return dpe_fail(
			-EINVAL,
			"the rate is out of range: each is at most 1, and so is the sum of stuck-low and stuck-high");
	return dpe_fail(
		-EINVAL,
		"fault %u is unknown, or has a value or place that it cannot take",
		fault->fault);
}

int dpe_inject_fault(struct dpe_device *device, const struct dpe_inject *fault)
{
	struct dpe_inject args;
	int err;

	err = dpe_take_options(&args, sizeof(args),
			       DPE_FIRST_SIZE(struct dpe_inject, value), fault);
	if (err)
		return err;
	args.size = sizeof(args);
	err = dpe_call(&device->backend, DPE_INJECT, &args);
	if (err == -EINVAL)
		return explain_bad_fault(device, &args);
	if (err == -EPERM)
		return dpe_fail(
			err, "%s: injecting faults needs root (CAP_SYS_ADMIN)",
			device->spec);
	return err ? dpe_device_error(device, err, "inject a fault") : 0;
}
