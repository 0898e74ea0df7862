// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Lengths against the paper's formulas, and the limits on parameters. */
#include "ecc_rig.h"

static const u32 some_levels[] = { 2, 3, 4, 5, 8, 13, 16, 64, 255, 256 };
static const u32 some_data_cols[] = { 1,   2,	3,   7,	   20,	57,
				      100, 118, 250, 1000, 4096 };

static bool is_prime(u64 n)
{
	for (u64 factor = 2; factor * factor <= n; factor++)
		if (n % factor == 0)
			return false;
	return n > 1;
}

static u64 prime_above(u64 n)
{
	while (!is_prime(++n))
		;
	return n;
}

static u32 ceil_log(u64 base, u64 n)
{
	u32 log = 0;

	for (u64 power = 1; power < n; power *= base)
		log++;
	return log;
}

/* Section III's m for length n, at distance 3 or, with q > 2, at distance 4. */
static u32 paper_digits(u32 q, u32 n, bool odd_locators)
{
	s64 power = q, sign = 1;
	u32 m = 0;

	if (!odd_locators)
		return ceil_log(q, 2 * n + 1);
	if (q % 2)
		return ceil_log(q, 4 * n + 2);
	for (; (power + sign) / (q + 1) < 4 * n + 2 + sign;
	     sign = -sign, power *= q)
		m++;
	return m;
}

static u32 paper_sec(u32 q, u32 k, bool detect)
{
	u32 n = k;

	while (n < k + paper_digits(q, n, detect && q > 2))
		n++;
	return n - k + (detect && q == 2);
}

static u32 paper_dec(u32 q, u32 k, bool detect)
{
	bool odd = detect && q > 2;
	u32 p = prime_above(2 * k + 1);

	while (p / 2 < k + paper_digits(q, p / 2, odd))
		p = prime_above(p);
	return 2 * paper_digits(q, p / 2, odd) + (odd ? 0 : 1 + detect);
}

static u32 paper_recursive(u32 q, u32 k, u32 tau)
{
	u32 first = tau * ceil_log(q, prime_above(2 * max(k, tau)));

	return first +
	       (2 * tau + 1) * tau * ceil_log(q, prime_above(2 * first));
}

static u32 paper_hamming(u32 q, u32 k, u32 tau, u32 theta)
{
	u64 p = prime_above(2ULL * theta);
	u64 roots = 1 + DIV_ROUND_UP((p - 1) * (2 * tau - 1), p);
	u32 degree = 1;

	while (ceil_log(p, k + roots * degree) > degree)
		degree++;
	return roots * degree * ceil_log(q, p);
}

/* Return: the check columns, or INT32_MAX if there is no such code. */
static u32 checks_of(struct dpe_code code, u32 q, u32 k)
{
	int length;

	code.max_sample = dpe_default_max_sample(q);
	length = dpe_ecc_length(&code, q, k);
	return length == -EDOM ? INT32_MAX : length - k;
}

static u32 checks(u32 scheme, u32 tau, u32 q, u32 k)
{
	return checks_of((struct dpe_code){ .scheme = scheme,
					    .correctable = tau },
			 q, k);
}

static void for_some_sizes(void (*test)(u32 q, u32 k))
{
	for (size_t q = 0; q < ARRAY_SIZE(some_levels); q++)
		for (size_t k = 0; k < ARRAY_SIZE(some_data_cols); k++)
			test(some_levels[q], some_data_cols[k]);
}

static void fixed_schemes_have_the_papers_sizes(void **state)
{
	(void)state;
	for (u32 q = 2; q <= DPE_ECC_MAX_LEVELS; q++) {
		for (u32 k = 1; k < 5000; k += k < 260 ? 1 : 467) {
			assert_int_equal(checks(DPE_SCHEME_NONE, 0, q, k), 0);
			assert_int_equal(checks(DPE_SCHEME_PARITY, 0, q, k), 1);
			assert_int_equal(checks(DPE_SCHEME_SEC, 0, q, k),
					 paper_sec(q, k, false));
			assert_int_equal(checks(DPE_SCHEME_SECDED, 0, q, k),
					 paper_sec(q, k, true));
			assert_int_equal(checks(DPE_SCHEME_DEC, 0, q, k),
					 paper_dec(q, k, false));
			assert_int_equal(checks(DPE_SCHEME_DECTED, 0, q, k),
					 paper_dec(q, k, true));
			assert_int_equal(checks(DPE_SCHEME_DEFAULT, 0, q, k),
					 paper_dec(q, k, true));
		}
	}
}

