/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The numbers of the paper's worked examples, for host and guest tests. */
#ifndef DPE_TEST_PAPER_H
#define DPE_TEST_PAPER_H

#include <stdint.h>

#define PAPER_ROWS 3
#define PAPER_MAX_LENGTH 54

/* An encoded matrix, an input, and their product. */
struct paper_example {
	const char *code;
	uint32_t levels;
	uint32_t data_cols;
	uint32_t length;
	uint8_t cells[PAPER_ROWS][PAPER_MAX_LENGTH];
	uint8_t input[PAPER_ROWS];
	uint8_t codeword[PAPER_MAX_LENGTH];
};

enum {
	EXAMPLE_1A,
	EXAMPLE_1B,
	EXAMPLE_2,
	EXAMPLE_4,
	EXAMPLE_5,
	PAPER_EXAMPLES
};

/* clang-format off */
static const struct paper_example paper[PAPER_EXAMPLES] = {
	[EXAMPLE_1A] = {
		"parity", 2, 3, 4,
		{ { 1, 0, 0, 1 }, { 0, 1, 0, 1 }, { 1, 1, 0, 0 } },
		{ 0, 0, 1 },
		{ 1, 1, 0, 0 },
	},
	[EXAMPLE_1B] = {
		"parity", 2, 3, 4,
		{ { 1, 0, 0, 1 }, { 0, 1, 0, 1 }, { 1, 1, 0, 0 } },
		{ 1, 1, 0 },
		{ 1, 1, 0, 2 },
	},
	[EXAMPLE_2] = {
		"sec", 2, 10, 15,
		{ { 1, 0, 1, 1, 0, 1, 0, 0, 1, 0,  1, 1, 1, 0, 1 },
		  { 0, 0, 0, 1, 0, 1, 1, 0, 0, 1,  0, 0, 1, 0, 1 },
		  { 0, 1, 0, 0, 0, 1, 0, 1, 1, 1,  0, 0, 0, 1, 0 } },
		{ 1, 1, 1 },
		{ 1, 1, 1, 2, 0, 3, 1, 1, 2, 2,  1, 1, 2, 1, 2 },
	},
	/*
	 * Example 6 prints the last six samples of this product as 2 0 1 2 1 2. They
	 * are not the sums of the rows, and do not give the syndromes that it prints.
	 */
	[EXAMPLE_4] = {
		"dec", 2, 10, 21,
		{ { 1, 0, 1, 1, 0, 1, 0, 0, 1, 0,  1, 1, 1, 0, 1,  0, 0, 0, 0, 1,  1 },
		  { 0, 0, 0, 1, 0, 1, 1, 0, 0, 1,  0, 0, 1, 0, 1,  0, 1, 1, 1, 1,  0 },
		  { 0, 1, 0, 0, 0, 1, 0, 1, 1, 1,  0, 0, 0, 1, 0,  1, 0, 1, 1, 1,  0 } },
		{ 1, 1, 1 },
		{ 1, 1, 1, 2, 0, 3, 1, 1, 2, 2,  1, 1, 2, 1, 2,  1, 1, 2, 2, 3,  1 },
	},
	[EXAMPLE_5] = {
		"dected", 4, 46, 54,
		{ { 1, 2, 3, 0, 1, 2, [46] = 2, 1, 0, 2,  0, 1, 3, 2 },
		  { 0, 3, 0, 1, 2, 3, [46] = 3, 3, 2, 1,  1, 2, 2, 3 },
		  { 2, 1, 1, 3, 2, 0, [46] = 2, 3, 0, 2,  2, 0, 0, 2 } },
		{ 2, 3, 1 },
		{ 4, 14, 7, 6, 10, 13, [46] = 15, 14, 6, 9,  5, 8, 12, 15 },
	},
};
/* clang-format on */

#endif /* DPE_TEST_PAPER_H */
