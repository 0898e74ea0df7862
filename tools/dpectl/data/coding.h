/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* What encode and decode share: a code, a file of rows, and where rows go. */
#ifndef DPECTL_CODING_H
#define DPECTL_CODING_H

#include "dpectl/report/report.h"
#include "libdpe-codec.h"
#include "operands.h"

#define CODING_BATCH 256

/**
 * struct coding - one run of encode or decode; start with it zeroed
 * @code: the code, with its max_sample set
 * @levels: levels of a cell
 * @data_cols: data columns
 * @length: data and check columns
 * @codec: the codec
 * @input: rows of int64_t
 * @done: rows before the latest batch
 * @output: the file that -o names, or NULL for standard output
 * @writer: takes the rows, unless they are printed as they come
 * @list: takes the rows under --json
 */
struct coding {
	struct dpe_code code;
	uint32_t levels;
	uint32_t data_cols;
	uint32_t length;
	struct dpe_codec *codec;
	struct operand input;
	uint64_t done;
	const char *output;
	struct dpe_writer *writer;
	struct long_list list;
};

/* --code, --levels, --max-sample and -o. */
extern const struct cli_option coding_options[];

/* Apply the options and open @spec, with DPE_READ_* @flags. */
int coding_open(struct coding *coding, const char *spec, uint32_t flags);

int coding_set_data_cols(struct coding *coding, uint32_t data_cols);

/* Print a row of @cols integers as text or JSON. NULL is a failed read. */
void coding_print_row(struct coding *coding, const int64_t *row, size_t cols);

/* Return: a report of the code, to which a command adds its counts. */
struct json_object *coding_report(const struct coding *coding);

/* Print @report, with the rows unless they went to a file. */
int coding_print_report(struct coding *coding, struct json_object *report);

void coding_close(struct coding *coding);

#endif /* DPECTL_CODING_H */
