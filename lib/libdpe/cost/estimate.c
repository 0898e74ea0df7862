// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Counters times figures, in picojoules and nanoseconds until the last step. */
#include <errno.h>
#include <math.h>
#include <stdbool.h>
#include <string.h>

#include "ecc/ecc.h"
#include "figures.h"
#include "libdpe/device.h"
#include "libdpe/trials.h"

#define PICO 1e-12
#define NANO 1e-9
#define MM2_PER_UM2 1e-6

/* The rows and columns together of the tile that the figures describe. */
#define REFERENCE_EDGE 256

/* Widths of the host's operands. */
#define CHECKSUM_BITS 32
#define RESIDUE_BITS 61
#define GAIN_BITS 16
#define DEFECT_BYTES 4

/* About the multiply-adds that a calibration spends on each of its samples. */
#define FIT_TERMS 40

static const char *const part_names[DPE_COST_MAX_PARTS] = {
	[DPE_COST_ADC] = "adc",
	[DPE_COST_DAC] = "dac",
	[DPE_COST_ARRAY] = "array",
	[DPE_COST_SHIFT_ADD] = "shift_add",
	[DPE_COST_REGISTERS] = "registers",
	[DPE_COST_WRITES] = "writes",
	[DPE_COST_DECODING] = "decoding",
	[DPE_COST_CHECKSUMS] = "checksums",
	[DPE_COST_VERIFY] = "verify",
	[DPE_COST_CALIBRATION] = "calibration",
	[DPE_COST_COMPENSATION] = "compensation",
};

const char *dpe_cost_part_name(unsigned int part)
{
	return part < DPE_COST_MAX_PARTS ? part_names[part] : NULL;
}

/* Energy of a conversion, for ratios only: geometric between the known widths. */
static double adc_curve(double bits)
{
	static const struct {
		double bits, pj;
	} known[] = { { 4, 0.92 },  { 6, 1.07 },  { 8, 1.71 }, { 9, 2.34 },
		      { 10, 3.31 }, { 12, 7.17 }, { 14, 65.6 } };
	size_t i = 1;

	while (i + 1 < ARRAY_SIZE(known) && known[i].bits < bits)
		i++;
	return known[i].pj * pow(known[i - 1].pj / known[i].pj,
				 (known[i].bits - bits) /
					 (known[i].bits - known[i - 1].bits));
}

/* Converters and registers line a tile's edges, and dwarf its cells. */
static double tile_scale(const struct dpe_device_info *device)
{
	return ((double)device->out_rows + device->out_cols) / REFERENCE_EDGE;
}

/* A multiplier grows with the product of its widths, an adder with its own. */
static double multiply_add(const struct dpe_cost_table *table, double a_bits,
			   double b_bits)
{
	return table->multiply_pj * a_bits * b_bits / (8 * 8) +
	       table->add_pj * ceil((a_bits + b_bits) / 32);
}

static double all_reads(const struct dpe_counters *events)
{
	return (double)events->reads + (double)events->service_reads;
}

/* The array and what surrounds it, which uploads and runs use alike. */
static void price_tiles(const struct dpe_cost_batch *batch,
			const struct dpe_counters *events, double *parts)
{
	const struct dpe_cost_table *table = batch->table;
	const struct dpe_device_info *device = batch->device;
	double samples = (double)events->conversions;

	parts[DPE_COST_ADC] = samples * table->adc_pj *
			      adc_curve(batch->matrix->out_adc_bits) /
			      adc_curve(table->adc_bits);
	parts[DPE_COST_DAC] = (double)events->driven_rows * table->dac_pj *
			      device->out_dac_bits;
	parts[DPE_COST_ARRAY] = (double)events->cell_reads * table->cell_pj;
	parts[DPE_COST_SHIFT_ADD] = samples * table->shift_add_pj;
	parts[DPE_COST_REGISTERS] = all_reads(events) * table->registers_pj *
				    tile_scale(device);
	parts[DPE_COST_WRITES] = (double)events->cell_writes * table->write_pj;
}

static uint32_t cell_levels(const struct dpe_cost_batch *batch)
{
	return batch->matrix->out_cell_levels ?: batch->device->out_levels;
}

/*
 * Return: what a sample's share of the syndromes costs, or NAN for no known code.
 * A coefficient must tell a column and a sign; that of a parity check is 1.
 */
static double syndrome_price(const struct dpe_cost_batch *batch)
{
	const struct dpe_device_info *device = batch->device;
	double term = multiply_add(batch->table, batch->matrix->out_adc_bits,
				   ceil(log2(2.0 * device->out_cols)));
	struct dpe_ecc_info code;

	if (dpe_ecc_describe(&batch->matrix->out_code, cell_levels(batch), 1,
			     &code))
		return NAN;
	if (code.scheme == DPE_SCHEME_HAMMING)
		return (code.correctable + code.detectable + code.erasures) *
		       term;
	return code.correctable * term +
	       (code.detectable > code.correctable ? batch->table->add_pj : 0);
}

static double calibrated_share(const struct dpe_matrix_info *matrix)
{
	return (double)matrix->out_calibrated_blocks / matrix->out_blocks;
}

