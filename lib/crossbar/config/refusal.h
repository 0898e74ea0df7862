/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Refusals of options. */
#ifndef DPE_CROSSBAR_REFUSAL_H
#define DPE_CROSSBAR_REFUSAL_H

#include "dpe_port.h"

#include "crossbar/crossbar.h"

/* How much of the user's text a message repeats. */
#define XBAR_QUOTED 40

/* Fill in @error, with no control characters. It may be an argument too. */
void dpe_xbar_explain(struct dpe_xbar_error *error, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

#define xbar_refuse(...) (dpe_xbar_explain(__VA_ARGS__), -EINVAL)

#endif /* DPE_CROSSBAR_REFUSAL_H */
