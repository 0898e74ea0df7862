/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * The one way to report. A command builds a tree of named values, and
 * report_print() shows it as the command line asked:
 *
 *   JSON  the tree. Keys are public, in lower case with underscores.
 *   text  "key: value" lines, nested objects indented, tables aligned.
 *   CSV   the first table.
 *
 * A table's columns are the keys of its first row.
 */
#ifndef DPECTL_REPORT_H
#define DPECTL_REPORT_H

#include "dpectl/dpectl.h"

struct json_object;

/* --csv, for a command whose report is a table. */
extern const struct cli_option table_options[];

/* Return: whether the report is for people, so that prose may go with it. */
bool report_is_text(void);
bool report_is_csv(void);

struct json_object *report_new(void);

/* Print and free. Write errors are caught when dpectl exits. */
void report_print(struct json_object *report);
void report_write(struct json_object *report, FILE *stream);
void report_free(struct json_object *report);

/* With a NULL @key, these append to a list. A NULL @value is null, or "-". */
void report_string(struct json_object *parent, const char *key,
		   const char *value);
void report_uint(struct json_object *parent, const char *key, uint64_t value);
void report_bool(struct json_object *parent, const char *key, bool value);

/* @value, or null if it is not @known. */
void report_count(struct json_object *parent, const char *key, bool known,
		  uint64_t value);

/* @digits are significant digits. What is not finite is null. */
void report_real(struct json_object *parent, const char *key, double value,
		 int digits);

struct json_object *report_object(struct json_object *parent, const char *key);

/* A list of values, or a table if it gets rows. */
struct json_object *report_list(struct json_object *parent, const char *key);
struct json_object *report_row(struct json_object *table);

/*
 * A JSON list of any length, which waits in a temporary file. Start it zeroed.
 * Write one element's JSON to the stream that each long_list_add() returns.
 */
struct long_list {
	const char *key;
	FILE *spool;
};

FILE *long_list_add(struct long_list *list);
void long_list_free(struct long_list *list);

/* Print and free a JSON report that is not empty, with @count lists after it. */
int report_print_with(struct json_object *report, struct long_list *lists,
		      size_t count);

/* Each counter, under its own name. */
void report_counters(struct json_object *parent,
		     const struct dpe_counters *counters);

#endif /* DPECTL_REPORT_H */
