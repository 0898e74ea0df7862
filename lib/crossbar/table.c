// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* A user's table of a cell: its columns, and the grid that its lines fill. */
#include "dpe_port.h"

#include "cell.h"
#include "text/columns.h"

#define MAX_POINTS 65536
#define MAX_MIB 16

enum column {
	AGE,
	TARGET,
	MEAN,
	SIGMA,
	READ_SIGMA,
	COLUMNS
};

static const struct dpe_column columns[COLUMNS] = {
	{ "age", "s sec seconds", false },
	{ "target", "uS microsiemens", false },
	{ "mean", "uS microsiemens", true },
	{ "sigma", "uS microsiemens", false },
	{ "read_sigma", "uS microsiemens", false },
};

struct row {
	double values[COLUMNS];
	u32 line;
};

struct table {
	struct row *rows;
	size_t count;
};

static int by_age_and_line(const void *first, const void *second)
{
	const struct row *a = first, *b = second;

	if (a->values[AGE] != b->values[AGE])
		return a->values[AGE] < b->values[AGE] ? -1 : 1;
	return (a->line > b->line) - (a->line < b->line);
}

static int check_order(const struct table *table)
{
	for (size_t i = 1; i < table->count; i++) {
		const struct row *row = &table->rows[i], *before = row - 1;

		if (row->values[AGE] == before->values[AGE] &&
		    row->values[TARGET] <= before->values[TARGET])
			return dpe_bad_line(
				row->line,
				"target %.10g is out of order; at age %.10g it must be above the %.10g of line %u",
				row->values[TARGET], row->values[AGE],
				before->values[TARGET], before->line);
	}
	return 0;
}

/* Return: how many rows from @first on have its age. */
static size_t rows_of_age(const struct table *table, const struct row *first)
{
	const struct row *row = first, *end = table->rows + table->count;

	while (row < end && row->values[AGE] == first->values[AGE])
		row++;
	return row - first;
}

/* The age of @near has no row like @model. */
static int refuse_gap(const struct row *near, const struct row *model)
{
	return dpe_bad_line(
		near->line,
		"a gap in the grid; age %.10g lacks the target %.15g, which age %.10g has in line %u",
		near->values[AGE], model->values[TARGET], model->values[AGE],
		model->line);
}

/* Every age must have the @targets of the first. */
static int check_grid(const struct table *table, size_t targets)
{
	const struct row *first = table->rows, *end = first + table->count;

	for (const struct row *age = first; age < end; age += targets) {
		size_t count = rows_of_age(table, age), i = 0;

		while (i < min(count, targets) &&
		       age[i].values[TARGET] == first[i].values[TARGET])
			i++;
		if (i < targets &&
		    (i == count ||
		     age[i].values[TARGET] > first[i].values[TARGET]))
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

static int make_cell(const struct table *table, const char *name,
		     size_t targets, const struct dpe_xbar_cell **cell)
{
	struct dpe_xbar_point *points = calloc(table->count, sizeof(*points));

	if (!points)
		return dpe_no_memory();
	for (size_t i = 0; i < table->count; i++) {
		const double *v = table->rows[i].values;

		points[i] = (struct dpe_xbar_point){ v[AGE], v[TARGET], v[MEAN],
						     v[SIGMA], v[READ_SIGMA] };
	}
	*cell = dpe_xbar_cell_copy(&(struct dpe_xbar_cell){
		.name = name,
		.targets = targets,
		.count = table->count,
		.points = points,
	});
	free(points);
	return *cell ? 0 : dpe_no_memory();
}

static int read_rows(struct dpe_columns *file, struct dpe_buffer *rows)
{
	struct row row = { .line = file->sheet.line };
	int ret;

	while ((ret = dpe_columns_next(file, row.values)) > 0) {
		row.line = file->sheet.line;
		if (rows->size == MAX_POINTS * sizeof(row))
			return dpe_bad_line(
				row.line,
				"a table may have at most %d lines of numbers",
				MAX_POINTS);
		if (dpe_buffer_append(rows, &row, sizeof(row)))
			return -ENOMEM;
	}
	if (!ret && !rows->size)
		return dpe_bad_line(row.line, "no numbers follow the header");
	return ret;
}

int dpe_xbar_cell_read(const char *path, const struct dpe_xbar_cell **cell)
{
	struct dpe_columns file = {
		.wanted = columns, .usual = "age,target,mean,sigma,read_sigma"
	};
	struct dpe_buffer rows = {};
	int err = dpe_sheet_open(&file.sheet, path, MAX_MIB) ?:
			  dpe_columns_start(&file)	     ?:
			  read_rows(&file, &rows);

	if (!err) {
		struct table table = { rows.data,
				       rows.size / sizeof(struct row) };
		size_t targets;

		qsort(table.rows, table.count, sizeof(struct row),
		      by_age_and_line);
		targets = rows_of_age(&table, table.rows);
		err = check_order(&table)		  ?:
			      check_grid(&table, targets) ?:
			      make_cell(&table, path, targets, cell);
	}
	dpe_sheet_close(&file.sheet);
	free(rows.data);
	return err;
}
