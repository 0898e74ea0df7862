// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Seeded round trips through matrix files, and outputs that are whole or absent. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>
#include <zlib.h>

#include "libdpe-file.h"
#include "unit.h"

#define ROUNDS 12
#define MAX_SIDE 20

static const int64_t pair[] = { 1, -2 };

/* Each test runs in an empty directory. */
static int enter_directory(void **state)
{
	char *path;

	if (asprintf(&path, "%s/dpe-XXXXXX", getenv("TMPDIR") ?: "/tmp") < 0)
		return -1;
	*state = path;
	return !mkdtemp(path) || chdir(path);
}

static int count_files(int remove)
{
	DIR *dir = opendir(".");
	struct dirent *entry;
	int count = 0;

	assert_non_null(dir);
	while ((entry = readdir(dir))) {
		if (!strcmp(entry->d_name, ".") || !strcmp(entry->d_name, ".."))
			continue;
		count++;
		if (remove)
			unlink(entry->d_name);
	}
	closedir(dir);
	return count;
}

static int leave_directory(void **state)
{
	int err;

	count_files(1);
	err = chdir("/") || rmdir(*state);
	free(*state);
	return err;
}

static int save(const char *path, const int64_t *data, size_t rows, size_t cols)
{
	struct dpe_writer *writer;
	int err = dpe_writer_open(path, cols, 0, &writer);

	if (!err)
		err = dpe_writer_append(writer, data, rows);
	if (!err)
		err = dpe_writer_commit(writer);
	dpe_writer_close(writer);
	return err;
}

static void expect_text(int fd, const char *expected)
{
	char text[64] = "";

	assert_true(read(fd, text, sizeof(text) - 1) >= 0);
	assert_string_equal(text, expected);
	close(fd);
}

static void expect_rows(const char *path, const int64_t *data, size_t rows,
			size_t cols, size_t batch_rows)
{
	const struct dpe_read_options options = {
		.size = sizeof(options),
		.flags = DPE_READ_VECTORS | DPE_READ_INT64,
	};
	struct dpe_reader *reader;
	struct dpe_array batch;
	size_t done = 0;
	int ret;

	assert_int_equal(dpe_reader_open(path, &options, &reader), 0);
	while ((ret = dpe_reader_next(reader, batch_rows, &batch)) > 0) {
		assert_int_equal(batch.cols, cols);
		assert_in_range(done + ret, 1, rows);
		assert_memory_equal(batch.data, data + done * cols,
				    ret * cols * sizeof(*data));
		done += ret;
	}
	assert_int_equal(ret, 0);
	assert_int_equal(done, rows);
	assert_int_equal(dpe_reader_rows(reader), rows);
	dpe_reader_close(reader);
}

static int64_t *random_matrix(uint64_t *seed, size_t count, int bits)
{
	int64_t *data = calloc(count, sizeof(*data));

	assert_non_null(data);
	for (size_t i = 0; i < count; i++)
		data[i] = unit_between(seed, -(1LL << (bits - 1)),
				       (1LL << (bits - 1)) - 1);
	return data;
}

static void written_files_read_back(void **state)
{
	static const char *const paths[] = { "a.npy", "a.csv", "a.tsv", "a.mtx",
					     "a" };
	uint64_t seed = 1;

	(void)state;
	for (int round = 0; round < 5 * ROUNDS; round++) {
		size_t rows = unit_between(&seed, 1, MAX_SIDE);
		size_t cols = unit_between(&seed, 1, MAX_SIDE);
		int64_t *data = random_matrix(&seed, rows * cols,
					      (int)unit_between(&seed, 1, 32));

		assert_int_equal(save(paths[round % 5], data, rows, cols), 0);
		expect_rows(paths[round % 5], data, rows, cols,
			    unit_between(&seed, 1, rows));
		free(data);
	}
}

static void matrix_market_over_several_blocks(void **state)
{
	const size_t rows = 1100, cols = 1000;
	uint64_t seed = 2;
	int64_t *data = random_matrix(&seed, rows * cols, 4);

	(void)state;
	assert_int_equal(save("a.mtx", data, rows, cols), 0);
	expect_rows("a.mtx", data, rows, cols, 64);
	free(data);
}

