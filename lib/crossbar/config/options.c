// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The options: their names, limits and defaults. */
#include <limits.h>
#include <math.h>

#include "crossbar/physics/wires.h"
#include "text/units.h"
#include "refusal.h"

/* A cell takes up to 9 bytes once used, and a guest may use them all. */
#define MAX_CELLS (1ULL << 30)
#define MAX_ITEM 128
#define MAX_THREADS 1024
#define MAX_MICROSIEMENS 1000000
/* In steps. With any program noise on top, a cell fits in 32 bits. */
#define MAX_CELL 16384

enum option_type {
	TYPE_U32,
	TYPE_U64,
	TYPE_REAL,
	TYPE_CELL,
	TYPE_SWITCH,
};

struct xbar_option {
	const char *name;
	size_t offset;
	enum option_type type;
	u32 fault;
	u64 low;
	u64 high;
};

union option_value {
	u64 whole;
	double real;
};

#define AT(member) offsetof(struct dpe_xbar_config, member)

static const struct xbar_option known[] = {
	{ "rows", AT(rows), TYPE_U32, 0, 1, DPE_HW_MAX_ROWS },
	{ "cols", AT(cols), TYPE_U32, 0, 1, DPE_HW_MAX_COLS },
	{ "tiles", AT(tiles), TYPE_U32, 0, 1, DPE_HW_MAX_TILES },
	{ "levels", AT(levels), TYPE_U32, 0, 2, DPE_HW_MAX_LEVELS },
	{ "dac-bits", AT(dac_bits), TYPE_U32, 0, 1, DPE_HW_MAX_DAC_BITS },
	{ "adc-bits", AT(adc_bits), TYPE_U32, 0, 1, DPE_HW_MAX_ADC_BITS },
	{ "seed", AT(seed), TYPE_U64, 0, 0, UINT64_MAX },
	{ "program-sigma", AT(program_sigma), TYPE_REAL,
	  DPE_HW_FAULT_PROGRAM_SIGMA, 0, 1 },
	{ "read-sigma", AT(read_sigma), TYPE_REAL, DPE_HW_FAULT_READ_SIGMA, 0,
	  1 },
	{ "stuck-low", AT(stuck_low), TYPE_REAL, DPE_HW_FAULT_STUCK_LOW, 0, 1 },
	{ "stuck-high", AT(stuck_high), TYPE_REAL, DPE_HW_FAULT_STUCK_HIGH, 0,
	  1 },
	{ "shorts", AT(shorts), TYPE_REAL, DPE_HW_FAULT_SHORTS, 0, 1 },
	{ "drift", AT(drift), TYPE_REAL, DPE_HW_FAULT_DRIFT, 0, 1 },
	{ "l1-errors", AT(l1_errors), TYPE_U32, DPE_HW_FAULT_L1_ERRORS, 0,
	  DPE_HW_MAX_L1_ERRORS },
	{ "hamming-errors", AT(hamming_errors), TYPE_U32,
	  DPE_HW_FAULT_HAMMING_ERRORS, 0, DPE_HW_MAX_COLS },
	{ "cell", AT(cell), TYPE_CELL, 0, 0, 0 },
	{ "g-min", AT(g_min), TYPE_REAL, 0, 0, MAX_MICROSIEMENS },
	{ "g-max", AT(g_max), TYPE_REAL, 0, 0, MAX_MICROSIEMENS },
	{ "wire-ohms", AT(wire_ohms), TYPE_REAL, 0, 0, 1000000 },
	{ "adc-sigma", AT(adc_sigma), TYPE_REAL, 0, 0, 1000 },
	{ "adc-ranging", AT(adc_ranging), TYPE_SWITCH, 0, 0, 0 },
	/* The last is sim:'s, and no option of the device. */
	{ "threads", AT(threads), TYPE_U32, 0, 1, MAX_THREADS },
};

static int refuse_name(struct dpe_xbar_error *error, const char *name)
{
	dpe_xbar_explain(error, "unknown option '%.*s'; the options are",
			 XBAR_QUOTED, name);
	for (size_t i = 0; i < ARRAY_SIZE(known); i++)
		dpe_xbar_explain(error, "%s%s %s", error->text, i ? "," : "",
				 known[i].name);
	return -EINVAL;
}

static bool parse_whole(const char *text, u64 *value)
{
	if (!*text || text[strspn(text, "0123456789")])
		return false;
	errno = 0;
	*value = strtoull(text, NULL, 10);
	return !errno;
}

static bool in_range(const struct xbar_option *option, union option_value value)
{
	if (option->type == TYPE_REAL)
		return value.real >= option->low && value.real <= option->high;
	return value.whole >= option->low && value.whole <= option->high;
}

