// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* A convolution's inputs as vectors. With the channels last, they are long runs. */
#include "libdpe-layer.h"
#include "libdpe/device.h"

/* Pixels that are transposed together, so that their rows stay in the cache. */
#define BLOCK 64

/* No product of an axis's numbers then leaves 64 bits. */
#define MAX_EXTENT INT32_MAX

static __always_inline void transpose(const char *from, char *to,
				      size_t channels, size_t pixels,
				      size_t size)
{
	for (size_t first = 0; first < pixels; first += BLOCK) {
		size_t end = min(first + BLOCK, pixels);

		for (size_t channel = 0; channel < channels; channel++)
			for (size_t i = first; i < end; i++)
				memcpy(to + (i * channels + channel) * size,
				       from + (channel * pixels + i) * size,
				       size);
	}
}

int dpe_channels_last(const void *from, void *to, size_t samples,
		      size_t channels, size_t pixels, size_t element_size)
{
	size_t bytes = channels * pixels * element_size;

	if (element_size > 8 || hweight64(element_size) != 1)
		return dpe_malformed("no element has %zu bytes", element_size);
	for (size_t i = 0; i < samples; i++) {
		const char *image = (const char *)from + i * bytes;
		char *turned = (char *)to + i * bytes;

		/* A constant size makes each copy one instruction. */
		if (element_size == 1)
			transpose(image, turned, channels, pixels, 1);
		else if (element_size == 2)
			transpose(image, turned, channels, pixels, 2);
		else if (element_size == 4)
			transpose(image, turned, channels, pixels, 4);
		else
			transpose(image, turned, channels, pixels, 8);
	}
	return 0;
}

/**
 * struct walk - a window with all its axes, in bytes
 * @axis: those that the window lacks come first, and have one pixel
 * @pixel: from one pixel to the next
 * @tap: of a pixel's channels in a vector
 * @pixels: of one sample
 * @positions: in one sample
 */
struct walk {
	struct dpe_window_axis axis[DPE_WINDOW_AXES];
	size_t pixel;
	size_t tap;
	size_t pixels;
	size_t positions;
};

static bool is_sane(const struct dpe_window_axis *axis)
{
	const int64_t counts[] = { axis->length, axis->taps, axis->stride,
				   axis->dilation, axis->positions };

	for (size_t i = 0; i < ARRAY_SIZE(counts); i++)
		if (counts[i] < 1 || counts[i] > MAX_EXTENT)
			return false;
	return axis->padding >= -MAX_EXTENT && axis->padding <= MAX_EXTENT;
}

static int plan(struct walk *walk, const struct dpe_window *window,
		const struct dpe_array *pixels, size_t size)
{
	const struct dpe_window_axis point = { 1, 1, 1, 1, 0, 1 };
	uint32_t lacking = DPE_WINDOW_AXES - window->axes;

	if (window->axes > DPE_WINDOW_AXES || window->channels > pixels->cols ||
	    window->first_channel > pixels->cols - window->channels)
		return dpe_malformed(
			"the window has too many axes or channels");
	*walk = (struct walk){ .pixel = pixels->cols * size,
			       .tap = window->channels * size,
			       .pixels = 1,
			       .positions = 1 };
	for (uint32_t i = 0; i < DPE_WINDOW_AXES; i++) {
		struct dpe_window_axis *axis = &walk->axis[i];

		*axis = i < lacking ? point : window->axis[i - lacking];
		if (!is_sane(axis) ||
		    __builtin_mul_overflow(walk->pixels, axis->length,
					   &walk->pixels) ||
		    __builtin_mul_overflow(walk->positions, axis->positions,
					   &walk->positions))
			return dpe_malformed(
				"axis %u of the window is empty or too large",
				i - lacking);
	}
	return 0;
}

/* Return: the pixel under @tap at @position, or -1 for padding. */
static int64_t pixel_at(const struct dpe_window_axis *axis, int64_t position,
			int64_t tap)
{
	int64_t at = position * axis->stride - axis->padding +
		     tap * axis->dilation;

	return at >= 0 && at < axis->length ? at : -1;
}

/* Copy the taps along the last axis, from a @line of pixels or else from padding. */
static char *copy_line(const struct walk *walk, const char *line,
		       int64_t position, char *to)
{
	const struct dpe_window_axis *axis = &walk->axis[DPE_WINDOW_AXES - 1];
	int64_t first = pixel_at(axis, position, 0);

	if (line && first >= 0 && first + axis->taps <= axis->length &&
	    axis->dilation == 1 && walk->tap == walk->pixel)
		return mempcpy(to, line + first * walk->pixel,
			       axis->taps * walk->tap);
	for (int64_t tap = 0; tap < axis->taps; tap++, to += walk->tap) {
		int64_t at = line ? pixel_at(axis, position, tap) : -1;

		if (at < 0)
			memset(to, 0, walk->tap);
		else
			memcpy(to, line + at * walk->pixel, walk->tap);
	}
	return to;
}

static char *copy_vector(const struct walk *walk, const char *image,
			 const int64_t position[DPE_WINDOW_AXES], char *to)
{
	const struct dpe_window_axis *axis = walk->axis;
	size_t line = axis[2].length * walk->pixel;

	for (int64_t i = 0; i < axis[0].taps; i++) {
		int64_t plane = pixel_at(&axis[0], position[0], i);

		for (int64_t j = 0; j < axis[1].taps; j++) {
			int64_t row = pixel_at(&axis[1], position[1], j);
			const char *from = NULL;

			if (plane >= 0 && row >= 0)
				from = image +
				       (plane * axis[1].length + row) * line;
			to = copy_line(walk, from, position[2], to);
		}
	}
	return to;
}

/* Return: whether the next position is the first of another sample. */
static bool advance(const struct walk *walk, int64_t position[DPE_WINDOW_AXES])
{
	for (int i = DPE_WINDOW_AXES - 1; i >= 0; i--) {
		if (++position[i] < walk->axis[i].positions)
			return false;
		position[i] = 0;
	}
	return true;
}

int dpe_unfold(const struct dpe_window *window, const struct dpe_array *pixels,
	       size_t first, size_t count, void *vectors)
{
	int64_t position[DPE_WINDOW_AXES];
	struct dpe_window known;
	size_t size, sample;
	struct walk walk;
	int err;

	if (pixels->dtype < DPE_U8 || pixels->dtype > DPE_I64)
		return dpe_malformed("%d is no element type", pixels->dtype);
	size = (size_t)1 << (pixels->dtype - DPE_U8) / 2;
	err = dpe_take_options(&known, sizeof(known), DPE_FIRST_SIZE(struct dpe_window, channels), window) ?:
		      plan(&walk, &known, pixels, size);
	if (err || !count)
		return err;
	if (count > SIZE_MAX - first ||
	    (first + count - 1) / walk.positions >= pixels->rows / walk.pixels)
		return dpe_malformed("the samples have too few vectors");

	sample = first;
	for (int i = DPE_WINDOW_AXES - 1; i >= 0; i--) {
		position[i] = (int64_t)(sample % walk.axis[i].positions);
		sample /= walk.axis[i].positions;
	}
	while (count--) {
		vectors = copy_vector(&walk,
				      (const char *)pixels->data +
					      known.first_channel * size +
					      sample * walk.pixels * walk.pixel,
				      position, vectors);
		sample += advance(&walk, position);
	}
	return 0;
}