enum format {
	IDX,
	SAFETENSORS,
	FORTRAN,
	COORDINATE,
	SPREADSHEET,
	FORMATS
};

static void put_header(gzFile file, enum format format, int rows, int cols)
{
	const char idx[] = { 0, 0,	    0x0b, 2, 0, 0,
			     0, (char)rows, 0,	  0, 0, (char)cols };

	if (format == IDX) {
		gzwrite(file, idx, sizeof(idx));
	} else if (format == SAFETENSORS) {
		gzwrite(file, "\x40\0\0\0\0\0\0", 8);
		gzprintf(
			file,
			"{\"w\":{\"dtype\":\"I16\",\"shape\":[%2d,%2d],\"data_offsets\":[0,%5d]}}  ",
			rows, cols, 2 * rows * cols);
	} else if (format == FORTRAN) {
		gzwrite(file, "\x93NUMPY\1\0\x34", 10);
		gzprintf(
			file,
			"{'descr':'>i2','fortran_order':True,'shape':(%2d,%2d)}",
			rows, cols);
	} else if (format == COORDINATE) {
		gzprintf(
			file,
			"%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n",
			rows, cols, rows * cols);
	} else {
		gzputs(file, "\xef\xbb\xbfsep=;\r\nLayer one\r\n");
	}
}

/* Write the formats that libdpe only reads, gzipped if @mode says so. */
static void put_file(const char *mode, enum format format, const int64_t *data,
		     int rows, int cols)
{
	gzFile file = gzopen("a", mode);
	int by_column = format == FORTRAN || format == COORDINATE;

	put_header(file, format, rows, cols);
	for (int i = 0; i < rows * cols; i++) {
		int row = by_column ? i % rows : i / cols;
		int col = by_column ? i / rows : i % cols;
		int value = (int)data[row * cols + col];

		if (format == COORDINATE) {
			gzprintf(file, "%d %d %e\n", row + 1, col + 1,
				 (double)value);
		} else if (format == SPREADSHEET) {
			gzprintf(file, "\"%d,0\"%s", value,
				 col + 1 < cols ? ";" : "\r\n");
		} else {
			gzputc(file,
			       format == SAFETENSORS ? value : value >> 8);
			gzputc(file,
			       format == SAFETENSORS ? value >> 8 : value);
		}
	}
	assert_int_equal(gzclose(file), Z_OK);
}

static void other_formats_read_back(void **state)
{
	uint64_t seed = 3;

	(void)state;
	for (int round = 0; round < FORMATS * ROUNDS; round++) {
		int rows = (int)unit_between(&seed, 1, MAX_SIDE);
		int cols = (int)unit_between(&seed, 1, MAX_SIDE);
		int64_t *data = random_matrix(&seed, (size_t)rows * cols, 16);

		put_file(round % 2 ? "w" : "wT", round % FORMATS, data, rows,
			 cols);
		expect_rows("a", data, rows, cols,
			    unit_between(&seed, 1, rows));
		free(data);
	}
}

static void load_transposes_and_keeps_64_bits(void **state)
{
	const int64_t data[] = { INT64_MAX, 2, 3, 4, 5, INT64_MIN };
	const int64_t turned[] = { INT64_MAX, 4, 2, 5, 3, INT64_MIN };
	struct dpe_read_options options = { .size = sizeof(options),
					    .flags = DPE_READ_TRANSPOSE };
	struct dpe_reader *reader;
	struct dpe_array array;

	(void)state;
	assert_int_equal(save("a.npy", data, 2, 3), 0);
	assert_int_equal(dpe_reader_load("a.npy", &options, &reader, &array),
			 0);
	assert_true(array.rows == 3 && array.cols == 2);
	assert_memory_equal(array.data, turned, sizeof(turned));
	dpe_reader_close(reader);

	options.flags = DPE_READ_INT64;
	assert_int_equal(dpe_reader_load("a.npy", &options, &reader, &array),
			 -ERANGE);
	assert_non_null(strstr(dpe_last_error(), "9223372036854775807"));
	options.flags = 1U << 31;
	assert_int_equal(dpe_reader_open("a.npy", &options, &reader), -EINVAL);
}

