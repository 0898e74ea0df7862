/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
#ifndef DPE_FUZZ_H
#define DPE_FUZZ_H

#include <stdint.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/*
 * Read @data as a matrix file and abort if a promise of libdpe-file.h is broken.
 * Its last byte is no part of the file, and picks the options.
 */
void fuzz_file(const uint8_t *data, size_t size);

/* A target that keeps to the files that have @magic at @offset. */
#define FUZZ_FORMAT(offset, magic)                                      \
	int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)    \
	{                                                               \
		if (size >= (offset) + sizeof(magic) &&                 \
		    !memcmp(data + (offset), magic, sizeof(magic) - 1)) \
			fuzz_file(data, size);                          \
		return 0;                                               \
	}

#endif /* DPE_FUZZ_H */
