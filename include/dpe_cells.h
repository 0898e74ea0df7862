/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * The levels of a tile's cells, in as few bits as they need. Neighbouring rows
 * share their bytes, so a loop along a row needs just one shift and one mask.
 */
#ifndef DPE_CELLS_H
#define DPE_CELLS_H

#include "dpe_port.h"

/**
 * struct dpe_cells - a table of levels
 * @bytes: dpe_cells_size() bytes, which start as zeros
 * @rows: rows
 * @cols: columns
 * @bits: in each cell: 1, 2, 4 or 8
 */
struct dpe_cells {
	u8 *bytes;
	u32 rows;
	u32 cols;
	u32 bits;
};

/* Where one row lies. */
struct dpe_cell_row {
	u8 *bytes;
	u8 shift;
	u8 mask;
};

/* Return: a table that has no memory yet. */
static inline struct dpe_cells dpe_cells_of(u32 rows, u32 cols, u32 levels)
{
	u32 bits = 1;

	while (levels > 1U << bits)
		bits *= 2;
	return (struct dpe_cells){ .rows = rows, .cols = cols, .bits = bits };
}

static inline size_t dpe_cells_size(const struct dpe_cells *cells)
{
	return (size_t)((cells->rows * cells->bits + 7) / 8) * cells->cols;
}

static inline struct dpe_cell_row dpe_cells_row(const struct dpe_cells *cells,
						u32 row)
{
	u32 bit = row * cells->bits;

	return (struct dpe_cell_row){
		.bytes = cells->bytes + (size_t)(bit / 8) * cells->cols,
		.shift = bit % 8,
		.mask = (1U << cells->bits) - 1,
	};
}

static inline u8 dpe_cell(struct dpe_cell_row row, size_t col)
{
	return row.bytes[col] >> row.shift & row.mask;
}

/* Set @levels to a row's, each times @factor. No product may leave its byte. */
static inline void dpe_cells_get(const struct dpe_cells *cells, u32 row,
				 u32 factor, u8 *levels)
{
	const struct dpe_cell_row from = dpe_cells_row(cells, row);
	size_t col = 0, cols = cells->cols;

	for (u64 eight; col + 8 <= cols; col += 8) {
		memcpy(&eight, from.bytes + col, 8);
		eight = eight >> from.shift & from.mask * 0x0101010101010101ULL;
		eight *= factor;
		memcpy(levels + col, &eight, 8);
	}
	for (; col < cols; col++)
		levels[col] = dpe_cell(from, col) * factor;
}

/* Fill in a row, once. */
static inline void dpe_cells_put(const struct dpe_cells *cells, u32 row,
				 const u8 *levels)
{
	const struct dpe_cell_row to = dpe_cells_row(cells, row);
	size_t col = 0, cols = cells->cols;

	for (u64 eight, more; col + 8 <= cols; col += 8) {
		memcpy(&eight, to.bytes + col, 8);
		memcpy(&more, levels + col, 8);
		eight |= more << to.shift;
		memcpy(to.bytes + col, &eight, 8);
	}
	for (; col < cols; col++)
		to.bytes[col] |= levels[col] << to.shift;
}

#endif /* DPE_CELLS_H */
