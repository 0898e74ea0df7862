// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Every error within the promise, on small codes. */
#include "ecc/code.h"
#include "ecc_rig.h"

struct code_case {
	const char *spec;
	u32 levels;
	u32 data_cols;
	u32 max_sample;
};

static u64 patterns;

/* Try the read, which has @errors, and all that add errors from column @from on. */
static void try_l1(struct ecc_rig *rig, u32 from, u32 errors)
{
	ecc_rig_expect(rig, ecc_rig_decode_narrow(rig), errors);
	assert_true(rig->fixes.errors <= errors);
	patterns++;
	for (u32 size = 1; errors + size <= rig->info.detectable; size++) {
		for (u32 col = from; col < rig->info.length; col++) {
			rig->read[col] = rig->word[col] + size;
			try_l1(rig, col + 1, errors + size);
			rig->read[col] = rig->word[col] - size;
			if (rig->read[col] >= 0)
				try_l1(rig, col + 1, errors + size);
			rig->read[col] = rig->word[col];
		}
	}
}

/* The same with every value for a wrong column, one above the range included. */
static void try_hamming(struct ecc_rig *rig, u32 from, u32 errors, u32 erasures)
{
	s64 top = rig->code.max_sample + 1, reach = rig->code.max_error ?: top;

	ecc_rig_expect(rig, ecc_rig_decode_narrow(rig), errors);
	assert_true(rig->fixes.errors <= errors + erasures);
	patterns++;
	for (u32 col = from; col < rig->info.length; col++) {
		s64 right = rig->word[col], last = min(right + reach, top);

		rig->read[col] = ERASED;
		if (erasures < rig->info.erasures)
			try_hamming(rig, col + 1, errors, erasures + 1);
		for (s64 value = max(right - reach, 0);
		     value <= last && errors < rig->info.detectable; value++) {
			rig->read[col] = value;
			if (value != right)
				try_hamming(rig, col + 1, errors + 1, erasures);
		}
		rig->read[col] = right;
	}
}

/* Use the first @kinds of enum ecc_word. */
static void exhaust(struct code_case c, int kinds)
{
	struct ecc_rig rig;

	ecc_rig_open(&rig, c.spec, c.levels, c.data_cols, c.max_sample);
	for (int kind = 0; kind < kinds; kind++) {
		ecc_rig_new_word(&rig, kind);
		if (rig.info.scheme == DPE_SCHEME_HAMMING)
			try_hamming(&rig, 0, 0, 0);
		else
			try_l1(&rig, 0, 0);
	}
	ecc_rig_close(&rig);
}

static void exhaust_all(const struct code_case *cases, size_t count, int kinds)
{
	for (size_t i = 0; i < count; i++)
		exhaust(cases[i], kinds);
}

static const char *const fixed[] = { "none",   "parity", "sec",
				     "secded", "dec",	 "dected" };

static void fixed_schemes_at_small_sizes(void **state)
{
	static const u32 levels[] = { 2, 3, 4, 5, 6, 7, 8, 16 };

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(fixed); i++)
		for (size_t q = 0; q < ARRAY_SIZE(levels); q++)
			for (u32 k = 1; k <= 16; k++)
				exhaust((struct code_case){ fixed[i], levels[q],
							    k, 0 },
					k <= 6 ? WORD_KINDS : 1);
}

static void fixed_schemes_at_every_level(void **state)
{
	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(fixed); i++)
		for (u32 levels = 2; levels <= DPE_ECC_MAX_LEVELS; levels++)
			exhaust((struct code_case){ fixed[i], levels,
						    1 + levels % 5, 32000 },
				1);
}

