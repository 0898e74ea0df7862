// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "error.h"
#include "stream.h"

struct file_stream {
	struct dpe_stream stream;
	int fd;
};

static ssize_t file_pull(struct dpe_stream *stream, void *data, size_t size)
{
	struct file_stream *file = (struct file_stream *)stream;
	struct pollfd input = { .fd = file->fd, .events = POLLIN };

	for (;;) {
		ssize_t done = read(file->fd, data, size);

		if (done >= 0)
			return done;
		if (errno == EAGAIN)
			poll(&input, 1, -1);
		else if (errno != EINTR)
			return dpe_fail_errno(NULL);
	}
}

static void file_release(struct dpe_stream *stream)
{
	close(((struct file_stream *)stream)->fd);
	free(stream);
}

int dpe_stream_open(int fd, struct dpe_stream **stream)
{
	struct file_stream *file = calloc(1, sizeof(*file));
	off_t origin = lseek(fd, 0, SEEK_CUR);
	struct stat st;

	if (!file) {
		close(fd);
		return dpe_no_memory();
	}
	file->fd = fd;
	file->stream.pull = file_pull;
	file->stream.release = file_release;
	file->stream.fd = -1;
	file->stream.bound = DPE_STREAM_UNBOUNDED;
	/* Files in /proc are regular and claim to be empty. */
	if (!fstat(fd, &st) && S_ISREG(st.st_mode) && origin >= 0 &&
	    st.st_size > origin) {
		file->stream.fd = fd;
		file->stream.origin = origin;
		file->stream.bound = st.st_size - origin;
	}
	*stream = &file->stream;
	return 0;
}

ssize_t dpe_stream_peek(struct dpe_stream *stream, size_t want,
			const unsigned char **data)
{
	while (stream->end - stream->start < want && !stream->ended) {
		ssize_t done;

		stream->end -= stream->start;
		memmove(stream->buffer, stream->buffer + stream->start,
			stream->end);
		stream->start = 0;
		done = stream->pull(stream, stream->buffer + stream->end,
				    sizeof(stream->buffer) - stream->end);
		if (done < 0)
			return done;
		stream->end += done;
		stream->ended = !done;
	}
	*data = stream->buffer + stream->start;
	return (ssize_t)(stream->end - stream->start);
}
