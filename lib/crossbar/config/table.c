// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* A user's table of a cell: its columns, and the grid that its lines fill. */
#include "dpe_port.h"

#include "doubts.h"
#include "table.h"

#define MAX_MIB 16

static const struct dpe_column columns[DPE_MAX_NAMED] = {
	{ .name = "age", .quantity = DPE_TIME },
	{ "target", DPE_CONDUCTANCE, .need = 1, .may_be_ohms = true },
	{ "mean", DPE_CONDUCTANCE, .need = 2, .may_be_negative = true },
	{ "sigma", DPE_CONDUCTANCE, .need = 3 },
	{ .name = "read_sigma", .quantity = DPE_CONDUCTANCE },
};

struct table {
	struct xbar_row *rows;
	size_t count;
};

static int by_age_and_target(const void *first, const void *second)
{
	const struct xbar_row *a = first, *b = second;

	if (a->point.age != b->point.age)
		return a->point.age < b->point.age ? -1 : 1;
	if (a->point.target != b->point.target)
		return a->point.target < b->point.target ? -1 : 1;
	return (a->line > b->line) - (a->line < b->line);
}

static int check_repeats(const struct table *table)
{
	for (size_t i = 1; i < table->count; i++) {
		const struct xbar_row *row = &table->rows[i], *before = row - 1;

		if (row->point.age == before->point.age &&
		    row->point.target == before->point.target)
			return dpe_bad_line(
				row->line,
				"the target %.10g at age %.10g is on line %u already",
				row->point.target, row->point.age,
				before->line);
	}
	return 0;
}

/* Return: how many rows from @first on have its age. */
static size_t rows_of_age(const struct table *table,
			  const struct xbar_row *first)
{
	const struct xbar_row *row = first, *end = table->rows + table->count;

	while (row < end && row->point.age == first->point.age)
		row++;
	return row - first;
}

/* The age of @near has no row like @model. */
static int refuse_gap(const struct xbar_row *near, const struct xbar_row *model)
{
	return dpe_bad_line(
		near->line,
		"a gap in the grid; age %.10g lacks the target %.15g, which age %.10g has in line %u",
		near->point.age, model->point.target, model->point.age,
		model->line);
}

/* Every age must have the @targets of the first. */
static int check_grid(const struct table *table, size_t targets)
{
	const struct xbar_row *first = table->rows, *end = first + table->count;

	for (const struct xbar_row *age = first; age < end; age += targets) {
		size_t count = rows_of_age(table, age), i = 0;

		while (i < min(count, targets) &&
		       age[i].point.target == first[i].point.target)
			i++;
		if (i < targets &&
		    (i == count || age[i].point.target > first[i].point.target))
			return refuse_gap(&age[min(i, count - 1)], &first[i]);
		if (i < count)
			return refuse_gap(&first[min(i, targets - 1)], &age[i]);
	}
	if (targets < 2)
		return dpe_bad_line(
			first->line,
			"a range takes at least two targets at each age");
	return 0;
}

int dpe_xbar_cell_make(const struct dpe_columns *file, struct xbar_row *rows,
		       size_t count, const struct dpe_xbar_cell **cell)
{
	const struct table table = { rows, count };
	struct dpe_xbar_cell draft = { .name = file->sheet.path,
				       .count = count };
	struct dpe_xbar_point *points;
	int err;

	qsort(rows, count, sizeof(*rows), by_age_and_target);
	draft.targets = rows_of_age(&table, rows);
	err = check_repeats(&table) ?: check_grid(&table, draft.targets);
	if (err)
		return err;
	draft.points = points = calloc(count, sizeof(*points));
	if (!points)
		return dpe_no_memory();
	for (size_t i = 0; i < count; i++)
		points[i] = rows[i].point;
	*cell = dpe_xbar_cell_copy(&draft);
	free(points);
	if (!*cell)
		return dpe_no_memory();
	dpe_xbar_doubt_table(*cell, file->assumed);
	return 0;
}

static int read_rows(struct dpe_columns *file, struct dpe_buffer *rows)
{
	unsigned int header = file->sheet.line;
	double v[DPE_MAX_NAMED];
	int ret;

	while ((ret = dpe_columns_next(file, v)) > 0) {
		const struct xbar_row row = { { v[0], v[1], v[2], v[3], v[4] },
					      file->sheet.line };

		if (rows->size == XBAR_MAX_POINTS * sizeof(row))
			return dpe_bad_line(
				row.line,
				"a table may have at most %d lines of numbers",
				XBAR_MAX_POINTS);
		if (dpe_buffer_append(rows, &row, sizeof(row)))
			return -ENOMEM;
	}
	if (!ret && !rows->size)
		return dpe_bad_line(header, "no numbers follow the header");
	return ret;
}

int dpe_xbar_cell_read(const char *path, const struct dpe_xbar_cell **cell)
{
	struct dpe_columns file = {
		.wanted = columns,
		.usual =
			"age,target,mean,sigma,read_sigma, of which the first and the last are optional (for raw readings, see dpectl cells --from-readings)",
	};
	struct dpe_buffer rows = {};
	int err = dpe_sheet_open(&file.sheet, path, MAX_MIB);

	if (!err)
		err = dpe_columns_start(&file);
	if (!err)
		err = read_rows(&file, &rows);
	if (!err)
		err = dpe_xbar_cell_make(&file, rows.data,
					 rows.size / sizeof(struct xbar_row),
					 cell);
	dpe_sheet_close(&file.sheet);
	free(rows.data);
	return err;
}
