// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* plan: measure codes and layouts on one device, and name the cheapest exact pair. */
#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

#include "dpectl/data/array.h"
#include "dpectl/device/device.h"
#include "dpectl/device/setting.h"
#include "dpectl/report/report.h"
#include "dpectl/trials/trial_report.h"

/* A code that cannot cope is slow to fail, so each first gets a few vectors. */
#define PILOT_VECTORS 32
/* A layout that takes so many times what the best one does on those cannot win. */
#define OUT_OF_THE_RACE 2

/**
 * struct plan - the search
 * @work: weights and inputs
 * @trials: for each layout, a trial for each code
 * @codes: trials for each layout
 * @count: entries of @trials
 */
struct plan {
	struct workload work;
	struct trial *trials;
	size_t codes;
	size_t count;
};

static void choose_layouts(const struct dpe_array *weights, uint32_t levels)
{
	struct range range = {};
	size_t count = 0;

	widen_range(&range, weights);
	for (; count < MAX_LAYOUTS; count++) {
		trial_settings.layouts[count] = dpe_candidate_levels(
			levels, (uint32_t)range.high - (uint32_t)range.low,
			count);
		if (!trial_settings.layouts[count])
			break;
	}
	trial_settings.layout_count = count;
}

/* With a goal, libdpe's search stands for all codes, and sets the ADC too. */
static int choose_codes(void)
{
	int status = EXIT_DONE;

	if (option_given("optimize"))
		return add_trial_code(DPE_CODE_AUTO);
	for (unsigned int i = 0; !status && dpe_candidate_code(i); i++)
		status = add_trial_code(dpe_candidate_code(i));
	return status;
}

/*
 * A script may take the code and leave the layout. With full protection that only
 * costs reads. Without, its vectors could fail or be wrong, so the layout stays.
 */
static bool searches_layouts(const struct dpe_device_info *info)
{
	return (trial_settings.recover && trial_settings.verify) ||
	       (info->out_caps & DPE_CAP_NONIDEAL);
}

static void lay_out(struct plan *plan, const char *device,
		    const struct dpe_device_info *info)
{
	if (!trial_settings.layout_count && searches_layouts(info))
		choose_layouts(&plan->work.weights.array, info->out_levels);
	plan->codes = trial_settings.code_count;
	plan->count = plan->codes * MAX(trial_settings.layout_count, 1);
	plan->trials = xcalloc(plan->count, sizeof(*plan->trials));
	for (size_t i = 0; i < plan->count; i++)
		plan->trials[i] = (struct trial){
			.device = device,
			.code = trial_settings.codes[i % plan->codes],
			.cell_levels = trial_settings.layouts[i / plan->codes],
			.age = trial_settings.age,
		};
}

static bool exact_so_far(const struct trial *trial)
{
	return !trial->refusal &&
	       exact_vectors(trial) == trial->counters.vectors;
}

static bool is_open(const struct plan *plan, const struct trial *trial)
{
	return exact_so_far(trial) &&
	       trial->counters.vectors < plan->work.inputs.array.rows;
}

static bool is_exact(const struct plan *plan, const struct trial *trial)
{
	return exact_so_far(trial) && !is_open(plan, trial);
}

/* Return: what the plan keeps least. */
static double expense(const struct trial *trial)
{
	return optimizes(DPE_LEAST_ENERGY) ? trial->cost.energy_j :
					     (double)trial->counters.reads;
}

/* Return: the least expense of the open ones among @count trials, or INFINITY. */
static double least_expense(const struct plan *plan, size_t first, size_t count)
{
	double least = INFINITY;

	for (size_t i = first; i < first + count; i++)
		if (is_open(plan, &plan->trials[i]))
			least = fmin(least, expense(&plan->trials[i]));
	return least;
}

/* Pick the trials that get all vectors next. Return: whether there are any. */
static bool next_round(struct plan *plan)
{
	double best = least_expense(plan, 0, plan->count);

	for (size_t i = 0; i < plan->count; i++) {
		struct trial *trial = &plan->trials[i];
		double layout = least_expense(plan, i - i % plan->codes,
					      plan->codes);

		if (is_exact(plan, trial))
			return false;
		trial->skip = !is_open(plan, trial) ||
			      layout > OUT_OF_THE_RACE * best;
	}
	return isfinite(best);
}

