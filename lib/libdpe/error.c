// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "error.h"
#include "libdpe.h"
#include "text/notice.h"

const char *dpe_last_error(void)
{
	return dpe_error_line();
}

void dpe_set_notice_handler(void (*handler)(void *context, const char *line),
			    void *context)
{
	dpe_route_notices(handler, context);
}
