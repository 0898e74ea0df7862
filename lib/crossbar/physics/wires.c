// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Solving a tile's circuit, as wires.h describes, and proving the accuracy. */
#include <float.h>
#include <math.h>

#include "crossbar/config/refusal.h"
#include "wires.h"

/*
 * For any input of zeros and ones, a sum is within ACCURACY steps of the
 * circuit's; above four levels, within that share of the range. The solution may
 * take SOLUTION_SHARE of that, and fixed point has the rest.
 */
#define ACCURACY 0.05
#define SOLUTION_SHARE 0.02
/* How far the limit on the resistance stays below where solutions fail. */
#define MARGIN 1000
/* Rungs times rails squared. A solution must end before the driver gives up. */
#define MAX_WORK (1ULL << 30)
/* Less than this, for one step, changes no bit and risks underflow. */
#define MIN_COUPLING 1e-30

static double accuracy(const struct dpe_xbar_config *config)
{
	return ACCURACY * max(config->levels - 1, 3) / 3;
}

int dpe_xbar_wires_check(const struct dpe_xbar_config *config,
			 struct xbar_extremes extremes,
			 struct dpe_xbar_error *error)
{
	u64 rungs = max(config->rows, config->cols);
	u64 rails = min(config->rows, config->cols);
	double sigma =
		hypot(extremes.sigma,
		      config->program_sigma * (config->g_max - config->g_min));
	/* What a whole wire's cells can average, at the most and at the least. */
	double spread = XBAR_GAUSS_LIMIT * sigma / sqrt(rungs);
	double high = extremes.highest + spread, low = extremes.lowest - spread;
	double column = config->rows * high / xbar_step(config);
	double growth = log(SOLUTION_SHARE * accuracy(config) /
			    (MARGIN * DBL_EPSILON * column));
	double limit = growth * growth / high;

	if (rungs * rails * rails > MAX_WORK)
		return xbar_refuse(
			error,
			"wire-ohms cannot be solved for tiles of %u x %u; the longer side times the square of the shorter may be at most %llu",
			config->rows, config->cols, MAX_WORK);
	/* Negative cells make a wire unstable from (pi / 2)^2 on. */
	if (low < 0)
		limit = min(limit, 1 / -low);
	limit *= 1e6 / (rungs * rungs);
	if (config->wire_ohms > limit)
		return xbar_refuse(
			error,
			"wire-ohms is %g, and tiles of %u x %u with these cells can be solved accurately only up to %.3g",
			config->wire_ohms, config->rows, config->cols,
			limit * 0.995);
	return 0;
}

void dpe_xbar_wires_free(struct xbar_wires *wires)
{
	if (!wires)
		return;
	free(wires->cells);
	free(wires->taps);
	free(wires->transfer);
	free(wires->order);
	free(wires->volts);
	free(wires->currents);
	free(wires->state);
	free(wires);
}

static struct xbar_wires *wires_create(const struct dpe_xbar_config *config)
{
	const size_t block = sizeof(double) * WIRES_BLOCK;
	size_t rungs = max(config->rows, config->cols);
	size_t rails = min(config->rows, config->cols);
	struct xbar_wires *wires = malloc(sizeof(*wires));
	/* One line more keeps a column's numbers out of the same cache sets. */
	size_t row = DIV_ROUND_UP(rails, WIRES_BLOCK) * block + XBAR_CACHE_LINE;

	if (!wires)
		return NULL;
	*wires = (struct xbar_wires){
		.rails = rails,
		.rungs = rungs,
		.stride = row / sizeof(double),
		.cells = calloc((rungs + 1) * rails, sizeof(*wires->cells)),
		.taps = malloc(rungs * sizeof(*wires->taps)),
		.transfer = aligned_alloc(XBAR_CACHE_LINE, rails * row),
		.order = malloc(rails * sizeof(*wires->order)),
		.volts = aligned_alloc(XBAR_CACHE_LINE, rails * block),
		.currents = aligned_alloc(XBAR_CACHE_LINE, rungs * block),
		.state = aligned_alloc(XBAR_CACHE_LINE,
				       rails * 3 * XBAR_CACHE_LINE),
	};
	if (wires->cells && wires->taps && wires->transfer && wires->order &&
	    wires->volts && wires->currents && wires->state)
		return wires;
	dpe_xbar_wires_free(wires);
	return NULL;
}

