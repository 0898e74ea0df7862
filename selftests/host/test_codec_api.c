// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* libdpe-codec.h, as an application uses it. */
#include <errno.h>
#include <string.h>

#include "libdpe-codec.h"
#include "unit.h"

#define ARRAY_SIZE(array) (sizeof(array) / sizeof(*(array)))

static struct dpe_code code_of(const char *spec)
{
	struct dpe_code code;

	assert_int_equal(dpe_code_parse(spec, &code), 0);
	return code;
}

static void assert_error(int result, int err, const char *part)
{
	assert_int_equal(result, err);
	if (!strstr(dpe_last_error(), part))
		fail_msg("no \"%s\" in: %s", part, dpe_last_error());
}

static void names_are_read_and_written(void **state)
{
	static const char *const names[][2] = {
		{ NULL, "dected" },
		{ "none", "none" },
		{ "dec", "dec" },
		{ "l1:sigma=2,tau=0", "l1:tau=0,sigma=2" },
		{ "berlekamp:tau=03,sigma=0", "berlekamp:tau=3" },
		{ "hamming:theta=4,rho=3,sigma=2,tau=1",
		  "hamming:tau=1,sigma=2,rho=3,theta=4" },
	};
	struct dpe_code code = { DPE_SCHEME_RECURSIVE, ~0U, ~0U, ~0U, ~0U, 0 };
	char name[DPE_CODE_SPEC_SIZE];

	(void)state;
	assert_true(dpe_code_format(&code, name, sizeof(name)) > 0);
	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		code = code_of(names[i][0]);
		assert_int_equal(code.max_sample, 0);
		assert_int_equal(dpe_code_format(&code, name, sizeof(name)),
				 strlen(names[i][1]));
		assert_string_equal(name, names[i][1]);
	}
	assert_int_equal(code.erasures, 3);
	assert_int_equal(code.max_error, 4);
	assert_error(dpe_code_format(&code, name, strlen(name)), -ERANGE,
		     "does not fit");
	code.scheme = DPE_SCHEME_L1 + 1;
	assert_error(dpe_code_format(&code, name, sizeof(name)), -EINVAL,
		     "number 11");
}

static void a_bad_name_is_explained(void **state)
{
	static const char *const cases[][2] = {
		{ "", "unknown code ''" },
		{ "decte", "the codes are none, parity" },
		{ "sec:tau=1", "sec takes no parameters" },
		{ "hamming", "as in hamming:tau=2" },
		{ "hamming:rho=1", "as in hamming:tau=2" },
		{ "l1:", "unknown parameter ''" },
		{ "l1:tau=1,", "unknown parameter ''" },
		{ "l1:tau=1,rho=1", "'rho'; l1 takes tau and sigma" },
		{ "l1:tau", "tau needs a whole number" },
		{ "l1:tau=", "tau needs a whole number" },
		{ "l1:tau=-1", "tau needs a whole number" },
		{ "l1:tau=1.5", "tau needs a whole number" },
		{ "l1:tau=4294967297", "tau needs a whole number" },
		{ "l1:tau=1,tau=2", "tau is given twice" },
		{ "l1:tau=0", "promises nothing" },
		{ "hamming:tau=1,theta=0", "theta must be at least 1" },
	};
	struct dpe_code code;

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		assert_error(dpe_code_parse(cases[i][0], &code), -EINVAL,
			     cases[i][1]);
}

static void an_impossible_code_gets_a_reason_and_another(void **state)
{
	static const struct {
		const char *spec;
		uint32_t levels, width;
		const char *reason, *other;
	} cases[] = {
		{ "berlekamp:tau=3", 4, 128,
		  "a prime above 6 and at most the cell's 4 levels",
		  "l1:tau=3" },
		{ "berlekamp:tau=2,sigma=2", 6, 128, "a prime above 6",
		  "l1:tau=2,sigma=2" },
		{ "hamming:tau=16", 4, 128,
		  "needs at least 193 columns, and a tile has 128",
		  "hamming:tau=10" },
		{ "hamming:tau=4000000000", 256, 4096, "the limit is 64",
		  "hamming:tau=32" },
		{ "hamming:tau=1,rho=5", 4, 20, "no data column",
		  "hamming:tau=0,rho=3" },
		{ "recursive:tau=8", 4, 8, "no data column", "l1:tau=3" },
		{ "dected", 4, 5, "no data column", "secded" },
		{ "hamming:tau=1", 2, 1, "no data column", "none" },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct dpe_code code = code_of(cases[i].spec);
		const char *other;

		assert_error(dpe_code_fit(&code, cases[i].levels,
					  cases[i].width),
			     -EDOM, cases[i].reason);
		other = strrchr(dpe_last_error(), ';') + 2;
		assert_memory_equal(other, cases[i].other,
				    strlen(cases[i].other));
		assert_string_equal(other + strlen(cases[i].other),
				    " would work");
		code = code_of(cases[i].other);
		assert_true(dpe_code_fit(&code, cases[i].levels,
					 cases[i].width) > 0);
	}
}

