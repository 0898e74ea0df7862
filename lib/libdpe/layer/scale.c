// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* From a product's sums to a layer's outputs. */
#include "libdpe-layer.h"
#include "libdpe/device.h"

/* Neighbouring positions are stored together, so that each fills its cache lines. */
#define MOST_VECTORS 32

/**
 * struct group - vectors in a row of one sample that share their input scale
 * @sums: theirs
 * @count: how many
 * @scale: the index of that scale
 * @at: and of the first one's first result
 */
struct group {
	const void *sums;
	size_t count;
	size_t scale;
	size_t at;
};

/* No sum of a product has more bits than a double. */
static double sum_at(const struct dpe_scaling *job, const struct group *group,
		     size_t vector, size_t output)
{
	size_t i = vector * job->outputs + output;

	return job->real_sums ? ((const double *)group->sums)[i] :
				(double)((const int64_t *)group->sums)[i];
}

/* Adding -0 changes no number, not even a zero. */
static void scale_floats(const struct dpe_scaling *job,
			 const struct group *group)
{
	const float *weights = job->weight_scales, *biases = job->bias;
	float input = ((const float *)job->input_scales)[group->scale];

	for (size_t i = 0; i < job->outputs; i++) {
		float *to = (float *)job->results + group->at +
			    i * job->output_stride;
		float scale = input * weights[i],
		      bias = biases ? biases[i] : -0.0F;

		for (size_t j = 0; j < group->count; j++)
			to[j * job->position_stride] =
				(float)sum_at(job, group, j, i) * scale + bias;
	}
}

static void scale_doubles(const struct dpe_scaling *job,
			  const struct group *group)
{
	const double *weights = job->weight_scales, *biases = job->bias;
	double input = ((const double *)job->input_scales)[group->scale];

	for (size_t i = 0; i < job->outputs; i++) {
		double *to = (double *)job->results + group->at +
			     i * job->output_stride;
		double scale = input * weights[i],
		       bias = biases ? biases[i] : -0.0;

		for (size_t j = 0; j < group->count; j++)
			to[j * job->position_stride] =
				sum_at(job, group, j, i) * scale + bias;
	}
}

int dpe_scale(const struct dpe_scaling *scaling, const void *sums, size_t first,
	      size_t count)
{
	struct dpe_scaling job;
	int err;

	err = dpe_take_options(
		&job, sizeof(job),
		DPE_FIRST_SIZE(struct dpe_scaling, output_stride), scaling);
	if (err)
		return err;
	if ((job.type != DPE_FLOAT && job.type != DPE_DOUBLE) ||
	    job.real_sums > 1 || job.reserved || !job.positions || !job.sharing)
		return dpe_malformed(
			"a scaling needs known types, positions and sharing");

	for (size_t done = 0; done < count;) {
		size_t vector = first + done, position = vector % job.positions;
		size_t alike = min(job.positions - position,
				   job.sharing - vector % job.sharing);
		const struct group group = {
			.sums = (const int64_t *)sums + done * job.outputs,
			.count = min(min(count - done, alike), MOST_VECTORS),
			.scale = vector / job.sharing,
			.at = vector / job.positions * job.sample_stride +
			      position * job.position_stride,
		};

		(job.type == DPE_FLOAT ? scale_floats : scale_doubles)(&job,
								       &group);
		done += group.count;
	}
	return 0;
}
