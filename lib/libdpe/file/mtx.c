// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Matrix Market: a banner, comments, a line of sizes, and an entry on each line.
 *
 * A general array lists every element, column by column. It goes to a temporary
 * file and is then read like a Fortran array. In the other forms an entry can
 * land in any row, so those are kept in memory and sorted.
 */
#include <math.h>
#include <unistd.h>

#include "text/lines.h"
#include "text/number.h"
#include "scratch.h"
#include "source.h"

#define MAX_WORDS 5
/* From here on a double cannot hold every integer. */
#define EXACT_LIMIT 0x1p53

struct parser {
	struct dpe_source *source;
	struct dpe_lines *lines;
	char *words[MAX_WORDS + 1];
	bool coordinate;
	bool pattern;
	bool integer;
	int mirror; /* factor for the element across the diagonal, or 0 */
	struct dpe_shape shape;
	uint64_t count; /* of entries */
};

struct entry {
	uint32_t index; /* row * cols + col */
	uint32_t order; /* in the file, which fixes how repeats round */
	double value;
};

struct sparse {
	struct dpe_buffer entries;
	size_t next_entry;
	uint32_t next_row;
	bool integer;
	double *row;
};

#define bad_line(parser, format, ...)                                       \
	dpe_malformed("line %" PRIu64 ": " format, (parser)->lines->number, \
		      ##__VA_ARGS__)

/* Even a damaged one counts, since the rest could pass for plain text. */
bool dpe_mtx_is_banner(const char *line)
{
	char word[sizeof("MatrixMarket")];

	while ((line = strchr(line, '%'))) {
		line += strspn(line, "% ");
		*(char *)mempcpy(word, line,
				 strnlen(line, sizeof(word) - 1)) = '\0';
		if (dpe_is_one_of(word, "matrixmarket"))
			return true;
	}
	return false;
}

/* Return: the words on the current line, counting to MAX_WORDS + 1. */
static int split(struct parser *parser)
{
	char *rest = parser->lines->text;
	int count;

	for (count = 0; count <= MAX_WORDS; count++) {
		parser->words[count] = strtok_r(rest, " \t", &rest);
		if (!parser->words[count])
			break;
	}
	return count;
}

/* Return: the words on the next line that is no comment, or 0 at the end. */
static int next_words(struct parser *parser)
{
	int ret;

	while ((ret = dpe_lines_next(parser->lines)) > 0) {
		ret = split(parser);
		if (ret && *parser->words[0] != '%')
			break;
	}
	return ret;
}

static int parse_banner(struct parser *parser)
{
	char **words = parser->words;

	if (split(parser) != 5 || !dpe_is_one_of(words[1], "matrix") ||
	    !dpe_is_one_of(words[2], "array coordinate"))
		return bad_line(
			parser,
			"expected a banner like \"%%%%MatrixMarket matrix array integer general\"");
	if (dpe_is_one_of(words[3], "complex"))
		return bad_line(parser, "complex values are not supported");
	parser->coordinate = dpe_is_one_of(words[2], "coordinate");
	parser->pattern = parser->coordinate &&
			  dpe_is_one_of(words[3], "pattern");
	parser->integer = dpe_is_one_of(words[3], "integer unsigned-integer");
	if (!parser->pattern && !parser->integer &&
	    !dpe_is_one_of(words[3], "real double"))
		return bad_line(parser, "unknown type '%s'",
				dpe_show(words[3]));
	if (dpe_is_one_of(words[4], "symmetric hermitian"))
		parser->mirror = 1;
	else if (dpe_is_one_of(words[4], "skew-symmetric"))
		parser->mirror = -1;
	else if (!dpe_is_one_of(words[4], "general"))
		return bad_line(parser, "unknown symmetry '%s'",
				dpe_show(words[4]));
	return 0;
}

static bool is_count(const char *word, uint64_t *count)
{
	return !word[dpe_parse_count(word, count)];
}

static int parse_sizes(struct parser *parser)
{
	struct dpe_source *source = parser->source;
	uint64_t *length = parser->shape.length;
	int ret = next_words(parser);

	if (ret <= 0)
		return ret ? ret : dpe_malformed("truncated before the sizes");
	if (ret != 2 + parser->coordinate ||
	    !is_count(parser->words[0], &length[0]) ||
	    !is_count(parser->words[1], &length[1]) ||
	    (parser->coordinate && !is_count(parser->words[2], &parser->count)))
		return bad_line(parser, "expected the numbers of rows%s",
				parser->coordinate ? ", columns and entries" :
						     " and columns");
	if (parser->mirror && length[0] != length[1])
		return bad_line(parser, "a symmetric matrix must be square");
	parser->shape.dims = 2;
	source->whole |= parser->coordinate || parser->mirror;
	ret = dpe_source_set_shape(source, &parser->shape);
	if (ret)
		return ret;
	if (parser->count > DPE_FILE_MAX_ELEMENTS)
		return dpe_too_big("claims %" PRIu64
				   " entries; the limit is %u",
				   parser->count, DPE_FILE_MAX_ELEMENTS);
	/* A triangle, which has its diagonal unless the matrix is skew. */
	if (!parser->coordinate && parser->mirror)
		parser->count = length[0] * (length[0] + parser->mirror) / 2;
	else if (!parser->coordinate)
		parser->count = length[0] * length[1];
	return dpe_stream_claim(source->stream, parser->count);
}

/* Read entry @i, leaving its indices in the first words. */
static int read_entry(struct parser *parser, uint64_t i, double *value)
{
	int expected = 2 * parser->coordinate + !parser->pattern;
	int count = next_words(parser);
	struct dpe_number number = { .value = 1 };
	const char *word;

	if (count < 0)
		return count;
	if (!count)
		return dpe_malformed("truncated after %" PRIu64 " of %" PRIu64
				     " entries",
				     i, parser->count);
	if (count != expected)
		return bad_line(parser, "expected %d number%s", expected,
				expected == 1 ? "" : "s");
	word = parser->words[count - 1];
	if (!parser->pattern && (!dpe_parse_number(word, &number) ||
				 number.mark == ',' || !isfinite(number.value)))
		return bad_line(parser, "'%s' is not a finite number",
				dpe_show(word));
	if (parser->integer && (number.value != floor(number.value) ||
				fabs(number.value) >= EXACT_LIMIT))
		return bad_line(parser, "'%s' is not an integer below 2^53",
				dpe_show(word));
	*value = number.value;
	return 0;
}

static int check_end(struct parser *parser)
{
	int count;

	if (parser->lines->unended)
		dpe_source_notice(parser->source,
				  "line %" PRIu64
				  " has no end, so its number may be cut short",
				  parser->lines->number);
	count = next_words(parser);
	if (count <= 0)
		return count;
	return bad_line(parser, "more entries than the %" PRIu64 " declared",
			parser->count);
}

static int spool_array(struct parser *parser, int fd)
{
	double values[1024];
	size_t held = 0;

	for (uint64_t i = 0; i < parser->count; i++) {
		int err = read_entry(parser, i, &values[held++]);

		if (!err && (held == sizeof(values) / sizeof(*values) ||
			     i + 1 == parser->count)) {
			err = dpe_scratch_write(fd, values,
						held * sizeof(*values));
			held = 0;
		}
		if (err)
			return err;
	}
	return check_end(parser);
}

static int open_array(struct parser *parser)
{
	struct dpe_source *source = parser->source;
	const struct dpe_dense array = {
		.shape = parser->shape,
		.element = DPE_ELEMENT_F64,
		.big_endian = DPE_CPU_BIG_ENDIAN,
		.by_column = true,
	};
	int fd = dpe_scratch_open();
	int err = fd < 0 ? fd : spool_array(parser, fd);

	if (err) {
		if (fd >= 0)
			close(fd);
		return err;
	}
	source->stream->release(source->stream);
	source->stream = NULL;
	lseek(fd, 0, SEEK_SET);
	err = dpe_stream_open(fd, &source->stream);
	return err ? err : dpe_dense_open(source, &array);
}

static int add_entry(struct sparse *sparse, uint64_t index, double value)
{
	const struct entry entry = {
		.index = index,
		.order = sparse->entries.size / sizeof(entry),
		.value = value,
	};

	if (entry.order == DPE_FILE_MAX_ELEMENTS)
		return dpe_too_big("has more than the limit of %u entries",
				   DPE_FILE_MAX_ELEMENTS);
	return dpe_buffer_append(&sparse->entries, &entry, sizeof(entry));
}

static int parse_position(struct parser *parser, uint64_t position[2])
{
	for (int i = 0; i < 2; i++) {
		if (!is_count(parser->words[i], &position[i]) || !position[i] ||
		    position[i] > parser->shape.length[i])
			return bad_line(parser, "%s '%s' is not in 1..%" PRIu64,
					i ? "column" : "row",
					dpe_show(parser->words[i]),
					parser->shape.length[i]);
		position[i]--;
	}
	return 0;
}

static int place(struct parser *parser, struct sparse *sparse, uint64_t row,
		 uint64_t col, double value)
{
	uint64_t cols = parser->shape.length[1];
	int err = add_entry(sparse, row * cols + col, value);

	if (err || !parser->mirror)
		return err;
	if (row != col)
		return add_entry(sparse, col * cols + row,
				 parser->mirror * value);
	if (parser->mirror < 0 && value != 0)
		return bad_line(parser,
				"a skew-symmetric matrix has a zero diagonal");
	return 0;
}

static int read_entries(struct parser *parser, struct sparse *sparse)
{
	bool skew = parser->mirror < 0;
	uint64_t at[2] = { skew, 0 };

	for (uint64_t i = 0; i < parser->count; i++) {
		double value;
		int err = read_entry(parser, i, &value);

		if (!err && parser->coordinate)
			err = parse_position(parser, at);
		if (!err)
			err = place(parser, sparse, at[0], at[1], value);
		if (err)
			return err;
		/* An array runs down the columns of its lower triangle. */
		if (++at[0] == parser->shape.length[0])
			at[0] = ++at[1] + skew;
	}
	return check_end(parser);
}

static int compare_entries(const void *left, const void *right)
{
	const struct entry *a = left, *b = right;

	if (a->index != b->index)
		return a->index < b->index ? -1 : 1;
	return (a->order > b->order) - (a->order < b->order);
}

static int sparse_next(struct dpe_source *source, const void **row)
{
	struct sparse *sparse = source->state;
	const struct entry *entries = sparse->entries.data;
	size_t count = sparse->entries.size / sizeof(*entries);
	size_t first = sparse->next_row * source->cols;

	if (sparse->next_row == source->rows)
		return 0;
	memset(sparse->row, 0, source->cols * sizeof(*sparse->row));
	for (; sparse->next_entry < count; sparse->next_entry++) {
		const struct entry *entry = &entries[sparse->next_entry];
		size_t col = entry->index - first;

		if (col >= source->cols)
			break;
		sparse->row[col] += entry->value;
		if (sparse->integer && fabs(sparse->row[col]) >= EXACT_LIMIT)
			return dpe_malformed(
				"repeated entries add up to more than 2^53");
	}
	sparse->next_row++;
	*row = sparse->row;
	return 1;
}

static void sparse_release(void *state)
{
	struct sparse *sparse = state;

	free(sparse->entries.data);
	free(sparse->row);
	free(sparse);
}

static int open_sparse(struct parser *parser)
{
	struct dpe_source *source = parser->source;
	struct sparse *sparse = calloc(1, sizeof(*sparse));
	int err;

	if (!sparse)
		return dpe_no_memory();
	source->element = DPE_ELEMENT_F64;
	source->state = sparse;
	source->next = sparse_next;
	source->release = sparse_release;
	sparse->integer = parser->integer;
	err = read_entries(parser, sparse);
	if (err)
		return err;
	if (sparse->entries.size)
		qsort(sparse->entries.data,
		      sparse->entries.size / sizeof(struct entry),
		      sizeof(struct entry), compare_entries);
	sparse->row = calloc(source->cols, sizeof(*sparse->row));
	return sparse->row ? 0 : dpe_no_memory();
}

int dpe_mtx_open(struct dpe_source *source, struct dpe_lines *lines)
{
	struct parser parser = { .source = source, .lines = lines };
	int err = parse_banner(&parser);

	if (!err)
		err = parse_sizes(&parser);
	if (err)
		return err;
	if (parser.coordinate || parser.mirror)
		return open_sparse(&parser);
	return open_array(&parser);
}
