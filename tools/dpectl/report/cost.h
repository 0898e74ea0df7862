/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* --cost: the estimate of libdpe-cost.h in reports. */
#ifndef DPECTL_COST_H
#define DPECTL_COST_H

#include "dpectl/dpectl.h"
#include "libdpe-cost.h"

struct json_object;

/* --cost and --cost-table. */
extern const struct cli_option cost_options[];

bool wants_cost(void);

/* Do as if --cost had been given. */
void require_cost(void);

/* Read the file of --cost-table, before any work is done. */
int load_cost_table(void);

/* Return: its figures, or NULL if there is no such file. */
const struct dpe_cost_table *loaded_cost_table(void);

/**
 * struct usage - a matrix at work
 * @device: where it is
 * @matrix: what it is
 * @upload: the events of its upload, if this command made it
 * @uploaded: whether it did
 * @trials: those of that upload, or NULL
 * @run_flags: DPE_RUN_*
 * @input_bits: the widest input so far
 */
struct usage {
	struct dpe_device_info device;
	struct dpe_matrix_info matrix;
	struct dpe_counters upload;
	bool uploaded;
	const struct dpe_trials *trials;
	uint32_t run_flags;
	uint32_t input_bits;
};

/* Price @counters. Return: 0, or a negative errno as libdpe does. */
int estimate_cost(const struct usage *usage,
		  const struct dpe_counters *counters, struct dpe_cost *cost);

/* A member "cost". A NULL @cost is null. */
void report_cost(struct json_object *parent, const struct dpe_cost *cost);

/* The same in a table's row, where only JSON can nest. */
void report_cost_columns(struct json_object *row, const struct dpe_cost *cost);

/* Below a text table with those columns, say what they are. */
void caption_cost_columns(void);

/* Three digits and a prefixed unit, such as "301 pJ". Return: @text. */
#define QUANTITY_SIZE 32
const char *format_quantity(char text[QUANTITY_SIZE], double value,
			    const char *unit);

#define COST_HELP \
	"--cost adds an estimate of energy, latency and area, beside a digital product of the same size. It prices the counted events, the host's work among them, with published figures, and measures nothing. See 'dpectl costs --help'.\n"

#endif /* DPECTL_COST_H */
