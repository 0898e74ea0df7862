// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Standard error: messages, and the progress line that they must not garble. */
#include <errno.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "dpectl/dpectl.h"
#include "text/printable.h"

#define FIRST_DRAW_MS 500
#define REDRAW_MS 100
#define ERASE_LINE "\r\033[K"

static struct {
	pthread_mutex_t lock;
	uint64_t next_draw_ms; /* 0 while no work is under way */
	bool visible;
} meter = { .lock = PTHREAD_MUTEX_INITIALIZER };

static uint64_t now_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000ULL + now.tv_nsec / 1000000;
}

static void draw_meter(const char *unit, uint64_t done, uint64_t total)
{
	const char *terminal = getenv("TERM");

	if (!isatty(STDERR_FILENO) || (terminal && !strcmp(terminal, "dumb")))
		return;
	meter.visible = true;
	if (total)
		fprintf(stderr,
			ERASE_LINE "%" PRIu64 " of %" PRIu64 " %s (%d%%)", done,
			total, unit, (int)(100 * done / total));
	else
		fprintf(stderr, ERASE_LINE "%" PRIu64 " %s", done, unit);
}

void progress(const char *unit, uint64_t done, uint64_t total)
{
	uint64_t now = now_ms();

	pthread_mutex_lock(&meter.lock);
	if (!meter.next_draw_ms) {
		meter.next_draw_ms = now + FIRST_DRAW_MS;
	} else if (now >= meter.next_draw_ms) {
		meter.next_draw_ms = now + REDRAW_MS;
		draw_meter(unit, done, total);
	}
	pthread_mutex_unlock(&meter.lock);
}

void progress_end(void)
{
	pthread_mutex_lock(&meter.lock);
	if (meter.visible)
		fputs(ERASE_LINE, stderr);
	meter.visible = false;
	meter.next_draw_ms = 0;
	pthread_mutex_unlock(&meter.lock);
}

/* Any argument may be foreign text. A short line needs no memory to be said. */
static void start_message(const char *format, va_list args)
{
	char line[1024], *longer = NULL;
	int error = errno; /* for %m */
	va_list again;

	va_copy(again, args);
	if (vsnprintf(line, sizeof(line), format, args) >= (int)sizeof(line)) {
		errno = error;
		if (vasprintf(&longer, format, again) < 0)
			longer = NULL;
	}
	va_end(again);
	progress_end();
	fprintf(stderr, "dpectl: %s", dpe_make_printable(longer ?: line));
	free(longer);
}

void note(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	start_message(format, args);
	va_end(args);
	fputc('\n', stderr);
}

void note_usage(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	start_message(format, args);
	va_end(args);
	if (globals.command)
		fprintf(stderr, " (see 'dpectl %s --help')\n",
			globals.command->name);
	else
		fputs(" (see 'dpectl --help')\n", stderr);
}

/* A full disk may show only now, when the last buffer is written. */
int finish_output(int status)
{
	errno = EIO;
	if ((!fflush(stdout) && !ferror(stdout)) || status == EXIT_ERROR)
		return status;
	return fail("cannot write to standard output: %m");
}

void *must_have(void *allocation)
{
	if (!allocation)
		exit(fail("out of memory"));
	return allocation;
}

void *xcalloc(size_t count, size_t size)
{
	return must_have(calloc(count ?: 1, size ?: 1));
}

char *xasprintf(const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	if (vasprintf(&text, format, args) < 0)
		text = NULL;
	va_end(args);
	return must_have(text);
}
