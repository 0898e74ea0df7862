// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Which settings to try.
 *
 * Each trial writes a tile, so there is room for a few dozen among thousands. The
 * search gives each number of cell levels a fair start, and from the good starts
 * changes one thing at a time for as long as that pays.
 */
#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include "search.h"

#define MAX_TRIALS 64
#define MAX_LAYOUTS 24

/* A change must save this much, which is more than trials differ by chance. */
#define WORTHWHILE 0.99
/* A start that is this much worse than the best cannot catch up. */
#define OUT_OF_REACH 1.5
/* A stronger code is tried only where more than this share of reads is rejected. */
#define MANY_REJECTED 0.05
/* Energy decides between counts of reads that are within about a percent. */
#define TIE_BREAK 0.02

/* Steps of the ADC from one digit to the next. More leave calibration more to go on. */
static const double resolutions[] = { 1, 1.5, 2, 3, 4, 6 };
/* On a device that is not ideal the search starts from this index too, beside 0. */
#define NOISY_RESOLUTION 2

/* The codes to start from, and to fall back on if one does not fit. */
static const char *const usual_codes[] = { "dected", "dec", "sec", "none" };
static const char *const strong_codes[] = { "l1:tau=3", "hamming:tau=2" };

/**
 * struct point - a setting, as the search moves it about
 * @code: its code
 * @levels: its cell levels
 * @resolution: its index in resolutions[]
 * @bits: its ADC's width
 * @forecast: what its trial showed
 * @score: less is better, and INFINITY is no good at all
 */
struct point {
	const char *code;
	uint32_t levels;
	int resolution;
	int bits;
	struct dpe_forecast forecast;
	double score;
};

struct outcome {
	struct dpe_setting setting;
	uint64_t tiles;
	struct dpe_forecast forecast;
	double score;
};

/**
 * struct search - the search for one matrix
 * @bench: where its trials are made
 * @room: the tiles that the matrix may take
 * @layouts: the cell levels to try, fewest last
 * @layout_count: entries of @layouts
 * @tried: the trials so far
 * @count: entries of @tried
 * @err: what ended the search, or 0
 */
struct search {
	struct dpe_bench bench;
	uint64_t room;
	uint32_t layouts[MAX_LAYOUTS];
	size_t layout_count;
	struct outcome tried[MAX_TRIALS];
	size_t count;
	int err;
};

/* What the caller has named stays, and so does an ADC that cannot be set. */
static struct dpe_setting setting_of(const struct search *search,
				     const struct point *point)
{
	const struct dpe_device_info *info = &search->bench.device->info;
	const struct dpe_matrix_create *named = &search->bench.request;
	uint32_t apart = (info->out_levels - 1) / (point->levels - 1);
	uint32_t step = lround(DPE_ADC_STEP_ONE * apart /
			       resolutions[point->resolution]);
	bool ranging = info->out_caps & DPE_CAP_ADC_RANGING;

	return (struct dpe_setting){
		.code = point->code,
		.cell_levels = point->levels,
		.adc_bits = named->adc_bits ?:
				    ranging ? (uint32_t)point->bits :
					      info->out_adc_bits,
		.adc_step = named->adc_step ?:
				    ranging ? step :
					      DPE_ADC_STEP_ONE,
	};
}

static bool same(const struct dpe_setting *a, const struct dpe_setting *b)
{
	return !strcmp(a->code, b->code) && a->cell_levels == b->cell_levels &&
	       a->adc_bits == b->adc_bits && a->adc_step == b->adc_step;
}

static double score_of(const struct search *search,
		       const struct dpe_forecast *forecast)
{
	if (search->bench.options->optimize == DPE_FEWEST_READS)
		return forecast->reads * pow(forecast->energy_j, TIE_BREAK);
	return forecast->energy_j;
}

static bool fits(const struct search *search, const struct dpe_setting *setting)
{
	uint64_t tiles = dpe_setting_tiles(&search->bench, setting);

	return tiles && tiles <= search->room;
}

/* Return: the trial of @setting, made now if need be; NULL if there can be none. */
static const struct outcome *try_setting(struct search *search,
					 const struct dpe_setting *setting)
{
	struct outcome *outcome = search->tried;
	int ret;

	if (search->err || !fits(search, setting))
		return NULL;
	for (; outcome < search->tried + search->count; outcome++)
		if (same(&outcome->setting, setting))
			return outcome;
	if (search->count == MAX_TRIALS)
		return NULL;

	search->count++;
	outcome->setting = *setting;
	outcome->tiles = dpe_setting_tiles(&search->bench, setting);
	ret = dpe_measure(&search->bench, setting, &outcome->forecast);
	outcome->score = ret > 0 ? score_of(search, &outcome->forecast) :
				   INFINITY;
	search->err = min(ret, 0);
	return outcome;
}

