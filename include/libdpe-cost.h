/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * An estimate of the energy, time and area that a batch would take on silicon.
 * It prices counted events with a table of published figures, and measures
 * nothing. Documentation/energy.rst has the formulas and the assumptions.
 *
 * An estimate needs no device. Errors and sizes are as in libdpe.h.
 */
#ifndef LIBDPE_COST_H
#define LIBDPE_COST_H

#include "libdpe.h"

#ifdef __cplusplus
extern "C" {
#endif

struct dpe_trials;

/**
 * struct dpe_cost_table - what each event costs
 * @size: sizeof(struct dpe_cost_table)
 * @reserved: zero
 * @adc_pj: a conversion of @adc_bits
 * @adc_bits: the width at which @adc_pj holds; other widths are scaled
 * @dac_pj: a row driven, for each bit of the DAC
 * @cell_pj: a cell read
 * @shift_add_pj: a sample held, shifted and added
 * @registers_pj: the registers of a 128 x 128 tile, for a read
 * @write_pj: a cell written and verified
 * @read_ns: a read of a tile
 * @write_ns: a row written and verified
 * @tile_um2: a 128 x 128 tile with its converters and registers
 * @multiply_pj: a digital multiplication of 8 by 8 bits
 * @add_pj: a digital addition of 32 bits
 * @sram_pj: a byte fetched from SRAM
 * @dram_pj: a byte fetched from DRAM
 *
 * Get one from dpe_cost_table_read(), then change what you like.
 */
struct dpe_cost_table {
	uint32_t size;
	uint32_t reserved;
	double adc_pj;
	double adc_bits;
	double dac_pj;
	double cell_pj;
	double shift_add_pj;
	double registers_pj;
	double write_pj;
	double read_ns;
	double write_ns;
	double tile_um2;
	double multiply_pj;
	double add_pj;
	double sram_pj;
	double dram_pj;
};

/**
 * struct dpe_cost_batch - the work to price
 * @size: sizeof(struct dpe_cost_batch)
 * @run_flags: the DPE_RUN_* that it ran with
 * @input_bits: width of its inputs, up to 16; 0 means 8
 * @reserved: zero
 * @device: the device that it ran on
 * @matrix: its matrix; the blocks are not needed
 * @counters: its events
 * @upload: the matrix's counters right after it was made, or NULL
 * @table: the figures, or NULL for the built-in ones
 * @trials: what dpe_get_trials() gives for the matrix. With @upload, each trial is
 *	then priced as it ran, and not as a part of the matrix's calibration.
 */
struct dpe_cost_batch {
	uint32_t size;
	uint32_t run_flags;
	uint32_t input_bits;
	uint32_t reserved;
	const struct dpe_device_info *device;
	const struct dpe_matrix_info *matrix;
	const struct dpe_counters *counters;
	const struct dpe_counters *upload;
	const struct dpe_cost_table *table;
	const struct dpe_trials *trials;
};

/**
 * enum dpe_cost_part - where the energy goes
 * @DPE_COST_ADC: conversions
 * @DPE_COST_DAC: driving rows
 * @DPE_COST_ARRAY: current through the cells
 * @DPE_COST_SHIFT_ADD: making results of samples
 * @DPE_COST_REGISTERS: the tiles' input and output registers
 * @DPE_COST_WRITES: cells written again, to repair them
 * @DPE_COST_DECODING: the host's syndromes and corrections
 * @DPE_COST_CHECKSUMS: the host's checksums of single reads
 * @DPE_COST_VERIFY: the host's end-to-end check
 * @DPE_COST_CALIBRATION: the host's corrections for gains and offsets
 * @DPE_COST_COMPENSATION: the host's subtraction of known defects
 * @DPE_COST_MAX_PARTS: room for parts
 */
enum dpe_cost_part {
	DPE_COST_ADC = 0,
	DPE_COST_DAC = 1,
	DPE_COST_ARRAY = 2,
	DPE_COST_SHIFT_ADD = 3,
	DPE_COST_REGISTERS = 4,
	DPE_COST_WRITES = 5,
	DPE_COST_DECODING = 6,
	DPE_COST_CHECKSUMS = 7,
	DPE_COST_VERIFY = 8,
	DPE_COST_CALIBRATION = 9,
	DPE_COST_COMPENSATION = 10,
	DPE_COST_MAX_PARTS = 16,
};

/**
 * struct dpe_cost - the estimate for a whole batch
 * @size: sizeof(struct dpe_cost)
 * @reserved: zero
 * @energy_j: the sum of @parts_j
 * @latency_s: the time, with all tiles working at once
 * @area_mm2: the matrix's tiles, spares included
 * @digital_energy_j: the arithmetic of a digital product of the same size
 * @digital_sram_energy_j: that, with each weight fetched from SRAM at each use
 * @digital_dram_energy_j: the same from DRAM
 * @upload_energy_j: the upload, which is no part of @energy_j; NaN if unknown
 * @upload_latency_s: its time; NaN if unknown
 * @parts_j: energy by enum dpe_cost_part
 */
struct dpe_cost {
	uint32_t size;
	uint32_t reserved;
	double energy_j;
	double latency_s;
	double area_mm2;
	double digital_energy_j;
	double digital_sram_energy_j;
	double digital_dram_energy_j;
	double upload_energy_j;
	double upload_latency_s;
	double parts_j[DPE_COST_MAX_PARTS];
};

/**
 * dpe_cost_table_read() - get the built-in figures, or a file's
 * @path: lines of a name and a value, or NULL. Figures that it leaves out keep
 *	their built-in values.
 * @table: has its size set, and gets the figures; unchanged on failure
 */
int dpe_cost_table_read(const char *path, struct dpe_cost_table *table);

/**
 * dpe_cost_figure_name() - name a figure of struct dpe_cost_table
 * @index: its position, from 0
 *
 * Return: the name, or NULL after the last figure.
 */
const char *dpe_cost_figure_name(unsigned int index);

/**
 * dpe_cost_figure_meaning() - say in a few words what a figure prices
 * @index: as for dpe_cost_figure_name()
 */
const char *dpe_cost_figure_meaning(unsigned int index);

/**
 * dpe_cost_figure_value() - read a figure by position
 * @table: the table
 * @index: as for dpe_cost_figure_name()
 */
double dpe_cost_figure_value(const struct dpe_cost_table *table,
			     unsigned int index);

/**
 * dpe_cost_part_name() - name a part, such as "adc"
 * @part: enum dpe_cost_part
 *
 * Return: the name, or NULL after the last part in use.
 */
const char *dpe_cost_part_name(unsigned int part);

/**
 * dpe_get_trials() - get the record of the trials that DPE_CODE_AUTO made
 * @matrix: the matrix that dpe_upload() gave
 * @size: gets the record's size in bytes, or NULL. A copy of them serves as well.
 *
 * Return: the record, which lasts until @matrix is closed, or NULL if it has none.
 */
const struct dpe_trials *dpe_get_trials(const struct dpe_matrix *matrix,
					size_t *size);

/**
 * dpe_cost_estimate() - estimate what a batch cost
 * @batch: the batch
 * @cost: has its size set, and gets the estimate
 *
 * Return: -EOPNOTSUPP if the driver is too old to count what is priced.
 */
int dpe_cost_estimate(const struct dpe_cost_batch *batch,
		      struct dpe_cost *cost);

#ifdef __cplusplus
}
#endif

#endif /* LIBDPE_COST_H */
