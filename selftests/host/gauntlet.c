// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include "gauntlet.h"

#define COUNT(array) (sizeof(array) / sizeof(*(array)))
#define DAY 86400ULL
#define PERCENT (DPE_RATE_ONE / 100ULL)

static const char *const codes[] = {
	"none",
	"parity",
	"sec",
	"secded",
	"dec",
	"dected",
	"recursive:tau=3",
	"berlekamp:tau=2",
	"hamming:tau=1,rho=1",
	"l1:tau=1,sigma=2",
};

static const struct {
	enum dpe_fault fault;
	uint64_t value;
} cases[] = {
	{ DPE_FAULT_L1_ERRORS, 0 },
	{ DPE_FAULT_L1_ERRORS, 1 },
	{ DPE_FAULT_L1_ERRORS, 2 },
	{ DPE_FAULT_L1_ERRORS, 4 },
	{ DPE_FAULT_HAMMING_ERRORS, 1 },
	{ DPE_FAULT_HAMMING_ERRORS, 3 },
	{ DPE_FAULT_PROGRAM_SIGMA, 2 * PERCENT },
	{ DPE_FAULT_PROGRAM_SIGMA, 5 * PERCENT },
	{ DPE_FAULT_READ_SIGMA, 2 * PERCENT },
	{ DPE_FAULT_READ_SIGMA, 30 * PERCENT },
	{ DPE_FAULT_STUCK_LOW, 10 * PERCENT },
	{ DPE_FAULT_STUCK_HIGH, 10 * PERCENT },
	{ DPE_FAULT_SHORTS, 90 * PERCENT },
};

static void add(struct gauntlet *totals, struct outcome outcome)
{
	totals->errors += outcome.err !=
			  (outcome.counters.failed ? -EBADMSG : 0);
	totals->wrong += outcome.wrong;
	dpe_counters_add(&totals->counters, &outcome.counters);
}

struct gauntlet gauntlet_run(struct dpe_device *device, uint32_t flags,
			     size_t vectors)
{
	const struct workload_shape shape = { 8, 3, vectors, -16, 15, 0, 1 };
	struct workload *work = workload_create(flags, shape);
	struct gauntlet totals = {};

	for (size_t i = 0; i < COUNT(cases); i++) {
		totals.errors += !!workload_inject(device, cases[i].fault, 0, 0,
						   0, cases[i].value);
		for (size_t j = 0; j < COUNT(codes); j++)
			add(&totals,
			    workload_once(work, device, codes[j], flags));
		totals.errors += !!workload_inject(device, cases[i].fault, 0, 0,
						   0, 0);
	}
	workload_free(work);
	return totals;
}

/* Return: the upload's error. */
static int live_a_year(struct gauntlet *totals, struct dpe_device *device,
		       struct workload *work, const char *code, uint32_t flags)
{
	static const uint64_t waits[] = { 0, DAY, 364 * DAY };
	struct dpe_matrix *matrix;
	int err = workload_upload(
		work, device, code,
		flags & DPE_RUN_NO_RECOVER ? DPE_CREATE_NO_READBACK : 0,
		&matrix);

	if (err)
		return err;
	for (size_t i = 0; i < COUNT(waits); i++) {
		totals->errors += !!workload_inject(
			device, DPE_FAULT_ADVANCE_CLOCK, 0, 0, 0, waits[i]);
		add(totals, workload_run(work, matrix, flags));
	}
	dpe_close_matrix(matrix);
	return 0;
}

struct gauntlet gauntlet_age(struct dpe_device *device, uint32_t flags,
			     size_t vectors)
{
	static const char *const some_codes[] = { "none", "sec", "dected",
						  "hamming:tau=1" };
	static const uint32_t layouts[] = { 2, 3, 5, DPE_CELL_LEVELS_AUTO };
	const struct workload_shape shape = { 20, 3, vectors, -16, 15, -4, 3 };
	struct workload *work = workload_create(flags, shape);
	struct gauntlet totals = {};

	for (size_t i = 0; i < COUNT(layouts); i++) {
		work->cell_levels = layouts[i];
		for (size_t j = 0; j < COUNT(some_codes); j++)
			totals.errors += !!live_a_year(&totals, device, work,
						       some_codes[j], flags);
	}
	workload_free(work);
	return totals;
}

struct gauntlet gauntlet_convert(struct dpe_device *device, uint32_t flags,
				 size_t settings, size_t vectors)
{
	const struct workload_shape shape = { 20, 3, vectors, -16, 15, -4, 3 };
	struct dpe_device_info info = { .size = sizeof(info) };
	struct workload *work = workload_create(flags, shape);
	struct gauntlet totals = { .errors = !!dpe_get_device_info(device,
								   &info) };
	unsigned short state[3] = { 1, 2, flags };

	while (settings && !totals.errors) {
		const char *code = codes[nrand48(state) % COUNT(codes)];
		int err;

		work->cell_levels = 2 + nrand48(state) % (info.out_levels - 1);
		work->adc_bits = 1 + nrand48(state) % info.out_adc_bits;
		/* From 1/16 to 16 levels, of which a third or so are coarse. */
		work->adc_step = exp2(8 * erand48(state) - 4);
		err = live_a_year(&totals, device, work, code, flags);
		/* One cell may be beyond the ADC, or the code may not exist. */
		totals.errors += err && err != -EDOM;
		settings -= !err;
	}
	workload_free(work);
	return totals;
}
