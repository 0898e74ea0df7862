/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* What a user's table and a user's readings both become: the lines of a grid. */
#ifndef DPE_CROSSBAR_TABLE_H
#define DPE_CROSSBAR_TABLE_H

#include "crossbar/cell.h"
#include "text/columns.h"

#define XBAR_MAX_POINTS 65536

/* A point, and the line of the file to blame for it. */
struct xbar_row {
	struct dpe_xbar_point point;
	unsigned int line;
};

/* Sort the @count rows from @file, at least one, and hold them to the rules. */
int dpe_xbar_cell_make(const struct dpe_columns *file, struct xbar_row *rows,
		       size_t count, const struct dpe_xbar_cell **cell);

#endif /* DPE_CROSSBAR_TABLE_H */
