/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Putting weights on a device, and describing them once they are there. */
#ifndef DPECTL_MATRIX_H
#define DPECTL_MATRIX_H

#include "operands.h"

struct json_object;

/* weight_options, and --code with the rest of struct dpe_upload_options. */
extern const struct cli_option upload_options[];

/* What those options said. A command may adjust it before it uploads. */
extern struct dpe_upload_options layout;

/* Find mistakes in those options, before any file is read. */
int check_upload_options(void);

int upload_weights(struct dpe_device *device, const struct operand *weights,
		   struct dpe_matrix **matrix);

/* Name, shape, code, tiles, owner and sharing. */
void report_matrix(struct json_object *parent,
		   const struct dpe_matrix_info *info);

/* The values of --share, indexed by DPE_SHARE_* flags. */
#define SHARE_ALL (DPE_SHARE_USE | DPE_SHARE_REMOVE)
extern const char *const share_names[SHARE_ALL + 1];

#endif /* DPECTL_MATRIX_H */
