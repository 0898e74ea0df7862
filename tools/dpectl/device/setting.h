/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The ADC's setting and --code auto, for every command that uploads. */
#ifndef DPECTL_SETTING_H
#define DPECTL_SETTING_H

#include "dpectl/dpectl.h"

struct json_object;

/* --adc-bits, --adc-step and --optimize. */
extern const struct cli_option setting_options[];

/* Put what those options said into @options, with the figures of --cost-table. */
void apply_setting(struct dpe_upload_options *options);

/* Return: whether --optimize was given, and asks for @goal. */
bool optimizes(enum dpe_goal goal);

bool is_auto(const char *code);

/* Find mistakes in a code, which may be auto if runs will be @protected in full. */
int check_code(const char *code, bool protected);

/* The code's name, or null. */
void report_code(struct json_object *parent, const char *key,
		 const struct dpe_matrix_info *info);

/* The ADC's step in levels, or null. */
void report_adc_step(struct json_object *parent, const char *key,
		     const struct dpe_matrix_info *info);

/* adc_bits and adc_step, which are null if @info is zeroed. */
void report_adc(struct json_object *parent, const struct dpe_matrix_info *info);

/* Return: the options that ask for this very setting, to free(). */
char *setting_words(const struct dpe_matrix_info *info);

#endif /* DPECTL_SETTING_H */
