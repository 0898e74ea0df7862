// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * From a struct dpe_code to the shapes of its stages. Every choice here is part
 * of the format of encoded matrices, down to how ties are broken: the first
 * candidate with the fewest columns wins.
 */
#include "code.h"

/* The schemes of one stage in the L1 metric, in order of preference. */
static const u32 single_stage[] = {
	DPE_SCHEME_PARITY, DPE_SCHEME_SEC,    DPE_SCHEME_SECDED,
	DPE_SCHEME_DEC,	   DPE_SCHEME_DECTED, DPE_SCHEME_BERLEKAMP,
};

/* The schemes up to DECTED are numbered by their distance. */
static u32 fixed_distance(u32 scheme)
{
	return scheme - DPE_SCHEME_NONE + 1;
}

/* @want has the levels, data columns and distance, and is zero otherwise. */
static bool shape_with(struct ecc_shape *shape, const struct ecc_shape *want,
		       const struct ecc_scheme *scheme)
{
	*shape = *want;
	shape->scheme = scheme;
	if (scheme)
		return scheme->shape(shape);
	shape->parity = shape->distance == 2;
	return true;
}

static bool shape_single(struct ecc_shape *shape, struct ecc_shape want,
			 u32 scheme)
{
	if (scheme == DPE_SCHEME_BERLEKAMP)
		return shape_with(shape, &want,
				  want.distance > 2 ? &dpe_berlekamp_scheme :
						      NULL);
	if (want.distance > fixed_distance(scheme))
		return false;
	want.distance = fixed_distance(scheme);
	if (scheme <= DPE_SCHEME_PARITY)
		return shape_with(shape, &want, NULL);
	return shape_with(shape, &want,
			  scheme <= DPE_SCHEME_SECDED ? &dpe_sec_scheme :
							&dpe_dec_scheme);
}

/* Put in @best any shorter single stage. Return: its scheme, or 0 for none. */
static u32 improve_single(struct ecc_shape *best, u32 check_cols,
			  const struct ecc_shape *want)
{
	struct ecc_shape shape;
	u32 scheme = 0;

	for (size_t i = 0; i < ARRAY_SIZE(single_stage); i++) {
		if (!shape_single(&shape, *want, single_stage[i]) ||
		    shape_check_cols(&shape) >= check_cols)
			continue;
		*best = shape;
		check_cols = shape_check_cols(best);
		scheme = single_stage[i];
	}
	return scheme;
}

/*
 * The end of a recursive code. The Hamming scheme qualifies once p reaches the
 * distance: a difference in the data is then a multiple of p, or shows in as
 * many symbols as the distance.
 */
static void shape_last(struct ecc_shape *last, struct ecc_shape want)
{
	struct ecc_shape hamming;

	shape_with(last, &want, &dpe_repeat_scheme);
	improve_single(last, shape_check_cols(last), &want);
	want.min_prime = want.distance;
	shape_with(&hamming, &want, &dpe_hamming_scheme);
	if (shape_check_cols(&hamming) < shape_check_cols(last))
		*last = hamming;
}

static u32 plan_length(const struct ecc_plan *plan)
{
	u32 length = plan->shape[0].data_cols;

	for (u32 i = 0; i < plan->stages; i++)
		length += shape_check_cols(&plan->shape[i]);
	return length;
}

/* With no level at all, the data itself is repeated. */
static void plan_recursive(struct ecc_plan *plan, struct ecc_shape want)
{
	struct ecc_plan deeper = *plan;

	shape_with(plan->shape, &want,
		   want.distance > 2 ? &dpe_repeat_scheme : NULL);
	for (u32 depth = 1; depth < ECC_MAX_STAGES && want.distance > 2;
	     depth++) {
		struct ecc_shape *level = &deeper.shape[depth - 1];

		shape_with(level, &want, &dpe_level_scheme);
		want.data_cols = shape_check_cols(level);
		shape_last(level + 1, want);
		deeper.stages = depth + 1;
		if (plan_length(&deeper) < plan_length(plan))
			*plan = deeper;
	}
}

