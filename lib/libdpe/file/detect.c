// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* From FILE:NAME to a source: find the file, and tell its format by content. */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "scratch.h"
#include "source.h"

#define HEAD_BYTES 16
/* A download is sometimes gzipped again on its way. */
#define MAX_GZIP_LAYERS 2

struct head {
	const unsigned char *bytes;
	size_t size;
};

static bool starts_with(const struct head *head, const char *magic)
{
	return head->size >= strlen(magic) &&
	       !memcmp(head->bytes, magic, strlen(magic));
}

static bool is_idx(const struct head *head)
{
	return head->size >= 4 && !head->bytes[0] && !head->bytes[1] &&
	       head->bytes[2] >= 0x08 && head->bytes[2] <= 0x0e &&
	       head->bytes[3];
}

/* There is no magic number: eight bytes of length, which are no text, then JSON. */
static bool is_safetensors(const struct head *head)
{
	const unsigned char *bytes = head->bytes;

	if (head->size < 10 || bytes[8] != '{' || !bytes[9] ||
	    !strchr("\"} \t\r\n", bytes[9]))
		return false;
	if (is_idx(head) || starts_with(head, "\x93NUMPY"))
		return false;
	return memchr(bytes, 0, 8) || memchr(bytes, 0xff, 8);
}

static bool is_pickle(const struct head *head)
{
	static const char *const starts[] = {
		"\x80\x02",  "\x80\x03", "\x80\x04", "\x80\x05", "cnumpy.",
		"ccopy_reg", "(lp0\n",	 "(dp0\n",   "]q",	 "}q",
	};

	for (size_t i = 0; i < sizeof(starts) / sizeof(*starts); i++)
		if (starts_with(head, starts[i]))
			return true;
	return false;
}

static int refuse_foreign(const struct head *head)
{
	static const char *const formats[][2] = {
		{ "\x89HDF", "an HDF5 file; export the array as .npy" },
		{ "MATLAB 5.0 MAT", "a MATLAB file; export the array as .csv" },
		{ "MATLAB 7.3 MAT", "a MATLAB file; export the array as .csv" },
		{ "\xd0\xcf\x11\xe0", "a spreadsheet; save it as .csv" },
		{ "PAR1\x15", "a Parquet file; export the table as .csv" },
		{ "\xfd\x37zXZ", "packed with xz; unpack it first" },
		{ "BZh91AY", "packed with bzip2; unpack it first" },
		{ "\x28\xb5\x2f\xfd", "packed with zstd; unpack it first" },
		{ "version https://",
		  "a Git LFS pointer; fetch the data with git lfs pull" },
	};

	for (size_t i = 0; i < sizeof(formats) / sizeof(*formats); i++)
		if (starts_with(head, formats[i][0]))
			return dpe_malformed("is %s", formats[i][1]);
	return is_pickle(head) ? dpe_refuse_pickle() : 0;
}

static int open_format(struct dpe_source *source, const struct head *head)
{
	int err;

	if (!head->size)
		return dpe_malformed("is empty");
	if (is_safetensors(head))
		return dpe_safetensors_open(source);
	if (starts_with(head, "PK\3\4") || starts_with(head, "PK\5\6"))
		return dpe_npz_open(source);
	err = refuse_foreign(head);
	if (err)
		return err;
	if (source->member)
		return dpe_malformed(
			"only .npz and .safetensors files have named arrays");
	if (starts_with(head, "\x93NUM"))
		return dpe_npy_open(source);
	return is_idx(head) ? dpe_idx_open(source) : dpe_text_open(source);
}

static int open_stream(struct dpe_source *source)
{
	for (int layers = 0;; layers++) {
		struct head head;
		ssize_t size;
		int err;

		size = dpe_stream_peek(source->stream, HEAD_BYTES, &head.bytes);
		if (size < 0)
			return (int)size;
		head.size = size;
		if (!starts_with(&head, "\x1f\x8b") || is_safetensors(&head) ||
		    layers == MAX_GZIP_LAYERS)
			return open_format(source, &head);
		err = dpe_stream_gunzip(&source->stream);
		if (err)
			return err;
	}
}

static int open_path(const char *path)
{
	if (!strcmp(path, "-"))
		return fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0);
	return open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
}

/* Both a path and a name can hold colons, so see which part is a file. */
static int open_spec(struct dpe_source *source)
{
	char *colon = source->name;
	int fd = open_path(source->name);

	while (fd < 0 &&
	       (errno == ENOENT || errno == ENOTDIR || errno == ENAMETOOLONG)) {
		colon = strchr(colon, ':');
		if (!colon)
			break;
		*colon = '\0';
		fd = open_path(source->name);
		*colon++ = ':';
		source->member = colon;
	}
	return fd < 0 ? dpe_fail_errno(NULL) : fd;
}

int dpe_source_open(struct dpe_source *source, const char *spec)
{
	int fd, err;

	source->name = strdup(spec);
	if (!source->name)
		return dpe_no_memory();
	fd = open_spec(source);
	if (!strcmp(spec, "-")) {
		free(source->name);
		source->name = strdup("standard input");
	}
	if (fd < 0)
		return fd;
	err = dpe_stream_open(fd, &source->stream);
	if (err)
		return err;
	return source->name ? open_stream(source) : dpe_no_memory();
}

void dpe_source_close(struct dpe_source *source)
{
	if (source->release)
		source->release(source->state);
	if (source->stream)
		source->stream->release(source->stream);
	free(source->name);
}