/* Check locators that are negatives of each other, or equal to p. */
static void the_special_cases(void **state)
{
	static const struct code_case cases[] = {
		{ "sec", 2, 3, 0 },	  { "secded", 2, 3, 0 },
		{ "dec", 2, 3, 0 },	  { "dected", 2, 3, 0 },
		{ "sec", 2, 119, 0 },	  { "secded", 2, 119, 0 },
		{ "dec", 2, 119, 0 },	  { "dected", 2, 119, 0 },
		{ "secded", 4, 49, 0 },	  { "secded", 8, 111, 0 },
		{ "dected", 3, 15, 0 },	  { "dected", 8, 10, 0 },
		{ "secded", 4, 21, 0 },	  { "secded", 4, 97, 0 },
		{ "secded", 16, 117, 0 }, { "dected", 4, 3, 0 },
		{ "dected", 6, 12, 0 },	  { "dected", 7, 1, 0 },
	};

	(void)state;
	exhaust_all(cases, ARRAY_SIZE(cases), 1);
}

/* Over GF(p), GF(p^2) and GF(p^3), at full length and shortened. */
static void large_alphabets(void **state)
{
	static const struct code_case cases[] = {
		{ "berlekamp:tau=1", 3, 2, 0 },
		{ "berlekamp:tau=1", 4, 10, 0 },
		{ "berlekamp:tau=1,sigma=1", 3, 11, 0 },
		{ "berlekamp:tau=0,sigma=4", 5, 4, 0 },
		{ "berlekamp:tau=2", 5, 8, 0 },
		{ "berlekamp:tau=2", 6, 9, 0 },
		{ "berlekamp:tau=2", 16, 4, 0 },
		{ "berlekamp:tau=2,sigma=1", 7, 1, 0 },
		{ "berlekamp:tau=1,sigma=2", 5, 6, 0 },
		{ "berlekamp:tau=3", 7, 18, 0 },
		{ "berlekamp:tau=3", 16, 3, 0 },
		{ "berlekamp:tau=3,sigma=1", 8, 3, 0 },
		{ "berlekamp:tau=2,sigma=2", 8, 4, 0 },
		{ "berlekamp:tau=4", 11, 1, 0 },
		{ "berlekamp:tau=4", 12, 3, 0 },
		{ "berlekamp:tau=5", 17, 3, 2048 },
		{ "berlekamp:tau=0,sigma=1", 2, 5, 0 },
	};

	(void)state;
	exhaust_all(cases, ARRAY_SIZE(cases), WORD_KINDS);
}

/* Repetition alone, and a level followed by each of the other schemes. */
static void chains_of_stages(void **state)
{
	static const struct code_case cases[] = {
		{ "recursive:tau=1", 2, 1, 0 },
		{ "recursive:tau=1", 2, 12, 0 },
		{ "recursive:tau=1", 16, 5, 0 },
		{ "recursive:tau=1,sigma=1", 3, 9, 0 },
		{ "recursive:tau=1,sigma=1", 2, 9, 0 },
		{ "recursive:tau=0,sigma=3", 4, 6, 0 },
		{ "recursive:tau=2", 2, 20, 0 },
		{ "recursive:tau=2", 3, 7, 0 },
		{ "recursive:tau=2", 5, 9, 0 },
		{ "recursive:tau=2,sigma=1", 4, 7, 0 },
		{ "recursive:tau=1,sigma=2", 4, 6, 0 },
		{ "recursive:tau=3", 2, 3, 0 },
		{ "recursive:tau=3", 4, 6, 0 },
		{ "recursive:tau=3", 7, 5, 0 },
		{ "recursive:tau=3", 16, 8, 0 },
		{ "recursive:tau=3,sigma=1", 16, 4, 0 },
		{ "recursive:tau=4", 2, 1, 0 },
		{ "recursive:tau=4", 32, 3, 3968 },
		{ "recursive:tau=0,sigma=1", 2, 5, 0 },
	};

	(void)state;
	exhaust_all(cases, ARRAY_SIZE(cases), WORD_KINDS);
}