static void store(struct dpe_xbar_config *config,
		  const struct xbar_option *option, union option_value value)
{
	void *member = (char *)config + option->offset;

	if (option->type == TYPE_REAL)
		*(double *)member = value.real;
	else if (option->type == TYPE_U64)
		*(uint64_t *)member = value.whole;
	else
		*(uint32_t *)member = value.whole;
}

const char *dpe_xbar_option_name(unsigned int index)
{
	return index < ARRAY_SIZE(known) - 1 ? known[index].name : NULL;
}

static const struct xbar_option *find_option(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(known); i++)
		if (!strcmp(name, known[i].name))
			return &known[i];
	return NULL;
}

bool dpe_xbar_option_is_text(const char *name)
{
	const struct xbar_option *option = find_option(name);

	return option &&
	       (option->type == TYPE_CELL || option->type == TYPE_SWITCH);
}

void dpe_xbar_config_defaults(struct dpe_xbar_config *config)
{
	*config = (struct dpe_xbar_config){
		.rows = 128,
		.cols = 128,
		.tiles = 1024,
		.levels = 4,
		.dac_bits = 1,
		.seed = 1,
		.cell = dpe_xbar_cell_kind(0),
		.g_min = NAN,
		.g_max = NAN,
		.adc_ranging = true,
	};
}

void dpe_xbar_config_release(struct dpe_xbar_config *config)
{
	dpe_xbar_cell_free(config->cell);
	config->cell = dpe_xbar_cell_kind(0);
}

bool dpe_xbar_config_nonideal(const struct dpe_xbar_config *config)
{
	const struct dpe_xbar_cell *ideal = dpe_xbar_cell_kind(0);

	return config->cell != ideal ||
	       config->g_min != dpe_xbar_cell_low(ideal) ||
	       config->g_max != dpe_xbar_cell_high(ideal) ||
	       config->wire_ohms > 0 || config->adc_sigma > 0;
}

static int set_cell(struct dpe_xbar_config *config, const char *name,
		    struct dpe_xbar_error *error)
{
	const struct dpe_xbar_cell *cell;
	int err = dpe_xbar_cell_open(name, &cell, error);

	if (err)
		return err;
	dpe_xbar_cell_free(config->cell);
	config->cell = cell;
	return 0;
}

static enum dpe_quantity quantity_of(const struct xbar_option *option)
{
	if (option->offset == AT(g_min) || option->offset == AT(g_max))
		return DPE_CONDUCTANCE;
	return option->offset == AT(wire_ohms) ? DPE_RESISTANCE : DPE_UNITLESS;
}

static int set_switch(struct dpe_xbar_config *config,
		      const struct xbar_option *option, const char *text,
		      struct dpe_xbar_error *error)
{
	bool on = !strcmp(text, "on");

	if (!on && strcmp(text, "off") != 0)
		return xbar_refuse(error, "%s must be on or off, not '%.*s'",
				   option->name, XBAR_QUOTED, text);
	*(bool *)((char *)config + option->offset) = on;
	return 0;
}

static int set_option(struct dpe_xbar_config *config,
		      const struct xbar_option *option, const char *text,
		      struct dpe_xbar_error *error)
{
	bool real = option->type == TYPE_REAL;
	union option_value value;
	bool parsed = real ? dpe_parse_quantity(text, quantity_of(option),
						&value.real) :
			     parse_whole(text, &value.whole);

	if (!parsed || !in_range(option, value))
		return xbar_refuse(
			error, "%s must be a %s from %llu to %llu, not '%.*s'",
			option->name, real ? "number" : "whole number",
			option->low, option->high, XBAR_QUOTED, text);
	store(config, option, value);
	return 0;
}

int dpe_xbar_config_set(struct dpe_xbar_config *config, const char *name,
			const char *value, struct dpe_xbar_error *error)
{
	const struct xbar_option *option = find_option(name);

	if (!option)
		return refuse_name(error, name);
	if (option->type == TYPE_CELL)
		return set_cell(config, value, error);
	if (option->type == TYPE_SWITCH)
		return set_switch(config, option, value, error);
	return set_option(config, option, value, error);
}

static int finish_range(struct dpe_xbar_config *config,
			struct dpe_xbar_error *error)
{
	double low = dpe_xbar_cell_low(config->cell);
	double high = dpe_xbar_cell_high(config->cell);

	if (isnan(config->g_min))
		config->g_min = low;
	if (isnan(config->g_max))
		config->g_max = high;
	if (config->cell != dpe_xbar_cell_kind(0) &&
	    (config->g_min != low || config->g_max != high))
		return xbar_refuse(
			error,
			"g-min and g-max are for the ideal cell; this one has the range of its table, %g to %g uS",
			low, high);
	if (config->g_min >= config->g_max)
		return xbar_refuse(error,
				   "g-min is %g, and must be below g-max, %g",
				   config->g_min, config->g_max);
	return 0;
}

