// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The built-in figures. Documentation/energy.rst gives their sources. */
#include <errno.h>
#include <math.h>
#include <string.h>

#include "figures.h"
#include "libdpe/error.h"

/* Far beyond any hardware, and small enough that no estimate overflows. */
#define MAX_VALUE 1e15

#define FIGURE(name, value, meaning)                                         \
	{                                                                    \
#name, offsetof(struct dpe_cost_table, name), value, meaning \
	}

static const struct figure {
	const char *name;
	size_t offset;
	double value;
	const char *meaning;
} figures[] = {
	FIGURE(adc_pj, 1.56, "a conversion of adc_bits"),
	FIGURE(adc_bits, 8, "the width at which adc_pj holds"),
	FIGURE(dac_pj, 0.39, "a row driven by each bit of the DAC"),
	FIGURE(cell_pj, 0.00183, "a cell read"),
	FIGURE(shift_add_pj, 0.02, "a sample held and added"),
	FIGURE(registers_pj, 18.4, "the registers of a 128 x 128 read"),
	FIGURE(write_pj, 300, "a cell written and verified"),
	FIGURE(read_ns, 100, "a read of a tile"),
	FIGURE(write_ns, 2000, "a row written and verified"),
	FIGURE(tile_um2, 1640, "a 128 x 128 tile with its converters"),
	FIGURE(multiply_pj, 0.2, "a digital multiplication of 8 by 8 bits"),
	FIGURE(add_pj, 0.1, "a digital addition of 32 bits"),
	FIGURE(sram_pj, 1.25, "a byte fetched from SRAM"),
	FIGURE(dram_pj, 160, "a byte fetched from DRAM"),
};

_Static_assert(sizeof(figures) / sizeof(*figures) == DPE_COST_FIGURES,
	       "each member of the table needs a figure");

const char *dpe_cost_figure_name(unsigned int index)
{
	return index < DPE_COST_FIGURES ? figures[index].name : NULL;
}

const char *dpe_cost_figure_meaning(unsigned int index)
{
	return index < DPE_COST_FIGURES ? figures[index].meaning : NULL;
}

double dpe_cost_figure_value(const struct dpe_cost_table *table,
			     unsigned int index)
{
	double value = NAN;

	if (index < DPE_COST_FIGURES &&
	    figures[index].offset + sizeof(value) <= table->size)
		memcpy(&value, (const char *)table + figures[index].offset,
		       sizeof(value));
	return value;
}

void dpe_cost_figure_set(struct dpe_cost_table *table, unsigned int index,
			 double value)
{
	memcpy((char *)table + figures[index].offset, &value, sizeof(value));
}

int dpe_cost_figure_check(unsigned int index, double value)
{
	const struct figure *figure = &figures[index];

	if (figure->offset == offsetof(struct dpe_cost_table, adc_bits) &&
	    !(value >= 1 && value <= DPE_COST_MAX_ADC_BITS &&
	      value == floor(value)))
		return dpe_fail(
			-EINVAL,
			"%s is %g; it must be a whole number from 1 to %d",
			figure->name, value, DPE_COST_MAX_ADC_BITS);
	if (!(value >= 0 && value <= MAX_VALUE))
		return dpe_fail(-EINVAL, "%s is %g; it must be from 0 to %g",
				figure->name, value, MAX_VALUE);
	return 0;
}

void dpe_cost_defaults(struct dpe_cost_table *table)
{
	*table = (struct dpe_cost_table){ .size = sizeof(*table) };
	for (unsigned int i = 0; i < DPE_COST_FIGURES; i++)
		dpe_cost_figure_set(table, i, figures[i].value);
}

int dpe_cost_check_size(const void *given, size_t size, const char *what)
{
	uint32_t claimed;

	if (!given)
		return dpe_fail(-EINVAL, "the %s is missing", what);
	memcpy(&claimed, given, sizeof(claimed));
	if (claimed < size)
		return dpe_fail(
			-EINVAL,
			"the %s has size %u; set it to its sizeof, at least %zu",
			what, claimed, size);
	return 0;
}
