// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* From a node's weights to integers, and from those to matrices on the device. */
#include "product.h"

/* Groups that share a tile leave one column in so many for checks. */
#define CHECK_SHARE 4

static int measure(struct product *product, const struct tensor *weights,
		   bool turned)
{
	const int64_t *last = weights->dims + weights->rank - 1;

	if (product->form == FORM_CONV) {
		product->outputs = weights->dims[0];
		product->width = weights->dims[1];
	} else if (weights->rank == 1) {
		product->outputs = 1;
		product->width = *last;
	} else {
		product->outputs = last[turned ? 0 : -1];
		product->width = last[turned ? -1 : 0];
	}
	product->batches = weights->count / product->outputs / product->width;
	product->taps = 1;
	if (product->form == FORM_CONV) {
		product->taps = product->batches;
		product->batches = 1;
	}
	if (!product->groups || product->outputs % product->groups)
		return fail(-EINVAL, "its %zu outputs do not make %zd groups",
			    product->outputs, (ssize_t)product->groups);
	return 0;
}

/* With the zero points taken off, the array computes the whole product. */
static int shift(struct product *product, const struct tensor *rows)
{
	const struct tensor *zeros = &product->constants[WEIGHT_ZERO];
	size_t length = product->width * product->taps;

	for (size_t i = 0; i < rows->count; i++)
		product->integers[i] = (int16_t)(element(rows, i, 0) -
						 element(zeros, i / length, 0));
	product->weight_bits = 8;
	return check_per_output(product, zeros, "zero points");
}

static int round_reals(struct product *product, const struct tensor *rows)
{
	struct tensor *scales = &product->constants[WEIGHT_SCALE];
	struct dpe_rounding rounding = {
		.size = sizeof(rounding),
		.rule = DPE_ROUND_WEIGHTS,
		.bits = product->options->weight_bits,
		.type = rows->type == TYPE(FLOAT) ? DPE_FLOAT : DPE_DOUBLE,
		.reals = rows->data,
		.rows = product->batches * product->outputs,
		.cols = product->width * product->taps,
		.noun = "weight",
		.values = product->integers,
	};
	struct tensor narrow = { .count = rows->count,
				 .data = product->integers };
	int dtype;

	rounding.scales = calloc(rounding.rows, element_size(rows->type));
	*scales = (struct tensor){ rows->type, .count = rounding.rows,
				   .data = rounding.scales };
	if (!rounding.scales)
		return no_memory();
	product->weight_bits = rounding.bits;
	dtype = from_libdpe(dpe_round(&rounding));
	if (dtype < 0)
		return dtype;

	/* From the end, so that each byte is read before it is overwritten. */
	narrow.type = dtype == DPE_U8 ? TYPE(UINT8) : TYPE(INT8);
	for (size_t i = narrow.count; dtype <= DPE_I8 && i--;)
		product->integers[i] = (int16_t)element(&narrow, i, 0);
	return 0;
}

int weights_take(struct product *product, const struct match *match)
{
	struct tensor rows;
	void *copy = NULL;
	int err;

	err = value_read(match->values[WEIGHTS], &rows) ?:
		      measure(product, &rows, match->weights_turned);
	if (err)
		return err;
	product->constants[WEIGHTS] = rows;
	product->constants[WEIGHTS].data = NULL;

	/* The copy is aligned too, which data in an external file need not be. */
	product->integers = calloc(rows.count, sizeof(*product->integers));
	copy = calloc(rows.count, element_size(rows.type));
	if (!product->integers || !copy)
		err = no_memory();
	else if (match->weights_turned)
		dpe_channels_last(rows.data, copy, product->batches,
				  product->width, product->outputs,
				  element_size(rows.type));
	else
		memcpy(copy, rows.data, rows.count * element_size(rows.type));
	rows.data = copy;
	if (!err)
		err = is_8_bit(rows.type) ? shift(product, &rows) :
					    round_reals(product, &rows);
	free(copy);
	return err;
}

