// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The options: their names, limits and defaults. */
#include <locale.h>
#include <stdarg.h>
#include <stdio.h>

#include "model.h"

/* A cell takes up to 7 bytes once used, and a guest may use them all. */
#define MAX_CELLS (1ULL << 30)
/* How much of the user's text a message repeats. */
#define QUOTED 40
#define MAX_ITEM 128

enum option_type {
	TYPE_U32,
	TYPE_U64,
	TYPE_REAL,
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
};

static int __attribute__((format(printf, 2, 3)))
refuse(struct dpe_xbar_error *error, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(error->text, sizeof(error->text), format, args);
	va_end(args);
	for (char *c = error->text; *c; c++)
		if ((unsigned char)*c < ' ')
			*c = '?';
	return -EINVAL;
}

static int refuse_name(struct dpe_xbar_error *error, const char *name)
{
	char names[sizeof(error->text)];
	int used = 0;

	for (size_t i = 0; i < ARRAY_SIZE(known); i++)
		used += snprintf(names + used, sizeof(names) - used, "%s%s",
				 i ? ", " : "", known[i].name);
	return refuse(error, "unknown option '%.*s'; the options are %s",
		      QUOTED, name, names);
}

static bool parse_whole(const char *text, u64 *value)
{
	if (!*text || text[strspn(text, "0123456789")])
		return false;
	errno = 0;
	*value = strtoull(text, NULL, 10);
	return !errno;
}

/* Decimal only, and with a point whatever locale the application has set. */
static bool parse_real(const char *text, double *value)
{
	locale_t plain, previous;
	char *end;

	if (!*text || text[strspn(text, "0123456789.eE+-")])
		return false;
	plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
	if (!plain)
		return false;
	previous = uselocale(plain);
	*value = strtod(text, &end);
	uselocale(previous);
	freelocale(plain);
	return !*end;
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
	return index < ARRAY_SIZE(known) ? known[index].name : NULL;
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
	};
}

static int set_option(struct dpe_xbar_config *config,
		      const struct xbar_option *option, const char *text,
		      struct dpe_xbar_error *error)
{
	bool real = option->type == TYPE_REAL;
	union option_value value;
	bool parsed = real ? parse_real(text, &value.real) :
			     parse_whole(text, &value.whole);

	if (!parsed || !in_range(option, value))
		return refuse(error,
			      "%s must be a %s from %llu to %llu, not '%.*s'",
			      option->name, real ? "number" : "whole number",
			      option->low, option->high, QUOTED, text);
	store(config, option, value);
	return 0;
}

int dpe_xbar_config_set(struct dpe_xbar_config *config, const char *name,
			const char *value, struct dpe_xbar_error *error)
{
	for (size_t i = 0; i < ARRAY_SIZE(known); i++)
		if (!strcmp(name, known[i].name))
			return set_option(config, &known[i], value, error);
	return refuse_name(error, name);
}

int dpe_xbar_config_finish(struct dpe_xbar_config *config,
			   struct dpe_xbar_error *error)
{
	u64 cells = xbar_image_size(config);
	u32 column = config->rows * (config->levels - 1) *
		     ((1U << config->dac_bits) - 1);

	if (cells * config->tiles > MAX_CELLS)
		return refuse(
			error,
			"tiles is %u, and the limit for tiles of %u x %u is %llu",
			config->tiles, config->rows, config->cols,
			MAX_CELLS / cells);
	if (config->stuck_low + config->stuck_high > 1)
		return refuse(
			error,
			"stuck-low and stuck-high must add up to at most 1");
	if (config->hamming_errors > config->cols)
		return refuse(error,
			      "hamming-errors is %u, and the limit is cols, %u",
			      config->hamming_errors, config->cols);
	if (!config->adc_bits)
		config->adc_bits = min(fls(column), DPE_HW_MAX_ADC_BITS);
	return 0;
}

static int parse_item(struct dpe_xbar_config *config, const char *text,
		      size_t length, struct dpe_xbar_error *error)
{
	char item[MAX_ITEM + 1];
	char *value;

	if (length > MAX_ITEM)
		return refuse(error,
			      "option '%.*s...' is longer than %d characters",
			      QUOTED, text, MAX_ITEM);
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
	dpe_xbar_config_defaults(config);
	while (*(options += strspn(options, ","))) {
		size_t length = strcspn(options, ",");
		int err = parse_item(config, options, length, error);

		if (err)
			return err;
		options += length;
	}
	return dpe_xbar_config_finish(config, error);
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
