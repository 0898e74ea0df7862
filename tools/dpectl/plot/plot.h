/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Line charts as SVG: panels one above the other, over one x axis. */
#ifndef DPECTL_PLOT_H
#define DPECTL_PLOT_H

#include <stdbool.h>
#include <stdio.h>

/**
 * struct plot_panel - one quantity
 * @label: its name
 * @logarithmic: its values are positive, and ratios matter
 * @values: for each x, a value for each line; NAN leaves a gap
 * @spreads: NULL, or for each value how far its bar reaches up and down
 * @counts: NULL, or for each value a column of a histogram to lie under the lines
 */
struct plot_panel {
	const char *label;
	bool logarithmic;
	double *values;
	const double *spreads;
	const double *counts;
};

/**
 * struct plot - a chart
 * @title: a line above it
 * @x_label: what varies
 * @x: its values, ascending
 * @x_is_age: space them by log(1 + x)
 * @points: their number
 * @names: the name of each line
 * @lines: their number
 * @panels: the quantities
 * @panel_count: their number
 */
struct plot {
	const char *title;
	const char *x_label;
	const double *x;
	bool x_is_age;
	size_t points;
	const char *const *names;
	size_t lines;
	const struct plot_panel *panels;
	size_t panel_count;
};

void write_plot(const struct plot *plot, FILE *out);

/* Write a text element. @text may be any bytes, as a file's name is. */
void write_svg_text(FILE *out, double x, double y, const char *attributes,
		    const char *text);

#endif /* DPECTL_PLOT_H */