/* Return: how many groups share a matrix, so that small ones do not take a tile each. */
static size_t groups_per_part(const struct product *product,
			      const struct dpe_device_info *device)
{
	size_t cols = product->outputs / product->groups * product->weight_bits;
	size_t tall = device->out_rows / (product->width * product->taps);
	size_t wide = (device->out_cols - device->out_cols / CHECK_SHARE) /
		      cols;

	return (tall < wide ? tall : wide) ?: 1;
}

/* A row for each tap and channel. Each group has zeros in the rows of the others. */
static void fill_cells(const struct product *product, size_t batch,
		       const struct part *part, int16_t *cells)
{
	size_t group_outputs = product->outputs / product->groups;
	const int16_t *from = product->integers +
			      (batch * product->outputs + part->first_output) *
				      product->width * product->taps;

	for (size_t col = 0; col < part->outputs; col++) {
		size_t first = col / group_outputs * product->width;

		for (size_t channel = first; channel < first + product->width;
		     channel++)
			for (size_t tap = 0; tap < product->taps; tap++)
				cells[(tap * part->channels + channel) *
					      part->outputs +
				      col] = *from++;
	}
}

static int upload_part(const struct product *product, size_t batch,
		       struct part *part, struct dpe_device *device,
		       const struct dpe_upload_options *options)
{
	struct dpe_matrix_info info = { .size = sizeof(info) };
	size_t rows = product->taps * part->channels;
	int16_t *cells = calloc(rows * part->outputs, sizeof(*cells));
	const struct dpe_array array = { cells, rows, part->outputs, DPE_I16 };
	int err;

	if (!cells)
		return no_memory();
	fill_cells(product, batch, part, cells);
	err = dpe_upload(device, &array, options, &part->matrix) ?:
		      dpe_get_matrix_info(part->matrix, &info);
	free(cells);
	part->upload = info.out_counters;
	return from_libdpe(err);
}

int weights_upload(struct product *product, struct dpe_device *device,
		   const struct dpe_upload_options *options)
{
	struct dpe_device_info info = { .size = sizeof(info) };
	size_t group_outputs = product->outputs / product->groups, most;
	int err = from_libdpe(dpe_get_device_info(device, &info));
	struct part *part;

	if (err)
		return err;
	most = groups_per_part(product, &info);
	product->parts_per_batch = DIV_ROUND_UP(product->groups, most);
	product->parts = calloc(product->batches * product->parts_per_batch,
				sizeof(*part));
	if (!product->parts)
		return no_memory();

	part = product->parts;
	for (size_t batch = 0; batch < product->batches; batch++) {
		for (size_t first = 0; !err && first < product->groups;
		     first += most, part++) {
			size_t left = product->groups - first;
			size_t groups = left < most ? left : most;

			part->first_output = first * group_outputs;
			part->outputs = groups * group_outputs;
			part->first_channel = first * product->width;
			part->channels = groups * product->width;
			err = upload_part(product, batch, part, device,
					  options);
		}
	}
	return err;
}

size_t weights_count_tiles(const struct product *product,
			   const struct dpe_device_info *device,
			   uint32_t levels, size_t data_cols)
{
	size_t most = groups_per_part(product, device), digits = 0;
	size_t groups = product->groups < most ? product->groups : most;
	size_t rows = groups * product->width * product->taps;
	size_t outputs = product->outputs / product->groups * groups;

	for (size_t span = (1U << product->weight_bits) - 1; span;
	     span /= levels)
		digits++;
	return product->batches * DIV_ROUND_UP(product->groups, groups) *
	       DIV_ROUND_UP(rows, device->out_rows) *
	       DIV_ROUND_UP(outputs * digits, data_cols);
}

void weights_release(struct product *product)
{
	for (size_t i = 0;
	     product->parts && i < product->batches * product->parts_per_batch;
	     i++)
		dpe_close_matrix(product->parts[i].matrix);
	free(product->parts);
	product->parts = NULL;
}
