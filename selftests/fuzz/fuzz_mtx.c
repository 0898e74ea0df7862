// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	return fuzz_file(data, size, 0, "%%MatrixMarket", 14);
}
