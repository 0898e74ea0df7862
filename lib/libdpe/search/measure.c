// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* One trial: upload the sample, run it, and scale what it took to the whole matrix. */
#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include "libdpe-codec.h"
#include "search.h"

/* A setting that cannot cope is slow to fail, so a few slices go first. */
#define PILOT_SLICES 4
/* Then recovery learns its limit from these, and is measured on all. */
#define WARM_SLICES 128
/* The run of the fewest reads counts, as the checkups of a young tile soon become rare. */
#define MIN_RUNS 2
#define MAX_RUNS 32
/* Slips in a vector that change its cost too little to be worth more runs. */
#define HARMLESS_SLIPS 0.02

/**
 * struct trial - a setting on the bench
 * @bench: the bench
 * @whole: the footprint of the caller's matrix
 * @part: that of the sample
 * @matrix: the sample on the device
 * @results: room for those of all slices
 * @record: its description and its events
 */
struct trial {
	struct dpe_bench *bench;
	struct dpe_footprint whole;
	struct dpe_footprint part;
	struct dpe_matrix *matrix;
	int64_t *results;
	struct dpe_trial_record record;
};

struct dpe_upload_options dpe_setting_options(const struct dpe_bench *bench,
					      const struct dpe_setting *setting)
{
	struct dpe_upload_options options = *bench->options;

	options.code = setting->code;
	options.cell_levels = setting->cell_levels;
	if (bench->device->info.out_caps & DPE_CAP_ADC_RANGING) {
		options.adc_bits = setting->adc_bits;
		options.adc_step = (double)setting->adc_step / DPE_ADC_STEP_ONE;
	}
	return options;
}

static int find_footprint(const struct dpe_bench *bench,
			  const struct dpe_setting *setting, size_t cols,
			  struct dpe_footprint *footprint)
{
	const struct dpe_geometry geo = dpe_device_geometry(bench->device);
	struct dpe_matrix_create args = bench->request;
	int err = dpe_code_parse(setting->code, &args.code);

	args.code.max_sample = bench->request.code.max_sample;
	args.type = DPE_TYPE_S16;
	args.cols = cols;
	args.cell_levels = setting->cell_levels;
	args.adc_bits = setting->adc_bits;
	args.adc_step = setting->adc_step;
	return err   ?:
		       dpe_eng_matrix_footprint(&geo, &args, bench->span,
						footprint);
}

uint64_t dpe_setting_tiles(const struct dpe_bench *bench,
			   const struct dpe_setting *setting)
{
	struct dpe_footprint whole;

	if (find_footprint(bench, setting, bench->request.cols, &whole))
		return 0;
	return (uint64_t)whole.bands * whole.strips +
	       bench->request.spare_tiles;
}

static int describe(struct trial *trial)
{
	trial->record.matrix.size = sizeof(trial->record.matrix);
	return dpe_get_matrix_info(trial->matrix, &trial->record.matrix);
}

/* The sample has as many columns as fill one strip, as errors come by the column. */
static int upload(struct trial *trial, const struct dpe_setting *setting)
{
	const struct dpe_bench *bench = trial->bench;
	struct dpe_upload_options options = dpe_setting_options(bench, setting);
	size_t cols = bench->request.cols;
	struct dpe_array weights;
	void *data;
	int err;

	err = find_footprint(bench, setting, cols, &trial->whole);
	if (err)
		return err;
	cols = clamp_t(size_t, trial->whole.data_cols / trial->whole.digits, 1,
		       cols);
	err = find_footprint(bench, setting, cols, &trial->part);
	if (err)
		return err;

	options.spare_tiles = 0;
	options.refusal = NULL;
	trial->results = calloc(bench->sample.inputs.rows * cols,
				sizeof(*trial->results));
	data = dpe_sample_weights(&bench->sample, cols, &weights);
	if (data && trial->results)
		err = dpe_create(bench->device, &weights, &options,
				 &trial->matrix);
	else
		err = dpe_no_memory();
	free(data);
	err = err ?: describe(trial);
	trial->record.upload = trial->record.matrix.out_counters;
	return err;
}

/* Run the first @slices, shifted by @rows so that they meet other weights. */
static int run(struct trial *trial, size_t slices, size_t rows,
	       struct dpe_counters *events)
{
	const struct dpe_run_options strict = { .size = sizeof(strict),
						.flags = DPE_RUN_STRICT };
	struct dpe_array inputs = trial->bench->sample.inputs;
	int err;

	inputs.data = (const int32_t *)inputs.data + rows % inputs.cols;
	inputs.rows = slices;
	err = dpe_multiply(trial->matrix, &inputs, &strict, trial->results,
			   NULL, events);
	dpe_counters_add(&trial->record.runs, events);
	return err;
}

