/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The record of the trials that chose a matrix's code. It holds no pointer. */
#ifndef DPE_TRIALS_H
#define DPE_TRIALS_H

#include "libdpe-cost.h"

/**
 * struct dpe_trial_record - a small matrix that was uploaded, run and closed
 * @matrix: what it was
 * @upload: the events of its upload
 * @runs: those of its runs
 */
struct dpe_trial_record {
	struct dpe_matrix_info matrix;
	struct dpe_counters upload;
	struct dpe_counters runs;
};

/**
 * struct dpe_trials - all of them
 * @service: what they add to the counters of the matrix that was chosen
 * @count: entries of @each
 * @each: the trials
 */
struct dpe_trials {
	struct dpe_counters service;
	size_t count;
	struct dpe_trial_record each[];
};

/* Append to *@trials, which may be NULL at first and is for free(). */
int dpe_trials_add(struct dpe_trials **trials,
		   const struct dpe_trial_record *record);

#endif /* DPE_TRIALS_H */
