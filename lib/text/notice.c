// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <stdarg.h>
#include <stdio.h>

#include "notice.h"
#include "printable.h"

static void (*the_handler)(void *context, const char *line);
static void *the_context;

void dpe_route_notices(void (*handler)(void *context, const char *line),
		       void *context)
{
	the_handler = handler;
	the_context = context;
}

void dpe_notice(const char *format, ...)
{
	char line[1024];
	va_list args;

	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	dpe_make_printable(line);
	if (the_handler)
		the_handler(the_context, line);
	else
		fprintf(stderr, "libdpe: warning: %s\n", line);
}
