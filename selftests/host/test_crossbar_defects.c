// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Stuck cells, shorts and errors of an exact size against their definitions. */
#include "crossbar_rig.h"

#define SIDE 128
#define CELLS (SIDE * SIDE)
#define ERASED (DPE_HW_SAMPLE_ERASED | 511)

static void read_back(struct rig *rig, u16 *cells)
{
	for (size_t row = 0; row < SIDE; row++) {
		rig_drive(rig, row, 1, 1);
		rig_read(rig);
		memcpy(&cells[row * SIDE], rig->samples, SIDE * sizeof(*cells));
	}
}

static u32 count_equal(const u16 *values, u32 count, u16 value)
{
	u32 found = 0;

	while (count--)
		found += values[count] == value;
	return found;
}

static void stuck_cells_come_at_their_rates(void **state)
{
	struct rig *rig = rig_open("levels=7,stuck-low=0.01,stuck-high=0.03");
	u32 low = 0, high = 0, again = 0, tiles = 32;
	static u16 cells[CELLS], before[CELLS];

	(void)state;
	for (rig->tile = 0; rig->tile < tiles; rig->tile++) {
		rig_write_level(rig, 2);
		read_back(rig, cells);
		low += count_equal(cells, CELLS, 0);
		high += count_equal(cells, CELLS, 6);
		for (u32 i = 0; i < CELLS; i++)
			again += cells[i] == 6 && before[i] == 6;
		memcpy(before, cells, sizeof(cells));
	}
	assert_binomial(low, tiles * CELLS, 0.01);
	assert_binomial(high, tiles * CELLS, 0.03);
	assert_binomial(again, (tiles - 1) * CELLS, 0.03 * 0.03);
	rig_close(rig);
}

static void higher_rates_add_stuck_cells_at_once(void **state)
{
	struct rig *rig = rig_open("stuck-low=0.05,stuck-high=0.05");
	static u16 cells[CELLS], before[CELLS];

	(void)state;
	rig_write_level(rig, 1);
	read_back(rig, before);
	rig_write_level(rig, 1);
	read_back(rig, cells);
	assert_memory_equal(cells, before, sizeof(cells));

	rig_inject(rig, DPE_HW_FAULT_STUCK_LOW, DPE_HW_RATE_ONE / 4);
	rig_inject(rig, DPE_HW_FAULT_STUCK_HIGH, DPE_HW_RATE_ONE / 4 * 3);
	read_back(rig, cells);
	for (u32 i = 0; i < CELLS; i++)
		assert_true(before[i] == 1 || cells[i] == before[i]);
	assert_binomial(count_equal(cells, CELLS, 0), CELLS, 0.25);
	assert_int_equal(count_equal(cells, CELLS, 1), 0);
	rig_close(rig);
}

static void stuck_cells_ignore_program_noise_and_drift(void **state)
{
	struct rig *rig = rig_open("stuck-high=1,program-sigma=0.2,drift=0.1");

	(void)state;
	rig_write_random(rig);
	rig_inject(rig, DPE_HW_FAULT_ADVANCE_CLOCK, 1000);
	rig_drive(rig, 0, 100, 1);
	rig_read(rig);
	assert_int_equal(count_equal(rig->samples, SIDE, 300), SIDE);
	rig_close(rig);
}

static void shorts_are_erased_whatever_the_input(void **state)
{
	struct rig *rig = rig_open("shorts=0.02,read-sigma=0.01");
	u32 shorts = 0, more = 0, tiles = 200;
	u16 idle[SIDE];

	(void)state;
	for (rig->tile = 0; rig->tile < tiles; rig->tile++) {
		rig_inject(rig, DPE_HW_FAULT_SHORTS, DPE_HW_RATE_ONE / 50);
		rig_drive(rig, 0, 0, 0);
		rig_read(rig);
		memcpy(idle, rig->samples, sizeof(idle));
		shorts += count_equal(idle, SIDE, ERASED);

		rig_inject(rig, DPE_HW_FAULT_SHORTS, DPE_HW_RATE_ONE / 10);
		rig_write_level(rig, 1);
		rig_drive_random(rig, 50);
		rig_read(rig);
		more += count_equal(rig->samples, SIDE, ERASED);
		for (u32 col = 0; col < SIDE; col++)
			assert_true(!idle[col] || rig->samples[col] == ERASED);
	}
	assert_binomial(shorts, tiles * SIDE, 0.02);
	assert_binomial(more, tiles * SIDE, 0.1);
	rig_close(rig);
}

static void placed_faults_last_until_they_are_cleared(void **state)
{
	struct rig *rig = rig_open("tiles=2");
	struct dpe_xbar *xbar = rig->xbar;
	static u16 cells[CELLS];

	(void)state;
	rig->tile = 1;
	rig_write_level(rig, 1);
	rig_read(rig);
	assert_int_equal(dpe_xbar_inject(xbar, DPE_HW_FAULT_STICK_CELL, 1, 70,
					 33, 0),
			 0);
	assert_int_equal(dpe_xbar_inject(xbar, DPE_HW_FAULT_SHORT_COLUMN, 1, 0,
					 127, 0),
			 0);
	for (u8 level = 1; level < 3; rig_write_level(rig, ++level)) {
		read_back(rig, cells);
		assert_int_equal(cells[70 * SIDE + 33], 0);
		assert_int_equal(cells[127], ERASED);
		assert_int_equal(count_equal(cells, CELLS, level),
				 CELLS - SIDE - 1);
	}
	rig->tile = 0;
	read_back(rig, cells);
	assert_int_equal(count_equal(cells, CELLS, 0), CELLS);

	rig->tile = 1;
	rig_read(rig);
	rig_inject(rig, DPE_HW_FAULT_CLEAR_PLACED, 0);
	read_back(rig, cells);
	assert_int_equal(count_equal(cells, CELLS, 3), CELLS);
	rig_close(rig);
}