static void sizes_out_of_range_are_refused(void **state)
{
	struct dpe_code_info info = { .size = 4 };
	struct dpe_code code = code_of("sec");
	struct dpe_codec *codec;

	(void)state;
	assert_error(dpe_code_fit(&code, 1, 128), -EINVAL, "2 to 256");
	assert_error(dpe_code_fit(&code, 4, 0), -EINVAL, "at least 1");
	assert_error(dpe_codec_open(&code, 257, 5, &codec), -EINVAL,
		     "2 to 256");
	assert_error(dpe_codec_open(&code, 4, 0, &codec), -EINVAL,
		     "1 to 65536");
	assert_error(dpe_codec_open(&code, 4, 65537, &codec), -EDOM,
		     "1 to 65536");
	assert_error(dpe_code_describe(&code, 4, 5, &info), -EINVAL, "size 4");
	code.max_sample = INT32_MAX;
	assert_error(dpe_codec_open(&code, 4, 5, &codec), -EDOM, "2147483646");
	code.erasures = 1;
	assert_error(dpe_codec_open(&code, 4, 5, &codec), -EINVAL, "rho=1");
}

static void codes_are_described(void **state)
{
	static const struct {
		const char *spec;
		uint32_t levels;
		struct dpe_code_info info;
	} cases[] = {
		/* Spheres of 1 + 15, and of 1 + 16. */
		{ "sec",
		  2,
		  { 0, DPE_SCHEME_SEC, DPE_METRIC_L1, 1, 1, 0, 10, 5, 4 } },
		{ "secded",
		  2,
		  { 0, DPE_SCHEME_SECDED, DPE_METRIC_L1, 1, 2, 0, 10, 6, 5 } },
		/* 1 + 2 x 128 + 128 x 127 / 2 = 8385, between 4^6 and 4^7. */
		{ "l1:tau=2,sigma=1",
		  4,
		  { 0, DPE_SCHEME_DECTED, DPE_METRIC_L1, 2, 3, 0, 118, 10,
		    7 } },
		/* Two erasures, and 1 + 126 x 3 = 379. */
		{ "hamming:tau=1,rho=2",
		  4,
		  { 0, DPE_SCHEME_HAMMING, DPE_METRIC_HAMMING, 1, 1, 2, 104, 24,
		    7 } },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct dpe_code_info info = { .size = sizeof(info) };
		struct dpe_code code = code_of(cases[i].spec);

		assert_int_equal(dpe_code_describe(&code, cases[i].levels,
						   cases[i].info.data_cols,
						   &info),
				 0);
		info.size = 0;
		assert_memory_equal(&info, &cases[i].info, sizeof(info));
	}
}

static void a_batch_is_encoded_and_decoded(void **state)
{
	enum {
		DATA = 2,
		LENGTH = 14,
		READS = 4,
		DRIVE = 128 * 255
	};
	static const uint8_t rows[][DATA] = { { 255, 0 }, { 7, 9 } };
	static const uint8_t expected_status[READS] = { DPE_STATUS_CLEAN,
							DPE_STATUS_CORRECTED,
							DPE_STATUS_FAILED,
							DPE_STATUS_CORRECTED };
	static const int64_t expected[READS][DATA] = {
		{ 255L * DRIVE, 0 },
		{ 7L * DRIVE, 9L * DRIVE },
		{ 0, 0 },
		{ 7L * DRIVE, 9L * DRIVE }
	};
	struct dpe_code code = code_of("hamming:tau=1,sigma=1,rho=1");
	int64_t reads[READS][LENGTH], data[READS][DATA];
	uint8_t cells[2][LENGTH], status[READS];
	struct dpe_codec *codec;

	(void)state;
	assert_int_equal(dpe_codec_open(&code, 256, DATA, &codec), 0);
	assert_int_equal(dpe_codec_length(codec), LENGTH);
	assert_int_equal(dpe_codec_encode(codec, *rows, 2, *cells), 0);
	for (int i = 0; i < READS * LENGTH; i++)
		reads[i / LENGTH][i % LENGTH] =
			(int64_t)cells[i / LENGTH % 2][i % LENGTH] * DRIVE;
	reads[1][0] = DPE_CODEC_ERASED;
	reads[1][1] = INT64_MAX;
	reads[2][0] = reads[2][1] = 5;
	reads[3][1] = -(1LL << 40);
	assert_error(dpe_codec_decode(codec, *reads, READS, *data, status),
		     -EBADMSG, "1 of 4 reads");
	assert_memory_equal(data, expected, sizeof(data));
	assert_memory_equal(status, expected_status, sizeof(status));
	assert_int_equal(dpe_codec_decode(codec, *reads, 2, *data, NULL), 0);
	dpe_codec_close(codec);
}

static void a_cell_must_be_a_level(void **state)
{
	static const uint8_t data[] = { 0, 1, 2, 2, 3, 0 };
	struct dpe_code code = code_of("parity");
	struct dpe_codec *codec;
	uint8_t cells[8];

	(void)state;
	assert_int_equal(dpe_codec_open(&code, 3, 3, &codec), 0);
	assert_error(dpe_codec_encode(codec, data, 2, cells), -ERANGE,
		     "row 1, column 1 is 3");
	dpe_codec_close(codec);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(names_are_read_and_written),
		cmocka_unit_test(a_bad_name_is_explained),
		cmocka_unit_test(an_impossible_code_gets_a_reason_and_another),
		cmocka_unit_test(sizes_out_of_range_are_refused),
		cmocka_unit_test(codes_are_described),
		cmocka_unit_test(a_batch_is_encoded_and_decoded),
		cmocka_unit_test(a_cell_must_be_a_level),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
