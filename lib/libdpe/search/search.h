/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * DPE_CODE_AUTO. sample.c cuts a piece of about one tile out of the caller's work,
 * measure.c tries a setting on it, and search.c decides which to try next. None of
 * them knows anything of the cells but what the trials show.
 */
#ifndef DPE_SEARCH_H
#define DPE_SEARCH_H

#include "libdpe/create.h"
#include "libdpe/trials.h"

/**
 * struct dpe_setting - one way to store and read a matrix
 * @code: its code
 * @cell_levels: as in struct dpe_matrix_create, but never 0 or automatic
 * @adc_bits: likewise
 * @adc_step: likewise
 */
struct dpe_setting {
	const char *code;
	uint32_t cell_levels;
	uint32_t adc_bits;
	uint32_t adc_step;
};

/**
 * struct dpe_sample - what stands in for the caller's work
 * @whole: the caller's weights
 * @low: the least of them and 0
 * @high: the greatest of them and 0
 * @inputs: slices of input vectors, as long as one tile is high. One more follows
 *	the last, so that they may start up to a slice later, on other rows.
 */
struct dpe_sample {
	const struct dpe_array *whole;
	int32_t low;
	int32_t high;
	struct dpe_array inputs;
};

/**
 * struct dpe_bench - where trials are made
 * @device: the device
 * @options: those of the caller
 * @request: the driver's request for the whole matrix, but for the setting
 * @span: the largest weight once it is offset
 * @sample: the work
 * @trials: the record so far
 */
struct dpe_bench {
	struct dpe_device *device;
	const struct dpe_upload_options *options;
	struct dpe_matrix_create request;
	uint32_t span;
	struct dpe_sample sample;
	struct dpe_trials *trials;
};

/**
 * struct dpe_forecast - what a trial says of a vector of the whole matrix
 * @energy_j: its energy, less the end-to-end check, which no setting changes
 * @reads: its reads
 * @rows: the rows that one of them drives on average
 * @dirty: the share of them that are corrected or rejected
 * @rejected: the share that are rejected
 */
struct dpe_forecast {
	double energy_j;
	double reads;
	double rows;
	double dirty;
	double rejected;
};

/* sample.c. @sample starts zeroed, and needs freeing even after a failure. */
int dpe_sample_init(struct dpe_sample *sample, const struct dpe_array *weights,
		    const struct dpe_array *inputs, uint32_t tile_rows);
void dpe_sample_free(struct dpe_sample *sample);

/* Return: the data of @weights, which gets @cols columns, to free(); or NULL. */
void *dpe_sample_weights(const struct dpe_sample *sample, size_t cols,
			 struct dpe_array *weights);

/* measure.c */
struct dpe_upload_options dpe_setting_options(
	const struct dpe_bench *bench, const struct dpe_setting *setting);

/* Return: the tiles of the whole matrix with its spares, or 0 if it cannot be made. */
uint64_t dpe_setting_tiles(const struct dpe_bench *bench,
			   const struct dpe_setting *setting);

/*
 * Try a setting that has tiles. Return: 1 if the array multiplied every vector
 * exactly, with @forecast set; 0 if not; or an error that ends the search.
 */
int dpe_measure(struct dpe_bench *bench, const struct dpe_setting *setting,
		struct dpe_forecast *forecast);

/* search.c */
int dpe_search_upload(struct dpe_device *device,
		      const struct dpe_array *weights,
		      const struct dpe_upload_options *options,
		      struct dpe_matrix **matrix);

#endif /* DPE_SEARCH_H */
