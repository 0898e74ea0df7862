// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "libdpe.h"
#include "libdpe/error.h"
#include "scratch.h"
#include "stream.h"

static uint64_t bytes_left(const struct dpe_stream *stream)
{
	if (stream->position > stream->bound)
		return 0;
	return stream->bound - stream->position;
}

int dpe_stream_claim(const struct dpe_stream *stream, uint64_t size)
{
	if (size <= bytes_left(stream))
		return 0;
	return dpe_fail(-EINVAL,
			"truncated: the header calls for %" PRIu64
			" more bytes, and at most %" PRIu64 " follow",
			size, bytes_left(stream));
}

static int seek_forward(struct dpe_stream *stream, uint64_t size)
{
	int err = dpe_stream_claim(stream, size);

	if (err)
		return err;
	stream->position += size;
	stream->start = stream->end;
	stream->ended = false;
	if (lseek(stream->fd, (off_t)(stream->origin + stream->position),
		  SEEK_SET) < 0)
		return dpe_fail_errno(NULL);
	return 0;
}

int dpe_stream_read(struct dpe_stream *stream, void *data, uint64_t size)
{
	char *next = data;

	if (!data && stream->fd >= 0)
		return seek_forward(stream, size);
	while (size) {
		const unsigned char *bytes;
		ssize_t part = dpe_stream_peek(stream, 1, &bytes);

		if (part < 0)
			return (int)part;
		if (!part)
			return dpe_fail(-EINVAL,
					"truncated after %" PRIu64 " bytes",
					stream->position);
		if ((uint64_t)part > size)
			part = (ssize_t)size;
		if (next)
			next = mempcpy(next, bytes, part);
		dpe_stream_consume(stream, part);
		size -= part;
	}
	return 0;
}

/* Consume the rest, and write it to @fd unless that is -1. */
static int64_t pour(struct dpe_stream *stream, int fd)
{
	const unsigned char *bytes;
	int64_t total = 0;
	ssize_t part;

	while ((part = dpe_stream_peek(stream, 1, &bytes)) > 0) {
		int err = fd < 0 ? 0 : dpe_scratch_write(fd, bytes, part);

		if (err)
			return err;
		dpe_stream_consume(stream, part);
		total += part;
	}
	return part < 0 ? part : total;
}

int64_t dpe_stream_drain(struct dpe_stream *stream)
{
	return stream->fd < 0 ? pour(stream, -1) : (int64_t)bytes_left(stream);
}

int dpe_stream_make_seekable(struct dpe_stream **stream)
{
	struct dpe_stream *copy;
	int64_t size;
	int fd, err;

	if ((*stream)->fd >= 0)
		return 0;
	fd = dpe_scratch_open();
	if (fd < 0)
		return fd;
	size = pour(*stream, fd);
	if (size < 0) {
		close(fd);
		return (int)size;
	}
	lseek(fd, 0, SEEK_SET);
	err = dpe_stream_open(fd, &copy);
	if (err)
		return err;
	copy->fd = fd;
	copy->bound = size;
	(*stream)->release(*stream);
	*stream = copy;
	return 0;
}
