/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
#ifndef DPE_CODEC_H
#define DPE_CODEC_H

#include "ecc/ecc.h"
#include "libdpe-codec.h"

/*
 * Copy @code to @full with its max_sample set, and describe it. If there is no
 * such code, the error's line says why.
 */
int dpe_code_resolve(const struct dpe_code *code, u32 levels, u32 data_cols,
		     struct dpe_code *full, struct dpe_ecc_info *info);

#endif /* DPE_CODEC_H */