static int check_cell(const struct dpe_xbar_config *config,
		      struct xbar_extremes *extremes,
		      struct dpe_xbar_error *error)
{
	const struct dpe_xbar_cell *cell = config->cell;
	double step = xbar_step(config), reach = config->g_max;

	*extremes = (struct xbar_extremes){ config->g_min, config->g_max, 0 };
	for (size_t i = 0; cell != dpe_xbar_cell_kind(0) && i < cell->count;
	     i++) {
		const struct dpe_xbar_point *point = &cell->points[i];
		double noise = XBAR_GAUSS_LIMIT *
			       (point->sigma + point->read_sigma);

		extremes->lowest = min(extremes->lowest, point->mean);
		extremes->highest = max(extremes->highest, point->mean);
		extremes->sigma = max(extremes->sigma, point->sigma);
		reach = max(reach, fabs(point->mean) + noise);
	}
	if (!isnormal(step) || reach / step > MAX_CELL)
		return xbar_refuse(
			error,
			"a cell can reach %g uS, which is over %d steps of %g uS; widen its range or take fewer levels",
			reach, MAX_CELL, step);
	return 0;
}

/* Return: the bits that hold a full column of cells at @top microsiemens. */
static u32 default_adc_bits(const struct dpe_xbar_config *config, double top)
{
	u32 inputs = config->rows * ((1U << config->dac_bits) - 1);
	double column = top / xbar_step(config) * inputs;

	return min(fls(lround(min(column, U16_MAX))), DPE_HW_MAX_ADC_BITS);
}

int dpe_xbar_config_finish(struct dpe_xbar_config *config,
			   struct dpe_xbar_error *error)
{
	u64 cells = xbar_image_size(config);
	struct xbar_extremes extremes;

	if (cells * config->tiles > MAX_CELLS)
		return xbar_refuse(
			error,
			"tiles is %u, and the limit for tiles of %u x %u is %llu",
			config->tiles, config->rows, config->cols,
			MAX_CELLS / cells);
	if (config->stuck_low + config->stuck_high > 1)
		return xbar_refuse(
			error,
			"stuck-low and stuck-high must add up to at most 1");
	if (config->hamming_errors > config->cols)
		return xbar_refuse(
			error,
			"hamming-errors is %u, and the limit is cols, %u",
			config->hamming_errors, config->cols);
	if (finish_range(config, error) || check_cell(config, &extremes, error))
		return -EINVAL;
	if (config->wire_ohms > 0 &&
	    dpe_xbar_wires_check(config, extremes, error))
		return -EINVAL;
	if (!config->adc_bits)
		config->adc_bits = default_adc_bits(config, extremes.highest);
	return 0;
}

static int parse_item(struct dpe_xbar_config *config, const char *text,
		      size_t length, struct dpe_xbar_error *error)
{
	int limit = strncmp(text, "cell=", 5) ? MAX_ITEM : PATH_MAX;
	char item[PATH_MAX + 1];
	char *value;

	if (length > (size_t)limit)
		return xbar_refuse(
			error, "option '%.*s...' is longer than %d characters",
			XBAR_QUOTED, text, limit);
	memcpy(item, text, length);
	item[length] = '\0';
	value = item + strcspn(item, "=");
	if (*value)
		*value++ = '\0';
	return dpe_xbar_config_set(config, item, value, error);
}

int dpe_xbar_config_parse(struct dpe_xbar_config *config, const char *options,
			  struct dpe_xbar_error *error)
{
	int err = 0;

	dpe_xbar_config_defaults(config);
	while (!err && *(options += strspn(options, ","))) {
		size_t length = strcspn(options, ",");

		err = parse_item(config, options, length, error);
		options += length;
	}
	if (!err)
		err = dpe_xbar_config_finish(config, error);
	if (err)
		dpe_xbar_config_release(config);
	return err;
}

int dpe_xbar_config_inject(struct dpe_xbar_config *config, u32 fault, u64 value)
{
	union option_value rate = { .whole = value };
	struct dpe_xbar_config changed = *config;
	const struct xbar_option *option = NULL;
	struct dpe_xbar_error unused;

	for (size_t i = 0; i < ARRAY_SIZE(known); i++)
		if (fault && known[i].fault == fault)
			option = &known[i];
	if (!option)
		return -EINVAL;
	if (option->type == TYPE_REAL)
		rate.real = (double)value / DPE_HW_RATE_ONE;
	if (!in_range(option, rate))
		return -EINVAL;
	store(&changed, option, rate);
	if (dpe_xbar_config_finish(&changed, &unused))
		return -EINVAL;
	*config = changed;
	return 0;
}