/* Make *@at into @to if that is better. Return: whether it was. */
static bool move(struct search *search, struct point *at, struct point to)
{
	const struct outcome *outcome;
	struct dpe_setting setting;

	if (to.bits < 1 || to.resolution < 0 ||
	    to.resolution >= (int)ARRAY_SIZE(resolutions))
		return false;
	setting = setting_of(search, &to);
	outcome = try_setting(search, &setting);
	if (!outcome || !(outcome->score < WORTHWHILE * at->score))
		return false;
	to.forecast = outcome->forecast;
	to.score = outcome->score;
	*at = to;
	return true;
}

static bool change_adc(struct search *search, struct point *at, int resolution,
		       int bits)
{
	struct point to = *at;

	to.resolution += resolution;
	to.bits += bits;
	return move(search, at, to);
}

static bool change_code(struct search *search, struct point *at,
			const char *code)
{
	struct point to = *at;

	to.code = code;
	return move(search, at, to);
}

/* Return: the bits that hold @rows cells at the top digit, or all that there are. */
static int bits_for(const struct search *search, const struct point *point,
		    double rows)
{
	double top = rows * (point->levels - 1) *
		     resolutions[point->resolution];

	return (int)fmin(ceil(log2(top + 1)),
			 search->bench.device->info.out_adc_bits);
}

static int finest_start(const struct search *search)
{
	return search->bench.device->info.out_caps & DPE_CAP_NONIDEAL ?
		       NOISY_RESOLUTION :
		       0;
}

/* Return: a point that has not been tried, whose ADC takes a whole column. */
static struct point roomy(const struct search *search, uint32_t levels,
			  int resolution)
{
	const struct dpe_device_info *info = &search->bench.device->info;
	struct point point = {
		.levels = levels,
		.resolution = resolution,
		.score = INFINITY,
	};

	point.bits = bits_for(search, &point,
			      (double)search->bench.sample.inputs.cols *
				      ((1U << info->out_dac_bits) - 1));
	return point;
}

/* Try the first usual code that fits, and then no wider an ADC than its reads need. */
static struct point start(struct search *search, uint32_t levels,
			  int resolution)
{
	struct point at = roomy(search, levels, resolution), to = at;

	for (size_t i = 0; i < ARRAY_SIZE(usual_codes); i++) {
		struct dpe_setting setting;

		to.code = usual_codes[i];
		setting = setting_of(search, &to);
		if (fits(search, &setting))
			break;
	}
	if (move(search, &at, to)) {
		to.bits = bits_for(search, &at, at.forecast.rows);
		move(search, &at, to);
	}
	return at;
}

/* A finer step helps only where reads have errors. */
static bool improve_adc(struct search *search, struct point *at)
{
	bool errs = at->forecast.dirty > 0;

	return change_adc(search, at, -1, -1) ||
	       change_adc(search, at, 0, -1) || change_adc(search, at, -1, 0) ||
	       change_adc(search, at, 0, 1) ||
	       (errs && change_adc(search, at, 1, 0)) ||
	       (errs && change_adc(search, at, 1, 1));
}

static bool improve_code(struct search *search, struct point *at)
{
	bool better = false;

	for (size_t i = 1; i < ARRAY_SIZE(usual_codes); i++)
		better |= change_code(search, at, usual_codes[i]);
	for (size_t i = 0; i < ARRAY_SIZE(strong_codes); i++)
		if (at->forecast.rejected > MANY_REJECTED)
			better |= change_code(search, at, strong_codes[i]);
	return better;
}

static void climb(struct search *search, struct point at)
{
	improve_code(search, &at);
	while (improve_adc(search, &at) || improve_code(search, &at))
		;
}

/* No code makes a tile hold its digits, and each trial would hunt for one that does. */
static bool all_were_worn(const struct search *search)
{
	const struct dpe_trials *trials = search->bench.trials;

	for (size_t i = 0; trials && i < trials->count; i++)
		if (!trials->each[i].matrix.out_worn_blocks)
			return false;
	return trials;
}

/* Errors that strike even a single row need a code that the usual ones are not. */
static void try_every_code(struct search *search)
{
	uint32_t ends[] = { search->layouts[0],
			    search->layouts[search->layout_count - 1] };

	for (unsigned int i = 0; dpe_candidate_code(i); i++) {
		for (size_t end = 0; end < ARRAY_SIZE(ends); end++) {
			struct point at = roomy(search, ends[end],
						finest_start(search));

			if (change_code(search, &at, dpe_candidate_code(i))) {
				while (improve_adc(search, &at))
					;
				return;
			}
		}
	}
}

/* Return: the best trial that fits, or NULL if none was exact. */
static const struct outcome *best_outcome(const struct search *search)
{
	const struct outcome *best = NULL;

	for (size_t i = 0; i < search->count; i++) {
		const struct outcome *outcome = &search->tried[i];

		if (outcome->tiles <= search->room &&
		    outcome->score < (best ? best->score : INFINITY))
			best = outcome;
	}
	return best;
}

