// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The engine's inner loops, in each instruction set, against their definitions. */
#include "dpe_cells.h"
#include "dpe_hw.h"
#include "engine/base/sums.h"
#include "unit.h"

#define ROUNDS 400
#define MOST 320
#define WORDS (MOST / 64)
#define READS 5

static uint64_t seed;

/* Return: a number in the range, and one of its ends half of the time. */
static s64 draw(s64 low, s64 high)
{
	u32 kind = unit_random(&seed) % 4;

	return kind > 1 ? unit_between(&seed, low, high) : kind ? high : low;
}

static void each_set(void (*check)(const struct dpe_sums_ops *ops))
{
	for (int simd = 0; simd <= (int)dpe_simd_best(); simd++) {
		seed = 1;
		for (int round = 0; round < ROUNDS; round++)
			check(dpe_sums_choose(simd));
	}
}

#define TEST(name)                            \
	static void test_##name(void **state) \
	{                                     \
		(void)state;                  \
		each_set(name);               \
	}

static void widening(const struct dpe_sums_ops *ops)
{
	static const u32 types[] = { DPE_TYPE_U8, DPE_TYPE_S8, DPE_TYPE_U16,
				     DPE_TYPE_S16 };
	u32 type = types[unit_between(&seed, 0, 3)];
	u32 count = unit_between(&seed, 1, 70), size = dpe_type_size(type);
	u8 *values = malloc((size_t)count * size);
	struct dpe_range all, seen, expected = {};
	s32 wide[MOST], got[MOST];

	assert_int_equal(dpe_type_range(type, 0, &all), 0);
	for (size_t i = 0; i < count; i++) {
		wide[i] = unit_between(&seed, all.low, all.high);
		memcpy(values + i * size, &wide[i], size);
		expected.low = min(expected.low, wide[i]);
		expected.high = max(expected.high, wide[i]);
	}
	seen = ops->widen(got, values, type, count);
	free(values);
	assert_memory_equal(got, wide, count * sizeof(*got));
	assert_memory_equal(&seen, &expected, sizeof(seen));
}

TEST(widening)

static void cutting(const struct dpe_sums_ops *ops)
{
	u64 planes[DPE_SIGNED_PLANES][WORDS] = {};
	struct dpe_cut cut = {
		.form = unit_between(&seed, DPE_FORM_OFFSET, DPE_FORM_SPARSE),
		.bits = 8 * unit_between(&seed, 1, 2),
		.plane_bytes = sizeof(*planes),
	};
	s32 low = draw(0, 1) ? -(1 << (cut.bits - 1)) : 0;
	u32 count = draw(1, MOST), used = 0;
	s32 values[MOST + DPE_CUT_PADDING];
	s64 sum = 0;

	for (size_t i = 0; i < ARRAY_SIZE(values); i++)
		values[i] = draw(low, low + (1 << cut.bits) - 1);
	cut.offset = cut.form == DPE_FORM_OFFSET ? -low : 0;
	ops->cut(&cut, values, count, (u8 *)planes);

	for (u32 row = 0; row < MOST; row++) {
		u32 bits = 0, plus, minus;

		for (u32 plane = 0; plane < DPE_SIGNED_PLANES; plane++)
			bits |= (planes[plane][row / 64] >> row % 64 & 1)
				<< plane;
		plus = bits & U16_MAX;
		minus = bits >> DPE_NEGATIVE;
		assert_int_equal((s32)(plus - minus),
				 row < count ? values[row] + cut.offset : 0);
		bits = plus | minus;
		if (cut.form != DPE_FORM_SPARSE)
			assert_false(plus && minus);
		else if (abs(values[row]) <= DPE_MAX_SPARSE)
			assert_false(bits & (bits >> 1));
		sum += (s32)(plus - minus);
		used |= bits;
	}
	assert_int_equal(cut.sum, sum);
	assert_int_equal(cut.used, used);
}

TEST(cutting)

static void weighing(const struct dpe_sums_ops *ops)
{
	u32 words = draw(1, WORDS), cols = unit_between(&seed, 1, MOST);
	u32 weights[MOST], got[READS], rows[READS] = {}, dot = 0;
	u64 planes[READS * WORDS];
	u16 read[MOST];

	for (u32 i = 0; i < MOST; i++) {
		weights[i] = unit_random(&seed);
		read[i] = draw(0, U16_MAX);
		dot += i < cols ? weights[i] * read[i] : 0;
	}
	for (u32 i = 0; i < READS * words; i++) {
		planes[i] = unit_random(&seed) | draw(-1, 0) * (i % 2);
		for (u32 bit = 0; bit < 64; bit++)
			if (planes[i] >> bit & 1)
				rows[i / words] +=
					weights[i % words * 64 + bit];
	}
	ops->weigh_rows(weights, planes, words, READS, got);
	assert_memory_equal(got, rows, sizeof(got));
	assert_int_equal(ops->weigh_cols(weights, read, cols), dot);
}

