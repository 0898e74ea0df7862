// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <math.h>
#include <stdlib.h>

#include "cost.h"
#include "report.h"

/* Enough that the parts add up for a program. People get three. */
#define COST_DIGITS 12

static bool wanted;
static const char *table_path;
static struct dpe_cost_table table = { .size = sizeof(table) };

const struct cli_option cost_options[] = {
	OPT_FLAG(0, "cost", &wanted, "estimate energy, latency and area"),
	OPT_STRING(
		0, "cost-table", "FILE", &table_path,
		"--cost with your own figures; 'dpectl costs --csv' prints a table to start from"),
	OPT_END,
};

bool wants_cost(void)
{
	return wanted || table_path;
}

void require_cost(void)
{
	wanted = true;
}

int load_cost_table(void)
{
	return dpe_cost_table_read(table_path, &table) ? fail_libdpe() :
							 EXIT_DONE;
}

const struct dpe_cost_table *loaded_cost_table(void)
{
	return table_path ? &table : NULL;
}

int estimate_cost(const struct usage *usage,
		  const struct dpe_counters *counters, struct dpe_cost *cost)
{
	const struct dpe_cost_batch batch = {
		.size = sizeof(batch),
		.run_flags = usage->run_flags,
		.input_bits = usage->input_bits,
		.device = &usage->device,
		.matrix = &usage->matrix,
		.counters = counters,
		.upload = usage->uploaded ? &usage->upload : NULL,
		.table = &table,
		.trials = usage->trials,
	};

	cost->size = sizeof(*cost);
	return dpe_cost_estimate(&batch, cost);
}

const char *format_quantity(char text[QUANTITY_SIZE], double value,
			    const char *unit)
{
	static const char *const prefixes[] = { "", "m", "u", "n", "p", "f" };
	size_t i = 0;

	for (; value > 0 && value < 0.9995 && i + 1 < ARRAY_SIZE(prefixes); i++)
		value *= 1000;
	snprintf(text, QUANTITY_SIZE, "%.3g %s%s", value, prefixes[i], unit);
	return text;
}

#define TOTAL(key, words, unit, brief)                                   \
	{                                                                \
#key, offsetof(struct dpe_cost, key), words, unit, brief \
	}

static const struct total {
	const char *key;
	size_t offset;
	const char *words;
	const char *unit; /* NULL for mm^2, which takes no prefix */
	bool brief; /* a text table has room for it */
} totals[] = {
	TOTAL(energy_j, "energy", "J", true),
	TOTAL(latency_s, "latency", "s", true),
	TOTAL(area_mm2, "area", NULL, true),
	TOTAL(digital_energy_j, "digital, arithmetic alone", "J", true),
	TOTAL(digital_sram_energy_j, "digital, weights in SRAM", "J", false),
	TOTAL(digital_dram_energy_j, "digital, weights in DRAM", "J", false),
	TOTAL(upload_energy_j, "upload's energy, apart", "J", false),
	TOTAL(upload_latency_s, "upload's latency, apart", "s", false),
};

static double total_of(const struct dpe_cost *cost, const struct total *total)
{
	double value = NAN;

	if (cost)
		memcpy(&value, (const char *)cost + total->offset,
		       sizeof(value));
	return value;
}

static void describe_cost(struct json_object *parent,
			  const struct dpe_cost *cost)
{
	struct json_object *lines = report_object(parent, "cost estimate");
	char text[QUANTITY_SIZE];

	for (size_t i = 0; i < ARRAY_SIZE(totals); i++) {
		double value = total_of(cost, &totals[i]);

		if (totals[i].unit)
			format_quantity(text, value, totals[i].unit);
		else
			snprintf(text, sizeof(text), "%.3g mm^2", value);
		if (!isnan(value))
			report_string(lines, totals[i].words, text);
	}
	lines = report_object(parent, "energy by part");
	for (unsigned int i = 0; dpe_cost_part_name(i); i++)
		report_string(lines, dpe_cost_part_name(i),
			      format_quantity(text, cost->parts_j[i], "J"));
}

void report_cost(struct json_object *parent, const struct dpe_cost *cost)
{
	struct json_object *object, *parts;

	if (!cost) {
		report_string(parent, "cost", NULL);
		return;
	}
	if (report_is_text()) {
		describe_cost(parent, cost);
		return;
	}
	object = report_object(parent, "cost");
	report_bool(object, "estimate", true);
	for (size_t i = 0; i < ARRAY_SIZE(totals); i++)
		report_real(object, totals[i].key, total_of(cost, &totals[i]),
			    COST_DIGITS);
	parts = report_object(object, "parts_j");
	for (unsigned int i = 0; dpe_cost_part_name(i); i++)
		report_real(parts, dpe_cost_part_name(i), cost->parts_j[i],
			    COST_DIGITS);
}

void report_cost_columns(struct json_object *row, const struct dpe_cost *cost)
{
	bool text = report_is_text();

	if (globals.json) {
		report_cost(row, cost);
		return;
	}
	for (size_t i = 0; i < ARRAY_SIZE(totals); i++)
		if (totals[i].brief || !text)
			report_real(row, totals[i].key,
				    total_of(cost, &totals[i]),
				    text ? 3 : COST_DIGITS);
	for (unsigned int i = 0; !text && dpe_cost_part_name(i); i++) {
		char *key = xasprintf("%s_j", dpe_cost_part_name(i));

		report_real(row, key, cost ? cost->parts_j[i] : NAN,
			    COST_DIGITS);
		free(key);
	}
}

void caption_cost_columns(void)
{
	if (wants_cost() && report_is_text())
		puts("\nEnergy, latency and area are estimates for all of a row's vectors: see 'dpectl costs'.");
}
