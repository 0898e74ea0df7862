/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Buffered bytes from a file, a pipe, a gzip stream or an archive's member. */
#ifndef DPE_TEXT_STREAM_H
#define DPE_TEXT_STREAM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#define DPE_STREAM_BUFFER 65536
#define DPE_STREAM_UNBOUNDED UINT64_MAX

/**
 * struct dpe_stream - bytes that are read once, in order
 * @pull: get up to @size further bytes; 0 at the end
 * @release: free the stream and all that it reads from
 * @fd: a regular file that holds the bytes as they are, or -1
 * @origin: offset of the first byte in @fd
 * @position: bytes consumed
 * @bound: there are no more bytes than this in all
 * @ended: @pull has returned 0
 * @start: first unconsumed byte in @buffer
 * @end: first free byte in @buffer
 * @buffer: bytes pulled ahead
 */
struct dpe_stream {
	ssize_t (*pull)(struct dpe_stream *stream, void *data, size_t size);
	void (*release)(struct dpe_stream *stream);
	int fd;
	uint64_t origin;
	uint64_t position;
	uint64_t bound;
	bool ended;
	size_t start;
	size_t end;
	unsigned char buffer[DPE_STREAM_BUFFER];
};

/* Read from @fd, which is closed with the stream or on failure. */
int dpe_stream_open(int fd, struct dpe_stream **stream);

/* Return: the bytes at @data, which are at least @want unless the end is near. */
ssize_t dpe_stream_peek(struct dpe_stream *stream, size_t want,
			const unsigned char **data);

static inline void dpe_stream_consume(struct dpe_stream *stream, size_t size)
{
	stream->start += size;
	stream->position += size;
}

#endif /* DPE_TEXT_STREAM_H */
