// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <stdlib.h>

#include "dpectl/dpectl.h"
#include "file.h"

int open_plot_file(struct plot_file *file)
{
	const char *extension = strrchr(file->path, '.');

	if (!extension || strcasecmp(extension, ".svg") != 0)
		return fail_usage("a plot is SVG, so '%s' should end in .svg",
				  file->path);
	if (dpe_output_open(&file->output, file->path))
		return fail("cannot write %s: %s", file->path,
			    dpe_last_error());
	file->stream = must_have(open_memstream(&file->text, &file->size));
	return EXIT_DONE;
}

int commit_plot_file(struct plot_file *file)
{
	if (fflush(file->stream) || ferror(file->stream))
		return fail("out of memory");
	if (dpe_output_write(&file->output, file->text, file->size) ||
	    dpe_output_commit(&file->output))
		return fail("%s: %s", file->path, dpe_last_error());
	return EXIT_DONE;
}

void close_plot_file(struct plot_file *file)
{
	if (file->stream)
		fclose(file->stream);
	free(file->text);
	file->stream = NULL;
	file->text = NULL;
	dpe_output_close(&file->output);
}
