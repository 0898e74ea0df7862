/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The records of delimited text, the first of which are held back. */
#ifndef DPE_FILE_RECORDS_H
#define DPE_FILE_RECORDS_H

#include "layout.h"
#include "text/lines.h"
#include "octave.h"

#define DPE_AHEAD_RECORDS 200

/**
 * struct dpe_records - lines as records
 * @source: the file
 * @lines: its lines
 * @octave: what its comments declare
 * @delimiter: what a "sep=" line declares, or 0
 * @ahead: the first records that have no comment mark
 * @ahead_count: their number
 * @ahead_next: the first of them that was not handed out or skipped
 * @marked: the struct dpe_record among them that have a mark and could be rows
 * @marked_next: the same for those
 * @marked_lost: there were too many of those to hold them all
 * @joined: a record of several lines
 */
struct dpe_records {
	struct dpe_source *source;
	struct dpe_lines lines;
	struct dpe_octave octave;
	char delimiter;
	struct dpe_record ahead[DPE_AHEAD_RECORDS];
	size_t ahead_count;
	size_t ahead_next;
	struct dpe_buffer marked;
	size_t marked_next;
	bool marked_lost;
	struct dpe_buffer joined;
};

/*
 * Read ahead, into zeroed @records; free them even on failure. Return: 1 on
 * meeting a Matrix Market banner, which looks like a comment.
 */
int dpe_records_open(struct dpe_records *records, struct dpe_source *source);
void dpe_records_free(struct dpe_records *records);

/* Pass over the first @count of those held, and the comments above the last. */
void dpe_records_skip(struct dpe_records *records, size_t count);

/* Return: 1, or 0 at the end. */
int dpe_records_next(struct dpe_records *records, struct dpe_record *record);

#endif /* DPE_FILE_RECORDS_H */
