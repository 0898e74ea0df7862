// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Reads are exact without faults, and reproducible with them. */
#include "crossbar_rig.h"

#define ALL_FAULTS                                                           \
	"program-sigma=0.02,read-sigma=0.01,stuck-low=0.01,stuck-high=0.02," \
	"shorts=0.02,drift=0.01,l1-errors=3,hamming-errors=1"

static void assert_ideal(struct rig *rig)
{
	rig_read(rig);
	for (u32 col = 0; col < rig->cols; col++)
		assert_int_equal(rig->samples[col], rig_ideal(rig, col));
}

static struct rig *random_geometry(uint64_t *random, const char *faults)
{
	static const int levels[] = { 2, 3, 4, 7, 16, 255, 256 };
	int rows = unit_between(random, 1, 300);
	int cols = unit_between(random, 1, 300);
	int level = levels[unit_random(random) % ARRAY_SIZE(levels)];
	int dac_bits = unit_random(random) % 2 ? 1 : unit_between(random, 1, 8);
	int adc_bits = unit_random(random) % 4 ? 15 :
						 unit_between(random, 1, 9);
	struct rig *rig = rig_open(
		"tiles=1,rows=%d,cols=%d,levels=%d,dac-bits=%d,adc-bits=%d,%s",
		rows, cols, level, dac_bits, adc_bits, faults);

	rig->random = unit_random(random);
	rig->rows = unit_between(random, (rows + 1) / 2, rows);
	rig->cols = unit_between(random, (cols + 1) / 2, cols);
	rig_write_random(rig);
	return rig;
}

/* Any width, and steps of each order of magnitude. */
static void set_at_random(struct rig *rig)
{
	s64 least = DPE_HW_MIN_ADC_STEP << unit_between(&rig->random, 0, 23);

	rig->adc_bits = unit_between(&rig->random, 0, rig->config.adc_bits);
	rig->adc_step = unit_between(&rig->random, least, 2 * least);
}

static void assert_exact(const char *faults, bool set_adc)
{
	uint64_t random = 1;

	for (int trial = 0; trial < 150; trial++) {
		struct rig *rig = random_geometry(&random, faults);

		for (int simd = dpe_simd_best(); simd >= 0; simd--) {
			dpe_xbar_use_simd(rig->xbar, simd);
			for (u32 percent = 100; percent; percent /= 4) {
				rig_drive_random(rig, percent);
				if (set_adc)
					set_at_random(rig);
				assert_ideal(rig);
			}
		}
		rig_close(rig);
	}
}

static void fault_free_reads_are_exact(void **state)
{
	(void)state;
	assert_exact("", false);
}

static void a_sample_is_the_sum_over_the_step(void **state)
{
	(void)state;
	assert_exact("", true);
}

/* Noise too faint to show still takes the paths with fraction bits. */
static void faint_noise_leaves_reads_exact(void **state)
{
	(void)state;
	assert_exact("program-sigma=1e-9", false);
	assert_exact("read-sigma=1e-9", false);
}

static void the_largest_sums_clip(void **state)
{
	static const char *const devices[] = {
		"levels=256,dac-bits=8",
		"levels=256,dac-bits=8,program-sigma=0.01,read-sigma=0.01",
		"levels=256",
		"levels=9",
		"levels=4,dac-bits=8,program-sigma=0.005",
		"levels=4,adc-bits=7,program-sigma=0.005",
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(devices); i++) {
		struct rig *rig = rig_open("rows=4096,cols=40,%s", devices[i]);

		rig_write_level(rig, rig->config.levels - 1);
		rig_drive(rig, 0, rig->rows, (1 << rig->config.dac_bits) - 1);
		assert_ideal(rig);
		assert_int_equal(rig->samples[0],
				 (1 << rig->config.adc_bits) - 1);
		rig_close(rig);
	}
}

