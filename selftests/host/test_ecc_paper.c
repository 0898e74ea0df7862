// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The paper's worked examples, down to their locators and syndromes. */
#include "ecc/code.h"
#include "ecc_rig.h"
#include "paper.h"

/* The example's codeword becomes the rig's word. */
static void open_example(struct ecc_rig *rig, int index)
{
	const struct paper_example *example = &paper[index];
	u32 top = example->levels - 1;

	ecc_rig_open(rig, example->code, example->levels, example->data_cols,
		     PAPER_ROWS * top * top);
	assert_int_equal(rig->info.length, example->length);
	for (u32 col = 0; col < example->length; col++)
		rig->word[col] = example->codeword[col];
	ecc_rig_restore(rig);
}

static u32 syndrome(const struct ecc_rig *rig, u32 row)
{
	for (u32 col = 0; col < rig->info.length; col++)
		rig->narrow[col] = rig->read[col];
	return dpe_checks_syndrome(&rig->ecc->checks, rig->narrow, row);
}

static u32 locator(const struct ecc_rig *rig, u32 col)
{
	return stage_get(rig->ecc, rig->ecc->stage, 0, col);
}

static void matrices_and_products_are_as_printed(void **state)
{
	(void)state;
	for (int i = 0; i < PAPER_EXAMPLES; i++) {
		const struct paper_example *example = &paper[i];
		u8 product[PAPER_MAX_LENGTH] = {};
		struct ecc_rig rig;

		open_example(&rig, i);
		for (int row = 0; row < PAPER_ROWS; row++) {
			memset(rig.row, 0xff, example->length);
			memcpy(rig.row, example->cells[row],
			       example->data_cols);
			dpe_ecc_encode(rig.ecc, rig.scratch, rig.row);
			assert_memory_equal(rig.row, example->cells[row],
					    example->length);
			for (u32 col = 0; col < example->length; col++)
				product[col] += example->input[row] *
						rig.row[col];
		}
		assert_memory_equal(product, example->codeword,
				    sizeof(product));
		assert_int_equal(ecc_rig_decode(&rig), OUTCOME_RIGHT);
		assert_int_equal(rig.fixes.errors, 0);
		ecc_rig_close(&rig);
	}
}

static void example_1_detects_an_error(void **state)
{
	struct ecc_rig rig;

	(void)state;
	open_example(&rig, EXAMPLE_1B);
	rig.read[2]++;
	assert_int_equal(ecc_rig_decode(&rig), OUTCOME_FAILED);
	ecc_rig_close(&rig);
}

/* With the signs of Figure 3, the 2 would become a 1. */
static void example_2_adds_what_was_lost(void **state)
{
	static const u32 locators[] = { 3,  5,	6, 7, 9, 10, 11, 12,
					13, 14, 1, 2, 4, 8,  16 };
	struct ecc_rig rig;

	(void)state;
	open_example(&rig, EXAMPLE_2);
	for (u32 col = 0; col < ARRAY_SIZE(locators); col++)
		assert_int_equal(locator(&rig, col), locators[col]);
	rig.read[5] = 2;
	assert_int_equal(syndrome(&rig, 0), 21);
	assert_int_equal(ecc_rig_decode(&rig), OUTCOME_RIGHT);
	assert_int_equal(rig.fixes.errors, 1);
	assert_int_equal(rig.fixes.col[0], 5);
	ecc_rig_close(&rig);
}

static void example_3_needs_two_check_columns(void **state)
{
	static const u32 locators[] = { 3,  5,	9,  11, 13, 15, 17,
					19, 21, 23, 25, 1,  7 };
	struct ecc_rig rig;

	(void)state;
	ecc_rig_open(&rig, "secded", 8, 11, 0);
	assert_int_equal(rig.info.length, ARRAY_SIZE(locators));
	assert_int_equal(rig.ecc->checks.row[0].mod.value, 4 * 13 + 2);
	for (u32 col = 0; col < ARRAY_SIZE(locators); col++)
		assert_int_equal(locator(&rig, col), locators[col]);
	ecc_rig_close(&rig);
}

static void example_5_has_its_locators(void **state)
{
	static const u32 checks[] = { 1, 3, 13, 51 };
	struct ecc_rig rig;
	u32 col = 0;

	(void)state;
	open_example(&rig, EXAMPLE_5);
	for (u32 value = 5; value <= 99; value += 2)
		if (value != 13 && value != 51)
			assert_int_equal(locator(&rig, col++), value);
	for (u32 i = 0; i < ARRAY_SIZE(checks); i++)
		assert_int_equal(locator(&rig, col++), checks[i]);
	assert_int_equal(col, 50);
	assert_int_equal(rig.ecc->checks.row[0].mod.value, 2 * 101);
	ecc_rig_close(&rig);
}

