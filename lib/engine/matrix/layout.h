/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* From the caller's weights to blocks of codewords. */
#ifndef DPE_MATRIX_LAYOUT_H
#define DPE_MATRIX_LAYOUT_H

#include "matrix.h"

/* layout.c */
void dpe_format_set(struct dpe_format *format, const struct dpe_geometry *geo,
		    const struct dpe_matrix_create *args, u32 levels);
int dpe_layout_check(const struct dpe_geometry *geo,
		     struct dpe_matrix_create *args, struct dpe_format *format,
		     struct dpe_layout *layout);
int dpe_layout_widest(const struct dpe_geometry *geo,
		      const struct dpe_format *format,
		      const struct dpe_matrix_create *args,
		      struct dpe_layout *layout);
u64 dpe_layout_tiles(const struct dpe_layout *layout,
		     const struct dpe_matrix_create *args);
int dpe_layout_choose(const struct dpe_task *task,
		      const struct dpe_format *format,
		      struct dpe_matrix_create *args, struct dpe_layout *out);

/* encode.c */
int dpe_encode_scan(struct dpe_format *format, const struct dpe_geometry *geo,
		    struct dpe_matrix_create *args, const void *data, s32 *row);
int dpe_encode_blocks(struct dpe_eng_matrix *matrix,
		      struct dpe_matrix_create *args, const void *data,
		      s32 *row);

#endif /* DPE_MATRIX_LAYOUT_H */
