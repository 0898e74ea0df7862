/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Units, as people spell them, and the names that carry them. */
#ifndef DPE_TEXT_UNITS_H
#define DPE_TEXT_UNITS_H

#include "number.h"

/* Each has a base: the second, the microsiemens, the ohm, the joule, the m^2. */
enum dpe_quantity {
	DPE_UNITLESS,
	DPE_TIME,
	DPE_CONDUCTANCE,
	DPE_RESISTANCE,
	DPE_ENERGY,
	DPE_AREA,
	DPE_BITS,
};

/* @factor times 10 to the @exponent of its base. Zeroed, it is no unit. */
struct dpe_unit {
	enum dpe_quantity quantity;
	int exponent;
	double factor;
};

/* Return: whether @text, such as "kOhm" or "(in hours)", is a unit of @quantity. */
bool dpe_parse_unit(const char *text, enum dpe_quantity quantity,
		    struct dpe_unit *unit);

/* Return: whether @text stands for no unit, as "" and "(-)" do. */
bool dpe_is_no_unit(const char *text);

/* Set @known to @unit. Return: false if it was another unit. */
bool dpe_settle_unit(struct dpe_unit *known, struct dpe_unit unit);

/* Return: some units of @quantity, for a message. */
const char *dpe_unit_examples(enum dpe_quantity quantity);

/* Return: what follows the number that starts @text, if it could be a unit; or NULL. */
const char *dpe_scan_amount(const char *text, struct dpe_number *number);

/* dpe_parse_real(), but a unit may follow, as in "0.2mS". @value is in the base. */
bool dpe_parse_quantity(const char *text, enum dpe_quantity quantity,
			double *value);

/*
 * Return: what follows, if @text starts with the words of @name as "Read sigma
 * (nS)" does with read_sigma; or NULL.
 */
const char *dpe_after_name(const char *text, const char *name);

/* Return: whether @text is the title of a column of units. */
bool dpe_is_unit_title(const char *text);

#endif /* DPE_TEXT_UNITS_H */
