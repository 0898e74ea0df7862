// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <math.h>
#include <stdlib.h>

#include "dpectl/dpectl.h"
#include "text/printable.h"
#include "plot.h"

/* Sizes in pixels */
#define LEFT 72
#define TOP 48
#define PANEL_WIDTH 540
#define FIRST_HEIGHT 340
#define OTHER_HEIGHT 150
#define GAP 24
#define BOTTOM 32
#define LEGEND_LEFT (LEFT + PANEL_WIDTH + GAP)
#define LEGEND_SAMPLE 36
#define LINE_HEIGHT 22
#define CHAR_WIDTH 8

/* About this many ticks on an axis */
#define TICKS 6
/* A logarithmic axis has ticks at 2 and 5 too, up to this ratio of its ends */
#define DENSE_RATIO 1000
/* Room for this many labels along the x axis */
#define X_LABELS 12
/* The share of an axis of ages that stays free at each end, for the bars */
#define AGE_MARGIN 0.03

enum scale {
	SCALE_LINEAR,
	SCALE_LOG,
	SCALE_AGE, /* by log(1 + x), from 0 on */
	SCALE_RANK, /* evenly spaced, whatever the values */
};

/* It maps @low..@high to the pixels @from..@to. */
struct axis {
	enum scale scale;
	double low, high;
	double from, to;
};

static double pixel(const struct axis *axis, double value)
{
	double share = (value - axis->low) / (axis->high - axis->low);

	if (axis->scale == SCALE_LOG)
		share = log(value / axis->low) / log(axis->high / axis->low);
	if (axis->scale == SCALE_AGE)
		share = AGE_MARGIN +
			(1 - 2 * AGE_MARGIN) * log1p(value) / log1p(axis->high);
	return axis->from + share * (axis->to - axis->from);
}

/* Return: the least of 1, 2 or 5 times a power of ten that reaches @value. */
static double round_up(double value)
{
	double decade = pow(10, floor(log10(value)));
	double digit = value / decade * (1 - 1e-9);

	return decade * (digit <= 1 ? 1 : digit <= 2 ? 2 : digit <= 5 ? 5 : 10);
}

static double tick_step(const struct axis *axis)
{
	return round_up((axis->high - axis->low) / TICKS);
}

/* Return: the first tick from @value on. Over many decades, each has one. */
static double log_tick(const struct axis *axis, double value)
{
	if (axis->high > DENSE_RATIO * axis->low)
		return pow(10, ceil(log10(value)));
	return round_up(value);
}

static double first_tick(const struct axis *axis)
{
	if (axis->scale == SCALE_LOG)
		return log_tick(axis, axis->low);
	if (axis->scale == SCALE_AGE)
		return 0;
	return floor(axis->low / tick_step(axis) + 0.999) * tick_step(axis);
}

static double next_tick(const struct axis *axis, double tick)
{
	if (axis->scale == SCALE_LOG)
		return log_tick(axis, tick * 1.001);
	if (axis->scale == SCALE_AGE)
		return fmax(tick, 1) *
		       pow(10, ceil(log10(axis->high + 10) / 8));
	return (round(tick / tick_step(axis)) + 1) * tick_step(axis);
}

static bool on_axis(const struct axis *axis, double tick)
{
	return tick - axis->high <= (axis->high - axis->low) / 1000;
}

/* A list such as 0, 0.0001, 0.001, 0.01 would crowd into a corner. */
static struct axis x_axis(const struct plot *plot)
{
	double low = plot->x[0], high = plot->x[plot->points - 1];
	struct axis axis = { SCALE_LINEAR, low, high, LEFT,
			     LEFT + PANEL_WIDTH };
	bool crowded = plot->points == 1;

	if (plot->x_is_age && !crowded) {
		axis.scale = SCALE_AGE;
		return axis;
	}
	for (size_t i = 1; i < plot->points; i++)
		crowded |= plot->x[i] - plot->x[i - 1] < (high - low) / 40;
	if (crowded && plot->points <= X_LABELS) {
		axis.scale = SCALE_RANK;
		axis.low = -0.5;
		axis.high = (double)plot->points - 0.5;
	}
	return axis;
}

static double x_pixel(const struct plot *plot, const struct axis *x, size_t i)
{
	return pixel(x, x->scale == SCALE_RANK ? (double)i : plot->x[i]);
}

