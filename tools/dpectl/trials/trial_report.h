/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Trials as the rows of a table. */
#ifndef DPECTL_TRIAL_REPORT_H
#define DPECTL_TRIAL_REPORT_H

#include "trial.h"

struct json_object;

/* What a matrix became without being told to. People see those that differ. */
enum outcome_column {
	SHOW_CODE = 1 << 0,
	SHOW_ADC = 1 << 1,
	SHOW_CALIBRATION = 1 << 2,
	SHOW_CLIPPED = 1 << 3,
};

/* Return: the enum outcome_column that a table of @trials needs. */
unsigned int outcome_columns(const struct trial *trials, size_t count);

/* The base device and the settings, for JSON alone. */
void report_settings(struct json_object *report, const char *device,
		     bool one_age);

/*
 * The columns of a trial's row. People get fewer than programs do. Scripts count
 * columns, so a command's own stay between the two groups, and new ones go last.
 */
void report_trial(struct json_object *row, const struct trial *trial);
void report_trial_details(struct json_object *row, const struct trial *trial,
			  unsigned int columns);

#endif /* DPECTL_TRIAL_REPORT_H */
