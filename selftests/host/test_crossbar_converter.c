// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* A read that sets the ADC: its noise, its faults and its refusals. */
#include <math.h>

#include "crossbar_rig.h"

#define ONE DPE_HW_ADC_STEP_ONE
#define READS 400

/* Return: the deviation of the samples from the ideal ones, in levels. */
static double deviation(struct rig *rig)
{
	double squares = 0;

	for (int i = 0; i < READS; i++) {
		rig_read(rig);
		for (u32 col = 0; col < rig->cols; col++)
			squares += pow(rig->samples[col] - rig_ideal(rig, col),
				       2);
	}
	return sqrt(squares / READS / rig->cols) * rig->adc_step / ONE;
}

static void noise_counts_in_steps_or_levels_whichever_is_larger(void **state)
{
	struct rig *rig = rig_open("tiles=1,adc-bits=15,adc-sigma=3");

	(void)state;
	rig_write_level(rig, 3);
	rig_drive(rig, 0, rig->rows, 1);
	for (rig->adc_step = ONE / 16; rig->adc_step <= 8 * ONE;
	     rig->adc_step *= 2)
		assert_float_equal(deviation(rig) /
					   fmax((double)rig->adc_step / ONE, 1),
				   3, 0.06);
	rig_close(rig);
}

static void a_fine_step_shows_the_cells_own_noise(void **state)
{
	struct rig *rig = rig_open("tiles=1,adc-bits=15,read-sigma=0.01");

	(void)state;
	rig_write_level(rig, 2);
	rig_drive(rig, 0, 64, 1);
	rig->adc_step = ONE / 16;
	assert_float_equal(deviation(rig), 0.01 * 3 * 8, 0.005);
	rig_close(rig);
}

static void every_instruction_set_gives_the_same_samples(void **state)
{
	static const char *const devices[] = {
		"cell=pcm,wire-ohms=1,adc-sigma=0.2",
		"cell=sonos,dac-bits=4",
		"cell=pcm,levels=128,dac-bits=8,rows=127,cols=230,adc-sigma=0.3",
		"cell=pcm,levels=128,dac-bits=8,cols=96,wire-ohms=0.5",
		"levels=256,dac-bits=8,read-sigma=0.01,program-sigma=0.01",
		"program-sigma=0.02,l1-errors=3,hamming-errors=1,shorts=0.05",
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(devices); i++) {
		struct rig *rigs[2];

		for (int j = 0; j < 2; j++) {
			rigs[j] = rig_open("tiles=1,%s", devices[i]);
			rig_write_random(rigs[j]);
		}
		dpe_xbar_use_simd(rigs[1]->xbar, DPE_SIMD_PORTABLE);
		for (u32 step = ONE / 16; step < ONE << 14; step += step / 3) {
			for (int j = 0; j < 2; j++) {
				rigs[j]->adc_step = step;
				rigs[j]->adc_bits = 1 + step % 9;
				rig_drive_random(rigs[j], 30);
				rig_read(rigs[j]);
			}
			assert_memory_equal(rigs[0]->samples, rigs[1]->samples,
					    rigs[0]->cols * sizeof(u16));
		}
		rig_close(rigs[0]);
		rig_close(rigs[1]);
	}
}

static void faults_keep_to_the_reads_width(void **state)
{
	struct rig *rig = rig_open("tiles=1,l1-errors=40,hamming-errors=40");

	(void)state;
	assert_int_equal(dpe_xbar_inject(rig->xbar, DPE_HW_FAULT_SHORT_COLUMN,
					 0, 0, 0, 0),
			 0);
	rig_write_random(rig);
	rig_drive(rig, 0, 4, 1);
	for (rig->adc_bits = 1; rig->adc_bits <= 9; rig->adc_bits++) {
		u32 full_scale = (1U << rig->adc_bits) - 1;

		rig_read(rig);
		assert_int_equal(rig->samples[0],
				 DPE_HW_SAMPLE_ERASED | full_scale);
		for (u32 col = 1; col < rig->cols; col++)
			assert_in_range(rig->samples[col], 0, full_scale);
	}
	rig_close(rig);
}

static int try_setting(const char *options, u32 bits, u32 step)
{
	struct rig *rig = rig_open("tiles=1,%s", options);
	struct dpe_xbar_reads job = {
		.rows = 1,
		.cols = 1,
		.planes = 1,
		.count = 1,
		.adc_bits = bits,
		.adc_step = step,
		.inputs = (const u8 *)&(u64){ 1 },
	};
	int err = dpe_xbar_reserve(rig->xbar, &job);

	rig_close(rig);
	return err;
}

static void a_setting_beyond_the_adc_is_refused(void **state)
{
	(void)state;
	assert_int_equal(try_setting("", 9, ONE / 16), 0);
	assert_int_equal(try_setting("", 1, ONE << 20), 0);
	assert_int_equal(try_setting("", 10, 0), -EINVAL);
	assert_int_equal(try_setting("", 0, ONE / 16 - 1), -EINVAL);
	assert_int_equal(try_setting("", 0, (ONE << 20) + 1), -EINVAL);
	assert_int_equal(try_setting("adc-ranging=off", 0, 0), 0);
	assert_int_equal(try_setting("adc-ranging=off", 9, 0), -EINVAL);
	assert_int_equal(try_setting("adc-ranging=off", 0, ONE), -EINVAL);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			noise_counts_in_steps_or_levels_whichever_is_larger),
		cmocka_unit_test(a_fine_step_shows_the_cells_own_noise),
		cmocka_unit_test(every_instruction_set_gives_the_same_samples),
		cmocka_unit_test(faults_keep_to_the_reads_width),
		cmocka_unit_test(a_setting_beyond_the_adc_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
