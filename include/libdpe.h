/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * libdpe: exact integer products on an analog crossbar, or a clear failure.
 *
 * Errors: a function that returns int gives 0 or a count on success and a
 * negative errno on failure. dpe_last_error() then has one line for the user.
 *
 * Notices: input that is used, but may not be what was meant, gets a line on
 * standard error. dpe_set_notice_handler() sends it elsewhere.
 *
 * Threads: a device and its matrices may be used from several threads at once,
 * as long as nothing is closed while in use.
 *
 * Fork: parent and child may each use and close what was open, and neither takes
 * anything from the other. They share /dev/dpeN, but each has its own copy of sim:.
 *
 * Structs that begin with a size can grow. Set it to their sizeof, and zero the
 * members that you do not use.
 */
#ifndef LIBDPE_H
#define LIBDPE_H

#include <stddef.h>
#include <stdint.h>

#include "uapi/dpe.h"

#ifdef __cplusplus
extern "C" {
#endif

struct dpe_cost_table;
struct dpe_device;
struct dpe_matrix;

/* Element types in memory. Whatever the type, values must fit in 16 bits. */
enum dpe_dtype {
	DPE_U8 = 1,
	DPE_I8 = 2,
	DPE_U16 = 3,
	DPE_I16 = 4,
	DPE_U32 = 5,
	DPE_I32 = 6,
	DPE_U64 = 7,
	DPE_I64 = 8,
};

/**
 * struct dpe_array - a view of integers, row after row with no gaps
 * @data: the elements, aligned for their type
 * @rows: rows of weights, or input vectors
 * @cols: elements in each
 * @dtype: their type
 */
struct dpe_array {
	const void *data;
	size_t rows;
	size_t cols;
	enum dpe_dtype dtype;
};

/*
 * In place of a code: choose the code, the cell levels and the ADC's setting by
 * trials on the device, for runs with full protection. What the options name stays.
 */
#define DPE_CODE_AUTO "auto"

/* What DPE_CODE_AUTO looks for. */
enum dpe_goal {
	DPE_LEAST_ENERGY = 0,
	DPE_FEWEST_READS = 1,
};

/**
 * struct dpe_upload_options - how to store a matrix
 * @size: sizeof(struct dpe_upload_options)
 * @flags: DPE_CREATE_*
 * @code: a code such as "hamming:tau=2", DPE_CODE_AUTO, or NULL for "dected"
 * @bits: width to lay weights out for, signed if one is negative; 0 for the
 *	narrowest
 * @spare_tiles: tiles to hold in reserve
 * @data_cols: data columns of an encoded matrix, or 0 to infer them
 * @max_sample: the largest sample that the code allows for. 0 means the
 *	device's, or for an encoded matrix the default of dpe_codec_open().
 * @cell_levels: as in struct dpe_matrix_create
 * @interruptible: 1 to fail with -EINTR, leaving nothing behind, if a handler
 *	without SA_RESTART catches a signal while the driver uploads; 0 to go on
 * @refusal: gets the reason and numbers behind a refusal by the device, such as
 *	the tiles needed and free, and otherwise DPE_REASON_NONE; or NULL
 * @adc_bits: as in struct dpe_matrix_create
 * @optimize: enum dpe_goal, for DPE_CODE_AUTO
 * @adc_step: as in struct dpe_matrix_create, but in levels. It is rounded to 256ths.
 * @inputs: typical vectors for DPE_CODE_AUTO, or NULL to have some made up
 * @cost_table: the figures by which DPE_CODE_AUTO estimates energy, or NULL for
 *	the built-in ones
 */
struct dpe_upload_options {
	uint32_t size;
	uint32_t flags;
	const char *code;
	uint32_t bits;
	uint32_t spare_tiles;
	uint32_t data_cols;
	uint32_t max_sample;
	uint32_t cell_levels;
	uint32_t interruptible;
	struct dpe_refusal *refusal;
	uint32_t adc_bits;
	uint32_t optimize;
	double adc_step;
	const struct dpe_array *inputs;
	const struct dpe_cost_table *cost_table;
};

/**
 * struct dpe_run_options - how to run a batch
 * @size: sizeof(struct dpe_run_options)
 * @flags: DPE_RUN_*
 * @first_row: added to the row numbers in messages, for callers that stream
 */
struct dpe_run_options {
	uint32_t size;
	uint32_t flags;
	uint64_t first_row;
};

/**
 * dpe_version() - the library's version, such as "1.0.0"
 */
const char *dpe_version(void);

/**
 * dpe_last_error() - describe this thread's latest failure in one line
 */
const char *dpe_last_error(void);

/**
 * dpe_set_notice_handler() - take the notices about cells, costs and options
 * @handler: gets each as one line, on the thread whose call caused it, and must
 *	not call libdpe; NULL prints them on standard error, as at the start
 * @context: its first argument
 *
 * A notice says, for example, that the drift clock has passed the last age that
 * the cell has data for. The handler serves the whole process, so set it before
 * other threads use libdpe. A matrix file's notices go to its reader's options.
 */
void dpe_set_notice_handler(void (*handler)(void *context, const char *line),
			    void *context);

/**
 * dpe_counter_name() - name a member of struct dpe_counters
 * @index: its position, from 0
 *
 * Return: the name, or NULL after the last member in use.
 */
const char *dpe_counter_name(unsigned int index);

/**
 * dpe_counter_value() - read a member of struct dpe_counters by position
 * @counters: the counters
 * @index: as for dpe_counter_name()
 */
uint64_t dpe_counter_value(const struct dpe_counters *counters,
			   unsigned int index);

/**
 * dpe_counters_add() - add each member of one set of counters to another's
 * @sum: the total
 * @more: what to add
 */
void dpe_counters_add(struct dpe_counters *sum,
		      const struct dpe_counters *more);

/**
 * dpe_open() - open a device
 * @spec: a path such as "/dev/dpe0", or "sim:OPTIONS" for a private simulated
 *	one. NULL means $DPE_DEVICE if that is set, else /dev/dpe0.
 * @device: gets the device
 */
int dpe_open(const char *spec, struct dpe_device **device);

/**
 * dpe_close() - close a device
 * @device: the device, or NULL. It lasts until its matrices are closed too.
 */
void dpe_close(struct dpe_device *device);

/**
 * dpe_device_spec() - the path or "sim:..." that a device was opened by
 * @device: the device
 */
const char *dpe_device_spec(const struct dpe_device *device);

/**
 * dpe_get_device_info() - get a device's geometry, limits and counters
 * @device: the device
 * @info: as for the ioctl DPE_DEVICE_INFO
 */
int dpe_get_device_info(struct dpe_device *device,
			struct dpe_device_info *info);

/**
 * dpe_get_tile_info() - get the health of a tile
 * @device: the device
 * @info: as for the ioctl DPE_TILE_INFO
 */
int dpe_get_tile_info(struct dpe_device *device, struct dpe_tile_info *info);

/**
 * dpe_inject_fault() - change the faults of a running device
 * @device: the device; one in /dev needs CAP_SYS_ADMIN
 * @fault: as for the ioctl DPE_INJECT
 */
int dpe_inject_fault(struct dpe_device *device, const struct dpe_inject *fault);

/**
 * dpe_list() - list the named matrices that the caller may open
 * @device: the device
 * @entries: gets an array to free()
 *
 * Return: its length.
 */
int dpe_list(struct dpe_device *device, struct dpe_matrix_entry **entries);

/**
 * dpe_remove() - remove a name; the matrix goes with its last handle
 * @device: the device
 * @name: the name
 */
int dpe_remove(struct dpe_device *device, const char *name);

/**
 * dpe_upload() - encode a matrix and program it into tiles
 * @device: the device
 * @weights: one row for each element of an input vector
 * @options: NULL for the defaults
 * @matrix: gets the matrix
 */
int dpe_upload(struct dpe_device *device, const struct dpe_array *weights,
	       const struct dpe_upload_options *options,
	       struct dpe_matrix **matrix);

/**
 * dpe_candidate_code() - name a code that is worth a trial
 * @index: its position, from 0. The codes of each metric go from weak to strong.
 *
 * Return: the code, or NULL after the last.
 */
const char *dpe_candidate_code(unsigned int index);

/**
 * dpe_candidate_levels() - give a number of cell levels that is worth a trial
 * @levels: the levels that a cell has
 * @span: the greatest weight less the least, with 0 among them
 * @index: its position, from 0
 *
 * All @levels come first. Then come the fewest that give each count of digits,
 * unless they would lie no further apart than those before.
 *
 * Return: the number, or 0 after the last.
 */
uint32_t dpe_candidate_levels(uint32_t levels, uint32_t span,
			      unsigned int index);

/**
 * dpe_open_matrix() - open a named matrix
 * @device: the device
 * @name: its name
 * @matrix: gets the matrix
 */
int dpe_open_matrix(struct dpe_device *device, const char *name,
		    struct dpe_matrix **matrix);

/**
 * dpe_close_matrix() - close a matrix, which frees its tiles unless it is named
 * @matrix: the matrix, or NULL
 */
void dpe_close_matrix(struct dpe_matrix *matrix);

/**
 * dpe_set_name() - name a matrix, so that it outlives the process
 * @matrix: the matrix
 * @name: up to 63 letters, digits and "_.+-"
 * @share: DPE_SHARE_*
 */
int dpe_set_name(struct dpe_matrix *matrix, const char *name, uint32_t share);

/**
 * dpe_get_matrix_info() - get a matrix's shape, code, blocks and counters
 * @matrix: the matrix
 * @info: as for the ioctl DPE_MATRIX_INFO; its handle is ignored
 *
 * If DPE_CODE_AUTO made @matrix, its counters include the trials' writes, and their
 * reads as service reads. Those of the same matrix opened by name do not.
 */
int dpe_get_matrix_info(struct dpe_matrix *matrix,
			struct dpe_matrix_info *info);

/**
 * dpe_multiply() - multiply a batch of vectors by a matrix
 * @matrix: the matrix
 * @inputs: one vector in each row
 * @options: NULL for the defaults
 * @results: gets a row of the matrix's columns for each vector
 * @status: gets an enum dpe_status for each vector, or NULL
 * @counters: gets the events of this call, or NULL
 *
 * A vector that used a worn block is exact, but the host did much of its product.
 * It is counted in @counters->assisted, and fails under DPE_RUN_STRICT.
 *
 * Return: -EBADMSG if some vector failed. All outputs are then written as on
 * success, with the failed rows zeroed.
 */
int dpe_multiply(struct dpe_matrix *matrix, const struct dpe_array *inputs,
		 const struct dpe_run_options *options, int64_t *results,
		 uint8_t *status, struct dpe_counters *counters);

/**
 * dpe_explain_failures() - name the likely cause of failed vectors, and a remedy
 * @matrix: the matrix
 * @counters: the events of its runs
 * @run_flags: the DPE_RUN_* that they had
 *
 * Return: a line that lasts until this thread's next call, or NULL if at most half
 * of the vectors failed or were assisted, or if none failed but for being strict.
 */
const char *dpe_explain_failures(struct dpe_matrix *matrix,
				 const struct dpe_counters *counters,
				 uint32_t run_flags);

/**
 * dpe_read_samples() - read one block of a matrix without decoding
 * @matrix: the matrix
 * @block: index of the block
 * @inputs: @count x the block's rows DAC levels
 * @count: reads
 * @samples: gets @count x the block's length samples, with DPE_SAMPLE_ERASED
 */
int dpe_read_samples(struct dpe_matrix *matrix, uint32_t block,
		     const uint8_t *inputs, size_t count, uint16_t *samples);

/**
 * dpe_scrub_matrix() - read a matrix back and repair what has decayed
 * @matrix: the matrix
 * @counters: gets the events of this call, or NULL
 *
 * A worn block moves to a sound tile if one is free. Those that remain are
 * out_worn_blocks of dpe_get_matrix_info().
 */
int dpe_scrub_matrix(struct dpe_matrix *matrix, struct dpe_counters *counters);

#ifdef __cplusplus
}
#endif

#endif /* LIBDPE_H */
