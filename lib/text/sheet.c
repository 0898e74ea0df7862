// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <fcntl.h>

#include "lines.h"
#include "sheet.h"

static void make_plain(char *text)
{
	static const char *const swaps[][2] = {
		{ "\u00a0", " " },  { "\u2009", " " },	{ "\u202f", " " },
		{ "\u201c", "\"" }, { "\u201d", "\"" }, { "\u2019", "'" },
		{ "\u00b5", "u" },  { "\u03bc", "u" },	{ "\u2212", "-" },
		{ "\u2013", "-" },  { "\ufeff", "" },	{ "\x1a", "" },
	};
	const size_t count = sizeof(swaps) / sizeof(*swaps);
	char *out = text;

	while (*text) {
		size_t i = *text >= ' ' && *text <= '~' ? count : 0;

		while (i < count &&
		       strncmp(text, swaps[i][0], strlen(swaps[i][0])) != 0)
			i++;
		if (i < count) {
			out = mempcpy(out, swaps[i][1], strlen(swaps[i][1]));
			text += strlen(swaps[i][0]);
		} else {
			*out++ = *text++;
		}
	}
	*out = '\0';
}

static int load(struct dpe_sheet *sheet, struct dpe_lines *lines,
		unsigned int max_mib)
{
	const struct dpe_stream *stream = lines->stream;
	int ret = dpe_lines_init(lines);

	while (!ret) {
		/* A pipe's size shows only as it is read. */
		if ((stream->fd < 0 ? stream->position : stream->bound) >
		    (uint64_t)max_mib << 20)
			return dpe_malformed("it may have at most %u MiB",
					     max_mib);
		ret = dpe_lines_next(lines);
		if (ret <= 0)
			return ret ?: dpe_buffer_append(&sheet->text, "", 1);
		make_plain(lines->text);
		ret = dpe_buffer_append(&sheet->text, lines->text, strlen(lines->text)) ?:
			      dpe_buffer_append(&sheet->text, "\n", 1);
	}
	return ret;
}

int dpe_sheet_open(struct dpe_sheet *sheet, const char *path,
		   unsigned int max_mib)
{
	struct dpe_lines lines = {
		.any_controls = true,
		.advice = "this is not text, so save it as CSV"
	};
	int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
	int err = fd < 0 ? dpe_fail_errno(NULL) :
			   dpe_stream_open(fd, &lines.stream);

	if (!lines.stream)
		return err;
	err = load(sheet, &lines, max_mib);
	lines.stream->release(lines.stream);
	dpe_lines_free(&lines);
	sheet->record = sheet->next = sheet->text.data;
	sheet->line = 1;
	sheet->path = path;
	return err;
}

void dpe_sheet_close(struct dpe_sheet *sheet)
{
	dpe_fields_free(&sheet->fields);
	free(sheet->text.data);
}

bool dpe_sheet_next(struct dpe_sheet *sheet)
{
	const char *at = sheet->next + strspn(sheet->next, "\n");

	while (sheet->record < at)
		sheet->line += *sheet->record++ == '\n';
	sheet->next = strchrnul(at, '\n');
	at += strspn(at, " \t");
	sheet->comment = 0;
	sheet->hashed = *at == '#';
	if (*at == '#' || *at == '%' || !strncmp(at, "//", 2))
		sheet->comment = at + strspn(at, "#%/") - sheet->record;
	return *sheet->record;
}

int dpe_sheet_take(struct dpe_sheet *sheet)
{
	sheet->next = sheet->fields.end;
	if (sheet->fields.unclosed)
		return dpe_bad_line(sheet->line, "a quote is never closed");
	return 0;
}
