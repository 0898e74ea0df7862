// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Seeded errors on codes of full size: within each promise, and far past it. */
#include "ecc_rig.h"

enum place {
	ANYWHERE,
	ONE_COLUMN, /* in the Hamming metric, the digits of one check symbol */
	CHECK_COLUMNS,
	DATA_COLUMNS,
	PLACES
};

static const char *const specs[] = {
	"none",
	"parity",
	"sec",
	"secded",
	"dec",
	"dected",
	"recursive:tau=1",
	"recursive:tau=2,sigma=1",
	"recursive:tau=3",
	"recursive:tau=4",
	"recursive:tau=4,sigma=3",
	"recursive:tau=8",
	"recursive:tau=8,sigma=2",
	"recursive:tau=0,sigma=6",
	"berlekamp:tau=1",
	"berlekamp:tau=3",
	"berlekamp:tau=3,sigma=1",
	"berlekamp:tau=4,sigma=4",
	"berlekamp:tau=8",
	"berlekamp:tau=0,sigma=5",
	"l1:tau=2",
	"l1:tau=1,sigma=2",
	"l1:tau=5",
	"l1:tau=6,sigma=1",
	"hamming:tau=1",
	"hamming:tau=2",
	"hamming:tau=3,sigma=2",
	"hamming:tau=16",
	"hamming:tau=1,rho=2",
	"hamming:tau=2,rho=1",
	"hamming:tau=4,sigma=1,rho=5",
	"hamming:tau=0,rho=4",
	"hamming:tau=0,sigma=3",
	"hamming:tau=2,theta=1",
	"hamming:tau=5,sigma=2,theta=3",
	"hamming:tau=16,theta=1",
	"hamming:tau=2,rho=2,theta=2",
};

static u32 pick_column(struct ecc_rig *rig, enum place place)
{
	u32 first = place == CHECK_COLUMNS ?
			    min(rig->data_cols, rig->info.length - 1) :
			    0;
	u32 end = place == DATA_COLUMNS ? rig->data_cols : rig->info.length;

	return unit_between(&rig->seed, first, end - 1);
}

static int pick_sign(struct ecc_rig *rig, u32 col)
{
	return rig->word[col] && unit_random(&rig->seed) % 2 ? -1 : 1;
}

static void add_l1_errors(struct ecc_rig *rig, u32 errors, enum place place)
{
	u32 col = pick_column(rig, place);

	while (errors--) {
		if (rig->read[col] == rig->word[col])
			rig->read[col] += pick_sign(rig, col);
		else
			rig->read[col] += rig->read[col] > rig->word[col] ? 1 :
									    -1;
		if (place != ONE_COLUMN)
			col = pick_column(rig, place);
	}
}

static s64 wrong_value(struct ecc_rig *rig, u32 col)
{
	s64 theta = rig->code.max_error, top = rig->code.max_sample;

	if (theta)
		return rig->word[col] +
		       pick_sign(rig, col) * unit_between(&rig->seed, 1, theta);
	switch (unit_random(&rig->seed) % 8) {
	case 0:
		return 0;
	case 1:
		return top;
	case 2:
		return top + unit_between(&rig->seed, 1, 30000);
	default:
		return unit_between(&rig->seed, 0, top);
	}
}

/* A column that is picked twice only makes the error smaller. */
static void add_hamming_errors(struct ecc_rig *rig, u32 errors, u32 erasures,
			       enum place place)
{
	u32 checks = rig->info.length - rig->data_cols;
	u32 symbols = rig->info.correctable + rig->info.detectable +
		      rig->info.erasures;

	for (u32 i = 0; i < errors + erasures; i++) {
		u32 col = place == ONE_COLUMN ?
				  rig->data_cols + i * symbols % checks :
				  pick_column(rig, place);

		rig->read[col] = i < errors ? wrong_value(rig, col) : ERASED;
	}
}

