/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * Included ahead of lib/ecc and lib/engine to time each stretch in which the
 * kernel would hold the FPU, and so have preemption off.
 */
#ifndef DPE_BENCH_STRETCH_H
#define DPE_BENCH_STRETCH_H

void stopwatch_start(void);
void stopwatch_stop(void);

#define dpe_simd_begin() stopwatch_start()
#define dpe_simd_end() stopwatch_stop()

#endif /* DPE_BENCH_STRETCH_H */
