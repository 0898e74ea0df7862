/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Putting weights on a device, and describing them once they are there. */
#ifndef DPECTL_MATRIX_H
#define DPECTL_MATRIX_H

#include "dpectl/data/operands.h"

struct json_object;

/* weight_options, and --code with the rest of struct dpe_upload_options. */
extern const struct cli_option upload_options[];

/* What those options said. A command may adjust it before it uploads. */
extern struct dpe_upload_options layout;

/* Find mistakes in those options, before any file is read. @protected is as in check_code(). */
int check_upload_options(bool protected);

/* Read the N or "auto" of --cell-levels. */
int parse_cell_levels(const char *text, uint32_t *levels);

/* Ask for @levels if the command line left the choice, and the driver has one. */
void prefer_cell_levels(const struct dpe_device_info *device, uint32_t levels);

/* --age, for a matrix that lives for one command. */
extern const struct cli_option age_options[];

/* As dpe_upload(), but -ERANGE is always the weights' fault. */
int upload_array(struct dpe_device *device, const struct dpe_array *weights,
		 struct dpe_upload_options options, struct dpe_matrix **matrix);

/* Upload, and let the time of --age pass. */
int upload_weights(struct dpe_device *device, const struct operand *weights,
		   struct dpe_matrix **matrix);

/* Name, shape, code, tiles, owner and sharing. */
void report_matrix(struct json_object *parent,
		   const struct dpe_matrix_info *info);

/* How it lies in its tiles, how many of those are worn, and how they are read. */
void report_cells(struct json_object *parent,
		  const struct dpe_matrix_info *info);

/* Warn if a named matrix has worn blocks. */
void note_if_worn(const struct dpe_matrix_info *info);

/* The values of --share, indexed by DPE_SHARE_* flags. */
#define SHARE_ALL (DPE_SHARE_USE | DPE_SHARE_REMOVE)
extern const char *const share_names[SHARE_ALL + 1];

#endif /* DPECTL_MATRIX_H */
