/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * libdpe's codes: their names and sizes, and encoding and decoding with no
 * device. Errors are reported as libdpe.h says. Parameters that mean nothing
 * give -EINVAL, and a code that cannot exist gives -EDOM.
 *
 * Wherever a code's max_sample is 0, dpe_default_max_sample() stands for it.
 * A codec may be used from several threads at once.
 */
#ifndef LIBDPE_CODEC_H
#define LIBDPE_CODEC_H

#include "libdpe.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Bytes that hold the name of any code, with its terminating NUL. */
#define DPE_CODE_SPEC_SIZE 96

/* Stands for an erased sample in the reads of dpe_codec_decode(). */
#define DPE_CODEC_ERASED INT64_MIN

struct dpe_codec;

/**
 * enum dpe_metric - how a code counts the errors in a read
 * @DPE_METRIC_L1: the sum of their magnitudes
 * @DPE_METRIC_HAMMING: the number of wrong columns
 */
enum dpe_metric {
	DPE_METRIC_L1 = 1,
	DPE_METRIC_HAMMING = 2,
};

/**
 * struct dpe_code_info - the promise and the cost of a code
 * @size: sizeof(struct dpe_code_info)
 * @scheme: the enum dpe_scheme in use, never DEFAULT or L1
 * @metric: enum dpe_metric
 * @correctable: errors that are always corrected
 * @detectable: errors that never give wrong data; at least @correctable
 * @erasures: erased columns that are recovered as well
 * @data_cols: data columns
 * @check_cols: check columns
 * @min_check_cols: the sphere-packing bound: no code of this length corrects as
 *	much with fewer check columns
 */
struct dpe_code_info {
	uint32_t size;
	uint32_t scheme;
	uint32_t metric;
	uint32_t correctable;
	uint32_t detectable;
	uint32_t erasures;
	uint32_t data_cols;
	uint32_t check_cols;
	uint32_t min_check_cols;
};

/**
 * dpe_code_parse() - read the name of a code
 * @spec: such as "secded" or "hamming:tau=2,rho=1"; NULL means "dected"
 * @code: gets the code, with a max_sample of 0
 */
int dpe_code_parse(const char *spec, struct dpe_code *code);

/**
 * dpe_code_format() - write the name of a code, as dpe_code_parse() reads it
 * @code: the code
 * @buf: gets the name
 * @size: bytes in @buf; DPE_CODE_SPEC_SIZE is always enough
 *
 * Return: the name's length, or -ERANGE if it does not fit.
 */
int dpe_code_format(const struct dpe_code *code, char *buf, size_t size);

/**
 * dpe_default_max_sample() - the largest sample of 128 rows and inputs as wide
 *	as the cells, which is 128 x (levels - 1)^2
 * @levels: levels of a cell, 2 to 256
 */
uint32_t dpe_default_max_sample(uint32_t levels);

/**
 * dpe_code_fit() - find how many data columns fit in a tile
 * @code: the code
 * @levels: levels of a cell
 * @width: columns of the tile
 *
 * Return: at least 1, or an error whose line gives the reason and a code that
 * would work.
 */
int dpe_code_fit(const struct dpe_code *code, uint32_t levels, uint32_t width);

/**
 * dpe_code_describe() - get the promise and the cost of a code
 * @code: the code
 * @levels: levels of a cell
 * @data_cols: data columns
 * @info: gets the description; its size must be set
 */
int dpe_code_describe(const struct dpe_code *code, uint32_t levels,
		      uint32_t data_cols, struct dpe_code_info *info);

/**
 * dpe_codec_open() - prepare to encode and decode
 * @code: the code
 * @levels: levels of a cell
 * @data_cols: data columns
 * @codec: gets the codec
 */
int dpe_codec_open(const struct dpe_code *code, uint32_t levels,
		   uint32_t data_cols, struct dpe_codec **codec);

/**
 * dpe_codec_close() - free a codec
 * @codec: the codec, or NULL
 */
void dpe_codec_close(struct dpe_codec *codec);

/**
 * dpe_codec_length() - the columns of an encoded row: data, then checks
 * @codec: the codec
 */
uint32_t dpe_codec_length(const struct dpe_codec *codec);

/**
 * dpe_codec_encode() - append check cells to rows
 * @codec: the codec
 * @data: @rows x its data columns of levels
 * @rows: rows
 * @cells: gets @rows x dpe_codec_length() levels; must not overlap @data
 *
 * Return: -ERANGE if a cell has no such level.
 */
int dpe_codec_encode(const struct dpe_codec *codec, const uint8_t *data,
		     size_t rows, uint8_t *cells);

/**
 * dpe_codec_decode() - recover the data of reads
 * @codec: the codec
 * @reads: @count x dpe_codec_length() samples. Each but DPE_CODEC_ERASED is
 *	first clamped to 0..max_sample.
 * @count: reads
 * @data: gets @count x its data columns; must not overlap @reads
 * @status: gets DPE_STATUS_CLEAN, _CORRECTED or _FAILED for each read, or NULL
 *
 * Return: -EBADMSG if some read failed. All outputs are then written as on
 * success, with the failed rows zeroed.
 */
int dpe_codec_decode(const struct dpe_codec *codec, const int64_t *reads,
		     size_t count, int64_t *data, uint8_t *status);

#ifdef __cplusplus
}
#endif

#endif /* LIBDPE_CODEC_H */
