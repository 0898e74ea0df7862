// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Saying why a matrix does not fit, and what would. */
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

#include "dpe_hw.h"
#include "libdpe-codec.h"
#include "no_space.h"

/**
 * struct ways - the ways out that have been found
 * @geo: the device
 * @args: the upload that it refused
 * @free_tiles: what a way out may take
 * @text: the list so far
 */
struct ways {
	struct dpe_geometry geo;
	const struct dpe_matrix_create *args;
	s64 free_tiles;
	char text[512];
};

static void __attribute__((format(printf, 2, 3)))
add(struct ways *ways, const char *format, ...)
{
	size_t used = strlen(ways->text);
	char way[96];
	va_list args;

	va_start(args, format);
	vsnprintf(way, sizeof(way), format, args);
	va_end(args);
	snprintf(ways->text + used, sizeof(ways->text) - used, "%s%s",
		 used ? ", or " : "", way);
}

static s64 count(const struct ways *ways, struct dpe_matrix_create args)
{
	return dpe_eng_matrix_tiles(&ways->geo, &args, dpe_pointer(args.data));
}

static bool fits(const struct ways *ways, s64 tiles)
{
	return tiles > 0 && tiles <= ways->free_tiles;
}

static void try_no_spares(struct ways *ways, s64 needed)
{
	u32 spares = ways->args->spare_tiles;

	if (spares && fits(ways, needed - spares))
		add(ways, "lower the spares to %lld",
		    (long long)(ways->free_tiles - (needed - spares)));
}

static void try_all_levels(struct ways *ways)
{
	struct dpe_matrix_create args = *ways->args;

	if (!args.cell_levels || args.cell_levels >= ways->geo.levels)
		return;
	args.cell_levels = ways->geo.levels;
	if (fits(ways, count(ways, args)))
		add(ways, "use all %u cell levels", args.cell_levels);
}

/* A given width fixes the layout, so a row of zeros stands for each band. */
static void try_fewer_bits(struct ways *ways)
{
	struct dpe_matrix_create args = *ways->args;
	s64 bands = DIV_ROUND_UP(args.rows, ways->geo.rows);
	void *zeros = calloc(args.cols, sizeof(s16));

	args.data = dpe_address(zeros);
	args.type = DPE_TYPE_S16;
	args.rows = 1;
	args.spare_tiles = 0;
	for (args.bits = 15; zeros && args.bits >= 2; args.bits--) {
		s64 strips = count(ways, args);

		if (strips > 0 &&
		    fits(ways, bands * strips + ways->args->spare_tiles)) {
			add(ways, "quantize it to %u bits", args.bits);
			break;
		}
	}
	free(zeros);
}

/* Down to the last code that still corrects something. */
static void try_shorter_code(struct ways *ways)
{
	struct dpe_matrix_create args = *ways->args;
	char name[DPE_CODE_SPEC_SIZE];

	for (u32 scheme = DPE_SCHEME_DECTED; scheme >= DPE_SCHEME_SEC;
	     scheme--) {
		args.code = (struct dpe_code){ .scheme = scheme };
		if (fits(ways, count(ways, args))) {
			dpe_code_format(&args.code, name, sizeof(name));
			add(ways, "use the code %s", name);
			return;
		}
	}
}

static void find_ways(struct ways *ways, s64 needed)
{
	if (needed <= ways->geo.tiles)
		add(ways, "close or remove other matrices");
	try_no_spares(ways, needed);
	if (ways->free_tiles && !(ways->args->flags & DPE_CREATE_ENCODED)) {
		try_all_levels(ways);
		try_shorter_code(ways);
		try_fewer_bits(ways);
	}
	if (needed <= ways->geo.tiles)
		return;
	if (ways->args->spare_tiles >= ways->geo.tiles && !ways->text[0])
		add(ways, "do without the spares");
	if (needed - ways->args->spare_tiles > 1)
		add(ways, "multiply by a part of it at a time");
	if (needed <= DPE_HW_MAX_TILES)
		add(ways, "use a device with tiles=%lld", (long long)needed);
}

static int describe(const struct dpe_device *device, const struct ways *ways,
		    s64 needed)
{
	const struct dpe_matrix_create *args = ways->args;
	char code[DPE_CODE_SPEC_SIZE] = "", spares[32] = "", need[256];

	dpe_code_format(&args->code, code, sizeof(code));
	if (args->spare_tiles)
		snprintf(spares, sizeof(spares), " and %u spare%s",
			 args->spare_tiles, args->spare_tiles == 1 ? "" : "s");
	snprintf(need, sizeof(need),
		 "needs %lld tile%s with %s%s, and %lld of %u are free",
		 (long long)needed, needed == 1 ? "" : "s", code, spares,
		 (long long)ways->free_tiles, ways->geo.tiles);

	if (needed > ways->geo.tiles)
		return dpe_fail(
			-ENOSPC,
			"the %u x %u matrix is too large for %s: it %s; %s",
			args->rows, args->cols, dpe_device_noun(device), need,
			ways->text);
	return dpe_fail(-ENOSPC, "%s is %s: the %u x %u matrix %s; %s",
			dpe_device_noun(device),
			ways->free_tiles ? "too full" : "full", args->rows,
			args->cols, need, ways->text);
}

int dpe_explain_room(const struct dpe_device *device,
		     const struct dpe_matrix_create *args, int64_t needed)
{
	struct ways ways = {
		.geo = dpe_device_geometry(device),
		.args = args,
		.free_tiles = args->out_refusal.limit,
	};

	find_ways(&ways, needed);
	return describe(device, &ways, needed);
}
