// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The sizes of codes, and the words for one that cannot exist. */
#include <stdio.h>

#include "codec.h"
#include "error.h"

#define REASON_SIZE 160

static struct dpe_code with_max_sample(const struct dpe_code *code, u32 levels)
{
	struct dpe_code full = *code;

	if (!full.max_sample)
		full.max_sample = dpe_default_max_sample(levels);
	return full;
}

static u64 strength_of(const struct dpe_code *code)
{
	return 2ULL * code->correctable + code->extra_detectable +
	       code->erasures;
}

/* Step to a code that is likelier to fit and gives up as little as it can. */
static void weaken(struct dpe_code *code)
{
	if (code->scheme == DPE_SCHEME_DEFAULT)
		code->scheme = DPE_SCHEME_DECTED;
	if (code->scheme <= DPE_SCHEME_DECTED) {
		code->scheme--;
		return;
	}
	if (code->scheme != DPE_SCHEME_HAMMING &&
	    code->scheme != DPE_SCHEME_L1) {
		code->scheme = DPE_SCHEME_L1;
		return;
	}
	if (code->extra_detectable)
		code->extra_detectable--;
	else if (code->correctable)
		code->correctable--;
	else
		code->erasures--;
	if (!strength_of(code))
		*code = (struct dpe_code){ .scheme = DPE_SCHEME_DECTED,
					   .max_sample = code->max_sample };
}

/* Fail with @reason and the nearest code that fits in @width, which is not 0. */
static int refuse(const struct dpe_code *code, u32 levels, u32 width,
		  const char *reason)
{
	char name[DPE_CODE_SPEC_SIZE], other_name[DPE_CODE_SPEC_SIZE];
	const u32 most = DPE_ECC_MAX_STRENGTH;
	struct dpe_code other = *code;

	other.correctable = min(other.correctable, most);
	other.extra_detectable = min(other.extra_detectable, most);
	other.erasures = min(other.erasures, most);
	while (dpe_ecc_fit(&other, levels, width) < 0)
		weaken(&other);
	dpe_code_format(code, name, sizeof(name));
	dpe_code_format(&other, other_name, sizeof(other_name));
	return dpe_fail(-EDOM, "code %s %s; %s would work", name, reason,
			other_name);
}

/* Word @err, which @code gives even for one data column. */
static int explain(int err, const struct dpe_code *code, u32 levels, u32 width)
{
	char reason[REASON_SIZE];

	if (levels < 2 || levels > DPE_ECC_MAX_LEVELS)
		return dpe_fail(-EINVAL, "%u levels; a cell has 2 to %u",
				levels, DPE_ECC_MAX_LEVELS);
	if (err == -EINVAL)
		return dpe_fail(
			err,
			"no code has scheme number %u with tau=%u, sigma=%u, rho=%u and theta=%u",
			code->scheme, code->correctable, code->extra_detectable,
			code->erasures, code->max_error);
	if (code->max_sample > DPE_ECC_MAX_SAMPLE)
		return dpe_fail(err, "a largest sample of %u; the limit is %u",
				code->max_sample, DPE_ECC_MAX_SAMPLE);
	if (strength_of(code) > DPE_ECC_MAX_STRENGTH)
		snprintf(
			reason, sizeof(reason),
			"is too strong: 2 tau + sigma + rho is %llu, and the limit is %u",
			strength_of(code), DPE_ECC_MAX_STRENGTH);
	else
		snprintf(
			reason, sizeof(reason),
			"needs a prime above %llu and at most the cell's %u levels, and there is none",
			strength_of(code) / 2 * 2, levels);
	return refuse(code, levels, width, reason);
}

