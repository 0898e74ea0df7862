// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "error.h"
#include "printable.h"

static _Thread_local char last_error[1024];

void dpe_set_error(const char *format, ...)
{
	char line[sizeof(last_error)];
	va_list args;

	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	dpe_make_printable(line);
	memcpy(last_error, line, strlen(line) + 1);
}

const char *dpe_error_line(void)
{
	return last_error;
}

int dpe_fail_errno(const char *doing)
{
	int code = errno > 0 ? errno : EIO;
	char text[128];

	return dpe_fail(-code, "%s%s%s", doing ? doing : "", doing ? ": " : "",
			strerror_r(code, text, sizeof(text)));
}
