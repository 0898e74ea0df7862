// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <stdlib.h>

#include "dpectl/trials/sweep.h"
#include "bars.h"

#define NJ_PER_J 1e9

static double reads(const struct trial *trial, size_t cols)
{
	(void)cols;
	return ratio(trial->counters.reads, exact_vectors(trial));
}

static double energy(const struct trial *trial, size_t cols)
{
	(void)cols;
	return trial->cost.energy_j * NJ_PER_J * ratio(1, exact_vectors(trial));
}

static double failed_percent(const struct trial *trial, size_t cols)
{
	(void)cols;
	return 100 * ratio(trial->counters.failed, trial->counters.vectors);
}

static double assisted_percent(const struct trial *trial, size_t cols)
{
	(void)cols;
	return 100 * ratio(trial->counters.assisted, trial->counters.vectors);
}

static double wrong_percent(const struct trial *trial, size_t cols)
{
	return 100 *
	       ratio(trial->wrong_outputs, trial->counters.vectors * cols);
}

/* Reads always get a panel, and the others only if they have something to show. */
enum {
	READS,
	ENERGY
};

static const struct quantity {
	const char *label;
	double (*of)(const struct trial *trial, size_t cols);
	bool logarithmic;
} quantities[] = {
	[READS] = { "reads for each exact vector", reads, true },
	[ENERGY] = { "estimated nJ for each", energy, true },
	{ "failed vectors (%)", failed_percent, false },
	{ "assisted vectors (%)", assisted_percent, false },
	{ "wrong outputs (%)", wrong_percent, false },
};

/* Return: whether any value is above zero. */
static bool fill_panel(const struct sweep *sweep,
		       const struct quantity *quantity, double *values,
		       struct plot_panel *panel)
{
	bool any = false;

	*panel = (struct plot_panel){ .label = quantity->label,
				      .logarithmic = quantity->logarithmic,
				      .values = values };
	for (size_t i = 0; i < sweep->count; i++) {
		values[i] = quantity->of(&sweep->trials[i],
					 sweep->work.weights.array.cols);
		any |= values[i] > 0;
	}
	return any;
}

/* The digital product is the same for all trials, so any that ran will do. */
static void draw_bars(const struct sweep *sweep, const struct plot *plot,
		      FILE *out)
{
	const struct trial *trial = sweep->trials;
	struct bar_mark marks[] = { { ENERGY, "digital, weights in SRAM", 0 },
				    { ENERGY, "digital, arithmetic alone",
				      0 } };
	struct bars bars = { .plot = plot,
			     .groups = sweep->varied->texts,
			     .gap = "no figure",
			     .marks = marks };
	double scale;

	while (trial->refusal)
		trial++;
	scale = NJ_PER_J * ratio(1, trial->counters.vectors);
	marks[0].value = trial->cost.digital_sram_energy_j * scale;
	marks[1].value = trial->cost.digital_energy_j * scale;
	if (plot->panel_count > ENERGY &&
	    plot->panels[ENERGY].label == quantities[ENERGY].label)
		bars.mark_count = ARRAY_SIZE(marks);
	write_bars(&bars, out);
}

static char *make_title(const struct sweep *sweep)
{
	const struct dpe_array *weights = &sweep->work.weights.array;
	char age[32] = "", adc[48] = "";

	/* Measured cells drift without being told to. */
	if (sweep->varied->by_name ||
	    (!sweep->ages && strstr(sweep->base, "cell=")))
		snprintf(age, sizeof(age), ", age %u s", trial_settings.age);
	if (moves_adc(sweep))
		snprintf(adc, sizeof(adc), ", adc-bits %u to %u",
			 sweep->adc_bits[0], sweep->adc_bits[1]);
	return xasprintf(
		"%zu x %zu matrix, %zu vectors, %s, recover %s, verify %s%s%s",
		weights->rows, weights->cols, sweep->work.inputs.array.rows,
		strcmp(sweep->base, "sim:") ? sweep->base : "simulated",
		trial_settings.recover ? "on" : "off",
		trial_settings.verify ? "on" : "off", age, adc);
}

void draw_sweep(const struct sweep *sweep, FILE *out)
{
	double *numbers = xcalloc(ARRAY_SIZE(quantities) * sweep->count,
				  sizeof(*numbers));
	char **names = xcalloc(sweep->lines, sizeof(*names));
	struct plot_panel panels[ARRAY_SIZE(quantities)];
	char *title = make_title(sweep);
	struct plot plot = {
		.title = title,
		.x_label = sweep->varied->option,
		.x = sweep->varied->numbers.value,
		.points = sweep->varied->count,
		.names = (const char *const *)names,
		.lines = sweep->lines,
		.panels = panels,
	};

	for (size_t i = 0; i < sweep->lines; i++)
		names[i] = trial_name(&sweep->trials[i]);
	for (size_t i = 0; i < ARRAY_SIZE(quantities); i++)
		if (fill_panel(sweep, &quantities[i],
			       numbers + i * sweep->count,
			       &panels[plot.panel_count]) ||
		    i == READS)
			plot.panel_count++;
	if (sweep->varied->by_name)
		draw_bars(sweep, &plot, out);
	else
		write_plot(&plot, out);

	for (size_t i = 0; i < sweep->lines; i++)
		free(names[i]);
	free(names);
	free(title);
	free(numbers);
}
