/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Bar charts as SVG, for a plot whose x values are names: panels side by side. */
#ifndef DPECTL_BARS_H
#define DPECTL_BARS_H

#include "plot.h"

/* A value to compare with, drawn across the panel with this index. */
struct bar_mark {
	size_t panel;
	const char *label;
	double value;
};

/**
 * struct bars - a chart
 * @plot: its points are the groups of bars, and its lines the bars in each
 * @groups: the name of each group, in place of the plot's x
 * @gap: what to write in place of a bar that has no value
 * @marks: lines across panels
 * @mark_count: their number
 */
struct bars {
	const struct plot *plot;
	char *const *groups;
	const char *gap;
	const struct bar_mark *marks;
	size_t mark_count;
};

void write_bars(const struct bars *bars, FILE *out);

#endif /* DPECTL_BARS_H */