/* The chooser may take a stronger code, and must still stop at tau. */
static void the_chooser(void **state)
{
	static const struct code_case cases[] = {
		{ "l1:tau=0,sigma=1", 2, 4, 0 },
		{ "l1:tau=0,sigma=2", 2, 4, 0 },
		{ "l1:tau=0,sigma=3", 4, 9, 0 },
		{ "l1:tau=0,sigma=4", 3, 4, 0 },
		{ "l1:tau=1", 5, 9, 0 },
		{ "l1:tau=1,sigma=2", 2, 9, 0 },
		{ "l1:tau=1,sigma=3", 4, 3, 0 },
		{ "l1:tau=2", 8, 12, 0 },
		{ "l1:tau=3", 8, 5, 0 },
		{ "l1:tau=3", 3, 2, 0 },
	};

	(void)state;
	exhaust_all(cases, ARRAY_SIZE(cases), WORD_KINDS);
}

/* With p = Q and p > Q, and with as many symbols as the field has elements. */
static void hamming_with_any_error(void **state)
{
	static const struct code_case cases[] = {
		{ "hamming:tau=1", 2, 3, 4 },
		{ "hamming:tau=1", 3, 9, 10 },
		{ "hamming:tau=1", 4, 5, 384 },
		{ "hamming:tau=1", 2, 30, 1 },
		{ "hamming:tau=1,sigma=1", 4, 6, 12 },
		{ "hamming:tau=2", 3, 3, 6 },
		{ "hamming:tau=2", 2, 4, 5 },
		{ "hamming:tau=2", 3, 20, 2 },
		{ "hamming:tau=2", 16, 6, 30 },
		{ "hamming:tau=2,sigma=1", 7, 2, 6 },
		{ "hamming:tau=3", 7, 1, 6 },
		{ "hamming:tau=3", 3, 3, 2 },
		{ "hamming:tau=0,sigma=1", 2, 40, 4 },
		{ "hamming:tau=0,sigma=3", 5, 2, 4 },
	};

	(void)state;
	exhaust_all(cases, ARRAY_SIZE(cases), WORD_KINDS);
}

static void hamming_with_bounded_errors(void **state)
{
	static const struct code_case cases[] = {
		{ "hamming:tau=1,theta=1", 4, 30, 0 },
		{ "hamming:tau=1,theta=5", 2, 9, 0 },
		{ "hamming:tau=2,theta=1", 3, 20, 0 },
		{ "hamming:tau=2,theta=2", 5, 18, 0 },
		{ "hamming:tau=2,theta=3", 8, 3, 0 },
		{ "hamming:tau=3,theta=1", 4, 16, 0 },
		{ "hamming:tau=2,sigma=1,theta=1", 2, 5, 0 },
		{ "hamming:tau=4,theta=1", 3, 2, 0 },
		{ "hamming:tau=1,sigma=2,theta=2", 6, 7, 0 },
		{ "hamming:tau=1,theta=9", 4, 4, 12 },
	};

	(void)state;
	exhaust_all(cases, ARRAY_SIZE(cases), WORD_KINDS);
}

static void hamming_with_erasures(void **state)
{
	static const struct code_case cases[] = {
		{ "hamming:tau=0,rho=1", 2, 40, 4 },
		{ "hamming:tau=0,rho=3", 4, 6, 12 },
		{ "hamming:tau=0,sigma=1,rho=2", 3, 4, 6 },
		{ "hamming:tau=1,rho=1", 4, 5, 12 },
		{ "hamming:tau=1,rho=2", 3, 3, 6 },
		{ "hamming:tau=1,rho=2", 3, 15, 2 },
		{ "hamming:tau=1,sigma=1,rho=1", 7, 3, 6 },
		{ "hamming:tau=2,rho=1", 5, 4, 4 },
		{ "hamming:tau=2,rho=2", 7, 1, 6 },
		{ "hamming:tau=1,rho=1,theta=1", 4, 4, 384 },
	};

	(void)state;
	exhaust_all(cases, ARRAY_SIZE(cases), WORD_KINDS);
}