/* Each count of rows, across the one at which 16-bit sums end. */
static void full_columns_do_not_wrap(void **state)
{
	struct rig *rig = rig_open("rows=300,levels=256,tiles=1");

	(void)state;
	rig_write_level(rig, 255);
	for (u32 count = 0; count <= rig->rows; count++) {
		rig_drive(rig, 0, count, 1);
		assert_ideal(rig);
	}
	rig_close(rig);

	rig = rig_open("program-sigma=0.002");
	rig_write_level(rig, 3);
	for (u32 count = 0; count <= rig->rows; count++) {
		rig_drive(rig, 0, count, 1);
		assert_ideal(rig);
	}
	rig_close(rig);
}

static void a_write_covers_the_whole_tile(void **state)
{
	struct rig *rig = rig_open("rows=3,cols=3");
	const u8 cells[] = { 1, 2, 3, 1 };

	(void)state;
	rig_drive(rig, 0, 3, 1);
	rig_write_level(rig, 3);
	assert_ideal(rig);
	assert_int_equal(dpe_xbar_program(rig->xbar, 0, 2, 2, cells), 0);
	rig_read(rig);
	assert_memory_equal(rig->samples, ((u16[]){ 4, 3, 0 }), 6);
	assert_int_equal(dpe_xbar_program(rig->xbar, 0, 0, 0, NULL), 0);
	rig_read(rig);
	assert_memory_equal(rig->samples, ((u16[]){ 0, 0, 0 }), 6);
	rig_close(rig);
}

static void a_reset_loses_levels_and_keeps_faults(void **state)
{
	struct rig *rig = rig_open("rows=3,cols=3");

	(void)state;
	rig_drive(rig, 0, 3, 1);
	rig_write_level(rig, 3);
	assert_int_equal(dpe_xbar_inject(rig->xbar, DPE_HW_FAULT_STICK_CELL, 0,
					 2, 1, 2),
			 0);
	rig_read(rig);
	dpe_xbar_reset(rig->xbar);
	rig_read(rig);
	assert_memory_equal(rig->samples, ((u16[]){ 0, 2, 0 }), 6);
	rig_close(rig);
}

/* Return: a hash of the samples of many devices with these faults. */
static u64 fingerprint(const char *faults, enum dpe_simd simd)
{
	uint64_t random = 2, hash = 0;

	for (int trial = 0; trial < 40; trial++) {
		struct rig *rig = random_geometry(&random, faults);

		dpe_xbar_use_simd(rig->xbar, simd);
		rig_inject(rig, DPE_HW_FAULT_ADVANCE_CLOCK, 1000);
		for (u32 percent = 0; percent <= 100; percent += 10) {
			rig_drive_random(rig, percent);
			rig_read(rig);
			for (u32 col = 0; col < rig->cols; col++)
				hash = xbar_subkey(hash, rig->samples[col]);
		}
		rig_close(rig);
	}
	return hash;
}

#define REAL_FAULTS ALL_FAULTS ",cell=pcm,wire-ohms=0.35"

/* The constants also hold every compiler and libm to the same samples. */
static void every_instruction_set_gives_the_same_samples(void **state)
{
	(void)state;
	for (int simd = dpe_simd_best(); simd >= 0; simd--) {
		assert_int_equal(fingerprint("program-sigma=0.02", simd),
				 0x327faf2af0248c73ULL);
		assert_int_equal(fingerprint("read-sigma=1", simd),
				 0x71ecfb6e3e88d8a1ULL);
		assert_int_equal(fingerprint(ALL_FAULTS, simd),
				 0x77fa46deed65aaa0ULL);
	}
	assert_int_not_equal(fingerprint(ALL_FAULTS, DPE_SIMD_PORTABLE),
			     fingerprint(ALL_FAULTS ",seed=2",
					 DPE_SIMD_PORTABLE));
}

static void so_do_real_cells_and_wires(void **state)
{
	(void)state;
	for (int simd = dpe_simd_best(); simd >= 0; simd--) {
		assert_int_equal(fingerprint("cell=sonos,adc-sigma=0.1", simd),
				 0xc755f5076116e822ULL);
		assert_int_equal(fingerprint("g-min=1.1,wire-ohms=2", simd),
				 0x4db06b255d95a9f0ULL);
		assert_int_equal(fingerprint(REAL_FAULTS, simd),
				 0x8cec1af4dc5da3e6ULL);
	}
}

