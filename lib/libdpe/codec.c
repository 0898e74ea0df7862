// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Encoding and decoding with no device. */
#include "codec.h"
#include "error.h"

struct dpe_codec {
	struct dpe_ecc *ecc;
	u32 levels;
	u32 data_cols;
	u32 length;
};

int dpe_codec_open(const struct dpe_code *code, uint32_t levels,
		   uint32_t data_cols, struct dpe_codec **codec)
{
	struct dpe_ecc_info info;
	struct dpe_codec *made;
	struct dpe_code full;
	int err = dpe_code_resolve(code, levels, data_cols, &full, &info);

	if (err)
		return err;
	made = malloc(sizeof(*made));
	if (!made)
		return dpe_no_memory();
	*made = (struct dpe_codec){ NULL, levels, data_cols, info.length };
	if (dpe_ecc_create(&full, levels, data_cols, dpe_simd_best(),
			   &made->ecc)) {
		free(made);
		return dpe_no_memory();
	}
	*codec = made;
	return 0;
}

void dpe_codec_close(struct dpe_codec *codec)
{
	if (codec)
		dpe_ecc_destroy(codec->ecc);
	free(codec);
}

uint32_t dpe_codec_length(const struct dpe_codec *codec)
{
	return codec->length;
}

int dpe_codec_encode(const struct dpe_codec *codec, const uint8_t *data,
		     size_t rows, uint8_t *cells)
{
	size_t data_cols = codec->data_cols;
	void *scratch;

	for (size_t i = 0; i < rows * data_cols; i++)
		if (data[i] >= codec->levels)
			return dpe_fail(
				-ERANGE,
				"row %zu, column %zu is %u; cells of %u levels hold 0 to %u",
				i / data_cols, i % data_cols, data[i],
				codec->levels, codec->levels - 1);
	scratch = malloc(dpe_ecc_scratch_size(codec->ecc));
	if (!scratch)
		return dpe_no_memory();
	for (size_t row = 0; row < rows; row++, cells += codec->length) {
		memcpy(cells, data + row * data_cols, data_cols);
		dpe_ecc_encode(codec->ecc, scratch, cells);
	}
	free(scratch);
	return 0;
}

/* @wide is room for a read. Return: an enum dpe_status. */
static u8 decode_one(const struct dpe_codec *codec, void *scratch, u32 *wide,
		     const int64_t *read, int64_t *data)
{
	struct dpe_ecc_fixes fixes;
	bool negative = false;

	for (u32 col = 0; col < codec->length; col++) {
		if (read[col] == DPE_CODEC_ERASED) {
			wide[col] = DPE_ECC_WIDE_ERASED;
			continue;
		}
		wide[col] = clamp_t(s64, read[col], 0, S32_MAX);
		negative |= read[col] < 0;
	}
	if (dpe_ecc_decode_wide(codec->ecc, scratch, wide, &fixes)) {
		memset(data, 0, codec->data_cols * sizeof(*data));
		return DPE_STATUS_FAILED;
	}
	for (u32 col = 0; col < codec->data_cols; col++)
		data[col] = wide[col];
	return fixes.errors || negative ? DPE_STATUS_CORRECTED :
					  DPE_STATUS_CLEAN;
}

int dpe_codec_decode(const struct dpe_codec *codec, const int64_t *reads,
		     size_t count, int64_t *data, uint8_t *status)
{
	u32 *wide = malloc(codec->length * sizeof(*wide) +
			   dpe_ecc_scratch_size(codec->ecc));
	size_t failed = 0;

	if (!wide)
		return dpe_no_memory();
	for (size_t i = 0; i < count; i++) {
		u8 result = decode_one(codec, wide + codec->length, wide,
				       reads + i * codec->length,
				       data + i * codec->data_cols);

		failed += result == DPE_STATUS_FAILED;
		if (status)
			status[i] = result;
	}
	free(wide);
	if (failed)
		return dpe_fail(
			-EBADMSG,
			"%zu of %zu reads have more errors than the code corrects",
			failed, count);
	return 0;
}
