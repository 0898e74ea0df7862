/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The comments by which Octave's text format declares what its numbers mean. */
#ifndef DPE_FILE_OCTAVE_H
#define DPE_FILE_OCTAVE_H

#include "text/lines.h"
#include "source.h"

/**
 * struct dpe_octave - what the comments have declared so far
 * @has_banner: the file says that Octave wrote it
 * @declared: a variable was declared, and it is a plain table
 * @name_line: the latest line that gave a name, or 0
 * @name: that name
 * @variable: the name of the declared variable
 * @rows: its rows, or 0 if not given
 * @cols: its columns, or 0 if not given
 */
struct dpe_octave {
	bool has_banner;
	bool declared;
	uint64_t name_line;
	struct dpe_excerpt name;
	struct dpe_excerpt variable;
	uint64_t rows;
	uint64_t cols;
};

/* Take the current line, a comment. Refuse all but one variable that is a table. */
int dpe_octave_comment(struct dpe_octave *octave, struct dpe_lines *lines,
		       struct dpe_source *source);

/* Refuse a table that has another shape than was declared. */
int dpe_octave_check(const struct dpe_octave *octave, uint64_t rows,
		     uint64_t cols);

#endif /* DPE_FILE_OCTAVE_H */
