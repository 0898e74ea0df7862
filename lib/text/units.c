// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <math.h>
#include <string.h>

#include "units.h"

#define MAX_LENGTH 40
#define PUNCTUATION " \t()[]{}_-.,:^*"

static const struct {
	const char *names;
	bool takes_prefix;
	struct dpe_unit unit;
} units[] = {
	{ "s sec secs second seconds", true, { DPE_TIME, 0, 1 } },
	{ "min mins minute minutes", false, { DPE_TIME, 0, 60 } },
	{ "h hr hrs hour hours", false, { DPE_TIME, 0, 3600 } },
	{ "d day days", false, { DPE_TIME, 0, 86400 } },
	{ "wk week weeks", false, { DPE_TIME, 0, 7 * 86400 } },
	{ "y yr yrs year years", false, { DPE_TIME, 0, 365.25 * 86400 } },
	{ "s siemens mho mhos", true, { DPE_CONDUCTANCE, 6, 1 } },
	/* The conductance quantum, 2 e^2 / h */
	{ "g0", false, { DPE_CONDUCTANCE, 0, 77.48091729 } },
	{ "ohm ohms", true, { DPE_RESISTANCE, 0, 1 } },
	{ "j joule joules", true, { DPE_ENERGY, 0, 1 } },
	{ "m2", true, { DPE_AREA, 0, 1 } },
	{ "squm micron2 microns2 squaremicrons squaremicrometers squaremicrometres",
	  false,
	  { DPE_AREA, -12, 1 } },
	{ "b bit bits", false, { DPE_BITS, 0, 1 } },
};

static const struct {
	const char *name;
	int exponent;
} prefixes[] = {
	{ "", 0 },	  { "a", -18 },	 { "atto", -18 }, { "f", -15 },
	{ "femto", -15 }, { "p", -12 },	 { "pico", -12 }, { "n", -9 },
	{ "nano", -9 },	  { "u", -6 },	 { "micro", -6 }, { "m", -3 },
	{ "milli", -3 },  { "c", -2 },	 { "k", 3 },	  { "kil", 3 },
	{ "kilo", 3 },	  { "M", 6 },	 { "meg", 6 },	  { "mega", 6 },
	{ "g", 9 },	  { "giga", 9 },
};

/* Return: whether @text, in ASCII and with no punctuation, fits in @plain. */
static bool simplify(const char *text, char plain[MAX_LENGTH])
{
	static const char *const signs[][2] = {
		{ "\u00b5", "u" },   { "\u03bc", "u" }, { "\u03a9", "ohm" },
		{ "\u2126", "ohm" }, { "\u00b2", "2" },
	};
	char *out = plain;

	text += strspn(text, PUNCTUATION "/");
	if (!strncmp(text, "in", 2) && text[2] && strchr(" _.", text[2]))
		text += 2;
	for (; *text && out + sizeof("ohm") < plain + MAX_LENGTH; text++) {
		const char *sign = NULL;

		for (size_t i = 0; !sign && i < sizeof(signs) / sizeof(*signs);
		     i++) {
			if (!strncmp(text, signs[i][0], strlen(signs[i][0]))) {
				text += strlen(signs[i][0]) - 1;
				sign = signs[i][1];
			}
		}
		if (sign)
			out = stpcpy(out, sign);
		else if (!strchr(PUNCTUATION, *text))
			*out++ = *text;
	}
	*out = '\0';
	return !*text;
}

/* Case is free, but for what it tells: m from M, and seconds from siemens. */
static const char *after_prefix(const char *plain, const char *prefix)
{
	if (dpe_is_one_of(prefix, "m"))
		return *plain == *prefix ? plain + 1 : NULL;
	for (; *prefix; prefix++)
		if ((*plain++ | 0x20) != *prefix)
			return NULL;
	return plain;
}

