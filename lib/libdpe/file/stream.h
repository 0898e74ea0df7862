/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* What binary and compressed files need of a stream. */
#ifndef DPE_FILE_STREAM_H
#define DPE_FILE_STREAM_H

#include "text/stream.h"

/* Deflate cannot expand a byte to more than this. */
#define DPE_DEFLATE_RATIO 1032

/* Replace @stream, which is gzipped, by its contents. */
int dpe_stream_gunzip(struct dpe_stream **stream);

/* Give @stream an fd, by moving the rest to a temporary file if it has none. */
int dpe_stream_make_seekable(struct dpe_stream **stream);

/* Read exactly @size bytes, or skip them if @data is NULL. */
int dpe_stream_read(struct dpe_stream *stream, void *data, uint64_t size);

/* Refuse a header that promises @size more bytes, if they cannot be there. */
int dpe_stream_claim(const struct dpe_stream *stream, uint64_t size);

/* Go to the end, which tests any checksum. Return: the bytes passed over. */
int64_t dpe_stream_drain(struct dpe_stream *stream);

#endif /* DPE_FILE_STREAM_H */