TEST(weighing)

static void rescaling(const struct dpe_sums_ops *ops)
{
	u16 scales[MOST], reads[READS][MOST], expected[READS][MOST];
	struct dpe_load loads[READS];
	u32 offsets[MOST];
	const struct dpe_rescale how = { scales, offsets,
					 32 * draw(1, MOST / 32), MOST,
					 unit_between(&seed, 1, 30) };

	for (u32 col = 0; col < MOST; col++) {
		scales[col] = draw(0, U16_MAX);
		offsets[col] = unit_between(&seed, -70000, 70000);
	}
	for (u32 i = 0; i < READS; i++) {
		loads[i] = (struct dpe_load){ draw(0, 1 << 16), draw(0, 300) };
		for (u32 col = 0; col < MOST; col++) {
			u32 sample = draw(0, col % 8 ? 500 : U16_MAX);
			s32 sum = sample * (scales[col] * loads[i].factor >>
					    16) -
				  loads[i].drive * offsets[col] +
				  (1U << how.shift) / 2;

			reads[i][col] = sample;
			expected[i][col] =
				col >= how.cols || sample > DPE_SAMPLE_MAX ?
					(s32)sample :
					clamp_t(s32, sum >> how.shift, 0,
						DPE_SAMPLE_MAX);
		}
	}
	ops->rescale(&how, loads, READS, *reads);
	assert_memory_equal(reads, expected, sizeof(reads));
}

TEST(rescaling)

static void adding(const struct dpe_sums_ops *ops)
{
	const u32 shifts[READS] = { 15, 0, 14, draw(0, 13), draw(0, 13) };
	u64 result[MOST] = {}, expected[MOST] = {};
	u32 scratch[MOST], cols = unit_between(&seed, 40, MOST);
	const struct dpe_sums_layout layout = {
		.stride = MOST,
		.used_cols = unit_between(&seed, 1, MOST),
		.result_cols = cols,
		.first_result = draw(0, cols - 1),
		.first_scale = draw(1, 9),
		.levels = 3,
		.subtract = draw(0, 1),
		.scratch = scratch,
	};
	u64 scale = layout.first_scale * (layout.subtract ? -1LL : 1);
	u16 reads[READS][MOST];

	for (u32 col = 0, at = layout.first_result; col < MOST; col++) {
		for (u32 i = 0; i < READS; i++) {
			bool used = col < layout.used_cols;

			reads[i][col] = draw(0,
					     used ? DPE_SAMPLE_MAX : U16_MAX);
			expected[at] += used * scale * reads[i][col]
					<< shifts[i];
		}
		at = (at + 1) % cols;
		scale *= at ? 1 : layout.levels;
	}
	ops->add_reads(&layout, *reads, shifts, READS, result);
	assert_memory_equal(result, expected, sizeof(result));
}

TEST(adding)

static void counting(const struct dpe_sums_ops *ops)
{
	static u16 samples[DPE_STRETCH_SAMPLES];
	u32 count = 32 * draw(1, DPE_STRETCH_SAMPLES / 32), expected = 0;
	u16 value = draw(1, DPE_SAMPLE_MAX);
	u16 other = draw(0, 1) ? DPE_HW_SAMPLE_ERASED : 1;
	u32 sparseness = draw(1, 9);

	for (u32 i = 0; i < count; i++) {
		samples[i] = i % sparseness ? value ^ other : value;
		expected += samples[i] == value;
	}
	assert_int_equal(ops->count_equal(samples, count, value), expected);
}

TEST(counting)