static void only_a_commit_replaces_the_file(void **state)
{
	struct dpe_writer *writer;
	struct stat st;

	(void)state;
	assert_int_equal(save("y", pair, 1, 2), 0);
	assert_int_equal(chmod("y", 0640), 0);
	assert_int_equal(dpe_writer_open("y", 1, 0, &writer), 0);
	assert_int_equal(dpe_writer_append(writer, pair, 2), 0);
	dpe_writer_close(writer);
	expect_text(open("y", O_RDONLY), "1 -2\n");

	assert_int_equal(save("y", pair, 2, 1), 0);
	expect_text(open("y", O_RDONLY), "1\n-2\n");
	assert_true(!stat("y", &st) && (st.st_mode & 0777) == 0640);
	assert_int_equal(count_files(0), 1);
}

static void a_killed_writer_leaves_nothing(void **state)
{
	pid_t child = fork();
	int status;

	(void)state;
	if (!child) {
		struct dpe_writer *writer;

		if (!dpe_writer_open("y.npy", 2, 0, &writer) &&
		    !dpe_writer_append(writer, pair, 1))
			raise(SIGKILL);
		_exit(1);
	}
	assert_int_equal(waitpid(child, &status, 0), child);
	assert_true(WIFSIGNALED(status));
	assert_int_equal(count_files(0), 0);
}

static void a_failed_write_leaves_nothing(void **state)
{
	struct rlimit old, small;
	int err;

	(void)state;
	assert_int_equal(getrlimit(RLIMIT_FSIZE, &old), 0);
	small = (struct rlimit){ 100, old.rlim_max };
	signal(SIGXFSZ, SIG_IGN);
	setrlimit(RLIMIT_FSIZE, &small);
	err = save("y.npy", pair, 1, 2);
	setrlimit(RLIMIT_FSIZE, &old);
	assert_int_equal(err, -EFBIG);
	assert_int_equal(save("absent/y", pair, 1, 2), -ENOENT);
	assert_int_equal(save(".", pair, 1, 2), -EISDIR);
	assert_int_equal(save("y.npz", pair, 1, 2), -EINVAL);
	assert_int_equal(count_files(0), 0);
}

static void links_pipes_and_descriptors_stay(void **state)
{
	char path[32];
	struct stat st;
	int fd;

	(void)state;
	assert_int_equal(symlink("target", "link"), 0);
	assert_int_equal(save("link", pair, 1, 2), 0);
	assert_true(!lstat("link", &st) && S_ISLNK(st.st_mode));

	fd = open("target", O_WRONLY | O_APPEND);
	snprintf(path, sizeof(path), "/dev/fd/%d", fd);
	assert_int_equal(save(path, pair, 1, 1), 0);
	close(fd);
	expect_text(open("target", O_RDONLY), "1 -2\n1\n");

	assert_int_equal(mkfifo("fifo.csv", 0600), 0);
	fd = open("fifo.csv", O_RDONLY | O_NONBLOCK);
	assert_int_equal(save("fifo.csv", pair, 1, 2), 0);
	expect_text(fd, "1,-2\n");
}

#define in_directory(test) \
	cmocka_unit_test_setup_teardown(test, enter_directory, leave_directory)

int main(void)
{
	const struct CMUnitTest tests[] = {
		in_directory(written_files_read_back),
		in_directory(matrix_market_over_several_blocks),
		in_directory(other_formats_read_back),
		in_directory(load_transposes_and_keeps_64_bits),
		in_directory(only_a_commit_replaces_the_file),
		in_directory(a_killed_writer_leaves_nothing),
		in_directory(a_failed_write_leaves_nothing),
		in_directory(links_pipes_and_descriptors_stay),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
