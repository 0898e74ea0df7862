/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
#ifndef DPE_FUZZ_H
#define DPE_FUZZ_H

#include <stdint.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Return: the path of a file with these bytes, which lasts until the next call. */
const char *fuzz_path(const uint8_t *data, size_t size);

/*
 * Read @data as a matrix file and abort if a promise of libdpe-file.h is broken.
 * Its last byte is no part of the file, and picks the options. Only files that
 * have the @length bytes of @magic at @offset are tried. Return: 0.
 */
int fuzz_file(const uint8_t *data, size_t size, size_t offset,
	      const char *magic, size_t length);

#endif /* DPE_FUZZ_H */
