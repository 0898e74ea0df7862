// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <errno.h>

#include "gauntlet.h"

#define COUNT(array) (sizeof(array) / sizeof(*(array)))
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

struct gauntlet gauntlet_run(struct dpe_device *device, uint32_t flags,
			     size_t vectors)
{
	const struct workload_shape shape = { 8, 3, vectors, -16, 15, 0, 1 };
	struct workload *work = workload_create(flags, shape);
	struct gauntlet totals = {};

	for (size_t i = 0; i < COUNT(cases); i++) {
		totals.errors += !!workload_inject(device, cases[i].fault, 0, 0,
						   0, cases[i].value);
		for (size_t j = 0; j < COUNT(codes); j++) {
			struct outcome outcome = workload_once(work, device,
							       codes[j], flags);

			totals.errors += outcome.err !=
					 (outcome.counters.failed ? -EBADMSG :
								    0);
			totals.wrong += outcome.wrong;
			dpe_counters_add(&totals.counters, &outcome.counters);
		}
		totals.errors += !!workload_inject(device, cases[i].fault, 0, 0,
						   0, 0);
	}
	workload_free(work);
	return totals;
}