/* Return: whether @errors more, from column @from on, can cancel @sums. */
static bool can_cancel(const struct checks *c, s64 *sums, u32 from, u32 errors)
{
	bool found = true;

	for (u32 row = 0; found && row < c->rows; row++)
		found = sums[row] % c->row[row].mod.value == 0;
	for (u32 unit = 2 * from; errors && !found && unit < 2 * c->length;
	     unit++) {
		s64 sign = unit % 2 ? -1 : 1;

		for (u32 row = 0; row < c->rows; row++)
			sums[row] += sign * checks_get(c, row, unit / 2);
		found = can_cancel(c, sums, unit / 2, errors - 1);
		for (u32 row = 0; row < c->rows; row++)
			sums[row] -= sign * checks_get(c, row, unit / 2);
	}
	return found;
}

static bool is_explicable(const struct ecc_rig *rig)
{
	const struct checks *c = &rig->ecc->checks;
	s64 sums[16] = {};

	assert_true(c->rows <= ARRAY_SIZE(sums));
	for (u32 row = 0; row < c->rows; row++)
		for (u32 col = 0; col < c->length; col++)
			sums[row] += min(rig->read[col], rig->code.max_sample) *
				     checks_get(c, row, col);
	return can_cancel(c, sums, 0, rig->info.correctable);
}

/* Return: whether no small correction takes the data out of range. */
static bool is_inside(const struct ecc_rig *rig)
{
	for (u32 col = 0; col < rig->data_cols; col++)
		if (rig->word[col] < 10 ||
		    rig->word[col] > rig->code.max_sample - 10)
			return false;
	return true;
}

/* Past the promise too. It follows that a root which shortening removed fails. */
static void success_means_that_a_small_error_explains_the_read(void **state)
{
	static const struct code_case cases[] = {
		{ "secded", 2, 6, 0 },
		{ "secded", 4, 21, 0 },
		{ "dec", 2, 3, 0 },
		{ "dec", 5, 7, 0 },
		{ "dected", 2, 4, 0 },
		{ "dected", 4, 3, 0 },
		{ "dected", 8, 10, 0 },
		{ "l1:tau=1,sigma=2", 4, 3, 0 },
		{ "berlekamp:tau=2", 5, 3, 0 },
		{ "berlekamp:tau=3", 16, 2, 0 },
		{ "berlekamp:tau=1,sigma=3", 7, 5, 0 },
		{ "recursive:tau=1,sigma=1", 3, 9, 0 },
		{ "recursive:tau=2", 3, 7, 0 },
		{ "recursive:tau=2", 2, 1, 0 },
		{ "recursive:tau=3", 4, 6, 0 },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		u32 failures = 0, trials = 120;
		struct ecc_rig rig;

		ecc_rig_open(&rig, cases[i].spec, cases[i].levels,
			     cases[i].data_cols, 30000);
		while (!is_inside(&rig))
			ecc_rig_new_word(&rig, WORD_RANDOM);
		for (u32 trial = 0; trial < trials; trial++) {
			bool failed;

			ecc_rig_restore(&rig);
			for (u32 e = 0; e < rig.info.correctable + trial % 4;
			     e++)
				rig.read[unit_random(&rig.seed) %
					 rig.info.length]++;
			failed = ecc_rig_decode(&rig) == OUTCOME_FAILED;
			failures += failed;
			assert_int_equal(!failed, is_explicable(&rig));
		}
		assert_in_range(failures, 1, trials - 1);
		ecc_rig_close(&rig);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(fixed_schemes_at_small_sizes),
		cmocka_unit_test(fixed_schemes_at_every_level),
		cmocka_unit_test(the_special_cases),
		cmocka_unit_test(large_alphabets),
		cmocka_unit_test(chains_of_stages),
		cmocka_unit_test(the_chooser),
		cmocka_unit_test(hamming_with_any_error),
		cmocka_unit_test(hamming_with_bounded_errors),
		cmocka_unit_test(hamming_with_erasures),
		cmocka_unit_test(
			success_means_that_a_small_error_explains_the_read),
	};
	int failed = cmocka_run_group_tests(tests, NULL, NULL);

	print_message("# %llu error patterns\n", patterns);
	return failed;
}
