// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "error.h"
#include "libdpe.h"

const char *dpe_last_error(void)
{
	return dpe_error_line();
}