/* Return: the slices that hold as many elements as one vector of the whole. */
static double bands_of(const struct trial *trial)
{
	return (double)trial->bench->request.rows /
	       (double)trial->bench->sample.inputs.cols;
}

static double strips_of(const struct trial *trial)
{
	return (double)trial->whole.strips / trial->part.strips;
}

/*
 * Return: the errors that would slip past the syndromes in one vector of the whole.
 * It has far more reads than a slice, and a trial may be too short to see any. So a
 * read that the code cannot correct is taken to have any syndrome, and half of such
 * a read is always assumed.
 */
static double slips_of(const struct trial *trial,
		       const struct dpe_counters *seen)
{
	double syndromes = pow(trial->record.matrix.out_cell_levels,
			       trial->whole.length - trial->whole.data_cols);
	double slips = fmax((double)seen->verify_failures,
			    ((double)seen->rejected_reads + 0.5) / syndromes);

	return slips / (double)seen->vectors * bands_of(trial) *
	       strips_of(trial);
}

static int extrapolate(const struct trial *trial, struct dpe_counters events,
		       double slips, struct dpe_forecast *forecast)
{
	const struct dpe_bench *bench = trial->bench;
	const struct dpe_cost_batch batch = {
		.size = sizeof(batch),
		.device = &bench->device->info,
		.matrix = &trial->record.matrix,
		.counters = &events,
		.table = bench->options->cost_table,
	};
	double cols = (double)trial->whole.cols / (double)trial->part.cols;
	double scale = bands_of(trial) / (double)events.vectors;
	double reads = fmax((double)events.reads, 1), strips = strips_of(trial);
	double again = -expm1(-slips), by_strip, by_col, checksums;
	struct dpe_cost cost = { .size = sizeof(cost) };
	double checked = (double)events.checksums;
	int err;

	/* Price a checksum of every read, and then keep the share that is taken. */
	events.checksums = events.reads;
	err = dpe_cost_estimate(&batch, &cost);
	if (err)
		return err;
	by_strip = cost.parts_j[DPE_COST_DAC] +
		   cost.parts_j[DPE_COST_REGISTERS];
	checksums = cost.parts_j[DPE_COST_CHECKSUMS];
	by_col = cost.energy_j - by_strip - checksums -
		 cost.parts_j[DPE_COST_VERIFY];
	if (again * DPE_SLIP_SHARE > 1)
		again = 0;
	else
		checksums *= fmin(checked / reads + again, 1);

	scale *= 1 + again;
	*forecast = (struct dpe_forecast){
		.energy_j = ((by_col + checksums) * cols + by_strip * strips) *
			    scale,
		.reads = reads * strips * scale,
		.rows = (double)events.driven_rows / reads,
		.dirty = (double)(events.corrected_reads +
				  events.rejected_reads) /
			 reads,
		.rejected = (double)events.rejected_reads / reads,
	};
	return 0;
}

/* Return: whether only an assumed slip, which more runs would rule out, counts against it. */
static bool is_in_doubt(const struct trial *trial,
			const struct dpe_counters *seen)
{
	return !seen->rejected_reads && slips_of(trial, seen) > HARMLESS_SLIPS;
}

static int run_all(struct trial *trial, struct dpe_forecast *forecast)
{
	size_t slices = trial->bench->sample.inputs.rows;
	struct dpe_counters events, least = {}, seen = {};
	int err;

	if (trial->record.matrix.out_worn_blocks)
		return -EBADMSG;
	err = run(trial, PILOT_SLICES, 0, &events) ?:
		      run(trial, WARM_SLICES, 0, &events);
	for (size_t i = 0; !err && i < MAX_RUNS; i++) {
		if (i >= MIN_RUNS && !is_in_doubt(trial, &seen))
			break;
		err = run(trial, slices, i + 1, &events);
		dpe_counters_add(&seen, &events);
		if (!i || events.reads < least.reads)
			least = events;
	}
	return err		       ?:
		       describe(trial) ?:
		       extrapolate(trial, least, slips_of(trial, &seen),
				   forecast);
}

/* If no setting works, the upload of the whole matrix will say why. */
static bool blames_the_setting(int err)
{
	return err == -EBADMSG || err == -EDOM || err == -ERANGE ||
	       err == -ENOSPC || err == -EDQUOT;
}

int dpe_measure(struct dpe_bench *bench, const struct dpe_setting *setting,
		struct dpe_forecast *forecast)
{
	struct trial trial = { .bench = bench };
	int err = upload(&trial, setting);

	if (!err) {
		err = run_all(&trial, forecast);
		err = dpe_trials_add(&bench->trials, &trial.record) ?: err;
	}
	dpe_close_matrix(trial.matrix);
	free(trial.results);
	return blames_the_setting(err) ? 0 : err ?: 1;
}