static void comparing(const struct dpe_sums_ops *ops)
{
	struct dpe_fit_moments got[MOST / DPE_FIT_PANEL] = {},
					  moments[MOST / DPE_FIT_PANEL] = {};
	struct dpe_fit_errors errors, expected = {};
	s32 gains[MOST], offsets[MOST];
	u16 samples[MOST], sums[MOST];
	const struct dpe_fit_view view = {
		.samples = samples,
		.sums = sums,
		.gains = gains,
		.offsets = offsets,
		.cols = DPE_FIT_PANEL * draw(1, MOST / DPE_FIT_PANEL),
		.driven = draw(1, 96),
		.inverse = draw(65536 / 3, 65536 * 3),
		.clipped = draw(1, U16_MAX),
		.gate = draw(1, 1 << 24),
	};

	for (u32 col = 0; col < view.cols; col++) {
		struct dpe_fit_moments *panel = &moments[col / DPE_FIT_PANEL];
		u32 i = col % DPE_FIT_PANEL;
		s64 sum, predicted, error;

		samples[col] = draw(0, U16_MAX);
		sum = sums[col] = draw(0, DPE_SAMPLE_MAX);
		gains[col] = draw(1, col % 4 ? 1 << 17 : S32_MAX);
		offsets[col] = draw(-70000, col % 5 ? 70000 : S32_MAX);
		predicted =
			(gains[col] * sum + (s64)offsets[col] * view.driven) >>
			8;
		error = ((s64)samples[col] * view.inverse >> 8) - predicted;
		if (samples[col] >= view.clipped || llabs(error) >= view.gate)
			continue;
		expected.predicted += predicted;
		expected.sum += error;
		expected.size += llabs(error);
		expected.square += error * error >> 8;
		expected.count++;
		panel->ss[i] = 2 * sum * sum;
		panel->sn[i] = 2 * sum * view.driven;
		panel->nn[i] = 2LL * view.driven * view.driven;
		panel->se[i] = 2 * sum * error;
		panel->ne[i] = 2 * error * view.driven;
	}
	errors = ops->fit_compare(&view);
	assert_memory_equal(&errors, &expected,
			    offsetof(struct dpe_fit_errors, count));
	assert_int_equal(errors.count, expected.count);
	ops->fit_moments(&view, got);
	ops->fit_moments(&view, got);
	assert_memory_equal(got, moments, sizeof(got));
}

TEST(comparing)

static void solving(const struct dpe_sums_ops *ops)
{
	u32 count = DPE_FIT_PANEL * draw(1, MOST / DPE_FIT_PANEL);
	s32 errors[MOST], expected[MOST], change = draw(-3 * 65536, 3 * 65536);
	u16 weights[MOST];
	s64 dot = 0;

	for (u32 i = 0; i < count; i++) {
		weights[i] = draw(0, 1023);
		errors[i] = draw(-(1 << 28), 1 << 28);
		dot += (s64)weights[i] * errors[i];
		expected[i] = errors[i] -
			      (((s64)weights[i] * change + 128) >> 8);
	}
	assert_int_equal(ops->fit_project(weights, errors, count), dot);
	ops->fit_correct(weights, errors, count, change);
	assert_memory_equal(errors, expected, count * sizeof(*errors));
}

TEST(solving)

static void expecting(const struct dpe_sums_ops *ops)
{
	u32 cols = DPE_FIT_PANEL * draw(1, MOST / DPE_FIT_PANEL),
	    count = draw(1, 96);
	u16 digits[READS * MOST], got[MOST] = {}, expected[MOST] = {};
	u8 rows[96];

	for (u32 i = 0; i < READS * MOST; i++)
		digits[i] = draw(0, 255);
	for (u32 i = 0; i < count; i++) {
		rows[i] = draw(0, READS - 1);
		for (u32 col = 0; col < cols; col++)
			expected[col] += digits[rows[i] * cols + col];
	}
	ops->fit_expect(digits, cols, rows, count, got);
	assert_memory_equal(got, expected, sizeof(got));
}

TEST(expecting)

static void test_cells_keep_their_levels_in_few_bits(void **state)
{
	(void)state;
	for (u32 levels = 2; levels <= 256; levels++) {
		u32 rows = draw(1, 19), cols = draw(1, 43),
		    factor = 255 / (levels - 1);
		struct dpe_cells cells = dpe_cells_of(rows, cols, levels);
		u8 given[19][43], got[43];

		assert_int_equal(cells.bits, 1 << ((levels > 2) + (levels > 4) +
						   (levels > 16)));
		cells.bytes = calloc(1, dpe_cells_size(&cells));
		for (u32 row = 0; row < rows; row++) {
			for (u32 col = 0; col < cols; col++)
				given[row][col] = draw(0, levels - 1);
			dpe_cells_put(&cells, row, given[row]);
		}
		for (u32 row = 0; row < rows; row++) {
			dpe_cells_get(&cells, row, factor, got);
			for (u32 col = 0; col < cols; col++)
				assert_int_equal(got[col],
						 given[row][col] * factor);
		}
		free(cells.bytes);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_widening),
		cmocka_unit_test(test_cutting),
		cmocka_unit_test(test_weighing),
		cmocka_unit_test(test_rescaling),
		cmocka_unit_test(test_adding),
		cmocka_unit_test(test_counting),
		cmocka_unit_test(test_comparing),
		cmocka_unit_test(test_solving),
		cmocka_unit_test(test_expecting),
		cmocka_unit_test(test_cells_keep_their_levels_in_few_bits),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