/* Fewer levels bear more noise, so starts go from the fewest until they fall behind. */
static void explore(struct search *search)
{
	struct point starts[2 * MAX_LAYOUTS] = {};
	double least = INFINITY;
	size_t count = 0;

	for (size_t i = search->layout_count; i--;) {
		struct point fine = start(search, search->layouts[i],
					  finest_start(search));
		struct point plain = fine;

		/* A step of one digit may need no calibration at all. */
		if (fine.resolution && fine.score <= OUT_OF_REACH * least)
			plain = start(search, search->layouts[i], 0);
		starts[count++] = fine;
		starts[count++] = plain;
		if (fmin(fine.score, plain.score) > OUT_OF_REACH * least)
			break;
		least = fmin(least, fmin(fine.score, plain.score));
	}
	if (isinf(least)) {
		if (!all_were_worn(search))
			try_every_code(search);
		return;
	}
	for (;;) {
		struct point *next = starts;

		for (size_t i = 1; i < count; i++)
			if (starts[i].score < next->score)
				next = &starts[i];
		if (next->score > OUT_OF_REACH * least)
			return;
		climb(search, *next);
		next->score = INFINITY;
	}
}

static void list_layouts(struct search *search)
{
	const struct dpe_bench *bench = &search->bench;
	uint32_t levels = bench->options->cell_levels;

	if (levels && levels != DPE_CELL_LEVELS_AUTO) {
		search->layouts[search->layout_count++] = levels;
		return;
	}
	while (search->layout_count < MAX_LAYOUTS &&
	       (levels = dpe_candidate_levels(bench->device->info.out_levels,
					      bench->span,
					      search->layout_count)))
		search->layouts[search->layout_count++] = levels;
}

static int check_options(const struct dpe_device *device,
			 const struct dpe_upload_options *options)
{
	if (options->flags & DPE_CREATE_ENCODED)
		return dpe_fail(
			-EINVAL,
			"an encoded matrix has its code already; name that, not auto");
	if (options->optimize > DPE_FEWEST_READS)
		return dpe_fail(
			-EINVAL,
			"the options' member optimize is no enum dpe_goal");
	return dpe_require(device, DPE_CAP_CELL_LEVELS, "the code auto");
}

/* Return: 1 if there is something to search, 0 if the matrix is sure to be refused. */
static int prepare(struct search *search, const struct dpe_array *weights)
{
	struct dpe_device_info info = { .size = sizeof(info) };
	struct dpe_bench *bench = &search->bench;
	struct dpe_upload_options usual = *bench->options;
	uint32_t levels = usual.cell_levels;
	int err;

	usual.code = NULL;
	err = check_options(bench->device, &usual) ?:
		      dpe_describe_upload(bench->device, weights, &usual, &bench->request) ?:
		      dpe_get_device_info(bench->device, &info);
	if (err || !weights->rows || !weights->cols || levels == 1)
		return err;
	err = dpe_sample_init(&bench->sample, weights, usual.inputs,
			      info.out_rows);
	if (err)
		return err;
	bench->span =
		usual.bits ? (1U << usual.bits) - 1 :
			     (uint32_t)(bench->sample.high - bench->sample.low);
	search->room = info.out_free_tiles;
	list_layouts(search);
	return 1;
}

/*
 * Only an upload shows that a quota, or another user, leaves fewer tiles than were
 * free. With no exact trial, the default code makes a matrix whose runs say why.
 */
static int find_and_create(struct search *search, bool searchable,
			   const struct dpe_array *weights,
			   struct dpe_matrix **matrix)
{
	struct dpe_refusal refusal = {},
			   *wanted = search->bench.options->refusal;
	const struct outcome *best;
	int err;

	do {
		struct dpe_upload_options options = *search->bench.options;

		if (searchable)
			explore(search);
		if (search->err)
			return search->err;
		best = best_outcome(search);
		options.code = NULL;
		if (best)
			options = dpe_setting_options(&search->bench,
						      &best->setting);
		options.refusal = &refusal;
		err = dpe_create(search->bench.device, weights, &options,
				 matrix);
		search->room = refusal.limit;
	} while (best &&
		 (refusal.reason == DPE_REASON_TILES ||
		  refusal.reason == DPE_REASON_USER_TILES) &&
		 search->room < best->tiles);
	if (wanted)
		*wanted = refusal;
	return err;
}

int dpe_search_upload(struct dpe_device *device,
		      const struct dpe_array *weights,
		      const struct dpe_upload_options *options,
		      struct dpe_matrix **matrix)
{
	struct search *search = calloc(1, sizeof(*search));
	int ret;

	if (!search)
		return dpe_no_memory();
	search->bench.device = device;
	search->bench.options = options;
	ret = prepare(search, weights);
	if (ret >= 0)
		ret = find_and_create(search, ret, weights, matrix);
	if (ret)
		free(search->bench.trials);
	else
		(*matrix)->trials = search->bench.trials;
	dpe_sample_free(&search->bench.sample);
	free(search);
	return ret;
}