static struct axis y_axis(const struct plot *plot,
			  const struct plot_panel *panel, int top, int height)
{
	struct axis axis = { SCALE_LINEAR, 0, 1, top + height, top };
	double low = INFINITY, high = 0;

	for (size_t i = 0; i < plot->points * plot->lines; i++) {
		double spread = panel->spreads ? panel->spreads[i] : 0;

		low = fmin(low, panel->values[i] - spread);
		high = fmax(high, panel->values[i] + spread);
		if (panel->counts && panel->counts[i] > 0) {
			low = fmin(low, panel->counts[i] / 2);
			high = fmax(high, panel->counts[i]);
		}
	}
	if (low < 0)
		axis.low = low * 1.05;
	if (high > 0)
		axis.high = high * 1.05;
	if (panel->logarithmic && low > 0 && high > 4 * low) {
		axis.scale = SCALE_LOG;
		axis.low = low / 1.3;
		axis.high = high * 1.15;
	}
	return axis;
}

void write_svg_text(FILE *out, double x, double y, const char *attributes,
		    const char *text)
{
	/* XML takes neither controls nor bad UTF-8. */
	char *clean = dpe_make_printable(must_have(dpe_to_utf8(text)));

	fprintf(out, "<text x=\"%.1f\" y=\"%.1f\" %s>", x, y, attributes);
	for (text = clean; *text; text++) {
		if (strchr("<>&", *text))
			fprintf(out, "&#%d;", *text);
		else
			fputc(*text, out);
	}
	fputs("</text>\n", out);
	free(clean);
}

static void write_number(FILE *out, double x, double y, const char *attributes,
			 double value)
{
	char text[32];

	snprintf(text, sizeof(text), "%.8g", value + 0.0); /* no "-0" */
	write_svg_text(out, x, y, attributes, text);
}

static void write_rule(FILE *out, double x1, double y1, double x2, double y2)
{
	fprintf(out, "<path d=\"M%.1f %.1fL%.1f %.1f\" stroke=\"#ddd\"/>\n", x1,
		y1, x2, y2);
}

#define CENTRED "text-anchor=\"middle\""

static void write_x_tick(FILE *out, double at, double value,
			 const struct axis *y, bool labelled)
{
	write_rule(out, at, y->from, at, y->to);
	if (labelled)
		write_number(out, at, y->from + 18, CENTRED, value);
}

static void write_grid(FILE *out, const struct plot *plot, const struct axis *x,
		       const struct axis *y, bool x_labels)
{
	double tick;

	for (tick = first_tick(y); on_axis(y, tick);
	     tick = next_tick(y, tick)) {
		double at = pixel(y, tick);

		write_rule(out, x->from, at, x->to, at);
		write_number(out, x->from - 8, at + 4, "text-anchor=\"end\"",
			     tick);
	}
	if (x->scale == SCALE_RANK) {
		for (size_t i = 0; i < plot->points; i++)
			write_x_tick(out, x_pixel(plot, x, i), plot->x[i], y,
				     x_labels);
	} else {
		for (tick = first_tick(x); on_axis(x, tick);
		     tick = next_tick(x, tick))
			write_x_tick(out, pixel(x, tick), tick, y, x_labels);
	}
	fprintf(out,
		"<path d=\"M%.1f %.1fV%.1fH%.1f\" fill=\"none\" stroke=\"#444\"/>\n",
		x->from, y->to, y->from, x->to);
}

/* Okabe and Ito's colours, which people with colour blindness tell apart. */
static const char *const colours[] = { "000000", "0072b2", "d55e00", "009e73",
				       "cc79a7", "e69f00", "56b4e9" };

static void begin_line(FILE *out, size_t line)
{
	static const char *const dashes[] = { "none", "7 4", "2 3" };

	fprintf(out,
		"<path fill=\"none\" stroke=\"#%s\" stroke-width=\"1.8\" stroke-dasharray=\"%s\" d=\"",
		colours[line % ARRAY_SIZE(colours)],
		dashes[line / ARRAY_SIZE(colours) % ARRAY_SIZE(dashes)]);
}

/* Add a point to the path, with a shape that shows where lines coincide. */
static void add_point(FILE *out, size_t line, bool joined, double x, double y)
{
	static const char *const marks[] = {
		"m-3-3h6v6h-6z",      "m0-5l5 5l-5 5l-5-5z", "m0-4l4 7h-8z",
		"m-4-4l8 8m0-8l-8 8", "m0 4l4-7h-8z",
	};

	fprintf(out, "%c%.1f %.1f%sM%.1f %.1f", joined ? 'L' : 'M', x, y,
		marks[line % ARRAY_SIZE(marks)], x, y);
}

static void write_line(FILE *out, const struct plot *plot,
		       const struct plot_panel *panel, size_t line,
		       const struct axis *x, const struct axis *y)
{
	bool joined = false;

	begin_line(out, line);
	for (size_t i = 0; i < plot->points; i++) {
		double value = panel->values[i * plot->lines + line];

		if (!isnan(value) && panel->counts)
			fprintf(out, "%c%.1f %.1f", joined ? 'L' : 'M',
				x_pixel(plot, x, i), pixel(y, value));
		else if (!isnan(value))
			add_point(out, line, joined, x_pixel(plot, x, i),
				  pixel(y, value));
		joined = !isnan(value);
	}
	fputs("\"/>\n", out);
}

