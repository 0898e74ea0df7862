/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * The circuit of a tile whose wires have resistance.
 *
 * It is linear, so one matrix of effective conductances gives every read. By
 * reciprocity, rows and columns can trade places. Call the longer wires rails,
 * and the others rungs; each has a terminal at one end and is open at the other.
 * The matrix is the current out of each rung's terminal when one rail's terminal
 * is at 1 V and all others are at 0 V.
 *
 * Given the rails' voltages at their open ends, where no current flows,
 * Kirchhoff's laws give the rest by marching: solve a rung, which is a
 * tridiagonal system, add its cells' currents to the rails, and step one segment
 * on. A first march from the identity gives the matrix T that takes the open
 * ends' voltages to the terminals'. A second, from the inverse of T, gives the
 * currents. That is a direct solution in O(rungs rails^2).
 *
 * Marching magnifies rounding errors by about exp(rungs sqrt(r g)), which is
 * what limits the resistance. It also proves its own accuracy: the second march
 * solves the circuit for whatever voltages it arrives at, and if those miss the
 * identity by D, its result is G (1 + D) for the true G.
 *
 * Resistances are in segments here, so a cell's conductance is r g.
 */
#ifndef DPE_CROSSBAR_WIRES_H
#define DPE_CROSSBAR_WIRES_H

#include "model.h"

/* Solutions that are worked out together. */
#define WIRES_BLOCK 32

/**
 * struct wires_cell - a cell, and its part in the solution of its rung
 * @conductance: its own
 * @feed: that times p
 * @drop: 1 / (p p'), with p' one segment on; past an open end, the current there
 *
 * With the rails at 0 V, p is a voltage along the rung that obeys the laws from
 * one of its ends on, and is 1 at the first cell. With the rails at v, the rung
 * is at p t, where s sums @feed v from that end on, and t sums @drop s back to it.
 */
struct wires_cell {
	double conductance;
	double feed;
	double drop;
};

/**
 * struct xbar_wires - the working memory of a solution
 * @rails: the number of rails
 * @rungs: the number of rungs
 * @stride: numbers from one row of @transfer to the next
 * @cells: by rung from the rails' open ends, then by rail from its terminal;
 *	and a rung of zeros
 * @taps: for a rung that is taken from its open end, 1 / p at its terminal
 * @transfer: T, and then its LU factors
 * @order: the row of T that each row of the factors came from
 * @volts: a block for each rail: where a march starts, and then where it ends
 * @currents: a block for each rung: what a march finds at its terminal
 * @state: three vectors for each rail
 */
struct xbar_wires {
	u32 rails;
	u32 rungs;
	size_t stride;
	struct wires_cell *cells;
	double *taps;
	double *transfer;
	u32 *order;
	double *volts;
	double *currents;
	void *state;
};

/* Rungs are taken from either end in turn, so one pass can serve two of them. */
static inline bool wires_from_open_end(u32 rung)
{
	return rung % 2;
}

/* Of a cell's means and targets, and of its sigmas, in microsiemens. */
struct xbar_extremes {
	double lowest;
	double highest;
	double sigma;
};

/* Refuse options whose circuit is beyond the solver. */
int dpe_xbar_wires_check(const struct dpe_xbar_config *config,
			 struct xbar_extremes extremes,
			 struct dpe_xbar_error *error);

/*
 * Replace the wide cells of @image by the effective ones, with as few fraction
 * bits as the accuracy allows. Return: 0, -ENOMEM, or -EDOM if it is not met.
 */
int dpe_xbar_wires_solve(struct dpe_xbar *xbar, struct xbar_image *image);

void dpe_xbar_wires_free(struct xbar_wires *wires);

#endif /* DPE_CROSSBAR_WIRES_H */
