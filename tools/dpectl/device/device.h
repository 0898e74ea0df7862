/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Finding devices, and the named matrices on them. */
#ifndef DPECTL_DEVICE_H
#define DPECTL_DEVICE_H

#include <glob.h>

#include "dpectl/report/report.h"

/* Return: the number of /dev/dpeN. Call globfree() even if it is 0. */
size_t find_devices(glob_t *nodes);

/* Warn of what follows from a simulated device's short life. */
void note_if_simulated(struct dpe_device *device, const char *consequence);

/* Open the chosen device for @work, and close it again. */
int with_device(int (*work)(struct dpe_device *device, char **args),
		char **args);

int get_device_info(struct dpe_device *device, struct dpe_device_info *info);

/* Let cells drift. Return: 0, or a negative errno as libdpe does. */
int advance_clock(struct dpe_device *device, uint32_t seconds);

/* Path, geometry and use. */
void report_device(struct json_object *parent, struct dpe_device *device,
		   const struct dpe_device_info *info);

/* With @blocks, also get an array to free() of @info->out_blocks. */
int get_matrix_info(struct dpe_matrix *matrix, struct dpe_matrix_info *info,
		    struct dpe_block **blocks);

/* Explain @err from looking up a name. */
int fail_name(struct dpe_device *device, const char *name, int err);
int open_named(struct dpe_device *device, const char *name,
	       struct dpe_matrix **matrix);

typedef int matrix_work(struct dpe_device *device, struct dpe_matrix *matrix,
			char **args);

/* Open the matrix named @args[0] on the chosen device for @work. */
int with_matrix(matrix_work *work, char **args);

typedef int matrix_visitor(struct dpe_matrix *matrix, void *context);

/* Visit each named matrix that the caller may open, until a visit fails. */
int visit_matrices(struct dpe_device *device, matrix_visitor *visit,
		   void *context);

#endif /* DPECTL_DEVICE_H */
