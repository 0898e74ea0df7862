/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * What the formats have in common: each turns a stream into a source of rows.
 * Their messages leave out the file's name, which the reader puts in front.
 */
#ifndef DPE_FILE_SOURCE_H
#define DPE_FILE_SOURCE_H

#include <errno.h>
#include <inttypes.h>

#include "element.h"
#include "libdpe-file.h"
#include "libdpe/error.h"
#include "text/printable.h"
#include "stream.h"

/* As in NumPy. */
#define DPE_MAX_DIMS 32
/* Limit on rows, which keeps offsets in bytes below 2^63. */
#define DPE_MAX_FILE_ROWS (1ULL << 39)

struct dpe_shape {
	unsigned int dims;
	uint64_t length[DPE_MAX_DIMS];
};

/**
 * struct dpe_source - an open file
 * @name: what to call it in messages
 * @spec: the caller's FILE or FILE:NAME
 * @member: the NAME of FILE:NAME, or NULL
 * @options: the caller's
 * @whole: all rows will be in memory at once
 * @stream: its bytes
 * @element: the type of its numbers
 * @rows: its rows, or -1 if only reading will tell
 * @cols: elements in each
 * @line: line of the latest row if that has one, else 0
 * @skipped_cols: fields on that line before the row
 * @nan_is_erasure: a NaN in a row stands for the word x
 * @notices: notices given so far
 * @next: point @row at the next row, aligned and in the CPU's byte order, and
 *	return 1; or check the rest of the file and return 0
 * @release: free @state, however little of it is set up
 * @state: the format's own
 */
struct dpe_source {
	char *name;
	char *spec;
	const char *member;
	struct dpe_read_options options;
	bool whole;
	struct dpe_stream *stream;
	enum dpe_element element;
	int64_t rows;
	size_t cols;
	uint64_t line;
	size_t skipped_cols;
	bool nan_is_erasure;
	unsigned int notices;
	int (*next)(struct dpe_source *source, const void **row);
	void (*release)(void *state);
	void *state;
};

/* Set up a zeroed source that has its options. Close it even on failure. */
int dpe_source_open(struct dpe_source *source, const char *spec);
void dpe_source_close(struct dpe_source *source);

/* Set rows and cols from an array's shape, or refuse it. */
int dpe_source_set_shape(struct dpe_source *source,
			 const struct dpe_shape *shape);

/*
 * Fail unless @size bytes and some more could be allocated now. json-c 0.16 and
 * libarchive 3.6 can crash, or blame the file, when an allocation of theirs fails.
 */
int dpe_check_memory(size_t size);

void dpe_source_notice(struct dpe_source *source, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/**
 * struct dpe_dense - an array that lies in a stream, element after element
 * @shape: its shape
 * @element: the type of its numbers
 * @big_endian: their byte order
 * @by_column: the first index runs fastest, as in Fortran
 * @ends_file: bytes after the array and @tail mean damage, not just a notice
 * @tail: the bytes that must follow it
 */
struct dpe_dense {
	struct dpe_shape shape;
	enum dpe_element element;
	bool big_endian;
	bool by_column;
	bool ends_file;
	uint64_t tail;
};

/* Take rows from an array that starts at the stream's position. */
int dpe_dense_open(struct dpe_source *source, const struct dpe_dense *array);

struct dpe_lines;

int dpe_npy_open(struct dpe_source *source);
int dpe_npz_open(struct dpe_source *source);
int dpe_safetensors_open(struct dpe_source *source);
int dpe_idx_open(struct dpe_source *source);
int dpe_text_open(struct dpe_source *source);

bool dpe_mtx_is_banner(const char *line);
/* The banner is the current line. */
int dpe_mtx_open(struct dpe_source *source, struct dpe_lines *lines);

#endif /* DPE_FILE_SOURCE_H */
