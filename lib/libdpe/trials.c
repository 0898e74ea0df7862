// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <errno.h>
#include <stdlib.h>

#include "device.h"
#include "trials.h"

static size_t size_of(size_t count)
{
	return sizeof(struct dpe_trials) +
	       count * sizeof(struct dpe_trial_record);
}

/* A trial's vectors were not the user's, so only its work on the array counts. */
static void add_service(struct dpe_counters *service,
			const struct dpe_counters *events)
{
	service->service_reads += events->reads + events->service_reads;
	service->conversions += events->conversions;
	service->driven_rows += events->driven_rows;
	service->cell_reads += events->cell_reads;
	service->cell_writes += events->cell_writes;
}

int dpe_trials_add(struct dpe_trials **trials,
		   const struct dpe_trial_record *record)
{
	size_t count = *trials ? (*trials)->count : 0;
	struct dpe_trials *more = realloc(*trials, size_of(count + 1));

	if (!more)
		return dpe_no_memory();
	if (!count)
		more->service = (struct dpe_counters){};
	more->count = count + 1;
	more->each[count] = *record;
	add_service(&more->service, &record->upload);
	add_service(&more->service, &record->runs);
	*trials = more;
	return 0;
}

const struct dpe_trials *dpe_get_trials(const struct dpe_matrix *matrix,
					size_t *size)
{
	if (size)
		*size = matrix->trials ? size_of(matrix->trials->count) : 0;
	return matrix->trials;
}