/**
 * struct solution - one tile's, under way
 * @xbar: the crossbar
 * @wires: its working memory
 * @image: has the cells, and gets the result
 * @rails_are_rows: whether the tile is wider than it is tall
 * @coupling: the conductance of one step
 * @miss: the largest entry of D so far
 * @totals: the sum of the result's magnitudes in each column, in steps
 */
struct solution {
	const struct dpe_xbar *xbar;
	const struct xbar_wires *wires;
	struct xbar_image *image;
	bool rails_are_rows;
	double coupling;
	double miss;
	double totals[DPE_HW_MAX_COLS];
};

static __always_inline u32 col_of(const struct solution *solution, u32 rung,
				  u32 rail)
{
	return solution->rails_are_rows ? solution->wires->rungs - 1 - rung :
					  rail;
}

static __always_inline s32 *cell_of(const struct solution *solution, u32 rung,
				    u32 rail)
{
	u32 col = col_of(solution, rung, rail), lane = col % XBAR_PANEL;
	u32 row = solution->rails_are_rows ? solution->wires->rails - 1 - rail :
					     rung;

	return &solution->image
			->wide[xbar_cell(solution->xbar, row, col - lane) +
			       lane];
}

/* Return: false if negative cells make the rung unstable. */
static bool load_rung(const struct solution *solution, u32 rung)
{
	double unit = ldexp(solution->coupling,
			    -(int)solution->image->fraction);
	const struct xbar_wires *wires = solution->wires;
	bool backwards = wires_from_open_end(rung);
	double p = 1, current = backwards ? 0 : 1;
	size_t rails = wires->rails;

	for (u32 i = 0; i < rails; i++) {
		u32 rail = backwards ? rails - 1 - i : i;
		struct wires_cell *cell = &wires->cells[rung * rails + rail];
		double next;

		cell->conductance = *cell_of(solution, rung, rail) * unit;
		cell->feed = cell->conductance * p;
		current += cell->feed;
		next = backwards || i + 1 < rails ? p + current : current;
		if (next <= 0)
			return false;
		cell->drop = 1 / (p * next);
		p = next;
	}
	wires->taps[rung] = 1 / p;
	return true;
}

static void find_transfer(const struct solution *solution, u32 first, u32 count)
{
	const struct xbar_wires *wires = solution->wires;
	const size_t block = sizeof(double) * WIRES_BLOCK;

	memset(wires->volts, 0, wires->rails * block);
	for (size_t i = 0; i < count; i++)
		wires->volts[(first + i) * WIRES_BLOCK + i] = 1;
	solution->xbar->kernels->march(wires, count);
	for (size_t rail = 0; rail < wires->rails; rail++)
		memcpy(&wires->transfer[rail * wires->stride + first],
		       &wires->volts[rail * WIRES_BLOCK], block);
}

/* Return: false if a result is out of range, or no number. */
static bool find_currents(struct solution *solution, u32 first, u32 count)
{
	const struct xbar_wires *wires = solution->wires;
	double per_step = 1 / solution->coupling, miss = solution->miss;

	solution->xbar->kernels->invert(wires, first);
	solution->xbar->kernels->march(wires, count);
	for (size_t i = 0; i < count; i++)
		wires->volts[(first + i) * WIRES_BLOCK + i] -= 1;
	for (size_t i = 0; i < (size_t)wires->rails * WIRES_BLOCK; i++) {
		if (likely(fabs(wires->volts[i]) <= miss))
			continue;
		if (isnan(wires->volts[i]))
			return false;
		miss = fabs(wires->volts[i]);
	}
	solution->miss = miss;

	for (u32 rung = 0; rung < wires->rungs; rung++) {
		for (u32 i = 0; i < count; i++) {
			double steps = wires->currents[rung * WIRES_BLOCK + i] *
				       per_step;

			if (!(fabs(steps) < INT16_MAX))
				return false;
			solution->totals[col_of(solution, rung, first + i)] +=
				fabs(steps);
			*cell_of(solution, rung, first + i) =
				(s32)(steps * (1 << XBAR_FRACTION) +
				      copysign(0.5, steps));
		}
	}
	return true;
}