/* Fitting gains and offsets to service reads, at an upload or after drift. */
static double fit_price(const struct dpe_cost_batch *batch,
			const struct dpe_counters *events)
{
	double samples = (double)events->conversions *
			 (double)events->service_reads /
			 fmax(all_reads(events), 1);

	return samples * calibrated_share(batch->matrix) * FIT_TERMS *
	       multiply_add(batch->table, GAIN_BITS, GAIN_BITS);
}

/* The host's work on samples, taking each read to be of the mean size. */
static void price_reads(const struct dpe_cost_batch *batch, double *parts)
{
	const struct dpe_counters *events = batch->counters;
	const struct dpe_cost_table *table = batch->table;
	double total = fmax(all_reads(events), 1);
	double cols = (double)events->conversions / total;
	double rows = (double)events->driven_rows / total;
	double bits = batch->matrix->out_adc_bits;
	double reads = (double)events->reads;
	double dirty = (double)events->corrected_reads +
		       (double)events->rejected_reads;
	double calibrated = reads * calibrated_share(batch->matrix);
	double rescaled = reads * batch->matrix->out_rescaled_blocks /
			  batch->matrix->out_blocks;

	/* A dirty read has its syndromes taken again, and its errors sought. */
	parts[DPE_COST_DECODING] = (reads + 2 * dirty) * cols *
				   syndrome_price(batch);
	parts[DPE_COST_CHECKSUMS] =
		(double)events->checksums *
		(cols * multiply_add(table, bits, CHECKSUM_BITS) +
		 rows * table->add_pj);
	parts[DPE_COST_CALIBRATION] =
		(2 * calibrated + rescaled) * cols *
			multiply_add(table, bits, GAIN_BITS) +
		calibrated * rows * table->add_pj + fit_price(batch, events);
	parts[DPE_COST_COMPENSATION] =
		(double)events->compensations *
		(table->add_pj + DEFECT_BYTES * table->sram_pj);
}

/* The host's work on whole vectors. */
static void price_vectors(const struct dpe_cost_batch *batch, double *parts)
{
	const struct dpe_counters *events = batch->counters;
	const struct dpe_cost_table *table = batch->table;
	double rows = batch->matrix->out_rows, cols = batch->matrix->out_cols;
	double vectors = (double)events->vectors;
	double results = vectors + (double)events->verify_failures;

	if (batch->matrix->out_offset)
		parts[DPE_COST_SHIFT_ADD] += vectors * (rows + cols) *
					     table->add_pj;
	if (dpe_is_coarse(batch->matrix))
		parts[DPE_COST_SHIFT_ADD] +=
			vectors * cols *
			multiply_add(table,
				     batch->matrix->out_adc_bits +
					     batch->input_bits,
				     GAIN_BITS);
	if (batch->run_flags & DPE_RUN_NO_VERIFY)
		return;
	parts[DPE_COST_VERIFY] =
		vectors * rows *
			multiply_add(table, batch->input_bits, RESIDUE_BITS) +
		results * cols *
			multiply_add(table, RESIDUE_BITS, RESIDUE_BITS);
}

static double joules(const double *parts)
{
	double sum = 0;

	for (unsigned int i = 0; i < DPE_COST_MAX_PARTS; i++)
		sum += parts[i];
	return sum * PICO;
}

/* The blocks share the work evenly, and each does one thing at a time. */
static double seconds(const struct dpe_cost_batch *batch,
		      const struct dpe_counters *events)
{
	double blocks = batch->matrix->out_blocks;
	double rows = (double)events->cell_writes / batch->device->out_cols;

	return (ceil(all_reads(events) / blocks) * batch->table->read_ns +
		ceil(rows / blocks) * batch->table->write_ns) *
	       NANO;
}

/* A weight needs two bytes if its top digit alone is worth more than one. */
static double weight_bytes(const struct dpe_cost_batch *batch)
{
	double top = pow(cell_levels(batch), batch->matrix->out_digits - 1.0);

	return top > UINT8_MAX ? 2 : 1;
}

static void price_digital(const struct dpe_cost_batch *batch,
			  struct dpe_cost *cost)
{
	const struct dpe_cost_table *table = batch->table;
	double bytes = weight_bytes(batch);
	double each = multiply_add(table, 8 * bytes, batch->input_bits);
	double terms = (double)batch->counters->vectors *
		       batch->matrix->out_rows * batch->matrix->out_cols;

	cost->digital_energy_j = terms * each * PICO;
	cost->digital_sram_energy_j = terms * (each + bytes * table->sram_pj) *
				      PICO;
	cost->digital_dram_energy_j = terms * (each + bytes * table->dram_pj) *
				      PICO;
}

static void price_runs(const struct dpe_cost_batch *batch, double *parts)
{
	price_tiles(batch, batch->counters, parts);
	price_reads(batch, parts);
	price_vectors(batch, parts);
}

static void add_upload(const struct dpe_cost_batch *batch,
		       const struct dpe_counters *events, struct dpe_cost *cost)
{
	double parts[DPE_COST_MAX_PARTS] = {};

	price_tiles(batch, events, parts);
	parts[DPE_COST_CALIBRATION] = fit_price(batch, events);
	cost->upload_energy_j += joules(parts);
	cost->upload_latency_s += seconds(batch, events);
}

