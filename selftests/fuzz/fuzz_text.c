// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "fuzz.h"

FUZZ_FORMAT(0, "")
