// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The codes and the cell levels among which a search chooses. */
#include "dpe_port.h"
#include "libdpe.h"

static const char *const codes[] = {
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

const char *dpe_candidate_code(unsigned int index)
{
	return index < ARRAY_SIZE(codes) ? codes[index] : NULL;
}

static uint32_t digits_for(uint32_t span, uint32_t base)
{
	uint32_t digits = 1;

	for (uint64_t place = base; place <= span; place *= base)
		digits++;
	return digits;
}

uint32_t dpe_candidate_levels(uint32_t levels, uint32_t span,
			      unsigned int index)
{
	uint32_t last = 1;

	if (levels < 2 || !index)
		return levels < 2 ? 0 : levels;
	for (uint32_t top = levels - 2; top; top--) {
		uint32_t apart = (levels - 1) / top;

		if (apart == last ||
		    (top > 1 &&
		     digits_for(span, top) == digits_for(span, top + 1)))
			continue;
		last = apart;
		if (!--index)
			return top + 1;
	}
	return 0;
}
