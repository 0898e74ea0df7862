/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * Roth's codes for dot-product engines. A row of a tile is data cells followed
 * by check cells, and any integer combination of such rows can be decoded.
 *
 * A codec is immutable once made; each user brings its own scratch space.
 * Functions that take a struct dpe_code need its max_sample set, treat
 * DPE_SCHEME_DEFAULT as DECTED, and accept any values without harm. They return
 * -EINVAL for parameters that mean nothing and -EDOM for a code that cannot exist.
 */
#ifndef DPE_ECC_H
#define DPE_ECC_H

#include "dpe_port.h"
#include "uapi/dpe.h"

/*
 * Limits, beyond which no code exists. Strength is 2 x correctable +
 * extra_detectable + erasures.
 */
#define DPE_ECC_MAX_LEVELS 256
#define DPE_ECC_MAX_DATA_COLS 65536
#define DPE_ECC_MAX_STRENGTH 64
#define DPE_ECC_MAX_SAMPLE (S32_MAX - 1)

/* The most columns that one decoded read can have changed. */
#define DPE_ECC_MAX_FIXES 128

/* Marks an erasure in a wide read. */
#define DPE_ECC_WIDE_ERASED U32_MAX

struct dpe_ecc;

/**
 * struct dpe_ecc_fixes - what decoding found
 * @errors: size of the error in the scheme's metric, plus erasures; 0 if clean
 * @count: entries of @col
 * @col: the columns in error, as far as the scheme locates them
 */
struct dpe_ecc_fixes {
	u32 errors;
	u32 count;
	u32 col[DPE_ECC_MAX_FIXES];
};

#define DPE_ECC_HINT_SUMS 4

/**
 * struct dpe_ecc_hint - what a scan has found out about a dirty read
 * @known: no sample is erased or out of range, and @sums are set
 * @sums: its syndromes, not yet reduced
 */
struct dpe_ecc_hint {
	bool known;
	u32 sums[DPE_ECC_HINT_SUMS];
};

/**
 * struct dpe_ecc_info - what a code comes to
 * @scheme: the scheme in use, never DEFAULT or L1
 * @length: data and check columns
 * @correctable: errors that are always corrected
 * @detectable: errors that never give wrong data
 * @erasures: erased columns that are recovered as well
 */
struct dpe_ecc_info {
	u32 scheme;
	u32 length;
	u32 correctable;
	u32 detectable;
	u32 erasures;
};

int dpe_ecc_describe(const struct dpe_code *code, u32 levels, u32 data_cols,
		     struct dpe_ecc_info *info);

/* Return: the columns that @data_cols data columns take, or an error. */
int dpe_ecc_length(const struct dpe_code *code, u32 levels, u32 data_cols);

/* Return: the most data columns that fit in @width (at least 1), or an error. */
int dpe_ecc_fit(const struct dpe_code *code, u32 levels, u32 width);

int dpe_ecc_create(const struct dpe_code *code, u32 levels, u32 data_cols,
		   enum dpe_simd simd, struct dpe_ecc **out);
void dpe_ecc_destroy(struct dpe_ecc *ecc);

/* Return: bytes that the codec holds. */
size_t dpe_ecc_memory(const struct dpe_ecc *ecc);

/* Return: bytes of scratch space, aligned as a u32, for the functions below. */
size_t dpe_ecc_scratch_size(const struct dpe_ecc *ecc);

/* Return: the most that this can be for a code of up to @length columns. */
size_t dpe_ecc_scratch_bound(u32 length);

/* Fill in the check cells that follow the data cells of @row. */
void dpe_ecc_encode(const struct dpe_ecc *ecc, void *scratch, u8 *row);

/**
 * dpe_ecc_check() - find the reads that need decoding
 * @ecc: the codec
 * @reads: @count reads, not necessarily aligned
 * @stride: samples from one read to the next: a multiple of 32, at least the
 *	code's length. Padding should be zero; if not, a read may be listed.
 * @count: reads
 * @dirty: gets the index of each read that has a non-zero syndrome, an erasure
 *	or a sample above max_sample, in ascending order
 * @hints: NULL, or gets an entry for each of @dirty
 *
 * Context: takes the FPU itself, in short stretches.
 * Return: entries of @dirty.
 */
u32 dpe_ecc_check(const struct dpe_ecc *ecc, const u16 *reads, u32 stride,
		  u32 count, u32 *dirty, struct dpe_ecc_hint *hints);

/**
 * dpe_ecc_decode() - correct the data columns of a read in place
 * @ecc: the codec
 * @scratch: dpe_ecc_scratch_size() bytes
 * @read: samples with DPE_SAMPLE_ERASED, padded as for dpe_ecc_check(). Any
 *	bits are safe, even if they change during the call.
 * @hint: NULL, or what dpe_ecc_check() said of @read
 * @fixes: what was found; nothing, on failure
 *
 * Context: may sleep. Takes the FPU itself, unless @hint spares it that.
 * Return: 0, with every data sample in 0..min(max_sample, 32767), or -EBADMSG
 * with @read unchanged.
 */
int dpe_ecc_decode(const struct dpe_ecc *ecc, void *scratch, u16 *read,
		   const struct dpe_ecc_hint *hint,
		   struct dpe_ecc_fixes *fixes);

/* The same for samples of more than 15 bits, with no padding. */
int dpe_ecc_decode_wide(const struct dpe_ecc *ecc, void *scratch, u32 *read,
			struct dpe_ecc_fixes *fixes);

#endif /* DPE_ECC_H */
