/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The file of --plot. It appears only once it is whole. */
#ifndef DPECTL_FILE_H
#define DPECTL_FILE_H

#include <stdio.h>

#include "libdpe/file/output.h"

/* Start it as PLOT_FILE_CLOSED, and set @path. */
struct plot_file {
	const char *path;
	struct dpe_output output;
	FILE *stream;
	char *text;
	size_t size;
};

#define PLOT_FILE_CLOSED                    \
	{                                   \
		.output = DPE_OUTPUT_CLOSED \
	}

/* Open @file->stream to draw on. Close @file even if this fails. */
int open_plot_file(struct plot_file *file);
int commit_plot_file(struct plot_file *file);
void close_plot_file(struct plot_file *file);

#endif /* DPECTL_FILE_H */