static int measure(struct plan *plan)
{
	size_t vectors = plan->work.inputs.array.rows;
	int status = run_trials(&plan->work, MIN(vectors, PILOT_VECTORS),
				plan->trials, plan->count);

	while (!status && next_round(plan))
		status = run_trials(&plan->work, vectors, plan->trials,
				    plan->count);
	return status;
}

#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

/* Exact ones first, by expense and then tiles; ties keep the order of the list. */
static int by_merit(const void *left, const void *right, void *plan)
{
	const struct trial *a = *(const struct trial *const *)left;
	const struct trial *b = *(const struct trial *const *)right;
	int order = COMPARE(is_exact(plan, b), is_exact(plan, a));

	order = order ?: COMPARE(exact_so_far(b), exact_so_far(a));
	order = order ?: COMPARE(!b->refusal, !a->refusal);
	if (!order && exact_so_far(a))
		order = COMPARE(expense(a), expense(b)) ?:
				COMPARE(a->matrix.out_blocks,
					b->matrix.out_blocks);
	return order ?: COMPARE(a, b);
}

static void print_choice(const struct trial *trial)
{
	char *words = setting_words(&trial->matrix);

	if (is_auto(trial->code) || option_given("adc-bits") ||
	    option_given("adc-step"))
		fputs(words, stdout);
	else
		printf("--code %s --cell-levels %u", trial->code,
		       trial->matrix.out_cell_levels);
	free(words);
}

/* Decoding and checksums take energy too, so the fewest reads may not win there. */
static void advise_on_energy(const struct plan *plan, const struct trial *best)
{
	double vectors = (double)best->counters.vectors;
	const struct trial *least = best;
	char text[2][QUANTITY_SIZE];

	for (size_t i = 0; i < plan->count; i++)
		if (is_exact(plan, &plan->trials[i]) &&
		    plan->trials[i].cost.energy_j < least->cost.energy_j)
			least = &plan->trials[i];
	printf("A vector takes an estimated %s, and digital arithmetic alone %s.\n",
	       format_quantity(text[0], best->cost.energy_j / vectors, "J"),
	       format_quantity(text[1], best->cost.digital_energy_j / vectors,
			       "J"));
	if (least != best) {
		printf("For the least energy, %s, use ",
		       format_quantity(text[0], least->cost.energy_j / vectors,
				       "J"));
		print_choice(least);
		puts(".");
	}
}

static void advise(const struct plan *plan, const struct trial *best)
{
	fputs("\nUse ", stdout);
	print_choice(best);
	printf(": every vector was exact, with %.1f reads each and %u tile%s.\n",
	       ratio(best->counters.reads, best->counters.vectors),
	       best->matrix.out_blocks,
	       best->matrix.out_blocks == 1 ? "" : "s");
	if (wants_cost())
		advise_on_energy(plan, best);
}

static void report_plan(const struct plan *plan, const struct trial **ranked)
{
	const struct trial *best = is_exact(plan, ranked[0]) ? ranked[0] : NULL;
	unsigned int columns = outcome_columns(plan->trials, plan->count);
	const struct dpe_matrix_info none = {},
				     *chosen = best ? &best->matrix : &none;
	struct json_object *report = report_new(), *table;

	report_settings(report, ranked[0]->device, true);
	if (globals.json) {
		report_code(report, "recommended", chosen);
		report_count(report, "recommended_cell_levels", best,
			     chosen->out_cell_levels);
		report_count(report, "recommended_adc_bits", best,
			     chosen->out_adc_bits);
		report_adc_step(report, "recommended_adc_step", chosen);
	}
	if (globals.json && wants_cost())
		report_cost(report, best ? &best->cost : NULL);
	table = report_list(report, "results");
	for (size_t i = 0; i < plan->count; i++) {
		struct json_object *row = report_row(table);

		report_trial(row, ranked[i]);
		if (is_open(plan, ranked[i]))
			report_string(row, "exact", NULL);
		else
			report_bool(row, "exact", is_exact(plan, ranked[i]));
		report_trial_details(row, ranked[i], columns);
	}
	report_print(report);
	caption_cost_columns();
	if (best && report_is_text())
		advise(plan, best);
}

