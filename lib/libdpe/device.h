/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * A device is anything that answers the ioctls of uapi/dpe.h: the driver, or the
 * simulator. All of libdpe above this line is the same for both.
 */
#ifndef DPE_DEVICE_H
#define DPE_DEVICE_H

#include <stdatomic.h>
#include <stdbool.h>

#include "engine/engine.h"
#include "error.h"
#include "libdpe.h"

/**
 * struct dpe_backend - what answers the ioctls
 * @call: as ioctl(2), but it returns a negative errno; it sets no message
 * @reopen: if fork() shares the handles, open the device again with none. It may
 *	decline, and sets no message. NULL if fork() copies the whole device.
 * @close: frees @state
 * @state: their first argument
 */
struct dpe_backend {
	int (*call)(void *state, unsigned long request, void *args);
	bool (*reopen)(void *state, struct dpe_backend *other);
	void (*close)(void *state);
	void *state;
};

/**
 * struct dpe_device - an open device
 * @backend: what it is
 * @users: the caller's reference, and one for each open matrix
 * @info: as it was on opening; only its geometry and limits are still true
 * @spec: the name that it was opened by
 */
struct dpe_device {
	struct dpe_backend backend;
	atomic_uint users;
	struct dpe_device_info info;
	char spec[];
};

/**
 * struct dpe_matrix - an open matrix
 * @device: its device
 * @backend: what @handle belongs to: a file of its own, or else the device's
 * @forks: dpe_fork_count() from before @handle was made
 * @handle: its handle, or 0 while it has none
 * @rows: length of an input vector
 * @cols: length of a result
 * @trials: those that chose its code, or NULL
 */
struct dpe_matrix {
	struct dpe_device *device;
	struct dpe_backend backend;
	unsigned long forks;
	uint32_t handle;
	uint32_t rows;
	uint32_t cols;
	struct dpe_trials *trials;
};

int dpe_kernel_open(const char *path, struct dpe_backend *backend);
int dpe_sim_open(const char *options, struct dpe_backend *backend);

/* Make a call, again if a signal interrupts it. Sets no message. */
int dpe_call(const struct dpe_backend *backend, unsigned long request,
	     void *args);

/* What a message calls the device. */
const char *dpe_device_noun(const struct dpe_device *device);

/* Word an error that any call can give. Return: @err. */
int dpe_device_error(const struct dpe_device *device, int err,
		     const char *action);

/* Refuse @feature unless the driver has the DPE_CAP_* bit @cap. */
int dpe_require(const struct dpe_device *device, uint64_t cap,
		const char *feature);

/* The size of a struct's first version, whose last member is @last. */
#define DPE_FIRST_SIZE(type, last) \
	(offsetof(type, last) + sizeof(((type *)0)->last))

/*
 * Copy a size-first struct of any version from @min_size up into one of @size
 * bytes, as the driver does. Members that @from lacks are zero, and the copy's
 * size is the bytes that both have. Sets no message.
 */
int dpe_copy_struct(void *to, size_t size, size_t min_size, const void *from);

/* The same with a message, and with defaults if @from is NULL. */
int dpe_take_options(void *to, size_t size, size_t min_size, const void *from);

/* The geometry, as the engine's functions take it. */
struct dpe_geometry dpe_device_geometry(const struct dpe_device *device);

/* Return: a matrix whose back end is ready to make its handle, or NULL. */
struct dpe_matrix *dpe_matrix_begin(struct dpe_device *device);

/* Give @handle to @new, and @new to the caller. On failure both are closed. */
int dpe_matrix_finish(struct dpe_matrix *new, uint32_t handle,
		      struct dpe_matrix **matrix);

/* Return: whether the ADC's step is wider than from one digit to the next. */
static inline bool dpe_is_coarse(const struct dpe_matrix_info *info)
{
	return info->out_adc_step > info->out_level_step * DPE_ADC_STEP_ONE;
}

static inline uint64_t dpe_address(const void *pointer)
{
	return (uintptr_t)pointer;
}

static inline void *dpe_pointer(uint64_t address)
{
	return (void *)(uintptr_t)
		address; /* NOLINT(performance-no-int-to-ptr) */
}

#endif /* DPE_DEVICE_H */