#define READS 100
#define WORDS 2
#define COLS 128

/* Read tile 0 in calls of @group, working on tile 1 in between. */
static void read_in_groups(const char *faults, u32 group, u16 *samples)
{
	struct rig *rig = rig_open("%s", faults);
	u64 inputs[READS * WORDS];

	/* Some of these drive too many rows for 16-bit sums. */
	for (size_t i = 0; i < ARRAY_SIZE(inputs); i++)
		inputs[i] = i % 7 < 2 ? ~0ULL : unit_random(&rig->random);
	rig_write_random(rig);
	rig->tile = 1;
	for (size_t done = 0; done < READS; done += group) {
		assert_int_equal(dpe_xbar_read(rig->xbar, 0, rig->rows, COLS, 1,
					       min(group, READS - done),
					       inputs + done * WORDS,
					       samples + done * COLS),
				 0);
		rig_write_level(rig, 1);
		rig_read(rig);
	}
	rig_close(rig);
}

static void grouping_and_other_tiles_do_not_matter(void **state)
{
	static const char *const faults[] = { "program-sigma=0.02", ALL_FAULTS,
					      ALL_FAULTS ",levels=256",
					      REAL_FAULTS, "cell=sonos" };
	static u16 whole[READS * COLS], parts[READS * COLS];

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(faults); i++) {
		read_in_groups(faults[i], READS, whole);
		for (u32 group = 1; group < READS; group *= 7) {
			read_in_groups(faults[i], group, parts);
			assert_memory_equal(whole, parts, sizeof(whole));
		}
	}
}

static void injected_rates_equal_options(void **state)
{
	static const u32 rates[][2] = {
		{ DPE_HW_FAULT_PROGRAM_SIGMA, 20000000 },
		{ DPE_HW_FAULT_READ_SIGMA, 10000000 },
		{ DPE_HW_FAULT_STUCK_LOW, 10000000 },
		{ DPE_HW_FAULT_STUCK_HIGH, 20000000 },
		{ DPE_HW_FAULT_SHORTS, 20000000 },
		{ DPE_HW_FAULT_DRIFT, 10000000 },
		{ DPE_HW_FAULT_L1_ERRORS, 3 },
		{ DPE_HW_FAULT_HAMMING_ERRORS, 1 },
	};
	struct rig *rigs[] = { rig_open("seed=1"), rig_open(ALL_FAULTS) };

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(rates); i++)
		rig_inject(rigs[0], rates[i][0], rates[i][1]);
	for (int i = 0; i < 2; i++) {
		rig_write_random(rigs[i]);
		rig_inject(rigs[i], DPE_HW_FAULT_ADVANCE_CLOCK, 1000);
		rig_drive_random(rigs[i], 50);
		rig_read(rigs[i]);
	}
	assert_memory_equal(rigs[0]->samples, rigs[1]->samples,
			    sizeof(rigs[0]->samples));
	rig_close(rigs[0]);
	rig_close(rigs[1]);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(fault_free_reads_are_exact),
		cmocka_unit_test(a_sample_is_the_sum_over_the_step),
		cmocka_unit_test(faint_noise_leaves_reads_exact),
		cmocka_unit_test(the_largest_sums_clip),
		cmocka_unit_test(full_columns_do_not_wrap),
		cmocka_unit_test(a_write_covers_the_whole_tile),
		cmocka_unit_test(a_reset_loses_levels_and_keeps_faults),
		cmocka_unit_test(every_instruction_set_gives_the_same_samples),
		cmocka_unit_test(so_do_real_cells_and_wires),
		cmocka_unit_test(grouping_and_other_tiles_do_not_matter),
		cmocka_unit_test(injected_rates_equal_options),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