/* What the user asked for by name gets a reason, once if it is the same. */
static void note_refusals(const struct plan *plan)
{
	for (size_t i = 0; i < plan->count; i++) {
		const struct trial *trial = &plan->trials[i];
		bool news = trial->refusal;
		char *name;

		for (size_t j = 0; news && j < i; j++)
			news = strcmp(plan->trials[j].refusal ?: "",
				      trial->refusal) != 0;
		if (!news)
			continue;
		name = trial_name(trial);
		note("%s: %s", name, trial->refusal);
		free(name);
	}
}

static int recommend(struct plan *plan)
{
	const struct trial **ranked = xcalloc(plan->count,
					      sizeof(const struct trial *));
	bool found;

	if (option_given("code") || option_given("cell-levels"))
		note_refusals(plan);
	note_assisted(plan->trials, plan->count);
	for (size_t i = 0; i < plan->count; i++)
		ranked[i] = &plan->trials[i];
	qsort_r(ranked, plan->count, sizeof(const struct trial *), by_merit,
		plan);
	report_plan(plan, ranked);
	found = is_exact(plan, ranked[0]);
	free(ranked);
	if (found)
		return EXIT_DONE;
	fflush(stdout);
	note("no code that was tried is exact on %s", plan->trials->device);
	return EXIT_FAILED;
}

static int search(struct dpe_device *device, char **args)
{
	struct dpe_device_info info;
	struct plan plan = {};
	int status = get_device_info(device, &info) ?:
			     load_workload(args, &plan.work);

	if (!status) {
		lay_out(&plan, chosen_device(), &info);
		status = measure(&plan) ?: recommend(&plan);
	}
	free_trials(plan.trials, plan.count);
	close_workload(&plan.work);
	return status;
}

static int run_plan(char **args)
{
	const char *device;
	int status = base_device(&device);

	if (status)
		return status;
	if (!is_simulated(chosen_device()))
		return fail_usage(
			"say which faults to plan for, such as -d sim:program-sigma=0.007");
	if (optimizes(DPE_LEAST_ENERGY))
		require_cost();
	if (!trial_settings.codes)
		status = choose_codes();
	return status ?: check_trial_options() ?: with_device(search, args);
}

const struct command cmd_plan = {
	.name = "plan",
	.usage = "-d sim:OPTIONS W X [--code SPEC]... [OPTION]...",
	.summary = "find the cheapest code and layout for given faults",
	.description =
		"Measure codes and layouts as 'dpectl sweep' does, on the device of -d, and recommend the pair that got every vector exact with the fewest reads, and then the fewest tiles. Without --code it tries every scheme, at several strengths. Without --cell-levels it tries all levels, and each smaller number that could pay; on ideal cells with --recover off or --verify off, all levels alone.\n"
		"--optimize makes it run the search of --code auto for each layout in place of every scheme, so that it recommends the ADC's setting too. With --optimize energy the least estimated energy wins, and not the fewest reads.\n"
		"A code that is not exact on the first 32 vectors gets no more, and vectors that the host assisted are not exact. A layout that takes over twice the reads of another on those is also set aside, with 'exact' left open, unless the better ones all fail. What does not fit the device has no figures. If no code is exact, the exit status is 3.\n"
		"--json gives the advice as recommended, which is the code, recommended_cell_levels, recommended_adc_bits and recommended_adc_step.\n" COST_HELP
		"The advice holds for these vectors and this seed. Use typical inputs, and repeat with another seed when two codes are close.\n",
	.examples =
		"dpectl -d sim:program-sigma=0.01,stuck-low=0.001 plan w.npy x.npy\n"
		"dpectl -d sim:cell=pcm,wire-ohms=0.35 plan w.npy x.npy --cost\n"
		"dpectl -d sim:cell=pcm plan w.npy x.npy --optimize energy\n"
		"# Only the name of the code\n"
		"dpectl -d sim:read-sigma=0.008 plan w.npy x.npy --json | jq -r .recommended\n",
	.options = trial_options,
	.min_args = 2,
	.max_args = 2,
	.run = run_plan,
};