int dpe_code_fit(const struct dpe_code *code, uint32_t levels, uint32_t width)
{
	struct dpe_code full = with_max_sample(code, levels);
	int shortest = dpe_ecc_length(&full, levels, 1);
	char reason[REASON_SIZE];

	if (!width)
		return dpe_fail(-EINVAL,
				"a tile of 0 columns; it needs at least 1");
	if (shortest < 0)
		return explain(shortest, &full, levels, width);
	if ((u32)shortest <= width)
		return dpe_ecc_fit(&full, levels, width);
	snprintf(
		reason, sizeof(reason),
		"leaves no data column: at %u levels it needs at least %d columns, and a tile has %u",
		levels, shortest, width);
	return refuse(&full, levels, width, reason);
}

int dpe_code_resolve(const struct dpe_code *code, u32 levels, u32 data_cols,
		     struct dpe_code *full, struct dpe_ecc_info *info)
{
	int err;

	if (!data_cols || data_cols > DPE_ECC_MAX_DATA_COLS)
		return dpe_fail(data_cols ? -EDOM : -EINVAL,
				"%u data columns; a code has 1 to %u",
				data_cols, DPE_ECC_MAX_DATA_COLS);
	*full = with_max_sample(code, levels);
	err = dpe_ecc_describe(full, levels, data_cols, info);
	return err ? explain(err, full, levels, U32_MAX) : 0;
}

/*
 * Return: the rows of @length cells within @radius of the row of zeros, if an
 * error of e costs e and a cell has the values 0..@top.
 */
static double l1_sphere(u32 length, u32 radius, u32 top)
{
	double ways[DPE_ECC_MAX_STRENGTH / 2 + 1] = { 1 };
	double places = 1, volume = 1;

	/* ways[w] splits the cost w among exactly @wrong cells. */
	for (u32 wrong = 1; wrong <= radius && wrong <= length; wrong++) {
		places = places * (length - wrong + 1) / wrong;
		for (u32 w = radius + 1; w--;) {
			ways[w] = 0;
			for (u32 e = 1; e <= top && e <= w; e++)
				ways[w] += ways[w - e];
			volume += places * ways[w];
		}
	}
	return volume;
}

/* The same if every error costs 1. */
static double hamming_sphere(u32 length, u32 radius, u32 top)
{
	double term = 1, volume = 1;

	for (u32 wrong = 1; wrong <= radius && wrong <= length; wrong++) {
		term = term * top * (length - wrong + 1) / wrong;
		volume += term;
	}
	return volume;
}

/*
 * The rows themselves form a code. Without rho of its columns, the spheres of
 * radius tau around them are disjoint, and the smallest lies in a corner.
 */
static u32 sphere_packing_bound(const struct dpe_code *code, u32 levels,
				const struct dpe_ecc_info *info)
{
	u32 length = info->length - info->erasures, bound = info->erasures;
	u32 top = code->max_error ? min(code->max_error, levels - 1) :
				    levels - 1;
	double room = 1;
	double volume = info->scheme == DPE_SCHEME_HAMMING ?
				hamming_sphere(length, info->correctable, top) :
				l1_sphere(length, info->correctable, top);

	for (; room < volume; bound++)
		room *= levels;
	return bound;
}

int dpe_code_describe(const struct dpe_code *code, uint32_t levels,
		      uint32_t data_cols, struct dpe_code_info *info)
{
	struct dpe_ecc_info found;
	struct dpe_code full;
	u32 size = info->size;
	int err;

	if (size < sizeof(*info))
		return dpe_fail(
			-EINVAL,
			"struct dpe_code_info has size %u; it needs at least %zu",
			size, sizeof(*info));
	err = dpe_code_resolve(code, levels, data_cols, &full, &found);
	if (err)
		return err;
	memset(info, 0, size);
	*info = (struct dpe_code_info){
		.size = size,
		.scheme = found.scheme,
		.metric = found.scheme == DPE_SCHEME_HAMMING ?
				  DPE_METRIC_HAMMING :
				  DPE_METRIC_L1,
		.correctable = found.correctable,
		.detectable = found.detectable,
		.erasures = found.erasures,
		.data_cols = data_cols,
		.check_cols = found.length - data_cols,
		.min_check_cols = sphere_packing_bound(&full, levels, &found),
	};
	return 0;
}