static void check_l1_formulas(u32 q, u32 k)
{
	u32 p = q;

	while (!is_prime(p))
		p--;
	for (u32 tau = 1; tau <= 16; tau++) {
		u32 berlekamp = checks(DPE_SCHEME_BERLEKAMP, tau, q, k);
		u32 recursive = checks(DPE_SCHEME_RECURSIVE, tau, q, k);
		u32 least = min(berlekamp, recursive);

		assert_in_range(recursive, 1, paper_recursive(q, k, tau));
		assert_int_equal(berlekamp,
				 2 * tau < p ?
					 tau * ceil_log(p, 2 * (k + berlekamp) +
								   1) :
					 INT32_MAX);
		for (u32 scheme = DPE_SCHEME_SEC; scheme <= DPE_SCHEME_DECTED;
		     scheme++)
			if (tau <= (scheme < DPE_SCHEME_DEC ? 1U : 2U))
				least = min(least, checks(scheme, 0, q, k));
		assert_int_equal(checks(DPE_SCHEME_L1, tau, q, k), least);
	}
}

static void l1_schemes_are_within_the_papers_formulas(void **state)
{
	(void)state;
	for_some_sizes(check_l1_formulas);
}

static void check_hamming_formula(u32 q, u32 k)
{
	static const u32 thetas[] = { 0, 1, 2, 3, 5, 14, 30, 125 };

	for (u32 tau = 1; tau <= 16; tau++) {
		for (size_t i = 0; i < ARRAY_SIZE(thetas); i++) {
			struct dpe_code code = { .scheme = DPE_SCHEME_HAMMING,
						 .correctable = tau,
						 .max_error = thetas[i] };

			assert_in_range(
				checks_of(code, q, k), 2 * tau,
				paper_hamming(q, k, tau,
					      thetas[i] ?:
							  dpe_default_max_sample(
								  q)));
		}
	}
}

static void hamming_is_within_the_papers_formula(void **state)
{
	(void)state;
	for_some_sizes(check_hamming_formula);
}

/* So a binary search finds the fit, and a length has one number of data columns. */
static void length_grows_and_fit_inverts_it(void **state)
{
	static const char *const specs[] = {
		"none",
		"sec",
		"secded",
		"dec",
		"dected",
		"recursive:tau=2",
		"recursive:tau=4,sigma=1",
		"berlekamp:tau=1",
		"l1:tau=3",
		"l1:tau=8",
		"hamming:tau=2",
		"hamming:tau=2,theta=1",
		"hamming:tau=7,theta=1",
		"hamming:tau=16,theta=2",
		"hamming:tau=1,rho=1",
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(specs); i++) {
		for (u32 q = 3; q < 20; q += q / 2) {
			struct dpe_code code = ecc_code(specs[i], q, 0);
			int shorter = 0;

			for (int k = 1; k <= 400; k++) {
				int length = dpe_ecc_length(&code, q, k);

				assert_true(length > shorter);
				if (length > shorter + 1 || k % 37 == 0) {
					assert_int_equal(dpe_ecc_fit(&code, q,
								     length),
							 k);
					assert_int_equal(dpe_ecc_fit(&code, q,
								     length -
									     1),
							 k > 1 ? k - 1 : -EDOM);
				}
				shorter = length;
			}
		}
	}
}

