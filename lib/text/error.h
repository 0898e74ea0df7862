/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The line that says why this thread's latest call failed. */
#ifndef DPE_TEXT_ERROR_H
#define DPE_TEXT_ERROR_H

#include <errno.h>

/*
 * Set the line, with no full stop or newline. The previous line may be one of
 * the arguments. Control characters are replaced.
 */
void dpe_set_error(const char *format, ...)
	__attribute__((format(printf, 1, 2)));
const char *dpe_error_line(void);

/* The same, yielding @err, a negative errno. */
#define dpe_fail(err, ...) (dpe_set_error(__VA_ARGS__), (err))

#define dpe_no_memory() dpe_fail(-ENOMEM, "out of memory")

/* For a file that breaks its format's rules, and for one beyond our limits. */
#define dpe_malformed(...) dpe_fail(-EINVAL, __VA_ARGS__)
#define dpe_too_big(...) dpe_fail(-EFBIG, __VA_ARGS__)

/* Fail with errno and its text, after @doing unless that is NULL. */
int dpe_fail_errno(const char *doing);

#endif /* DPE_TEXT_ERROR_H */
