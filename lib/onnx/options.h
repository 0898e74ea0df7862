/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The options of a session, as Documentation/onnx.rst lists them. */
#ifndef DPE_ONNX_OPTIONS_H
#define DPE_ONNX_OPTIONS_H

#include "libdpe.h"
#include "runtime.h"

/* The strings point into @entries. */
struct options {
	OrtKeyValuePairs *entries;
	const char *name;
	const char *device;
	const char *exclude;
	uint32_t weight_bits;
	uint32_t input_bits;
	uint32_t run_flags;
	struct dpe_upload_options upload;
};

/* Even after a failure it sets the name, and @options need options_free(). */
int options_read(struct options *options, const OrtSessionOptions *session);
void options_free(struct options *options);

bool options_exclude(const struct options *options, const char *node);

#endif /* DPE_ONNX_OPTIONS_H */
