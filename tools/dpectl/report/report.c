// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <csv.h>
#include <json-c/json.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "text/printable.h"
#include "report.h"

static bool csv;

const struct cli_option table_options[] = {
	OPT_FLAG(0, "csv", &csv, "report as comma-separated values"),
	OPT_END,
};

bool report_is_text(void)
{
	return !globals.json && !csv;
}

bool report_is_csv(void)
{
	return !globals.json && csv;
}

struct json_object *report_new(void)
{
	return must_have(json_object_new_object());
}

void report_free(struct json_object *report)
{
	json_object_put(report);
}

static struct json_object *add(struct json_object *parent, const char *key,
			       struct json_object *value)
{
	if (key ? json_object_object_add(parent, key, value) :
		  json_object_array_add(parent, value))
		must_have(NULL);
	return value;
}

void report_string(struct json_object *parent, const char *key,
		   const char *value)
{
	char *copy = value ? must_have(dpe_to_utf8(value)) : NULL;

	/* It may hold a file's name, and only JSON escapes control characters. */
	if (copy && !globals.json)
		dpe_make_printable(copy);
	add(parent, key, copy ? must_have(json_object_new_string(copy)) : NULL);
	free(copy);
}

void report_uint(struct json_object *parent, const char *key, uint64_t value)
{
	add(parent, key, must_have(json_object_new_uint64(value)));
}

void report_count(struct json_object *parent, const char *key, bool known,
		  uint64_t value)
{
	if (known)
		report_uint(parent, key, value);
	else
		add(parent, key, NULL);
}

void report_bool(struct json_object *parent, const char *key, bool value)
{
	add(parent, key, must_have(json_object_new_boolean(value)));
}

void report_real(struct json_object *parent, const char *key, double value,
		 int digits)
{
	char text[32];

	if (!isfinite(value)) {
		add(parent, key, NULL);
		return;
	}
	snprintf(text, sizeof(text), "%.*g", digits, value);
	add(parent, key, must_have(json_object_new_double_s(value, text)));
}

struct json_object *report_object(struct json_object *parent, const char *key)
{
	return add(parent, key, report_new());
}

struct json_object *report_list(struct json_object *parent, const char *key)
{
	return add(parent, key, must_have(json_object_new_array()));
}

struct json_object *report_row(struct json_object *table)
{
	return report_object(table, NULL);
}

static bool is_object(struct json_object *value)
{
	return json_object_is_type(value, json_type_object);
}

static bool is_list(struct json_object *value)
{
	return json_object_is_type(value, json_type_array);
}

static bool is_table(struct json_object *value)
{
	return is_list(value) && is_object(json_object_array_get_idx(value, 0));
}

static bool is_number(struct json_object *value)
{
	return json_object_is_type(value, json_type_int) ||
	       json_object_is_type(value, json_type_double);
}

static const char *as_text(struct json_object *value)
{
	if (json_object_is_type(value, json_type_boolean))
		return json_object_get_boolean(value) ? "yes" : "no";
	return value ? json_object_get_string(value) : "-";
}

static struct json_object *cell(struct json_object *table, size_t row,
				const char *key)
{
	return json_object_object_get(json_object_array_get_idx(table, row),
				      key);
}

/* Return: a width for printf's "%*s", which is negative for words. */
static int column_width(struct json_object *table, const char *key)
{
	size_t width = strlen(key);
	bool numbers = false;

	for (size_t row = 0; row < json_object_array_length(table); row++) {
		struct json_object *value = cell(table, row, key);

		numbers |= is_number(value);
		if (strlen(as_text(value)) > width)
			width = strlen(as_text(value));
	}
	return numbers ? (int)width : -(int)width;
}

static void write_table(struct json_object *table, int indent, FILE *out)
{
	struct json_object *first = json_object_array_get_idx(table, 0);
	int columns = json_object_object_length(first), col = 0;
	int *widths = xcalloc(columns, sizeof(*widths));
	struct json_object_iter it;

	json_object_object_foreachC(first, it)
		widths[col++] = column_width(table, it.key);
	if (col && widths[col - 1] < 0)
		widths[col - 1] = 0;

	/* Line 0 is the heading. */
	for (size_t line = 0; line <= json_object_array_length(table); line++) {
		col = 0;
		json_object_object_foreachC(first, it) {
			fprintf(out, "%*s%*s", col ? 2 : indent, "",
				widths[col],
				line ? as_text(cell(table, line - 1, it.key)) :
				       it.key);
			col++;
		}
		fputc('\n', out);
	}
	free(widths);
}

static void write_values(struct json_object *value, FILE *out)
{
	if (!is_list(value))
		fprintf(out, " %s", as_text(value));
	else if (!json_object_array_length(value))
		fputs(" none", out);
	else
		for (size_t i = 0; i < json_object_array_length(value); i++)
			fprintf(out, " %s",
				as_text(json_object_array_get_idx(value, i)));
	fputc('\n', out);
}