static enum ecc_outcome try_errors(struct ecc_rig *rig, u32 errors,
				   u32 erasures, enum place place)
{
	enum ecc_outcome outcome;

	ecc_rig_restore(rig);
	if (rig->info.scheme == DPE_SCHEME_HAMMING)
		add_hamming_errors(rig, errors, erasures, place);
	else
		add_l1_errors(rig, errors, place);
	outcome = ecc_rig_decode(rig);
	ecc_rig_expect(rig, outcome, errors);
	return outcome;
}

static void try_promise(struct ecc_rig *rig, u32 rounds)
{
	const struct dpe_ecc_info *info = &rig->info;

	for (int kind = 0; kind < WORD_KINDS; kind++) {
		ecc_rig_new_word(rig, kind);
		for (u32 i = 0; i < rounds * PLACES; i++) {
			try_errors(rig, info->correctable, info->erasures,
				   i % PLACES);
			try_errors(rig, info->detectable, info->erasures,
				   i % PLACES);
			try_errors(rig,
				   unit_between(&rig->seed, 0,
						info->detectable),
				   unit_between(&rig->seed, 0, info->erasures),
				   i % PLACES);
		}
	}
}

/* The rig asserts what holds for any read, and the sanitizers watch. */
static void try_beyond(struct ecc_rig *rig, u32 rounds)
{
	u32 top = rig->code.max_sample;

	for (u32 i = 0; i < rounds * PLACES; i++) {
		try_errors(rig, rig->info.detectable + 1 + i % 5, i % 7,
			   i % PLACES);
		for (u32 col = 0; col < rig->info.length; col++)
			rig->read[col] = unit_between(&rig->seed, 0, top);
		for (u32 marks = i % 4 ? 0 : unit_between(&rig->seed, 1, 100);
		     marks; marks--)
			rig->read[pick_column(rig, ANYWHERE)] =
				i % 8 ? ERASED : top + 1LL;
		ecc_rig_decode(rig);
		if (top >= DPE_SAMPLE_ERASED)
			ecc_rig_decode_narrow(rig);
	}
}

/* Return: how many of the codes exist. */
static u32 try_width(u32 levels, u32 width, u32 max_sample, u32 rounds)
{
	u32 codes = 0;

	for (size_t i = 0; i < ARRAY_SIZE(specs); i++) {
		struct dpe_code code = ecc_code(specs[i], levels, max_sample);
		int data_cols = dpe_ecc_fit(&code, levels, width);
		struct ecc_rig rig;

		if (data_cols == -EDOM)
			continue;
		ecc_rig_open(&rig, specs[i], levels, data_cols, max_sample);
		try_promise(&rig, rounds);
		try_beyond(&rig, rounds);
		ecc_rig_close(&rig);
		codes++;
	}
	return codes;
}

static void try_levels(u32 width, u32 rounds)
{
	static const u32 levels[] = { 2, 3, 4, 16, 17 };

	for (size_t i = 0; i < ARRAY_SIZE(levels); i++)
		assert_true(try_width(levels[i], width, 128 * (levels[i] - 1),
				      rounds) >= 28);
	assert_int_equal(try_width(256, width, 128 * 255, rounds),
			 ARRAY_SIZE(specs));
}

static void at_128_columns(void **state)
{
	(void)state;
	try_levels(128, 16);
}

static void at_256_columns(void **state)
{
	(void)state;
	try_levels(256, 8);
}

static void at_1024_columns(void **state)
{
	(void)state;
	try_levels(1024, 2);
}

static void with_wide_samples(void **state)
{
	(void)state;
	assert_int_equal(try_width(256, 128, 0, 4), ARRAY_SIZE(specs));
	assert_int_equal(try_width(17, 300, 0, 2), ARRAY_SIZE(specs));
	assert_int_equal(try_width(255, 256, DPE_ECC_MAX_SAMPLE, 2),
			 ARRAY_SIZE(specs));
}