static void plan_l1(struct ecc_plan *plan, const struct ecc_shape *want)
{
	u32 scheme;

	plan_recursive(plan, *want);
	/* A single stage wins a tie. */
	scheme = improve_single(plan->shape,
				plan_length(plan) - want->data_cols + 1, want);
	plan->info.scheme = scheme ? scheme : DPE_SCHEME_RECURSIVE;
	if (scheme)
		plan->stages = 1;
}

/*
 * A residue determines a sample if p >= Q, and an error if p > 2 theta. An erased
 * sample has no error to speak of.
 */
static u32 hamming_min_prime(const struct dpe_code *code)
{
	if (code->erasures || !code->max_error ||
	    code->max_error > code->max_sample / 2)
		return code->max_sample + 1;
	return 2 * code->max_error + 1;
}

static int find_promise(const struct dpe_code *code, struct dpe_ecc_info *info)
{
	u64 strength = 2ULL * code->correctable + code->extra_detectable +
		       code->erasures;
	u32 scheme = code->scheme ? code->scheme : DPE_SCHEME_DECTED;
	bool fixed = scheme <= DPE_SCHEME_DECTED;

	if (scheme > DPE_SCHEME_L1 || fixed != !strength)
		return -EINVAL;
	if (scheme != DPE_SCHEME_HAMMING && (code->erasures || code->max_error))
		return -EINVAL;
	if (strength > DPE_ECC_MAX_STRENGTH)
		return -EDOM;
	info->scheme = scheme;
	info->correctable = fixed ? (fixed_distance(scheme) - 1) / 2 :
				    code->correctable;
	info->detectable = fixed ? fixed_distance(scheme) / 2 :
				   code->correctable + code->extra_detectable;
	info->erasures = code->erasures;
	return 0;
}

int dpe_ecc_plan(struct ecc_plan *plan, const struct dpe_code *code, u32 levels,
		 u32 data_cols)
{
	struct ecc_shape want = { .levels = levels, .data_cols = data_cols };
	struct dpe_ecc_info *info = &plan->info;
	int err;

	if (levels < 2 || levels > DPE_ECC_MAX_LEVELS || !data_cols ||
	    !code->max_sample)
		return -EINVAL;
	*plan = (struct ecc_plan){ .stages = 1 };
	err = find_promise(code, info);
	if (err)
		return err;
	if (data_cols > DPE_ECC_MAX_DATA_COLS ||
	    code->max_sample > DPE_ECC_MAX_SAMPLE)
		return -EDOM;
	want.distance = info->correctable + info->detectable + info->erasures +
			1;

	switch (info->scheme) {
	case DPE_SCHEME_RECURSIVE:
		plan_recursive(plan, want);
		break;
	case DPE_SCHEME_L1:
		plan_l1(plan, &want);
		break;
	case DPE_SCHEME_HAMMING:
		want.min_prime = hamming_min_prime(code);
		shape_with(plan->shape, &want, &dpe_hamming_scheme);
		break;
	default:
		if (!shape_single(plan->shape, want, info->scheme))
			return -EDOM;
	}
	info->length = plan_length(plan);
	return 0;
}

int dpe_ecc_describe(const struct dpe_code *code, u32 levels, u32 data_cols,
		     struct dpe_ecc_info *info)
{
	struct ecc_plan plan;
	int err = dpe_ecc_plan(&plan, code, levels, data_cols);

	if (!err)
		*info = plan.info;
	return err;
}

int dpe_ecc_length(const struct dpe_code *code, u32 levels, u32 data_cols)
{
	struct dpe_ecc_info info;
	int err = dpe_ecc_describe(code, levels, data_cols, &info);

	return err ? err : (int)info.length;
}

/* The length grows with the data columns, and whether a code exists does not vary. */
int dpe_ecc_fit(const struct dpe_code *code, u32 levels, u32 width)
{
	u32 low = 1, high = min_t(u32, width, DPE_ECC_MAX_DATA_COLS);
	int length = dpe_ecc_length(code, levels, low);

	if (length < 0)
		return length;
	if ((u32)length > width)
		return -EDOM;
	while (low < high) {
		u32 middle = high - (high - low) / 2;

		length = dpe_ecc_length(code, levels, middle);
		if (length > 0 && (u32)length <= width)
			low = middle;
		else
			high = middle - 1;
	}
	return (int)low;
}