static void a_probe_shows_the_shorts_and_makes_no_image(void **state)
{
	struct rig *rig = rig_open("tiles=1,cell=pcm,shorts=0.1,cols=100");
	u16 probed[128], read[128];
	const u64 none[2] = {};

	(void)state;
	rig_write_random(rig);
	assert_int_equal(dpe_xbar_inject(rig->xbar, DPE_HW_FAULT_SHORT_COLUMN,
					 0, 0, 7, 0),
			 0);
	memset(probed, 1, sizeof(probed));
	assert_int_equal(
		dpe_xbar_read(rig->xbar, 0, 1, 100, 1, 1, none, probed), 0);
	assert_null(rig->xbar->tiles->image.marks);
	assert_int_equal(
		dpe_xbar_read(rig->xbar, 0, 128, 100, 1, 1, none, read), 0);
	assert_non_null(rig->xbar->tiles->image.marks);
	assert_memory_equal(probed, read, sizeof(read));
	assert_true(probed[7] & DPE_HW_SAMPLE_ERASED);
	rig_close(rig);
}

/* What a read's error is, and the most that it could have been. */
struct error {
	u32 norm;
	u32 columns;
	u32 room;
	u32 live;
};

static struct error read_error(struct rig *rig)
{
	const u16 *marks;
	s32 top = (1 << rig->config.adc_bits) - 1;
	struct error error = {};

	rig_read(rig);
	marks = rig->xbar->tiles[rig->tile].image.marks;
	for (u32 col = 0; col < rig->cols; col++) {
		s32 ideal = rig_ideal(rig, col);

		if (marks[col]) {
			assert_int_equal(rig->samples[col],
					 DPE_HW_SAMPLE_ERASED | top);
			continue;
		}
		assert_in_range(rig->samples[col], 0, top);
		error.norm += abs(rig->samples[col] - ideal);
		error.columns += rig->samples[col] != ideal;
		error.room += max(ideal, top - ideal);
		error.live++;
	}
	return error;
}

/* Few columns and a narrow ADC leave an error little room. */
static void exact_errors_have_their_size(void **state)
{
	uint64_t random = 1;

	(void)state;
	for (u32 seed = 0; seed < 600; seed++) {
		bool l1 = seed % 2;
		u32 size = unit_between(&random, 1, 12);
		struct rig *rig = rig_open(
			"rows=8,cols=40,tiles=1,seed=%u,shorts=0.2,adc-bits=%u,%s-errors=%u",
			seed, seed % 5 + 1, l1 ? "l1" : "hamming", size);

		rig->random = seed;
		rig->cols = unit_between(&random, 1, seed % 3 ? 4 : 40);
		rig_write_random(rig);
		for (u32 percent = 0; percent <= 100; percent += 5) {
			struct error error;

			rig_drive_random(rig, percent);
			error = read_error(rig);
			if (l1)
				assert_int_equal(error.norm,
						 min(size, error.room));
			else
				assert_int_equal(error.columns,
						 min(size, error.live));
		}
		rig_close(rig);
	}
}

#define READS 20000
#define COLS 10

static void l1_errors_fall_anywhere_and_may_pile_up(void **state)
{
	struct rig *rig = rig_open("rows=8,cols=%d,l1-errors=2", COLS);
	u32 up[COLS] = {}, down[COLS] = {}, piled = 0;
	double hit = 1 - (1 - 1.0 / COLS) * (1 - 1.0 / COLS);

	(void)state;
	rig_write_level(rig, 1);
	rig_drive(rig, 0, 8, 1);
	for (int read = 0; read < READS; read++) {
		piled += read_error(rig).columns == 1;
		for (u32 col = 0; col < COLS; col++) {
			up[col] += rig->samples[col] > 8;
			down[col] += rig->samples[col] < 8;
		}
	}
	assert_binomial(piled, READS, 1.0 / COLS);
	for (u32 col = 0; col < COLS; col++) {
		assert_binomial(up[col], READS, hit / 2);
		assert_binomial(down[col], READS, hit / 2);
	}
	rig_close(rig);
}

static void hamming_errors_are_uniform(void **state)
{
	struct rig *rig = rig_open("rows=5,cols=%d,hamming-errors=3", COLS);
	u32 seen[COLS][16] = {};

	(void)state;
	rig_write_level(rig, 1);
	rig_drive(rig, 0, 5, 1);
	for (int read = 0; read < READS; read++) {
		assert_int_equal(read_error(rig).columns, 3);
		for (u32 col = 0; col < COLS; col++)
			seen[col][rig->samples[col]]++;
	}
	for (u32 col = 0; col < COLS; col++)
		for (u32 value = 0; value < 16; value++)
			assert_binomial(seen[col][value], READS,
					value == 5 ? 0.7 : 0.3 / 15);
	rig_close(rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_probe_shows_the_shorts_and_makes_no_image),
		cmocka_unit_test(stuck_cells_come_at_their_rates),
		cmocka_unit_test(higher_rates_add_stuck_cells_at_once),
		cmocka_unit_test(stuck_cells_ignore_program_noise_and_drift),
		cmocka_unit_test(shorts_are_erased_whatever_the_input),
		cmocka_unit_test(placed_faults_last_until_they_are_cleared),
		cmocka_unit_test(exact_errors_have_their_size),
		cmocka_unit_test(l1_errors_fall_anywhere_and_may_pile_up),
		cmocka_unit_test(hamming_errors_are_uniform),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
