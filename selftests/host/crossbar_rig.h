/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* A crossbar with plain arrays around it, for the tests of lib/crossbar. */
#ifndef DPE_CROSSBAR_RIG_H
#define DPE_CROSSBAR_RIG_H

#include "crossbar/physics/model.h"
#include "unit.h"

/**
 * struct rig - a crossbar under test
 * @xbar: the crossbar
 * @config: its options
 * @random: state for unit_random()
 * @tile: the tile that the functions below use
 * @rows: the rows that they drive; all at first
 * @cols: the columns that they read; all at first
 * @adc_bits: the ADC's width for those reads, as in a command; 0 at first
 * @adc_step: likewise
 * @cells: what was last written, to the whole tile
 * @input: a DAC level for each row
 * @samples: the latest read
 */
struct rig {
	struct dpe_xbar *xbar;
	struct dpe_xbar_config config;
	uint64_t random;
	u32 tile;
	u32 rows;
	u32 cols;
	u32 adc_bits;
	u32 adc_step;
	u8 *cells;
	u8 input[DPE_HW_MAX_ROWS];
	u16 samples[DPE_HW_MAX_COLS];
};

struct rig *rig_open(const char *format, ...)
	__attribute__((format(printf, 1, 2)));
void rig_close(struct rig *rig);

void rig_write_random(struct rig *rig);
void rig_write_level(struct rig *rig, u8 level);

/* Drive @count rows from @first with @level, and the others with 0. */
void rig_drive(struct rig *rig, u32 first, u32 count, u8 level);

/* Drive about @percent of the rows, each with a random level. */
void rig_drive_random(struct rig *rig, u32 percent);

/* Read into @rig->samples, and check that the padding is zero. */
void rig_read(struct rig *rig);

/* Return: the sample of a column if there were no fault. */
s32 rig_ideal(const struct rig *rig, u32 col);

/* Inject a fault that has no place. */
void rig_inject(struct rig *rig, u32 fault, u64 value);

/* Fail if @count is more than five deviations from what is expected. */
void assert_binomial(u64 count, u64 trials, double chance);

#endif /* DPE_CROSSBAR_RIG_H */
