// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Bars start at zero and carry their values, so they need no axis. */
#include <math.h>
#include <stdlib.h>

#include "dpectl/dpectl.h"
#include "bars.h"
#include "plot.h"

/* Sizes in pixels */
#define MARGIN 16
#define LINE 20
#define LETTER 7.5
#define BAR 15
#define GROUP_GAP 10
#define LONGEST_BAR 270
#define PANEL_WIDTH (LONGEST_BAR + 70)

struct canvas {
	const struct bars *bars;
	const struct plot *plot;
	FILE *out;
	double left; /* of the first panel */
	double top; /* of the first bar */
	double group_height;
	double bottom; /* of the last group */
};

static double text_width(const char *text)
{
	return (double)strlen(text) * LETTER;
}

/* Okabe and Ito's colours, paler each time that they come round again. */
static void put_bar(FILE *out, size_t line, double x, double y, double length)
{
	static const char *const colours[] = { "e69f00", "0072b2", "009e73",
					       "cc79a7", "56b4e9", "d55e00" };
	size_t round = line / ARRAY_SIZE(colours);

	fprintf(out,
		"<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%d\" fill=\"#%s\" opacity=\"%.2f\"/>\n",
		x, y, length, BAR - 2, colours[line % ARRAY_SIZE(colours)],
		1 / (1 + (double)round));
}

/* Return: pixels for each unit of a panel's quantity. */
static double panel_scale(const struct canvas *canvas, size_t panel)
{
	const struct plot *plot = canvas->plot;
	const struct bars *bars = canvas->bars;
	double most = 0;

	for (size_t i = 0; i < plot->points * plot->lines; i++)
		most = fmax(most, plot->panels[panel].values[i]);
	for (size_t i = 0; i < bars->mark_count; i++)
		if (bars->marks[i].panel == panel)
			most = fmax(most, bars->marks[i].value);
	return most > 0 ? LONGEST_BAR / most : 0;
}

static double panel_left(const struct canvas *canvas, size_t panel)
{
	return canvas->left + (double)panel * PANEL_WIDTH;
}

static double group_top(const struct canvas *canvas, size_t group)
{
	return canvas->top + (double)group * canvas->group_height;
}

static void format_value(char *text, size_t size, double value)
{
	snprintf(text, size, value < 999.5 ? "%.3g" : "%.0f", value);
}

/* Each mark ends a line lower than the last, with its label on its longer side. */
static void put_mark(const struct canvas *canvas, size_t index)
{
	const struct bar_mark *mark = &canvas->bars->marks[index];
	double length = mark->value * panel_scale(canvas, mark->panel);
	double x = panel_left(canvas, mark->panel) + length;
	double y = canvas->bottom + ((double)index + 0.5) * LINE;
	bool leftwards = length > PANEL_WIDTH / 2.0;
	char value[32], text[128];

	format_value(value, sizeof(value), mark->value);
	snprintf(text, sizeof(text), "%s: %s", mark->label, value);
	fprintf(canvas->out,
		"<path d=\"M%.1f %.1fV%.1f\" stroke=\"#444\" stroke-dasharray=\"4 3\"/>\n",
		x, canvas->top - 4, y);
	write_svg_text(canvas->out, leftwards ? x - 4 : x + 4, y,
		       leftwards ? "font-size=\"11\" text-anchor=\"end\"" :
				   "font-size=\"11\"",
		       text);
}

static void put_panel(const struct canvas *canvas, size_t index)
{
	const struct plot *plot = canvas->plot;
	const struct plot_panel *panel = &plot->panels[index];
	double x = panel_left(canvas, index);
	double scale = panel_scale(canvas, index);

	write_svg_text(canvas->out, x, canvas->top - GROUP_GAP,
		       "font-weight=\"bold\"", panel->label);
	for (size_t i = 0; i < plot->points * plot->lines; i++) {
		size_t line = i % plot->lines;
		double y = group_top(canvas, i / plot->lines) +
			   (double)line * BAR;
		double value = panel->values[i];
		double length = isnan(value) ? 0 : value * scale;
		char text[32];

		format_value(text, sizeof(text), value);
		put_bar(canvas->out, line, x, y, length);
		write_svg_text(
			canvas->out, x + length + 4, y + BAR - 4,
			"font-size=\"11\" stroke=\"#fff\" stroke-width=\"3\" paint-order=\"stroke\"",
			isnan(value) ? canvas->bars->gap : text);
	}
}

/* Wrap the legend to @width, and draw it if there is an @out. Return: its end. */
static double put_legend(FILE *out, const struct plot *plot, double width)
{
	double x = MARGIN, y = MARGIN + LINE;

	for (size_t line = 0; line < plot->lines; line++) {
		double entry = 2 * BAR + text_width(plot->names[line]);

		if (x > MARGIN && x + entry > width) {
			x = MARGIN;
			y += LINE;
		}
		if (out) {
			put_bar(out, line, x, y, BAR - 2);
			write_svg_text(out, x + BAR + 2, y + BAR - 4, "",
				       plot->names[line]);
		}
		x += entry;
	}
	return y + LINE;
}

void write_bars(const struct bars *bars, FILE *out)
{
	const struct plot *plot = bars->plot;
	struct canvas canvas = { .bars = bars, .plot = plot, .out = out };
	double names = text_width(plot->x_label), width, height;

	for (size_t i = 0; i < plot->points; i++)
		names = fmax(names, text_width(bars->groups[i]));
	canvas.left = MARGIN + names + GROUP_GAP;
	width = fmax(panel_left(&canvas, plot->panel_count),
		     MARGIN + text_width(plot->title));
	canvas.top = put_legend(NULL, plot, width) + LINE + GROUP_GAP;
	canvas.group_height = (double)plot->lines * BAR + GROUP_GAP;
	canvas.bottom = group_top(&canvas, plot->points);
	height = canvas.bottom + (double)bars->mark_count * LINE + GROUP_GAP;

	fprintf(out,
		"<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 %.0f %.0f\" width=\"%.0f\" font-family=\"sans-serif\" font-size=\"13\">\n",
		width, height, width);
	fprintf(out, "<path d=\"M0 0H%.0fV%.0fH0z\" fill=\"#fff\"/>\n", width,
		height);
	write_svg_text(out, MARGIN, MARGIN + 8, "", plot->title);
	put_legend(out, plot, width);
	write_svg_text(out, MARGIN, canvas.top - GROUP_GAP,
		       "font-weight=\"bold\"", plot->x_label);
	for (size_t i = 0; i < plot->points; i++)
		write_svg_text(out, MARGIN,
			       group_top(&canvas, i) + canvas.group_height / 2 -
				       2,
			       "", bars->groups[i]);
	for (size_t i = 0; i < bars->mark_count; i++)
		put_mark(&canvas, i);
	for (size_t i = 0; i < plot->panel_count; i++)
		put_panel(&canvas, i);
	fputs("</svg>\n", out);
}
