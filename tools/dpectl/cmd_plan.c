// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* plan: measure candidate codes on one device, and name the cheapest exact one. */
#include <stdlib.h>
#include <sys/param.h>

#include "report.h"
#include "trial.h"

/* A code that cannot cope is slow to fail, so each first gets a few vectors. */
#define PILOT_VECTORS 32

static const char *const candidates[] = {
	"none",
	"parity",
	"sec",
	"secded",
	"dec",
	"dected",
	"l1:tau=3",
	"l1:tau=4",
	"l1:tau=6",
	"l1:tau=8",
	"hamming:tau=1",
	"hamming:tau=2",
	"hamming:tau=3",
	"hamming:tau=4",
	"hamming:tau=8",
	"hamming:tau=1,rho=2",
	"hamming:tau=2,rho=4",
};

static bool is_exact(const struct trial *trial)
{
	return !trial->refusal &&
	       exact_vectors(trial) == trial->counters.vectors;
}

static int measure(const struct workload *work, struct trial *trials,
		   size_t count)
{
	size_t vectors = work->inputs.array.rows;
	int status = run_trials(work, MIN(vectors, PILOT_VECTORS), trials,
				count);

	if (status || vectors <= PILOT_VECTORS)
		return status;
	for (size_t i = 0; i < count; i++)
		trials[i].skip = !is_exact(&trials[i]);
	return run_trials(work, vectors, trials, count);
}

#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

/* Exact codes first, by reads and then tiles; ties keep the order of the list. */
static int by_merit(const void *left, const void *right)
{
	const struct trial *a = *(const struct trial *const *)left;
	const struct trial *b = *(const struct trial *const *)right;
	int order = COMPARE(is_exact(b), is_exact(a)) ?:
			    COMPARE(!b->refusal, !a->refusal);

	if (!order && is_exact(a))
		order = COMPARE(a->counters.reads, b->counters.reads) ?:
				COMPARE(a->tiles, b->tiles);
	return order ?: COMPARE(a, b);
}

static void report_plan(const struct trial **ranked, size_t count)
{
	const struct trial *best = is_exact(ranked[0]) ? ranked[0] : NULL;
	struct json_object *report = report_new(), *table;

	report_settings(report, ranked[0]->device);
	if (globals.json)
		report_string(report, "recommended", best ? best->code : NULL);
	table = report_list(report, "results");
	for (size_t i = 0; i < count; i++) {
		struct json_object *row = report_row(table);

		report_trial(row, ranked[i]);
		report_bool(row, "exact", is_exact(ranked[i]));
	}
	report_print(report);

	if (best && report_is_text())
		printf("\nUse --code %s: every vector was exact, with %.1f reads each and %u tile%s.\n",
		       best->code,
		       ratio(best->counters.reads, best->counters.vectors),
		       best->tiles, best->tiles == 1 ? "" : "s");
}

static int recommend(const struct trial *trials, size_t count)
{
	const struct trial **ranked = xcalloc(count,
					      sizeof(const struct trial *));
	bool found;

	for (size_t i = 0; i < count; i++) {
		ranked[i] = &trials[i];
		if (trials[i].refusal && trial_settings.codes)
			note("%s: %s", trials[i].code, trials[i].refusal);
	}
	qsort(ranked, count, sizeof(const struct trial *), by_merit);
	report_plan(ranked, count);
	found = is_exact(ranked[0]);
	free(ranked);
	if (found)
		return EXIT_DONE;
	fflush(stdout);
	note("no code that was tried is exact on %s", trials[0].device);
	return EXIT_FAILED;
}

static int run_plan(char **args)
{
	const char *const *codes = trial_settings.codes ?: candidates;
	size_t count = trial_settings.code_count ?: ARRAY_SIZE(candidates);
	struct workload work = {};
	struct trial *trials;
	const char *device;
	int status = base_device(&device) ?: check_device(device);

	if (status)
		return status;
	if (!is_simulated(chosen_device()))
		return fail_usage(
			"say which faults to plan for, such as -d sim:program-sigma=0.007");

	trials = xcalloc(count, sizeof(*trials));
	for (size_t i = 0; i < count; i++)
		trials[i] = (struct trial){ .device = device,
					    .code = codes[i] };
	status = load_workload(args, &work);
	if (!status)
		status = measure(&work, trials, count) ?:
							 recommend(trials, count);
	free_trials(trials, count);
	close_workload(&work);
	return status;
}

const struct command cmd_plan = {
	.name = "plan",
	.usage = "-d sim:OPTIONS W X [--code SPEC]... [OPTION]...",
	.summary = "find the cheapest code that is exact under given faults",
	.description =
		"Measure codes as 'dpectl sweep' does, on the device of -d, and recommend the one that got every vector exact with the fewest reads, and then the fewest tiles. Without --code it tries every scheme, at several strengths.\n"
		"A code that is not exact on the first 32 vectors gets no more. One that does not fit the device has no figures. If no code is exact, the exit status is 3.\n"
		"The advice holds for these vectors and this seed. Use typical inputs, and repeat with another seed when two codes are close.\n",
	.examples =
		"dpectl -d sim:program-sigma=0.01,stuck-low=0.001 plan w.npy x.npy\n"
		"# Only the name of the code\n"
		"dpectl -d sim:read-sigma=0.008 plan w.npy x.npy --json | jq -r .recommended\n",
	.options = trial_options,
	.min_args = 2,
	.max_args = 2,
	.run = run_plan,
};