/* On Example 5's codeword, whose head is its first 50 columns. */
static void table_1_holds_line_by_line(void **state)
{
	static const struct {
		u32 count, cols[3];
		u32 s1_odd, s2_odd;
		enum ecc_outcome outcome;
	} lines[] = {
		{ 2, { 50, 52 }, 0, 0, OUTCOME_RIGHT },
		{ 2, { 1, 47 }, 0, 0, OUTCOME_RIGHT },
		{ 2, { 1, 51 }, 1, 0, OUTCOME_RIGHT },
		{ 3, { 1, 4, 51 }, 0, 1, OUTCOME_FAILED },
		{ 1, { 1 }, 1, 1, OUTCOME_RIGHT },
		{ 3, { 1, 4, 9 }, 1, 1, OUTCOME_FAILED },
		{ 3, { 1, 50, 51 }, 1, 1, OUTCOME_FAILED },
	};
	struct ecc_rig rig;

	(void)state;
	open_example(&rig, EXAMPLE_5);
	for (size_t i = 0; i < ARRAY_SIZE(lines); i++) {
		ecc_rig_restore(&rig);
		for (u32 e = 0; e < lines[i].count; e++)
			rig.read[lines[i].cols[e]]++;
		assert_int_equal(syndrome(&rig, 0) == 0, i == 0);
		assert_int_equal(syndrome(&rig, 0) % 2, lines[i].s1_odd);
		assert_int_equal(syndrome(&rig, 1) % 2, lines[i].s2_odd);
		assert_int_equal(ecc_rig_decode(&rig), lines[i].outcome);
	}
	ecc_rig_close(&rig);
}

static void example_6_finds_both_roots(void **state)
{
	struct ecc_rig rig;

	(void)state;
	open_example(&rig, EXAMPLE_4);
	rig.read[5] = 2;
	rig.read[13] = 2;
	assert_int_equal(syndrome(&rig, 0), 29);
	assert_int_equal(syndrome(&rig, 1), 8);
	assert_int_equal(syndrome(&rig, 2), 0);
	assert_int_equal(ecc_rig_decode(&rig), OUTCOME_RIGHT);
	assert_int_equal(rig.fixes.errors, 2);
	assert_int_equal(rig.fixes.count, 2);
	assert_int_equal(min(rig.fixes.col[0], rig.fixes.col[1]), 5);
	assert_int_equal(max(rig.fixes.col[0], rig.fixes.col[1]), 13);
	ecc_rig_close(&rig);
}

/* Locators 3 + 6 - 9 = 0, which Figure 5 would take for a clean head. */
static void three_errors_with_a_zero_first_syndrome_fail(void **state)
{
	struct ecc_rig rig;

	(void)state;
	ecc_rig_open(&rig, "dected", 2, 10, 0);
	rig.read[0]++;
	rig.read[2]++;
	rig.read[4]--;
	assert_int_equal(syndrome(&rig, 0), 0);
	assert_int_equal(ecc_rig_decode(&rig), OUTCOME_FAILED);
	ecc_rig_close(&rig);
}

/* Each has a check locator that is the negative of another, or of itself. */
static void the_special_cases_are_what_they_claim(void **state)
{
	static const struct {
		const char *spec;
		u32 levels, data_cols, a, b;
	} cases[] = {
		{ "dec", 2, 3, 1, 16 },		 { "dected", 2, 119, 1, 256 },
		{ "secded", 4, 49, 13, 205 },	 { "secded", 8, 111, 7, 455 },
		{ "dected", 3, 15, 1, 81 },	 { "dected", 8, 10, 1, 57 },
		{ "secded", 4, 21, 51, 51 },	 { "secded", 4, 97, 205, 205 },
		{ "secded", 16, 117, 241, 241 }, { "dected", 4, 3, 13, 13 },
		{ "dected", 6, 12, 31, 31 },	 { "dected", 7, 1, 7, 7 },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct ecc_rig rig;
		u32 seen = 0;

		ecc_rig_open(&rig, cases[i].spec, cases[i].levels,
			     cases[i].data_cols, 0);
		assert_int_equal(rig.ecc->checks.row[0].mod.value,
				 cases[i].a + cases[i].b);
		for (u32 col = rig.data_cols; col < rig.info.length; col++)
			seen += (locator(&rig, col) == cases[i].a) +
				(locator(&rig, col) == cases[i].b);
		assert_int_equal(seen, 2);
		ecc_rig_close(&rig);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(matrices_and_products_are_as_printed),
		cmocka_unit_test(example_1_detects_an_error),
		cmocka_unit_test(example_2_adds_what_was_lost),
		cmocka_unit_test(example_3_needs_two_check_columns),
		cmocka_unit_test(example_5_has_its_locators),
		cmocka_unit_test(table_1_holds_line_by_line),
		cmocka_unit_test(example_6_finds_both_roots),
		cmocka_unit_test(three_errors_with_a_zero_first_syndrome_fail),
		cmocka_unit_test(the_special_cases_are_what_they_claim),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
