// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <stdarg.h>
#include <stdio.h>

#include "refusal.h"

void dpe_xbar_explain(struct dpe_xbar_error *error, const char *format, ...)
{
	struct dpe_xbar_error line;
	va_list args;

	va_start(args, format);
	vsnprintf(line.text, sizeof(line.text), format, args);
	va_end(args);
	for (char *c = line.text; *c; c++)
		if ((unsigned char)*c < ' ' || *c == '\177')
			*c = '?';
	*error = line;
}