static void nonsense_and_the_impossible_are_refused(void **state)
{
	static const struct {
		struct dpe_code code;
		u32 levels, data_cols;
		int err;
	} cases[] = {
		{ { DPE_SCHEME_SEC, 0, 0, 0, 0, 9 }, 1, 5, -EINVAL },
		{ { DPE_SCHEME_SEC, 0, 0, 0, 0, 9 }, 257, 5, -EINVAL },
		{ { DPE_SCHEME_SEC, 0, 0, 0, 0, 9 }, 4, 0, -EINVAL },
		{ { DPE_SCHEME_SEC, 0, 0, 0, 0, 0 }, 4, 5, -EINVAL },
		{ { DPE_SCHEME_SEC, 1, 0, 0, 0, 9 }, 4, 5, -EINVAL },
		{ { DPE_SCHEME_DEFAULT, 0, 0, 0, 1, 9 }, 4, 5, -EINVAL },
		{ { DPE_SCHEME_L1 + 1, 1, 0, 0, 0, 9 }, 4, 5, -EINVAL },
		{ { DPE_SCHEME_L1, 0, 0, 0, 0, 9 }, 4, 5, -EINVAL },
		{ { DPE_SCHEME_L1, 1, 0, 1, 0, 9 }, 4, 5, -EINVAL },
		{ { DPE_SCHEME_HAMMING, 0, 0, 0, 1, 9 }, 4, 5, -EINVAL },
		{ { DPE_SCHEME_SEC, 0, 0, 0, 0, 9 },
		  4,
		  DPE_ECC_MAX_DATA_COLS + 1,
		  -EDOM },
		{ { DPE_SCHEME_HAMMING, 1, 0, 0, 0, S32_MAX }, 4, 5, -EDOM },
		{ { DPE_SCHEME_HAMMING, 32, 0, 1, 0, 9 }, 4, 5, -EDOM },
		{ { DPE_SCHEME_HAMMING, 1U << 31, 0, 0, 0, 9 }, 4, 5, -EDOM },
		{ { DPE_SCHEME_L1, 1, U32_MAX, 0, 0, 9 }, 4, 5, -EDOM },
		{ { DPE_SCHEME_BERLEKAMP, 1, 0, 0, 0, 9 }, 2, 5, -EDOM },
		{ { DPE_SCHEME_BERLEKAMP, 4, 0, 0, 0, 9 }, 10, 5, -EDOM },
	};
	struct dpe_ecc *ecc;

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		assert_int_equal(dpe_ecc_create(&cases[i].code, cases[i].levels,
						cases[i].data_cols,
						DPE_SIMD_PORTABLE, &ecc),
				 cases[i].err);
}

/* Mostly small numbers, and sometimes any. */
static u32 any_number(uint64_t *seed, u32 usual)
{
	u32 bits = unit_random(seed);

	return bits % 16 ? bits / 16 % (usual + 1) :
			   bits >> unit_random(seed) % 32;
}

/* The kernel passes on whatever a user asks for. */
static void any_parameters_give_a_working_codec_or_an_error(void **state)
{
	u32 made = 0;
	uint64_t seed = 1;

	(void)state;
	for (int i = 0; i < 6000; i++) {
		struct dpe_code code = { .scheme = any_number(&seed,
							      DPE_SCHEME_L1) };
		u32 levels = any_number(&seed, i % 2 ? 17 : 256);
		char spec[DPE_CODE_SPEC_SIZE];
		struct ecc_rig rig;
		int data_cols;

		if (code.scheme > DPE_SCHEME_DECTED || i % 8 == 0) {
			code.correctable = any_number(&seed, 9);
			code.extra_detectable = any_number(&seed, 3);
			code.erasures = i % 3 ? 0 : any_number(&seed, 3);
			code.max_error = i % 5 < 3 ? 0 : any_number(&seed, 4);
		}
		code.max_sample = any_number(&seed, i % 4 ? 600 : 4);
		data_cols = dpe_ecc_fit(&code, levels, any_number(&seed, 300));
		assert_true(data_cols > 0 || data_cols == -EINVAL ||
			    data_cols == -EDOM);
		if (data_cols <= 0 || data_cols > 1000)
			continue;
		dpe_code_format(&code, spec, sizeof(spec));
		ecc_rig_open(&rig, spec, levels, data_cols, code.max_sample);
		rig.read[i % data_cols]++;
		ecc_rig_expect(&rig, ecc_rig_decode(&rig), 1);
		ecc_rig_close(&rig);
		made++;
	}
	assert_true(made > 2000);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(fixed_schemes_have_the_papers_sizes),
		cmocka_unit_test(l1_schemes_are_within_the_papers_formulas),
		cmocka_unit_test(hamming_is_within_the_papers_formula),
		cmocka_unit_test(length_grows_and_fit_inverts_it),
		cmocka_unit_test(nonsense_and_the_impossible_are_refused),
		cmocka_unit_test(
			any_parameters_give_a_working_codec_or_an_error),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