/*
 * A sum errs by at most |D| times its column's true total, where |D| is the
 * largest sum along a row or a column of D. The second march has no large
 * numbers, so its own roundings act like a few more ulps of D for each cell.
 */
static bool is_accurate(const struct solution *solution)
{
	const struct dpe_xbar_config *config = &solution->xbar->config;
	const struct xbar_wires *wires = solution->wires;
	double norm = wires->rails *
		      (solution->miss + 8 * DBL_EPSILON * wires->rungs);
	double total = 0;

	for (u32 col = 0; col < config->cols; col++)
		total = max(total, solution->totals[col]);
	return norm < 1 &&
	       total * norm / (1 - norm) <= SOLUTION_SHARE * accuracy(config);
}

static __always_inline s32 rounded(s32 cell, u32 dropped)
{
	return (cell + (1 << dropped >> 1)) >> dropped;
}

/* Return: the most that any rows' sum changes if @dropped bits are rounded off. */
static s32 rounding_error(const struct dpe_xbar *xbar, const s32 *wide,
			  u32 dropped)
{
	s32 worst = 0;

	for (u32 col = 0; col < xbar->config.cols; col += XBAR_PANEL) {
		s32 up[XBAR_PANEL] = {}, down[XBAR_PANEL] = {};

		for (u32 row = 0; row < xbar->config.rows; row++) {
			const s32 *cells = &wide[xbar_cell(xbar, row, col)];

			for (int i = 0; i < XBAR_PANEL; i++) {
				s32 error = rounded(cells[i], dropped) *
						    (1 << dropped) -
					    cells[i];

				up[i] += max(error, 0);
				down[i] -= min(error, 0);
			}
		}
		for (int i = 0; i < XBAR_PANEL; i++)
			worst = max(worst, max(up[i], down[i]));
	}
	return worst;
}

/* Fewer fraction bits make for faster reads. */
static void shorten(const struct dpe_xbar *xbar, struct xbar_image *image)
{
	const struct dpe_xbar_config *config = &xbar->config;
	/* Each cell is half a unit off already. */
	double allowed = ldexp((1 - SOLUTION_SHARE) * accuracy(config),
			       XBAR_FRACTION) -
			 config->rows / 2.0;
	u32 dropped = XBAR_FRACTION - XBAR_MIN_NOISY_FRACTION;
	size_t size = xbar_image_size(config);
	s32 *wide = image->wide;

	while (dropped && rounding_error(xbar, wide, dropped) > allowed)
		dropped--;
	size -= size % XBAR_PATCH;
	for (size_t i = 0; i < size; i++)
		wide[i] = rounded(wide[i], dropped);
	image->fraction = XBAR_FRACTION - dropped;
}

static bool solve(struct solution *solution)
{
	u32 rails = solution->wires->rails;

	for (u32 rung = 0; rung < solution->wires->rungs; rung++)
		if (!load_rung(solution, rung))
			return false;
	for (u32 first = 0; first < rails; first += WIRES_BLOCK)
		find_transfer(solution, first, min(rails - first, WIRES_BLOCK));
	solution->xbar->kernels->factorise(solution->wires);
	for (u32 first = 0; first < rails; first += WIRES_BLOCK)
		if (!find_currents(solution, first,
				   min(rails - first, WIRES_BLOCK)))
			return false;
	return is_accurate(solution);
}

int dpe_xbar_wires_solve(struct dpe_xbar *xbar, struct xbar_image *image)
{
	const struct dpe_xbar_config *config = &xbar->config;
	double coupling = config->wire_ohms * xbar_step(config) * 1e-6;
	struct solution solution = {
		.xbar = xbar,
		.image = image,
		.rails_are_rows = config->cols > config->rows,
		.coupling = max(coupling, MIN_COUPLING),
	};

	if (!xbar->wires)
		xbar->wires = wires_create(config);
	if (!xbar->wires)
		return -ENOMEM;
	solution.wires = xbar->wires;
	if (!solve(&solution))
		return -EDOM;
	shorten(xbar, image);
	return 0;
}