static void add_trial(struct dpe_cost_batch batch,
		      const struct dpe_trial_record *trial,
		      struct dpe_cost *cost)
{
	double parts[DPE_COST_MAX_PARTS] = {};

	batch.matrix = &trial->matrix;
	batch.counters = &trial->runs;
	batch.run_flags = 0;
	add_upload(&batch, &trial->upload, cost);
	price_runs(&batch, parts);
	cost->upload_energy_j += joules(parts);
	cost->upload_latency_s += seconds(&batch, &trial->runs);
}

static void price_upload(const struct dpe_cost_batch *batch,
			 struct dpe_cost *cost)
{
	const struct dpe_trials *trials = batch->trials;
	struct dpe_counters own = *batch->upload;
	u64 *count = (u64 *)&own;

	for (unsigned int i = 0; trials && dpe_counter_name(i); i++)
		count[i] -= min(count[i],
				dpe_counter_value(&trials->service, i));
	add_upload(batch, &own, cost);
	for (size_t i = 0; trials && i < trials->count; i++)
		add_trial(*batch, &trials->each[i], cost);
}

static void estimate(const struct dpe_cost_batch *batch, struct dpe_cost *cost)
{
	const struct dpe_matrix_info *matrix = batch->matrix;
	double parts[DPE_COST_MAX_PARTS] = {};

	price_runs(batch, parts);
	for (unsigned int i = 0; i < DPE_COST_MAX_PARTS; i++)
		cost->parts_j[i] = parts[i] * PICO;
	cost->energy_j = joules(parts);
	cost->latency_s = seconds(batch, batch->counters);
	cost->area_mm2 =
		((double)matrix->out_blocks + matrix->out_spare_tiles) *
		tile_scale(batch->device) * batch->table->tile_um2 *
		MM2_PER_UM2;
	price_digital(batch, cost);

	if (batch->upload) {
		price_upload(batch, cost);
	} else {
		cost->upload_energy_j = NAN;
		cost->upload_latency_s = NAN;
	}
}

static int check_table(const struct dpe_cost_table *table)
{
	int err = dpe_cost_check_size(table, sizeof(*table), "cost table");

	for (unsigned int i = 0; !err && i < DPE_COST_FIGURES; i++)
		err = dpe_cost_figure_check(i, dpe_cost_figure_value(table, i));
	return err;
}

/* Check @batch, and point it to @matrix, a copy of its own in today's version. */
static int check_batch(struct dpe_cost_batch *batch,
		       struct dpe_matrix_info *matrix)
{
	int err = dpe_cost_check_size(batch->device, sizeof(*batch->device),
				      "device's info");

	if (err)
		return err;
	if (!(batch->device->out_caps & DPE_CAP_STRICT))
		return dpe_fail(
			-EOPNOTSUPP,
			"the driver is too old to count conversions and writes, so there is no cost estimate; update dpe.ko");
	err = dpe_cost_check_size(batch->matrix, offsetof(struct dpe_matrix_info, out_adc_bits), "matrix's info") ?:
		      check_table(batch->table);
	if (err)
		return err;
	memcpy(matrix, batch->matrix,
	       min_t(size_t, batch->matrix->size, sizeof(*matrix)));
	matrix->out_adc_bits = matrix->out_adc_bits ?:
						      batch->device->out_adc_bits;
	batch->matrix = matrix;
	if (!batch->device->out_cols || !batch->matrix->out_blocks ||
	    isnan(syndrome_price(batch)))
		return dpe_fail(
			-EINVAL,
			"the info is not what dpe_get_device_info() and dpe_get_matrix_info() give");
	if (!batch->counters)
		return dpe_fail(-EINVAL, "the batch has no counters");
	if (batch->reserved)
		return dpe_fail(-EINVAL,
				"the batch's reserved member is not 0");
	if (batch->input_bits > 16)
		return dpe_fail(-EINVAL, "inputs have at most 16 bits, not %u",
				batch->input_bits);
	return 0;
}

int dpe_cost_estimate(const struct dpe_cost_batch *batch, struct dpe_cost *cost)
{
	const size_t first = offsetof(struct dpe_cost_batch, trials);
	struct dpe_matrix_info matrix = {};
	struct dpe_cost_table defaults;
	struct dpe_cost_batch known;
	int err = dpe_cost_check_size(batch, first, "batch");

	if (!err)
		err = dpe_cost_check_size(cost, sizeof(*cost), "cost");
	if (!err)
		err = dpe_take_options(&known, sizeof(known), first, batch);
	if (err)
		return err;
	dpe_cost_defaults(&defaults);
	known.table = known.table ?: &defaults;
	err = check_batch(&known, &matrix);
	if (err)
		return err;

	/* Digital hardware works in whole bytes. */
	known.input_bits = known.input_bits > 8 ? 16 : 8;
	memset(&cost->reserved, 0, cost->size - sizeof(cost->size));
	estimate(&known, cost);
	return 0;
}
