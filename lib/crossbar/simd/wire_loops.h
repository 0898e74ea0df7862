/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * Part of kernels.h: the inner loops of wires.h. Each lane of a vector is a
 * solution of its own, so the vectors' width changes no result.
 */
#ifndef DPE_CROSSBAR_WIRE_LOOPS_H
#define DPE_CROSSBAR_WIRE_LOOPS_H

#include <math.h>

#include "crossbar/physics/wires.h"
#include "vector.h"

#define BLOCK_VECTORS (WIRES_BLOCK / LANES64)
/* As many sums as stay in registers on every CPU. */
#define SUM_VECTORS min(BLOCK_VECTORS, 8)

struct rail {
	vf64 volts;
	vf64 current;
	vf64 fed;
};

/*
 * Finish a rung, from @rail and @cell on in the direction @step. The same pass
 * begins the next rung, whose sums run the other way. Return: the last t.
 */
static __always_inline vf64 cross_rung(struct rail *restrict rail,
				       const struct wires_cell *restrict cell,
				       size_t count, ptrdiff_t step)
{
	vf64 s = {}, t = {};

#pragma GCC unroll 4
	for (size_t left = count; left; left--, rail += step, cell += step) {
		t += cell->drop * rail->fed;
		rail->current += cell->conductance * rail->volts -
				 cell->feed * t;
		rail->volts += rail->current;
		s += cell[count].feed * rail->volts;
		rail->fed = s;
	}
	return t;
}

/* March one vector of solutions, the first of which is at @volts and @currents. */
static void march_vector(const struct xbar_wires *wires, vf64 *volts,
			 vf64 *currents)
{
	const struct wires_cell *cells = wires->cells;
	size_t count = wires->rails, last = count - 1;
	struct rail *rails = wires->state;
	vf64 s = {};

	for (size_t k = 0; k < count; k++) {
		s += cells[k].feed * volts[k * BLOCK_VECTORS];
		rails[k] = (struct rail){ volts[k * BLOCK_VECTORS], {}, s };
	}
	for (size_t rung = 0; rung < wires->rungs; rung++, cells += count) {
		vf64 *current = &currents[rung * BLOCK_VECTORS];

		if (wires_from_open_end(rung)) {
			*current = rails->fed * wires->taps[rung];
			cross_rung(rails, cells, count, 1);
		} else {
			*current = cross_rung(rails + last, cells + last, count,
					      -1);
		}
	}
	for (size_t k = 0; k < count; k++)
		volts[k * BLOCK_VECTORS] = rails[k].volts;
}

static void march(const struct xbar_wires *wires, u32 solutions)
{
	for (size_t i = 0; i * LANES64 < solutions; i++)
		march_vector(wires, (vf64 *)wires->volts + i,
			     (vf64 *)wires->currents + i);
}

/* Take from @block each of @count @others, @stride apart, times its factor. */
static __always_inline void subtract(double *block, const double *factors,
				     const double *others, size_t stride,
				     size_t count)
{
	for (size_t at = 0; at < BLOCK_VECTORS; at += SUM_VECTORS) {
		vf64 sums[SUM_VECTORS], *out = (vf64 *)block + at;

#pragma GCC unroll 8
		for (int i = 0; i < SUM_VECTORS; i++)
			sums[i] = out[i];
		for (size_t k = 0; k < count; k++) {
			const vf64 *other = (const vf64 *)&others[k * stride];

#pragma GCC unroll 8
			for (int i = 0; i < SUM_VECTORS; i++)
				sums[i] -= factors[k] * other[at + i];
		}
#pragma GCC unroll 8
		for (int i = 0; i < SUM_VECTORS; i++)
			out[i] = sums[i];
	}
}

/* Bring up to row @k the row from there on that is largest in column @k. */
static void pivot(const struct xbar_wires *wires, size_t k)
{
	double *row = &wires->transfer[k * wires->stride], *best = row;
	size_t from = k;
	u32 moved;

	for (size_t i = k + 1; i < wires->rails; i++) {
		double *other = &wires->transfer[i * wires->stride];

		if (unlikely(fabs(other[k]) > fabs(best[k]))) {
			best = other;
			from = i;
		}
	}
	for (size_t col = 0; from != k && col < wires->rails; col++) {
		double kept = row[col];

		row[col] = best[col];
		best[col] = kept;
	}
	moved = wires->order[from];
	wires->order[from] = wires->order[k];
	wires->order[k] = moved;
}

/* Clear column @k below the diagonal, within the block that starts at @first. */
static void eliminate(const struct xbar_wires *wires, size_t first, size_t k)
{
	const double *top = &wires->transfer[k * wires->stride];
	double right[WIRES_BLOCK] __aligned(VECTOR_BYTES);
	double inverse = 1 / top[k];

	for (size_t i = 0; i < WIRES_BLOCK; i++)
		right[i] = first + i > k ? top[first + i] : 0;
	for (size_t i = k + 1; i < wires->rails; i++) {
		double *row = &wires->transfer[i * wires->stride];
		double factor = row[k] * inverse;

		subtract(row + first, &factor, right, 0, 1);
		row[k] = factor;
	}
}

/* LU with partial pivoting, a block of columns at a time from the left. */
static void factorise(const struct xbar_wires *wires)
{
	size_t count = wires->rails, stride = wires->stride;
	double *matrix = wires->transfer;

	for (u32 i = 0; i < count; i++)
		wires->order[i] = i;
	for (size_t first = 0; first < count; first += WIRES_BLOCK) {
		for (size_t i = 0; i < count; i++)
			subtract(&matrix[i * stride + first],
				 &matrix[i * stride], &matrix[first], stride,
				 min(i, first));
		for (size_t k = first; k < min(count, first + WIRES_BLOCK);
		     k++) {
			pivot(wires, k);
			eliminate(wires, first, k);
		}
	}
}

static void invert(const struct xbar_wires *wires, u32 first)
{
	size_t count = wires->rails, zeros = count;
	double *volts = wires->volts;

	memset(volts, 0, sizeof(*volts) * WIRES_BLOCK * count);
	for (size_t i = 0; i < count; i++) {
		const double *row = &wires->transfer[i * wires->stride];
		u32 lane = wires->order[i] - first;

		if (lane < WIRES_BLOCK) {
			volts[i * WIRES_BLOCK + lane] = 1;
			zeros = min(zeros, i);
		}
		if (zeros < i)
			subtract(&volts[i * WIRES_BLOCK], &row[zeros],
				 &volts[zeros * WIRES_BLOCK], WIRES_BLOCK,
				 i - zeros);
	}
	for (size_t i = count; i--;) {
		const double *row = &wires->transfer[i * wires->stride];
		double *block = &volts[i * WIRES_BLOCK], inverse = 1 / row[i];

		subtract(block, &row[i + 1], block + WIRES_BLOCK, WIRES_BLOCK,
			 count - 1 - i);
		for (int lane = 0; lane < WIRES_BLOCK; lane++)
			block[lane] *= inverse;
	}
}

#endif /* DPE_CROSSBAR_WIRE_LOOPS_H */