static void write_histogram(FILE *out, const struct plot *plot,
			    const struct plot_panel *panel, size_t line,
			    const struct axis *x, const struct axis *y)
{
	fprintf(out,
		"<path stroke=\"#%s\" stroke-opacity=\"0.4\" stroke-width=\"%.2f\" d=\"",
		colours[line % ARRAY_SIZE(colours)],
		PANEL_WIDTH / ((double)plot->points - 1));
	for (size_t i = 0; i < plot->points; i++) {
		double count = panel->counts[i * plot->lines + line];

		if (count > 0)
			fprintf(out, "M%.1f %.1fV%.1f", x_pixel(plot, x, i),
				y->from, pixel(y, count));
	}
	fputs("\"/>\n", out);
}

static void write_bars(FILE *out, const struct plot *plot,
		       const struct plot_panel *panel, size_t line,
		       const struct axis *x, const struct axis *y)
{
	begin_line(out, line);
	for (size_t i = 0; i < plot->points; i++) {
		double value = panel->values[i * plot->lines + line];
		double spread = panel->spreads[i * plot->lines + line];

		fprintf(out, "M%.1f %.1fm-7 0h14m-7 0V%.1fm-7 0h14",
			x_pixel(plot, x, i), pixel(y, value - spread),
			pixel(y, value + spread));
	}
	fputs("\"/>\n", out);
}

static int panel_top(size_t index)
{
	if (!index)
		return TOP;
	return TOP + FIRST_HEIGHT + GAP +
	       (int)(index - 1) * (OTHER_HEIGHT + GAP);
}

static void write_panel(FILE *out, const struct plot *plot, size_t index)
{
	const struct plot_panel *panel = &plot->panels[index];
	struct axis y = y_axis(plot, panel, panel_top(index),
			       index ? OTHER_HEIGHT : FIRST_HEIGHT);
	struct axis x = x_axis(plot);

	write_grid(out, plot, &x, &y, index == plot->panel_count - 1);
	write_svg_text(out, -(y.from + y.to) / 2, 18,
		       CENTRED " transform=\"rotate(-90)\"", panel->label);
	for (size_t line = 0; panel->counts && line < plot->lines; line++)
		write_histogram(out, plot, panel, line, &x, &y);
	for (size_t line = 0; line < plot->lines; line++) {
		write_line(out, plot, panel, line, &x, &y);
		if (panel->spreads)
			write_bars(out, plot, panel, line, &x, &y);
	}
}

static void write_legend(FILE *out, const struct plot *plot)
{
	for (size_t line = 0; line < plot->lines; line++) {
		double y = TOP + ((double)line + 0.5) * LINE_HEIGHT;

		begin_line(out, line);
		fprintf(out, "M%d %.1fh%d", LEGEND_LEFT, y, LEGEND_SAMPLE);
		if (!plot->panels->counts)
			add_point(out, line, false,
				  LEGEND_LEFT + LEGEND_SAMPLE / 2.0, y);
		fputs("\"/>\n", out);
		write_svg_text(out, LEGEND_LEFT + LEGEND_SAMPLE + CHAR_WIDTH,
			       y + 4, "", plot->names[line]);
	}
}

void write_plot(const struct plot *plot, FILE *out)
{
	int bottom = panel_top(plot->panel_count) + BOTTOM;
	double height = fmax(bottom, TOP + (double)plot->lines * LINE_HEIGHT);
	double width = LEFT + (double)strlen(plot->title) * CHAR_WIDTH;

	for (size_t line = 0; line < plot->lines; line++) {
		double name = (double)(strlen(plot->names[line]) + 2) *
			      CHAR_WIDTH;

		width = fmax(width, LEGEND_LEFT + LEGEND_SAMPLE + name);
	}
	fprintf(out,
		"<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%g\" height=\"%g\" viewBox=\"0 0 %g %g\" font-family=\"sans-serif\" font-size=\"13\">\n"
		"<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
		width, height, width, height);
	write_svg_text(out, LEFT, TOP - GAP + 2, "", plot->title);
	for (size_t i = 0; i < plot->panel_count; i++)
		write_panel(out, plot, i);
	write_svg_text(out, LEFT + PANEL_WIDTH / 2.0, bottom - 14, CENTRED,
		       plot->x_label);
	write_legend(out, plot);
	fputs("</svg>\n", out);
}
