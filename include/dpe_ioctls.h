/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The struct of each ioctl, for the driver and for sim:, which both answer them. */
#ifndef DPE_IOCTLS_H
#define DPE_IOCTLS_H

#include "dpe_port.h"
#include "uapi/dpe.h"

/* Room for any of them. Each begins with the header. */
union dpe_args {
	struct {
		u32 size;
		u32 flags;
	} header;
	struct dpe_device_info device_info;
	struct dpe_matrix_create matrix_create;
	struct dpe_matrix_name matrix_name;
	struct dpe_matrix_open matrix_open;
	struct dpe_matrix_close matrix_close;
	struct dpe_matrix_remove matrix_remove;
	struct dpe_matrix_list matrix_list;
	struct dpe_matrix_info matrix_info;
	struct dpe_run run;
	struct dpe_read_raw read_raw;
	struct dpe_scrub scrub;
	struct dpe_tile_info tile_info;
	struct dpe_inject inject;
};

/**
 * struct dpe_args_shape - the struct of one ioctl
 * @size: bytes in it
 * @min_size: bytes in its first version
 * @reserved: offset of a __u32 that must be zero, or 0
 */
struct dpe_args_shape {
	u16 size;
	u16 min_size;
	u16 reserved;
};

/* @last is the struct's last member in its first version, and stays so. */
#define DPE_SIZES(name, last)                           \
	.size = sizeof(struct dpe_##name),              \
	.min_size = offsetof(struct dpe_##name, last) + \
		    sizeof(((struct dpe_##name *)NULL)->last)
#define DPE_RESERVING(name, last) \
	DPE_SIZES(name, last), .reserved = offsetof(struct dpe_##name, reserved)

/* Most files that include this need only the union. */
__attribute__((unused)) static const struct dpe_args_shape dpe_args_shapes[] = {
	[_IOC_NR(DPE_DEVICE_INFO)] = { DPE_SIZES(device_info, out_counters) },
	[_IOC_NR(DPE_MATRIX_CREATE)] = { DPE_RESERVING(matrix_create,
						       out_refusal) },
	[_IOC_NR(DPE_MATRIX_NAME)] = { DPE_RESERVING(matrix_name, name) },
	[_IOC_NR(DPE_MATRIX_OPEN)] = { DPE_RESERVING(matrix_open, reserved) },
	[_IOC_NR(DPE_MATRIX_CLOSE)] = { DPE_RESERVING(matrix_close, reserved) },
	[_IOC_NR(DPE_MATRIX_REMOVE)] = { DPE_SIZES(matrix_remove, name) },
	[_IOC_NR(DPE_MATRIX_LIST)] = { DPE_SIZES(matrix_list, out_count) },
	[_IOC_NR(DPE_MATRIX_INFO)] = { DPE_SIZES(matrix_info, out_counters) },
	[_IOC_NR(DPE_RUN)] = { DPE_SIZES(run, out_refusal) },
	[_IOC_NR(DPE_READ_RAW)] = { DPE_RESERVING(read_raw, out_refusal) },
	[_IOC_NR(DPE_SCRUB)] = { DPE_RESERVING(scrub, out_counters) },
	[_IOC_NR(DPE_TILE_INFO)] = { DPE_SIZES(tile_info, out_shorts) },
	[_IOC_NR(DPE_INJECT)] = { DPE_SIZES(inject, value) },
};

#endif /* DPE_IOCTLS_H */
