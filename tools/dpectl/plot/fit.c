// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * A panel for each age, with a histogram of each level under its Gaussian. The
 * counts are on a logarithmic axis, where one stray reading in a million shows.
 */
#include <math.h>
#include <stdlib.h>

#include "dpectl/dpectl.h"
#include "fit.h"
#include "plot.h"

#define BINS 136
/* Of more than these, an even choice is drawn. */
#define MAX_AGES 6
#define MAX_TARGETS 16
/* A Gaussian is drawn down to this count, or this share of its peak if less. */
#define FAINTEST 0.1
#define FAINTEST_SHARE 0.03

struct chart {
	size_t ages, targets;
	double x[BINS], step;
	double counts[MAX_AGES][BINS * MAX_TARGETS];
	double expected[MAX_AGES][BINS * MAX_TARGETS];
};

/* Return: which of @all is number @i of the @shown, the first and last included. */
static size_t pick(size_t i, size_t shown, size_t all)
{
	return shown > 1 ? i * (all - 1) / (shown - 1) : 0;
}

/* Return: the number among the @shown of number @which of @all, or @shown. */
static size_t place_of(size_t which, size_t shown, size_t all)
{
	size_t i = 0;

	while (i < shown && pick(i, shown, all) != which)
		i++;
	return i;
}

static void lay_bins(struct chart *chart, const struct dpe_fit *fit)
{
	double low = INFINITY, high = -INFINITY;

	for (size_t i = 0; i < fit->count; i++) {
		const struct dpe_reading *reading = &fit->readings[i];
		const struct dpe_cell_point *point =
			&fit->points[reading->point];

		low = fmin(low, fmin(reading->value,
				     point->mean - 3 * point->sigma));
		high = fmax(high, fmax(reading->value,
				       point->mean + 3 * point->sigma));
	}
	/* Two bins stay free at each end. Readings may all be equal, or nearly. */
	chart->step = fmax(high - low, 1e-6 * fmax(fabs(high), 1e-6)) /
		      (BINS - 5);
	for (size_t i = 0; i < BINS; i++)
		chart->x[i] = low + ((double)i - 2) * chart->step;
}

static void count_readings(struct chart *chart, const struct dpe_fit *fit)
{
	size_t targets = fit->cell->targets, ages = fit->cell->count / targets;

	for (size_t i = 0; i < fit->count; i++) {
		const struct dpe_reading *reading = &fit->readings[i];
		size_t age = place_of(reading->point / targets, chart->ages,
				      ages);
		size_t line = place_of(reading->point % targets, chart->targets,
				       targets);
		double bin =
			round((reading->value - chart->x[0]) / chart->step);

		if (age < chart->ages && line < chart->targets && bin >= 0 &&
		    bin < BINS)
			chart->counts[age]
				     [(size_t)bin * chart->targets + line]++;
	}
}

/* Return: how many readings the Gaussian of @point puts in the bin at @x. */
static double expected_in(const struct dpe_cell_point *point, double x,
			  double step)
{
	double distance = fabs(x - point->mean),
	       scale = M_SQRT2 * fmax(point->sigma, step / 1e6);

	return (double)point->readings / 2 *
	       (erfc((distance - step / 2) / scale) -
		erfc((distance + step / 2) / scale));
}

static void add_gaussian(struct chart *chart,
			 const struct dpe_cell_point *point, double *values)
{
	double faintest = fmin(FAINTEST,
			       FAINTEST_SHARE * expected_in(point, point->mean,
							    chart->step));

	for (size_t i = 0; i < BINS; i++) {
		double count = expected_in(point, chart->x[i], chart->step);
		double nearer =
			fmax(fabs(chart->x[i] - point->mean) - chart->step, 0);

		/* One bin more on each side gives a narrow peak its flanks. */
		values[i * chart->targets] =
			expected_in(point, point->mean + nearer, chart->step) <
					faintest ?
				NAN :
				fmax(count, faintest);
	}
}

void draw_fit(const struct dpe_fit *fit, FILE *out)
{
	size_t targets = fit->cell->targets, ages = fit->cell->count / targets;
	struct chart *chart = xcalloc(1, sizeof(*chart));
	char *names[MAX_TARGETS] = {}, *labels[MAX_AGES] = {}, *title;
	struct plot_panel panels[MAX_AGES];

	chart->ages = ages < MAX_AGES ? ages : MAX_AGES;
	chart->targets = targets < MAX_TARGETS ? targets : MAX_TARGETS;
	lay_bins(chart, fit);
	count_readings(chart, fit);
	for (size_t age = 0; age < chart->ages; age++) {
		const struct dpe_cell_point *points =
			&fit->points[pick(age, chart->ages, ages) * targets];

		for (size_t line = 0; line < chart->targets; line++)
			add_gaussian(
				chart,
				&points[pick(line, chart->targets, targets)],
				&chart->expected[age][line]);
		labels[age] = xasprintf("readings at %g s", points->age);
		panels[age] =
			(struct plot_panel){ .label = labels[age],
					     .logarithmic = true,
					     .values = chart->expected[age],
					     .counts = chart->counts[age] };
	}
	for (size_t line = 0; line < chart->targets; line++)
		names[line] = xasprintf(
			"target %.4g uS",
			fit->points[pick(line, chart->targets, targets)].target);
	title = xasprintf(
		"%s: readings under their Gaussians, at %zu of %zu ages and %zu of %zu targets",
		fit->cell->name, chart->ages, ages, chart->targets, targets);
	write_plot(
		&(struct plot){
			.title = title,
			.x_label = "conductance (uS)",
			.x = chart->x,
			.points = BINS,
			.names = (const char *const *)names,
			.lines = chart->targets,
			.panels = panels,
			.panel_count = chart->ages,
		},
		out);
	for (size_t i = 0; i < MAX_TARGETS; i++)
		free(names[i]);
	for (size_t i = 0; i < MAX_AGES; i++)
		free(labels[i]);
	free(title);
	free(chart);
}