/* NOLINTNEXTLINE(misc-no-recursion): reports are a few levels deep */
static void write_text(struct json_object *object, int indent, FILE *out)
{
	bool first = true, after_section = false;
	struct json_object_iter it;
	int width = 0;

	json_object_object_foreachC(object, it)
		if ((int)strlen(it.key) > width)
			width = (int)strlen(it.key);

	json_object_object_foreachC(object, it) {
		bool section = is_object(it.val) || is_table(it.val);

		if (!first && (section || after_section))
			fputc('\n', out);
		first = false;
		after_section = section;

		if (is_table(it.val) &&
		    json_object_object_length(object) == 1) {
			write_table(it.val, indent, out);
			continue;
		}
		fprintf(out, "%*s%s:", indent, "", it.key);
		if (section)
			fputc('\n', out);
		else
			fprintf(out, "%*s", width - (int)strlen(it.key), "");

		if (is_object(it.val))
			write_text(it.val, indent + 2, out);
		else if (section)
			write_table(it.val, indent + 2, out);
		else
			write_values(it.val, out);
	}
}

/* A spreadsheet would run words that start as a formula does. An apostrophe stops it. */
static void write_csv_field(const char *text, bool words, FILE *out)
{
	const char *start = text ? text + strspn(text, " ") : "";
	char *field = xasprintf(
		"%s%s", words && *start && strchr("=+-@", *start) ? "'" : "",
		text ?: "");

	if (strpbrk(field, ",\"\r\n"))
		csv_fwrite(out, field, strlen(field));
	else
		fputs(field, out);
	free(field);
}

static void write_csv_table(struct json_object *table, FILE *out)
{
	struct json_object *first = json_object_array_get_idx(table, 0);
	struct json_object_iter it;

	for (size_t line = 0; line <= json_object_array_length(table); line++) {
		const char *separator = "";

		json_object_object_foreachC(first, it) {
			struct json_object *value =
				line ? cell(table, line - 1, it.key) : NULL;

			fputs(separator, out);
			separator = ",";
			write_csv_field(line ? json_object_get_string(value) :
					       it.key,
					!is_number(value), out);
		}
		fputc('\n', out);
	}
}

static void write_csv(struct json_object *report, FILE *out)
{
	struct json_object_iter it;

	json_object_object_foreachC(report, it) {
		if (is_table(it.val)) {
			write_csv_table(it.val, out);
			return;
		}
	}
}

static const char *as_json(struct json_object *report)
{
	int flags = JSON_C_TO_STRING_SPACED | JSON_C_TO_STRING_NOSLASHESCAPE;

	return must_have((void *)json_object_to_json_string_ext(report, flags));
}

void report_write(struct json_object *report, FILE *stream)
{
	progress_end();
	if (globals.json)
		fprintf(stream, "%s\n", as_json(report));
	else if (csv)
		write_csv(report, stream);
	else
		write_text(report, 0, stream);
	report_free(report);
}

void report_print(struct json_object *report)
{
	report_write(report, stdout);
}

static FILE *open_spool(void)
{
	char *path = xasprintf("%s/dpectl-XXXXXX",
			       getenv("TMPDIR") ?: P_tmpdir);
	int fd = mkstemp(path);

	if (fd < 0)
		exit(fail("cannot create %s: %m; set TMPDIR", path));
	unlink(path);
	free(path);
	return must_have(fdopen(fd, "w+"));
}

FILE *long_list_add(struct long_list *list)
{
	if (list->spool)
		fputs(", ", list->spool);
	else
		list->spool = open_spool();
	return list->spool;
}

void long_list_free(struct long_list *list)
{
	if (list->spool)
		fclose(list->spool);
	list->spool = NULL;
}

static bool print_long_list(const struct long_list *list)
{
	char buffer[BUFSIZ];
	size_t length;

	printf(", \"%s\": [ ", list->key);
	while (list->spool &&
	       (length = fread(buffer, 1, sizeof(buffer), list->spool)))
		fwrite(buffer, 1, length, stdout);
	fputs(list->spool ? " ]" : "]", stdout);
	return !list->spool || !ferror(list->spool);
}

int report_print_with(struct json_object *report, struct long_list *lists,
		      size_t count)
{
	const char *text = as_json(report);
	bool whole = true;

	progress_end();
	for (size_t i = 0; i < count; i++)
		if (lists[i].spool && (ferror(lists[i].spool) ||
				       fseek(lists[i].spool, 0, SEEK_SET)))
			whole = false;

	if (whole)
		fwrite(text, 1, strlen(text) - strlen(" }"), stdout);
	for (size_t i = 0; whole && i < count; i++)
		whole = print_long_list(&lists[i]);
	report_free(report);
	if (!whole)
		return fail(
			"cannot keep the report in a temporary file: %m; set TMPDIR");
	puts(" }");
	return EXIT_DONE;
}
