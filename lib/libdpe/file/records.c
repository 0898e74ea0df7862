// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "comments.h"
#include "records.h"

/* The look-ahead ends at either limit, but has room for a title and a header. */
#define AHEAD_BYTES (1 << 20)
#define AHEAD_MIN_RECORDS 5
/* Comments do not end the look-ahead, so they have a limit of their own. */
#define MARKED_BYTES (8 << 20)
/* Lines that a quoted field may span. */
#define MAX_QUOTED_LINES 16

static int join_lines(struct dpe_records *records, struct dpe_record *record)
{
	struct dpe_buffer *joined = &records->joined;
	int ret = 1;

	joined->size = 0;
	for (int i = 0; ret > 0 && i < MAX_QUOTED_LINES; i++) {
		size_t size = strlen(records->lines.text) + 1;

		if (joined->size + size > DPE_MAX_LINE)
			break;
		if (dpe_buffer_append(joined, records->lines.text, size))
			return -ENOMEM;
		record->text = joined->data;
		if (!dpe_strip_comment(record->text))
			return 1;
		record->text[joined->size - 1] = ' ';
		ret = dpe_lines_next(&records->lines);
	}
	if (ret < 0)
		return ret;
	return dpe_malformed("line %" PRIu64 ": a quote is not closed",
			     record->line);
}

/* Return: 1 if the current line begins a record, or 0 if it cannot be a row. */
static int take_record(struct dpe_records *records, struct dpe_record *record)
{
	char *text = records->lines.text;

	*record = (struct dpe_record){ .line = records->lines.number,
				       .text = text,
				       .marked = dpe_comment_mark(text) };
	if (record->marked) {
		int err = dpe_octave_comment(&records->octave, &records->lines,
					     records->source);

		if (err || records->octave.declared)
			return err;
		dpe_strip_comment(text);
		return dpe_could_be_row(text + strspn(text, " \t"));
	}
	if (dpe_strip_comment(text))
		return join_lines(records, record);
	return !!text[strspn(text, " \t")];
}

static size_t marked_count(const struct dpe_records *records)
{
	return records->marked.size / sizeof(struct dpe_record);
}

static int hold(struct dpe_records *records, struct dpe_record record)
{
	record.text = strdup(record.text);
	if (!record.text)
		return dpe_no_memory();
	if (!record.marked) {
		records->ahead[records->ahead_count++] = record;
	} else if (dpe_buffer_append(&records->marked, &record,
				     sizeof(record))) {
		free(record.text);
		return -ENOMEM;
	}
	return 0;
}

int dpe_records_open(struct dpe_records *records, struct dpe_source *source)
{
	size_t bytes = 0, marked_bytes = 0;
	int ret;

	records->source = source;
	records->lines.stream = source->stream;
	records->lines.advice =
		"expected text, .npy, .npz, .safetensors, Matrix Market or IDX";
	ret = dpe_lines_init(&records->lines);
	while (ret >= 0 && (records->ahead_count < AHEAD_MIN_RECORDS ||
			    (records->ahead_count < DPE_AHEAD_RECORDS &&
			     bytes < AHEAD_BYTES))) {
		struct dpe_record record;

		ret = dpe_lines_next(&records->lines);
		if (ret <= 0 || dpe_mtx_is_banner(records->lines.text))
			return ret;
		if (!records->ahead_count &&
		    dpe_take_sep_line(records->lines.text, &records->delimiter))
			continue;
		ret = take_record(records, &record);
		if (ret <= 0)
			continue;
		if (record.marked && marked_bytes > MARKED_BYTES) {
			records->marked_lost = true;
			continue;
		}
		if (record.marked)
			marked_bytes += sizeof(record) + strlen(record.text);
		else
			bytes += strlen(record.text);
		ret = hold(records, record);
	}
	return ret < 0 ? ret : 0;
}

void dpe_records_free(struct dpe_records *records)
{
	const struct dpe_record *marked = records->marked.data;

	for (size_t i = 0; i < records->ahead_count; i++)
		free(records->ahead[i].text);
	for (size_t i = 0; i < marked_count(records); i++)
		free(marked[i].text);
	free(records->marked.data);
	dpe_lines_free(&records->lines);
	free(records->joined.data);
}

/* Return: the next marked record held, if it is above the record held at @i. */
static const struct dpe_record *marked_above(const struct dpe_records *records,
					     size_t i)
{
	const struct dpe_record *marked = records->marked.data;

	if (records->marked_next == marked_count(records))
		return NULL;
	marked += records->marked_next;
	if (i < records->ahead_count && marked->line > records->ahead[i].line)
		return NULL;
	return marked;
}

void dpe_records_skip(struct dpe_records *records, size_t count)
{
	records->ahead_next = count;
	while (count && marked_above(records, count - 1))
		records->marked_next++;
}

int dpe_records_next(struct dpe_records *records, struct dpe_record *record)
{
	const struct dpe_record *marked = marked_above(records,
						       records->ahead_next);
	int ret;

	if (marked) {
		*record = *marked;
		records->marked_next++;
		return 1;
	}
	if (records->ahead_next < records->ahead_count) {
		*record = records->ahead[records->ahead_next++];
		return 1;
	}
	while ((ret = dpe_lines_next(&records->lines)) > 0) {
		ret = take_record(records, record);
		if (ret)
			break;
	}
	return ret;
}
