/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * What a layer of a network needs around its integer product: rounding real numbers,
 * unfolding a convolution's inputs into vectors, and scaling the sums back. dpe.torch
 * and the provider for ONNX Runtime both use it, so they give the same numbers.
 * It needs no device. Errors and sizes are as in libdpe.h.
 */
#ifndef LIBDPE_LAYER_H
#define LIBDPE_LAYER_H

#include "libdpe.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Types of real numbers in memory. */
enum dpe_real_type {
	DPE_FLOAT = 1,
	DPE_DOUBLE = 2,
};

/**
 * enum dpe_round_rule - which numbers share a scale, and which are kept as they are
 * @DPE_ROUND_INPUTS: a scale for each row. A row with no negative number spends no
 *	bit on the sign, and one of whole numbers that fit is kept.
 * @DPE_ROUND_WEIGHTS: the same, but a bit is saved only if no row needs a sign
 * @DPE_ROUND_SYMMETRIC: a scale for each row, always with a sign; none is kept
 * @DPE_ROUND_VECTORS: the same, but a row of whole numbers that fit 16 bits is kept
 * @DPE_ROUND_COLUMNS: a scale for each column, with a sign. The whole matrix is kept
 *	if it has whole numbers that fit, signed or unsigned.
 */
enum dpe_round_rule {
	DPE_ROUND_INPUTS = 0,
	DPE_ROUND_WEIGHTS = 1,
	DPE_ROUND_SYMMETRIC = 2,
	DPE_ROUND_VECTORS = 3,
	DPE_ROUND_COLUMNS = 4,
};

/**
 * struct dpe_rounding - real numbers to round to multiples of their scales
 * @size: sizeof(struct dpe_rounding)
 * @rule: enum dpe_round_rule
 * @bits: of an integer, from 2 to 16
 * @type: enum dpe_real_type of @reals and @scales
 * @reals: @rows x @cols finite numbers
 * @rows: rows of @reals
 * @cols: numbers in each
 * @clip: the range of a row that is not kept ends at this part of its peak; 0 means 1
 * @noun: what a message calls the numbers, such as "input"
 * @scales: gets one for each row, or for each column
 * @values: NULL, or room for two bytes for each number; gets the integers
 */
struct dpe_rounding {
	uint32_t size;
	uint32_t rule;
	uint32_t bits;
	uint32_t type;
	const void *reals;
	size_t rows;
	size_t cols;
	double clip;
	const char *noun;
	void *scales;
	void *values;
};

/**
 * dpe_round() - round to the nearest multiple of a scale, and ties to even
 * @rounding: the numbers
 *
 * Return: the narrowest enum dpe_dtype that holds the integers, which they then have.
 */
int dpe_round(const struct dpe_rounding *rounding);

#define DPE_WINDOW_AXES 3

/**
 * struct dpe_window_axis - a kernel's way along one axis of an image
 * @length: pixels of the image
 * @taps: of the kernel
 * @stride: pixels from one position of the kernel to the next
 * @dilation: pixels from one tap to the next
 * @padding: zeros before the first pixel. More follow the last, as needed.
 * @positions: of the kernel
 */
struct dpe_window_axis {
	int64_t length;
	int64_t taps;
	int64_t stride;
	int64_t dilation;
	int64_t padding;
	int64_t positions;
};

/**
 * struct dpe_window - how a convolution sees its inputs
 * @size: sizeof(struct dpe_window)
 * @axes: entries of @axis; 0 for a plain product
 * @axis: from the slowest to the fastest in memory
 * @first_channel: the first that the vectors hold
 * @channels: how many they hold
 */
struct dpe_window {
	uint32_t size;
	uint32_t axes;
	struct dpe_window_axis axis[DPE_WINDOW_AXES];
	size_t first_channel;
	size_t channels;
};

/**
 * dpe_channels_last() - turn (sample, channel, pixel) into (sample, pixel, channel)
 * @from: the elements
 * @to: room for as many
 * @samples: length of the first axis
 * @channels: of the second
 * @pixels: of the third
 * @element_size: 1, 2, 4 or 8 bytes
 */
int dpe_channels_last(const void *from, void *to, size_t samples,
		      size_t channels, size_t pixels, size_t element_size);

/**
 * dpe_unfold() - make a vector for each sample and position of a kernel
 * @window: the kernel
 * @pixels: a row of channels for each pixel of each sample
 * @first: the first vector to make. Those of one sample are numbered in a row.
 * @count: how many
 * @vectors: gets them, in the type of @pixels: for each tap, the window's channels
 */
int dpe_unfold(const struct dpe_window *window, const struct dpe_array *pixels,
	       size_t first, size_t count, void *vectors);

/**
 * struct dpe_scaling - from the sums of some vectors to a layer's outputs
 * @size: sizeof(struct dpe_scaling)
 * @type: enum dpe_real_type of the scales, @bias and @results
 * @real_sums: 0 if the sums are int64_t, or 1 if they are doubles
 * @reserved: zero
 * @outputs: sums of each vector
 * @positions: vectors of each sample
 * @sharing: vectors in a row that share an input scale
 * @input_scales: those scales
 * @weight_scales: one for each output
 * @bias: one for each output, or NULL
 * @results: where the first output of the first vector belongs
 * @sample_stride: numbers of @results from one sample to the next
 * @position_stride: and from one position to the next
 * @output_stride: and from one output to the next
 */
struct dpe_scaling {
	uint32_t size;
	uint32_t type;
	uint32_t real_sums;
	uint32_t reserved;
	size_t outputs;
	size_t positions;
	size_t sharing;
	const void *input_scales;
	const void *weight_scales;
	const void *bias;
	void *results;
	size_t sample_stride;
	size_t position_stride;
	size_t output_stride;
};

/**
 * dpe_scale() - store sum x (input scale x weight scale) + bias
 * @scaling: the layer. Each operation is rounded to its type.
 * @sums: a row for each vector
 * @first: the number of the first vector
 * @count: vectors
 */
int dpe_scale(const struct dpe_scaling *scaling, const void *sums, size_t first,
	      size_t count);

#ifdef __cplusplus
}
#endif

#endif /* LIBDPE_LAYER_H */
