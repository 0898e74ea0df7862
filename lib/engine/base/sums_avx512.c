// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "sums.h"

/* sparse has no vector types. */
#ifndef __CHECKER__

#define VECTOR_BYTES 64
#include "bits_simd.h"
#include "fit_loops.h"
#include "sums_simd.h"

const struct dpe_sums_ops dpe_sums_avx512 = {
	.uses_fpu = true,
	.add_reads = add_reads,
	.dot = dot,
	.rescale = rescale,
	.weigh_rows = weigh_rows,
	.weigh_cols = weigh_cols,
	.count_equal = count_equal,
	.widen = widen,
	.cut = cut_planes,
	DPE_FIT_LOOPS,
};

#endif /* __CHECKER__ */