static bool is_unit(const char *plain, size_t index, struct dpe_unit *unit)
{
	enum dpe_quantity quantity = units[index].unit.quantity;
	size_t count = units[index].takes_prefix ?
			       sizeof(prefixes) / sizeof(*prefixes) :
			       1;

	for (size_t i = 0; i < count; i++) {
		const char *rest = after_prefix(plain, prefixes[i].name);
		int exponent = prefixes[i].exponent;

		if (!rest || (exponent > 3 && quantity != DPE_RESISTANCE))
			continue;
		/* Resistors are marked 100k and 1.5M. */
		if (dpe_is_one_of(rest, units[index].names) ||
		    (!*rest && exponent > 0 && quantity == DPE_RESISTANCE)) {
			*unit = units[index].unit;
			unit->exponent += exponent *
					  (1 + (quantity == DPE_AREA));
			return true;
		}
	}
	return false;
}

bool dpe_parse_unit(const char *text, enum dpe_quantity quantity,
		    struct dpe_unit *unit)
{
	char plain[MAX_LENGTH];

	if (!simplify(text, plain) ||
	    (quantity == DPE_CONDUCTANCE &&
	     (!strcmp(plain, "s") || !strcmp(plain, "ms"))))
		return false;
	for (size_t i = 0; i < sizeof(units) / sizeof(*units); i++)
		if (units[i].unit.quantity == quantity &&
		    is_unit(plain, i, unit))
			return true;
	return false;
}

bool dpe_is_no_unit(const char *text)
{
	return !text[strspn(text, PUNCTUATION)];
}

bool dpe_settle_unit(struct dpe_unit *known, struct dpe_unit unit)
{
	bool agrees = !known->quantity || (known->quantity == unit.quantity &&
					   known->exponent == unit.exponent &&
					   known->factor == unit.factor);

	*known = unit;
	return agrees;
}

const char *dpe_unit_examples(enum dpe_quantity quantity)
{
	static const char *const examples[] = {
		[DPE_UNITLESS] = "no unit",
		[DPE_TIME] = "ns, us, ms, s, min, h, days or years",
		[DPE_CONDUCTANCE] = "nS, uS, mS or S",
		[DPE_RESISTANCE] = "Ohm, kOhm or MOhm",
		[DPE_ENERGY] = "fJ, pJ, nJ or J",
		[DPE_AREA] = "um2 or mm2",
		[DPE_BITS] = "bits",
	};

	return examples[quantity];
}

const char *dpe_scan_amount(const char *text, struct dpe_number *number)
{
	const char *rest = text + dpe_scan_number(text, 0, number);
	const char *unit = rest + strspn(rest, " ");

	if (rest == text || !isfinite(number->value) ||
	    (*rest &&
	     (dpe_is_no_unit(unit) || strchr(".,'-0123456789", *unit))))
		return NULL;
	return rest;
}

bool dpe_parse_quantity(const char *text, enum dpe_quantity quantity,
			double *value)
{
	struct dpe_number number;
	const char *rest = dpe_scan_amount(text, &number);
	struct dpe_unit unit;

	if (!rest || number.separator || number.mark == ',' ||
	    !dpe_parse_unit(rest, quantity, &unit))
		return dpe_parse_real(text, value);
	dpe_scan_number(text, unit.exponent, &number);
	*value = number.value * unit.factor;
	return isfinite(*value);
}

const char *dpe_after_name(const char *text, const char *name)
{
	for (; *name; name++)
		if (*name == '_')
			text += *text && strchr("_-. ", *text);
		else if (*text < ' ' || (*text++ | 0x20) != *name)
			return NULL;
	return strchr(PUNCTUATION "/=;|", *text) ? text + strspn(text, " ") :
						   NULL;
}

bool dpe_is_unit_title(const char *text)
{
	const char *rest = dpe_after_name(text, "unit") ?:
				   dpe_after_name(text, "units");

	/* pandas calls the second of them "unit.1". */
	return rest && (!*rest || (*rest == '.' && dpe_is_digit(rest[1])));
}
