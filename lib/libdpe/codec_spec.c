// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The names of codes: SCHEME[:KEY=VALUE[,KEY=VALUE]...]. */
#include <ctype.h>
#include <stdio.h>

#include "dpe_port.h"
#include "error.h"
#include "libdpe-codec.h"

static const char *const scheme_names[] = {
	[DPE_SCHEME_DEFAULT] = "dected",
	[DPE_SCHEME_NONE] = "none",
	[DPE_SCHEME_PARITY] = "parity",
	[DPE_SCHEME_SEC] = "sec",
	[DPE_SCHEME_SECDED] = "secded",
	[DPE_SCHEME_DEC] = "dec",
	[DPE_SCHEME_DECTED] = "dected",
	[DPE_SCHEME_RECURSIVE] = "recursive",
	[DPE_SCHEME_BERLEKAMP] = "berlekamp",
	[DPE_SCHEME_HAMMING] = "hamming",
	[DPE_SCHEME_L1] = "l1",
};

/* Only hamming takes the keys from KEY_RHO on. */
enum key {
	KEY_TAU,
	KEY_SIGMA,
	KEY_RHO,
	KEY_THETA,
	KEYS
};

static const char *const key_names[KEYS] = { "tau", "sigma", "rho", "theta" };

/* Return: the index of the name that @length bytes of @text spell, or -1. */
static int find_name(const char *const *names, int count, const char *text,
		     size_t length)
{
	while (count--)
		if (strlen(names[count]) == length &&
		    !memcmp(names[count], text, length))
			break;
	return count;
}

static bool parse_number(const char *text, size_t length, u32 *number)
{
	u64 value = 0;

	for (size_t i = 0; i < length; i++) {
		if (!isdigit((unsigned char)text[i]))
			return false;
		value = value * 10 + (text[i] - '0');
		if (value > U32_MAX)
			return false;
	}
	*number = value;
	return length > 0;
}

/* Read the KEY=VALUE at @item, which ends at a comma or with @spec. */
static int parse_item(const char *spec, u32 scheme, const char *item,
		      u32 values[KEYS], bool given[KEYS])
{
	bool hamming = scheme == DPE_SCHEME_HAMMING;
	size_t length = strcspn(item, "=,");
	int key = find_name(key_names, hamming ? KEYS : KEY_RHO, item, length);
	const char *value = item + length + 1;

	if (key < 0)
		return dpe_fail(
			-EINVAL,
			"code '%s': unknown parameter '%.*s'; %s takes %s",
			spec, (int)length, item, scheme_names[scheme],
			hamming ? "tau, sigma, rho and theta" :
				  "tau and sigma");
	if (given[key])
		return dpe_fail(-EINVAL, "code '%s': %s is given twice", spec,
				key_names[key]);
	given[key] = true;
	if (item[length] != '=' ||
	    !parse_number(value, strcspn(value, ","), &values[key]))
		return dpe_fail(
			-EINVAL,
			"code '%s': %s needs a whole number, as in %s=2", spec,
			key_names[key], key_names[key]);
	return 0;
}

/* @rest is what follows the scheme's name in @spec. */
static int parse_parameters(const char *spec, const char *rest,
			    struct dpe_code *code)
{
	u32 values[KEYS] = {};
	bool given[KEYS] = {};

	for (; *rest; rest += 1 + strcspn(rest + 1, ",")) {
		int err = parse_item(spec, code->scheme, rest + 1, values,
				     given);

		if (err)
			return err;
	}
	if (!given[KEY_TAU])
		return dpe_fail(
			-EINVAL,
			"code '%s': needs the number of errors to correct, as in %s:tau=2",
			spec, scheme_names[code->scheme]);
	if (!values[KEY_TAU] && !values[KEY_SIGMA] && !values[KEY_RHO])
		return dpe_fail(
			-EINVAL,
			"code '%s': promises nothing; add sigma=S to detect S errors, or use none",
			spec);
	if (given[KEY_THETA] && !values[KEY_THETA])
		return dpe_fail(
			-EINVAL,
			"code '%s': theta must be at least 1; leave it out for errors of any size",
			spec);
	code->correctable = values[KEY_TAU];
	code->extra_detectable = values[KEY_SIGMA];
	code->erasures = values[KEY_RHO];
	code->max_error = values[KEY_THETA];
	return 0;
}

int dpe_code_parse(const char *spec, struct dpe_code *code)
{
	size_t length;
	int scheme;

	if (!spec)
		spec = scheme_names[DPE_SCHEME_DEFAULT];
	length = strcspn(spec, ":");
	scheme = find_name(scheme_names, ARRAY_SIZE(scheme_names), spec,
			   length);
	if (scheme < 0)
		return dpe_fail(
			-EINVAL,
			"unknown code '%s'; the codes are none, parity, sec, secded, dec, dected, recursive:tau=T, berlekamp:tau=T, hamming:tau=T and l1:tau=T",
			spec);
	*code = (struct dpe_code){ .scheme = scheme };
	if (scheme > DPE_SCHEME_DECTED)
		return parse_parameters(spec, spec + length, code);
	if (spec[length])
		return dpe_fail(
			-EINVAL,
			"code '%s': %s takes no parameters; l1:tau=T,sigma=S has any strength",
			spec, scheme_names[scheme]);
	return 0;
}

int dpe_code_format(const struct dpe_code *code, char *buf, size_t size)
{
	const u32 values[KEYS] = { code->correctable, code->extra_detectable,
				   code->erasures, code->max_error };
	char spec[DPE_CODE_SPEC_SIZE];
	size_t length;

	if (size)
		*buf = '\0';
	if (code->scheme >= ARRAY_SIZE(scheme_names))
		return dpe_fail(-EINVAL, "unknown scheme number %u",
				code->scheme);
	length = snprintf(spec, sizeof(spec), "%s", scheme_names[code->scheme]);
	for (int key = 0; key < KEYS && code->scheme > DPE_SCHEME_DECTED; key++)
		if (key == KEY_TAU || values[key])
			length += snprintf(spec + length, sizeof(spec) - length,
					   "%c%s=%u",
					   key == KEY_TAU ? ':' : ',',
					   key_names[key], values[key]);
	if (length >= size)
		return dpe_fail(-ERANGE,
				"the name %s does not fit in %zu bytes", spec,
				size);
	memcpy(buf, spec, length + 1);
	return (int)length;
}

uint32_t dpe_default_max_sample(uint32_t levels)
{
	return 128 * (levels - 1) * (levels - 1);
}
