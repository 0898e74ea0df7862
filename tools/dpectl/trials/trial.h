/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* What sweep and plan share: measuring one code and layout on one simulated device. */
#ifndef DPECTL_TRIAL_H
#define DPECTL_TRIAL_H

#include "dpectl/data/workload.h"
#include "dpectl/report/cost.h"

/**
 * struct trial - a measurement
 * @device: "sim:OPTIONS"
 * @code: the code
 * @cell_levels: the layout to ask for, or 0 for the device's default
 * @age: seconds between the upload and the run
 * @skip: leave it as it is
 * @refusal: why the device cannot hold the matrix with this code, or NULL
 * @matrix: what the matrix became; zeroed if it was refused
 * @cost: the estimate, with --cost
 * @counters: events of the run
 * @wrong_vectors: vectors reported as good that differ from the CPU's product
 * @wrong_outputs: the elements in which they differ
 */
struct trial {
	const char *device;
	const char *code;
	uint32_t cell_levels;
	uint32_t age;
	bool skip;
	char *refusal;
	struct dpe_matrix_info matrix;
	struct dpe_cost cost;
	struct dpe_counters counters;
	uint64_t wrong_vectors;
	uint64_t wrong_outputs;
};

#define MAX_LAYOUTS 16

struct trial_settings {
	const char *const *codes; /* from --code, or NULL */
	size_t code_count;
	uint32_t layouts[MAX_LAYOUTS]; /* from --cell-levels */
	size_t layout_count;
	bool recover;
	bool verify;
	bool strict;
	uint32_t age;
};

extern struct trial_settings trial_settings;

/* Those settings, --jobs, --csv, and the options of the ADC, cost and workload. */
extern const struct cli_option trial_options[];

/* Do as --code does. */
int add_trial_code(const char *spec);

/* Find mistakes in them, and read the cost table. */
int check_trial_options(void);

/* Give the simulated device that -d or DPE_DEVICE names, or "sim:". */
int base_device(const char **spec);

/* Check the options in @spec, so that a mistake shows before any work. */
int check_device(const char *spec, struct dpe_device_info *info);

/*
 * Run the first @vectors of @work for each trial. Put the slow trials last. It
 * is an error if all are refused.
 */
int run_trials(const struct workload *work, size_t vectors,
	       struct trial *trials, size_t count);
void free_trials(struct trial *trials, size_t count);

/* Return: the vectors that were right, and that the array itself multiplied. */
uint64_t exact_vectors(const struct trial *trial);

/* Return: "dected", or with a layout asked for "dected, 2 levels", to free(). */
char *trial_name(const struct trial *trial);

/* Warn once if the host assisted any of the trials. */
void note_assisted(const struct trial *trials, size_t count);

/* Return: @count / @total, or NAN if @total is 0. */
double ratio(uint64_t count, uint64_t total);

#endif /* DPECTL_TRIAL_H */
