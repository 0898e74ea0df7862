// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The provider's latest failure in each thread. */
#include <stdarg.h>
#include <stdio.h>

#include "libdpe-onnx.h"
#include "runtime.h"

static __thread int last_errno;
static __thread char last_line[2048];

void set_error(int err, const char *format, ...)
{
	char line[sizeof(last_line)];
	va_list args;

	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	memcpy(last_line, line, sizeof(line));
	last_errno = err;
}

const char *error_line(void)
{
	return last_line;
}

int dpe_onnx_take_error(const char **line)
{
	int err = last_errno;

	*line = last_line;
	last_errno = 0;
	return err;
}

int from_libdpe(int ret)
{
	return ret < 0 ? fail(ret, "%s", dpe_last_error()) : ret;
}

int from_runtime(OrtStatus *status)
{
	if (!status)
		return 0;
	set_error(-EIO, "ONNX Runtime: %s", ort->GetErrorMessage(status));
	ort->ReleaseStatus(status);
	return -EIO;
}

/* After ORT_EP_FAIL, Python's session would run the model again on the CPU. */
OrtStatus *to_runtime(int err)
{
	char line[sizeof(last_line) + 8];

	if (!err)
		return NULL;
	snprintf(line, sizeof(line), "dpe: %s", last_line);
	return ort->CreateStatus(ORT_FAIL, line);
}
