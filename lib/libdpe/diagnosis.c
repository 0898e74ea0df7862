// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Why most vectors of a run failed. Only the matrix's description and counters are
 * at hand, so this is a likely cause and no more.
 */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "device.h"

/* Calibration finds less gain than this, in percent, only behind lossy wires. */
#define WEAK_GAIN 60

static const char *__attribute__((format(printf, 1, 2)))
say(const char *format, ...)
{
	static _Thread_local char line[320];
	va_list args;

	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	return line;
}

/* Return: whether a block's tile has shorted columns that it found no room to skip. */
static bool meets_shorts(struct dpe_matrix *matrix, struct dpe_matrix_info info)
{
	struct dpe_block *blocks = calloc(info.out_blocks, sizeof(*blocks));
	bool found = false;

	info.capacity = info.out_blocks;
	info.blocks = dpe_address(blocks);
	if (blocks && !dpe_get_matrix_info(matrix, &info)) {
		for (uint32_t i = 0; !found && i < info.capacity; i++) {
			struct dpe_tile_info tile = { .size = sizeof(tile),
						      .tile = blocks[i].tile };

			found = !dpe_get_tile_info(matrix->device, &tile) &&
				blocks[i].length + tile.out_shorts >
					matrix->device->info.out_cols;
		}
	}
	free(blocks);
	return found;
}

static const char *without_recovery(const struct dpe_matrix_info *info,
				    const struct dpe_counters *counters)
{
	if (counters->clipped >= counters->failed)
		return say(
			"%llu samples were clipped at the ADC's %u bits; give it more, or turn recovery on",
			counters->clipped, info->out_adc_bits);
	return "recovery is off, so a shorted column or an error beyond the code fails its vector; turn recovery on";
}

static const char *weak_cells(const struct dpe_device_info *device,
			      const struct dpe_matrix_info *info)
{
	uint32_t rows = DIV_ROUND_UP(device->out_rows, 2);
	uint32_t cols = DIV_ROUND_UP(device->out_cols, 2);

	if (info->out_weakest_gain < WEAK_GAIN)
		return say(
			"some cells give only %u%% of their due, so the wires probably lose more than calibration can undo; use smaller tiles, such as rows=%u,cols=%u, or lower wire-ohms",
			info->out_weakest_gain, rows, cols);
	return say(
		"%u of %u blocks do not read back as they were written, so the cells are probably too noisy or the wires too lossy; use fewer cell levels, or smaller tiles, such as rows=%u,cols=%u",
		info->out_worn_blocks, info->out_blocks, rows, cols);
}

const char *dpe_explain_failures(struct dpe_matrix *matrix,
				 const struct dpe_counters *counters,
				 uint32_t run_flags)
{
	struct dpe_matrix_info info = { .size = sizeof(info) };
	uint64_t failed = counters->failed;

	if (run_flags & DPE_RUN_STRICT)
		failed -= min_t(uint64_t, failed, counters->assisted);
	if (!failed || 2 * (failed + counters->assisted) <= counters->vectors ||
	    dpe_get_matrix_info(matrix, &info))
		return NULL;

	if (dpe_is_coarse(&info))
		return say(
			"the ADC's step of %g levels cannot tell digits apart that are %u apart; use a step of at most %u",
			(double)info.out_adc_step / DPE_ADC_STEP_ONE,
			info.out_level_step, info.out_level_step);
	if (run_flags & DPE_RUN_NO_RECOVER)
		return without_recovery(&info, counters);
	if (meets_shorts(matrix, info))
		return "a tile has more shorted columns than its block can step over; upload the matrix again with more free tiles, or with a code such as hamming:tau=1,rho=4";
	if (info.out_weakest_gain < WEAK_GAIN || info.out_worn_blocks)
		return weak_cells(&matrix->device->info, &info);
	return "even reads of a single row have more errors than the code corrects; use fewer cell levels or a stronger code, or let the code 'auto' look for them";
}