static void at_the_limits(void **state)
{
	static const struct {
		const char *spec;
		u32 levels, data_cols, max_sample;
	} cases[] = {
		{ "secded", 2, DPE_ECC_MAX_DATA_COLS, 0 },
		{ "dected", 256, DPE_ECC_MAX_DATA_COLS, 32766 },
		{ "hamming:tau=2", 256, DPE_ECC_MAX_DATA_COLS,
		  DPE_ECC_MAX_SAMPLE },
		{ "recursive:tau=32", 2, 4096, 0 },
		{ "berlekamp:tau=32", 89, 4000, 30000 },
		{ "hamming:tau=32,theta=1", 4, 2000, 0 },
		{ "hamming:tau=0,rho=64", 4, 100, 0 },
		{ "hamming:tau=16,rho=32", 4, 100, 0 },
		{ "l1:tau=0,sigma=64", 3, 1, 0 },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct ecc_rig rig;

		ecc_rig_open(&rig, cases[i].spec, cases[i].levels,
			     cases[i].data_cols, cases[i].max_sample);
		try_promise(&rig, 1);
		try_beyond(&rig, 1);
		assert_true(dpe_ecc_memory(rig.ecc) < 8 << 20);
		ecc_rig_close(&rig);
	}
}

/* Otherwise the tests above could not fail. */
static void past_the_promise_data_can_be_wrong(void **state)
{
	struct ecc_rig rig;
	u32 wrong = 0;

	(void)state;
	ecc_rig_open(&rig, "sec", 4, 123, 0);
	for (int i = 0; i < 100; i++)
		wrong += try_errors(&rig, 2, 0, DATA_COLUMNS) == OUTCOME_WRONG;
	assert_true(wrong > 90);
	ecc_rig_close(&rig);
}

static void errors_are_counted_in_the_metric(void **state)
{
	struct ecc_rig rig;

	(void)state;
	ecc_rig_open(&rig, "recursive:tau=4", 4, 88, 0);
	rig.read[7] -= 3;
	rig.read[127]++;
	assert_int_equal(ecc_rig_decode(&rig), OUTCOME_RIGHT);
	assert_int_equal(rig.fixes.errors, 4);
	assert_int_equal(rig.fixes.col[0], 7);
	ecc_rig_close(&rig);

	ecc_rig_open(&rig, "hamming:tau=3,rho=1", 4, 50, 0);
	rig.read[7] += 100;
	rig.read[8] = ERASED;
	rig.read[50] += 3;
	rig.read[51] = 20000;
	assert_int_equal(ecc_rig_decode(&rig), OUTCOME_RIGHT);
	assert_int_equal(rig.fixes.errors, 4);
	/* Column 50 is one of a symbol's six digits. */
	assert_int_equal(rig.fixes.count, 3);
	ecc_rig_close(&rig);
}

static enum ecc_outcome try_erasures(const char *spec, u32 count)
{
	enum ecc_outcome outcome;
	struct ecc_rig rig;

	ecc_rig_open(&rig, spec, 4, 20, 0);
	for (u32 col = 0; col < count; col++)
		rig.read[col] = ERASED;
	outcome = ecc_rig_decode(&rig);
	ecc_rig_close(&rig);
	return outcome;
}

static void a_further_erasure_is_a_wrong_column(void **state)
{
	(void)state;
	assert_int_equal(try_erasures("hamming:tau=2", 2), OUTCOME_RIGHT);
	assert_int_equal(try_erasures("hamming:tau=2", 3), OUTCOME_FAILED);
	assert_int_equal(try_erasures("hamming:tau=1,rho=2", 3), OUTCOME_RIGHT);
	assert_int_equal(try_erasures("hamming:tau=1,rho=2", 4),
			 OUTCOME_FAILED);
	/* A small prime cannot give the sample back. */
	assert_int_equal(try_erasures("hamming:tau=2,theta=1", 1),
			 OUTCOME_FAILED);
	assert_int_equal(try_erasures("dected", 1), OUTCOME_FAILED);
	assert_int_equal(try_erasures("none", 1), OUTCOME_FAILED);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(at_128_columns),
		cmocka_unit_test(at_256_columns),
		cmocka_unit_test(at_1024_columns),
		cmocka_unit_test(with_wide_samples),
		cmocka_unit_test(at_the_limits),
		cmocka_unit_test(past_the_promise_data_can_be_wrong),
		cmocka_unit_test(errors_are_counted_in_the_metric),
		cmocka_unit_test(a_further_erasure_is_a_wrong_column),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
