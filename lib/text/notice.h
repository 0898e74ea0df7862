/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Warnings of input that is used, but may not be what its author meant. */
#ifndef DPE_TEXT_NOTICE_H
#define DPE_TEXT_NOTICE_H

/* Give the user one line, with no full stop. Control characters are replaced. */
void dpe_notice(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Send the process's notices to @handler, or with NULL to standard error. */
void dpe_route_notices(void (*handler)(void *context, const char *line),
		       void *context);

#endif /* DPE_TEXT_NOTICE_H */
