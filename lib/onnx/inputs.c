// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* From a run's operands to integers for the array, and scales for its sums. */
#include "run.h"

/* Return: the rows of the input that have a scale and a zero point of their own. */
static size_t count_rows(const struct run *run)
{
	return run->samples *
	       (run->product->form == FORM_CONV ? 1 : run->positions);
}

static int check_per_row(const struct run *run, enum role role,
			 const char *noun)
{
	const struct tensor *tensor = &run->operands[role];

	if (!tensor->data || tensor->count == 1 ||
	    tensor->count == run->positions || tensor->count == count_rows(run))
		return 0;
	return fail(-EINVAL,
		    "its input has %zu %s, which do not match its shape",
		    tensor->count, noun);
}

/* With the zero points taken off, padding is 0, and the array does all the rest. */
static int shift(struct run *run, const void *bytes, int16_t *integers)
{
	const struct tensor *input = &run->operands[INPUT];
	size_t rows = count_rows(run), length = input->count / rows;
	/* Flipping the top bit makes a signed byte unsigned, and 128 larger. */
	int flip = input->type == TYPE(INT8) ? 128 : 0;
	const uint8_t *next = bytes;

	for (size_t row = 0; row < rows; row++) {
		int zero = (int)element(&run->operands[INPUT_ZERO], row, 0) +
			   flip;

		put_real(run, run->input_scales, row,
			 element(&run->operands[INPUT_SCALE], row, 1));
		for (size_t i = 0; i < length; i++)
			*integers++ = (int16_t)((*next++ ^ flip) - zero);
	}
	run->integers.dtype = DPE_I16;
	return check_per_row(run, INPUT_ZERO, "zero points") ?:
		       check_per_row(run, INPUT_SCALE, "scales");
}

static int round_reals(struct run *run, const void *reals, void *integers)
{
	const struct dpe_rounding rounding = {
		.size = sizeof(rounding),
		.rule = DPE_ROUND_INPUTS,
		.bits = run->product->input_bits,
		.type = run->real,
		.reals = reals,
		.rows = count_rows(run),
		.cols = run->operands[INPUT].count / count_rows(run),
		.noun = "input",
		.scales = run->input_scales,
		.values = integers,
	};
	int dtype = from_libdpe(dpe_round(&rounding));

	run->integers.dtype = dtype;
	return dtype < 0 ? dtype : 0;
}

static int take_input(struct run *run)
{
	const struct tensor *input = &run->operands[INPUT];
	size_t channels = run->product->groups * run->product->width;
	size_t size = element_size(input->type);
	int16_t *integers = calloc(input->count, sizeof(*integers));
	const void *data = input->data;
	void *turned = NULL;
	int err;

	run->integers = (struct dpe_array){ .data = integers,
					    .rows = input->count / channels,
					    .cols = channels };
	run->input_scales = calloc(count_rows(run), real_size(run));
	if (!integers || !run->input_scales)
		return no_memory();
	if (run->product->input_planar) {
		turned = calloc(input->count, size);
		if (!turned)
			return no_memory();
		dpe_channels_last(data, turned, run->samples, channels,
				  run->pixels, size);
		data = turned;
	}
	err = is_8_bit(input->type) ? shift(run, data, integers) :
				      round_reals(run, data, integers);
	free(turned);
	return err;
}

int run_prepare(struct run *run)
{
	const struct tensor *scales = &run->operands[WEIGHT_SCALE];
	const struct product *product = run->product;
	size_t count = product->batches * product->outputs;

	run->weight_scales = calloc(count, real_size(run));
	if (!run->weight_scales)
		return no_memory();
	for (size_t i = 0; i < count; i++)
		put_real(run, run->weight_scales, i, element(scales, i, 1));
	return check_per_output(product, scales, "scales") ?: take_input(run);
}
