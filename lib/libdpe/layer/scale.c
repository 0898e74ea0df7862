// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* From a product's sums to a layer's outputs. */
#include "libdpe-layer.h"
#include "libdpe/device.h"

/* No sum of a product has more bits than a double. */
static double sum_at(const struct dpe_scaling *job, const void *sums, size_t i)
{
	return job->real_sums ? ((const double *)sums)[i] :
				(double)((const int64_t *)sums)[i];
}

/* Scale the @sums of one vector, whose input scale and results are at these indices. */
static void scale_floats(const struct dpe_scaling *job, const void *sums,
			 size_t scale, size_t at)
{
	const float *weights = job->weight_scales, *bias = job->bias;
	float input = ((const float *)job->input_scales)[scale];
	float *results = (float *)job->results + at;

	for (size_t i = 0; i < job->outputs; i++) {
		float value = (float)sum_at(job, sums, i) *
			      (input * weights[i]);

		results[i * job->output_stride] = bias ? value + bias[i] :
							 value;
	}
}

static void scale_doubles(const struct dpe_scaling *job, const void *sums,
			  size_t scale, size_t at)
{
	const double *weights = job->weight_scales, *bias = job->bias;
	double input = ((const double *)job->input_scales)[scale];
	double *results = (double *)job->results + at;

	for (size_t i = 0; i < job->outputs; i++) {
		double value = sum_at(job, sums, i) * (input * weights[i]);

		results[i * job->output_stride] = bias ? value + bias[i] :
							 value;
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

	for (size_t i = 0, vector = first; i < count; i++, vector++)
		(job.type == DPE_FLOAT ? scale_floats : scale_doubles)(
			&job, (const int64_t *)sums + i * job.outputs,
			vector / job.sharing,
			vector / job.positions * job.sample_stride +
				vector % job.positions * job.position_stride);
	return 0;
}
