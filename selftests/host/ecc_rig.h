/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* A codec, a correct read of it, and a copy for a test to spoil. */
#ifndef DPE_ECC_RIG_H
#define DPE_ECC_RIG_H

#include "ecc/ecc.h"
#include "libdpe-codec.h"
#include "unit.h"

#define ERASED DPE_CODEC_ERASED

enum ecc_word {
	WORD_RANDOM,
	WORD_ZERO, /* every sample is 0 */
	WORD_FULL, /* every data sample is as near max_sample as it can be */
	WORD_KINDS,
};

enum ecc_outcome {
	OUTCOME_RIGHT,
	OUTCOME_FAILED,
	OUTCOME_WRONG,
};

struct ecc_rig {
	const char *spec;
	struct dpe_code code;
	struct dpe_ecc_info info;
	u32 levels;
	u32 data_cols;
	u32 stride;
	uint64_t seed;
	struct dpe_ecc *ecc;
	void *scratch;
	u8 *row;
	s64 *word;
	s64 *read; /* may hold ERASED; what is negative reads as 0 */
	u16 *narrow;
	u32 *wide;
	u32 *given; /* the decoder's input */
	struct dpe_ecc_fixes fixes;
};

/* A @max_sample of 0 is the default. */
struct dpe_code ecc_code(const char *spec, u32 levels, u32 max_sample);

void ecc_rig_open(struct ecc_rig *rig, const char *spec, u32 levels,
		  u32 data_cols, u32 max_sample);
void ecc_rig_close(struct ecc_rig *rig);

/* Make @word, and @read with it, a sum of encoded rows. */
void ecc_rig_new_word(struct ecc_rig *rig, enum ecc_word kind);

/* Make @read equal @word again. */
void ecc_rig_restore(struct ecc_rig *rig);

/*
 * Decode @read into @wide, by the 16-bit or the wide decoder, and assert all that
 * ecc.h promises for any input.
 */
enum ecc_outcome ecc_rig_decode_narrow(struct ecc_rig *rig);
enum ecc_outcome ecc_rig_decode_wide(struct ecc_rig *rig);

/* Use both where samples fit in 15 bits, and assert that they agree. */
enum ecc_outcome ecc_rig_decode(struct ecc_rig *rig);

/* Fail, showing the read, unless @outcome keeps the promise for @errors. */
void ecc_rig_expect(const struct ecc_rig *rig, enum ecc_outcome outcome,
		    u32 errors);

#endif /* DPE_ECC_RIG_H */
