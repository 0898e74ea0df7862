// SPDX-License-Identifier: GPL-2.0-only OR MIT
#define ZLIB_CONST
#include <errno.h>
#include <stdlib.h>
#include <zlib.h>

#include "libdpe/error.h"
#include "stream.h"

/* Asks zlib for the gzip wrapper and the largest window. */
#define GZIP_WINDOW (16 + MAX_WBITS)

struct gzip_stream {
	struct dpe_stream stream;
	struct dpe_stream *packed;
	z_stream zlib;
	bool in_member;
};

/* Return: the bytes that zlib used of the @size at @bytes. */
static ssize_t inflate_some(struct gzip_stream *gzip,
			    const unsigned char *bytes, size_t size)
{
	z_stream *zlib = &gzip->zlib;
	int status;

	/* Members may follow each other, and zeros may pad the last. */
	if (!gzip->in_member && !*bytes)
		return 1;
	zlib->next_in = bytes;
	zlib->avail_in = size;
	status = inflate(zlib, Z_NO_FLUSH);
	if (status == Z_MEM_ERROR)
		return dpe_no_memory();
	if (status != Z_OK && status != Z_STREAM_END)
		return dpe_fail(-EINVAL, "damaged gzip data: %s",
				zlib->msg ? zlib->msg : zError(status));
	gzip->in_member = status == Z_OK;
	if (!gzip->in_member)
		inflateReset(zlib);
	return (ssize_t)(size - zlib->avail_in);
}

static ssize_t gzip_pull(struct dpe_stream *stream, void *data, size_t size)
{
	struct gzip_stream *gzip = (struct gzip_stream *)stream;

	gzip->zlib.next_out = data;
	gzip->zlib.avail_out = size;
	while (gzip->zlib.avail_out == size) {
		const unsigned char *bytes;
		ssize_t part = dpe_stream_peek(gzip->packed, 1, &bytes);

		if (!part && gzip->in_member)
			return dpe_fail(-EINVAL, "truncated gzip data");
		if (part <= 0)
			return part;
		part = inflate_some(gzip, bytes, part);
		if (part < 0)
			return part;
		dpe_stream_consume(gzip->packed, part);
	}
	return (ssize_t)(size - gzip->zlib.avail_out);
}

static void gzip_release(struct dpe_stream *stream)
{
	struct gzip_stream *gzip = (struct gzip_stream *)stream;

	inflateEnd(&gzip->zlib);
	gzip->packed->release(gzip->packed);
	free(gzip);
}

int dpe_stream_gunzip(struct dpe_stream **stream)
{
	struct gzip_stream *gzip = calloc(1, sizeof(*gzip));

	if (!gzip || inflateInit2(&gzip->zlib, GZIP_WINDOW) != Z_OK) {
		free(gzip);
		return dpe_no_memory();
	}
	gzip->packed = *stream;
	gzip->stream.pull = gzip_pull;
	gzip->stream.release = gzip_release;
	gzip->stream.fd = -1;
	if (__builtin_mul_overflow(gzip->packed->bound, DPE_DEFLATE_RATIO,
				   &gzip->stream.bound))
		gzip->stream.bound = DPE_STREAM_UNBOUNDED;
	*stream = &gzip->stream;
	return 0;
}
