/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
/*
 * The ioctl interface of /dev/dpeN.
 *
 * Every ioctl takes a pointer to a struct whose first member is its size. A
 * larger struct is accepted if the bytes the kernel does not know are zero.
 * Unknown flags and non-zero reserved members are refused. The kernel ignores
 * what out_ members hold on entry and writes all of them.
 *
 * Documentation/ioctl.rst has the errno table.
 */
#ifndef _UAPI_DPE_H
#define _UAPI_DPE_H

#include <linux/ioctl.h>
#include <linux/types.h>

/* Bytes in a matrix name, with its terminating NUL. */
#define DPE_NAME_SIZE 64

/* Set in a raw sample whose column is over its compliance limit. */
#define DPE_SAMPLE_ERASED 0x8000

/* Element types of weights and inputs, in the CPU's byte order. */
enum dpe_type {
	DPE_TYPE_U8 = 1,
	DPE_TYPE_S8 = 2,
	DPE_TYPE_U16 = 3,
	DPE_TYPE_S16 = 4,
};

/* The coding schemes of Documentation/codes.rst. The default is DECTED. */
enum dpe_scheme {
	DPE_SCHEME_DEFAULT = 0,
	DPE_SCHEME_NONE = 1,
	DPE_SCHEME_PARITY = 2,
	DPE_SCHEME_SEC = 3,
	DPE_SCHEME_SECDED = 4,
	DPE_SCHEME_DEC = 5,
	DPE_SCHEME_DECTED = 6,
	DPE_SCHEME_RECURSIVE = 7,
	DPE_SCHEME_BERLEKAMP = 8,
	DPE_SCHEME_HAMMING = 9,
	DPE_SCHEME_L1 = 10,
};

/**
 * struct dpe_code - a scheme and its parameters
 * @scheme: enum dpe_scheme
 * @correctable: errors corrected in a read (tau); 0 for schemes up to DECTED,
 *	whose strength is fixed
 * @extra_detectable: further errors that never give wrong data (sigma); 0 for
 *	schemes up to DECTED
 * @erasures: erased columns recovered in a read (rho); HAMMING only
 * @max_error: bound on the error in one column (theta), or 0 for none;
 *	HAMMING only
 * @max_sample: largest value of a correct sample (Q - 1), or 0 for the largest
 *	that the device can produce
 */
struct dpe_code {
	__u32 scheme;
	__u32 correctable;
	__u32 extra_detectable;
	__u32 erasures;
	__u32 max_error;
	__u32 max_sample;
};

/**
 * enum dpe_status - what became of one vector
 * @DPE_STATUS_CLEAN: every read passed its checks
 * @DPE_STATUS_CORRECTED: the code corrected at least one read
 * @DPE_STATUS_RECOVERED: at least one read had to be made again, or came from
 *	a worn block
 * @DPE_STATUS_FAILED: there is no result
 */
enum dpe_status {
	DPE_STATUS_CLEAN = 0,
	DPE_STATUS_CORRECTED = 1,
	DPE_STATUS_RECOVERED = 2,
	DPE_STATUS_FAILED = 3,
};

/**
 * struct dpe_counters - events of one call, one matrix or one device
 * @vectors: vectors run; the sum of the next four
 * @clean: vectors with DPE_STATUS_CLEAN
 * @corrected: vectors with DPE_STATUS_CORRECTED
 * @recovered: vectors with DPE_STATUS_RECOVERED
 * @failed: vectors with DPE_STATUS_FAILED
 * @reads: tile reads spent on vectors, with those of repairs during a run
 * @corrected_reads: reads that the code corrected
 * @rejected_reads: reads that could not be corrected or failed a checksum
 * @corrected_errors: errors removed, in the scheme's metric, and erasures filled
 * @verify_failures: results that the end-to-end check turned down
 * @rereads: rejected reads that were made again unchanged
 * @splits: rejected reads that were made again in two parts
 * @reprograms: tiles programmed again to repair them
 * @moves: blocks moved to a spare tile
 * @scrubs: tiles scrubbed
 * @service_reads: tile reads spent on uploads, scrubs, raw reads and watching
 *	for drift
 * @assisted: vectors that used a worn block, so that the host did much of their
 *	product. They are among @recovered, or with DPE_RUN_STRICT among @failed.
 * @compensations: known defects subtracted from samples
 * @conversions: samples taken, in @reads and @service_reads
 * @driven_rows: rows driven, summed over those reads
 * @cell_reads: rows driven times columns sampled, summed over those reads
 * @cell_writes: cells programmed
 * @checksums: reads that were put to their checksum
 * @reserved: the name that older programs know for @clipped
 * @clipped: samples at the ADC's full scale, in products and in raw reads
 */
struct dpe_counters {
	__aligned_u64 vectors;
	__aligned_u64 clean;
	__aligned_u64 corrected;
	__aligned_u64 recovered;
	__aligned_u64 failed;
	__aligned_u64 reads;
	__aligned_u64 corrected_reads;
	__aligned_u64 rejected_reads;
	__aligned_u64 corrected_errors;
	__aligned_u64 verify_failures;
	__aligned_u64 rereads;
	__aligned_u64 splits;
	__aligned_u64 reprograms;
	__aligned_u64 moves;
	__aligned_u64 scrubs;
	__aligned_u64 service_reads;
	__aligned_u64 assisted;
	__aligned_u64 compensations;
	__aligned_u64 conversions;
	__aligned_u64 driven_rows;
	__aligned_u64 cell_reads;
	__aligned_u64 cell_writes;
	__aligned_u64 checksums;

	__extension__ union {
		__aligned_u64 reserved[1];
		__aligned_u64 clipped;
	};
};

/**
 * enum dpe_reason - why a matrix or a batch was refused
 * @DPE_REASON_NONE: not refused, or errno says it all
 * @DPE_REASON_ROWS: value rows, not in 1..limit
 * @DPE_REASON_COLS: value columns, not in 1..limit
 * @DPE_REASON_RANGE: the element at row, col is value, which is beyond limit
 * @DPE_REASON_CODE: no such code exists for this device's tiles
 * @DPE_REASON_TILES: at least value tiles are needed and limit are free
 * @DPE_REASON_CODEWORD: row of an encoded matrix is no codeword
 * @DPE_REASON_LENGTH: vectors or encoded rows have value elements, not limit
 * @DPE_REASON_ADC: one cell can give the sample value, and samples end at limit
 * @DPE_REASON_CELL_LEVELS: value levels to use, not in 2..limit
 * @DPE_REASON_USER_TILES: value tiles are needed, and the user may take limit more
 * @DPE_REASON_ADC_FIXED: the ADC cannot be set, and has limit bits
 * @DPE_REASON_ADC_BITS: value bits for the ADC, and it has limit
 * @DPE_REASON_ADC_STEP: value is the ADC's step, which is beyond limit
 */
enum dpe_reason {
	DPE_REASON_NONE = 0,
	DPE_REASON_ROWS = 1,
	DPE_REASON_COLS = 2,
	DPE_REASON_RANGE = 3,
	DPE_REASON_CODE = 4,
	DPE_REASON_TILES = 5,
	DPE_REASON_CODEWORD = 6,
	DPE_REASON_LENGTH = 7,
	DPE_REASON_ADC = 8,
	DPE_REASON_CELL_LEVELS = 9,
	DPE_REASON_USER_TILES = 10,
	DPE_REASON_ADC_FIXED = 11,
	DPE_REASON_ADC_BITS = 12,
	DPE_REASON_ADC_STEP = 13,
};

/**
 * struct dpe_refusal - what was wrong, where, and the limit
 * @reason: enum dpe_reason, which says which other members are set
 * @col: column, from 0
 * @row: row or vector, from 0
 * @value: what was found; saturates
 * @limit: what is allowed
 *
 * It is written although the ioctl fails.
 */
struct dpe_refusal {
	__u32 reason;
	__u32 col;
	__aligned_u64 row;
	__s32 value;
	__s32 limit;
};

/* The device takes DPE_INJECT. */
#define DPE_CAP_INJECT (1U << 0)
/* The driver takes DPE_RUN_STRICT, and keeps the counters from assisted on. */
#define DPE_CAP_STRICT (1U << 1)
/* The driver takes cell_levels in struct dpe_matrix_create. */
#define DPE_CAP_CELL_LEVELS (1U << 2)
/*
 * The device says that its cells, wires or converters are not ideal. Matrices
 * are then always calibrated, and cell_levels defaults to DPE_CELL_LEVELS_AUTO.
 */
#define DPE_CAP_NONIDEAL (1U << 3)
/*
 * The driver takes IORING_OP_URING_CMD with cmd_op = DPE_RUN. The first 8 bytes of
 * the entry's cmd hold the address of a struct dpe_run, and the next 8 are zero.
 */
#define DPE_CAP_URING (1U << 4)
/* The driver counts clipped, and struct dpe_matrix_info goes on to out_adc_bits. */
#define DPE_CAP_ADC_INFO (1U << 5)
/* The device can set its ADC: struct dpe_matrix_create takes adc_bits and adc_step. */
#define DPE_CAP_ADC_RANGING (1U << 6)

/**
 * struct dpe_device_info - ioctl(DPE_DEVICE_INFO)
 * @size: sizeof(struct dpe_device_info)
 * @flags: zero
 * @out_caps: DPE_CAP_*
 * @out_rows: rows of a tile
 * @out_cols: columns of a tile
 * @out_tiles: tiles
 * @out_free_tiles: tiles that no matrix holds
 * @out_levels: levels of a cell
 * @out_dac_bits: input bits of a read
 * @out_adc_bits: bits of a sample, unless a matrix asks for fewer
 * @out_matrices: matrices on the device, named or not
 * @out_max_rows: limit on the rows of a matrix
 * @out_max_cols: limit on the columns of a matrix
 * @out_max_handles: limit on the handles of an open file
 * @out_max_raw_reads: limit on the reads of one DPE_READ_RAW
 * @out_max_vectors: limit on the vectors of one DPE_RUN
 * @out_max_memory: limit on the bytes of kernel memory in one user's matrices
 * @out_simd: name of the syndrome routines in use, such as "avx2"
 * @out_counters: events since the driver took the device
 */
struct dpe_device_info {
	__u32 size;
	__u32 flags;
	__aligned_u64 out_caps;
	__u32 out_rows;
	__u32 out_cols;
	__u32 out_tiles;
	__u32 out_free_tiles;
	__u32 out_levels;
	__u32 out_dac_bits;
	__u32 out_adc_bits;
	__u32 out_matrices;
	__u32 out_max_rows;
	__u32 out_max_cols;
	__u32 out_max_handles;
	__u32 out_max_raw_reads;
	__aligned_u64 out_max_vectors;
	__aligned_u64 out_max_memory;
	char out_simd[16];
	struct dpe_counters out_counters;
};

/* The rows are cells that already end in their check cells. */
#define DPE_CREATE_ENCODED (1U << 0)
/* Do not read the tiles back: no defect map, and shorts are not avoided. */
#define DPE_CREATE_NO_READBACK (1U << 1)
/* A mark for whoever opens it: results need scales that its creator keeps. */
#define DPE_CREATE_SCALED (1U << 2)

/*
 * Measure the layouts on a free tile, and take the one with the fewest reads
 * among those that fit.
 */
#define DPE_CELL_LEVELS_AUTO 0xffffffffU

/* The ADC's step is counted in 256ths of a level, from 1/16 to 2^20 levels. */
#define DPE_ADC_STEP_ONE 256
#define DPE_MIN_ADC_STEP (DPE_ADC_STEP_ONE >> 4)
#define DPE_MAX_ADC_STEP (DPE_ADC_STEP_ONE << 20)

/**
 * struct dpe_matrix_create - ioctl(DPE_MATRIX_CREATE)
 * @size: sizeof(struct dpe_matrix_create)
 * @flags: DPE_CREATE_*
 * @data: pointer to @rows x @cols elements, row after row
 * @rows: rows, which is the length of an input vector
 * @cols: columns, with the check columns if the matrix is encoded
 * @type: enum dpe_type
 * @bits: lay the matrix out for weights of this width, signed if @type is; 0
 *	for the narrowest layout that holds the data, and if encoded
 * @code: the code that protects each tile
 * @data_cols: data columns of an encoded matrix, or 0 to infer them
 * @spare_tiles: tiles to hold in reserve; any free tile also serves as a spare
 * @out_handle: the matrix, valid on this open file and never 0
 * @reserved: zero
 * @out_refusal: why the matrix was refused
 * @cell_levels: how many of a cell's levels to use, spread over its range: from
 *	2 to all, or DPE_CELL_LEVELS_AUTO. 0 means all, or AUTO with
 *	DPE_CAP_NONIDEAL. An encoded matrix always uses all.
 * @reserved2: zero
 * @adc_bits: bits of each sample, up to the device's; 0 for the device's
 * @adc_step: the sum that one count of a sample stands for; 0 for one level. A
 *	step that is wider than the levels from one digit to the next is coarse:
 *	results are approximate, so they fail the end-to-end check, and there is
 *	no defect map and no recovery.
 */
struct dpe_matrix_create {
	__u32 size;
	__u32 flags;
	__aligned_u64 data;
	__u32 rows;
	__u32 cols;
	__u32 type;
	__u32 bits;
	struct dpe_code code;
	__u32 data_cols;
	__u32 spare_tiles;
	__u32 out_handle;
	__u32 reserved;
	struct dpe_refusal out_refusal;
	__u32 cell_levels;
	__u32 reserved2;
	__u32 adc_bits;
	__u32 adc_step;
};

/* Other users may list, open, run, read and scrub the matrix. */
#define DPE_SHARE_USE (1U << 0)
/* Other users may remove its name. Needs DPE_SHARE_USE. */
#define DPE_SHARE_REMOVE (1U << 1)

/**
 * struct dpe_matrix_name - ioctl(DPE_MATRIX_NAME)
 * @size: sizeof(struct dpe_matrix_name)
 * @flags: DPE_SHARE_*
 * @handle: a matrix of the caller's that has no name
 * @reserved: zero
 * @name: letters, digits and "_.+-", not starting with "." or "-", then NULs
 *
 * A named matrix outlives its handles.
 */
struct dpe_matrix_name {
	__u32 size;
	__u32 flags;
	__u32 handle;
	__u32 reserved;
	char name[DPE_NAME_SIZE];
};

/**
 * struct dpe_matrix_open - ioctl(DPE_MATRIX_OPEN)
 * @size: sizeof(struct dpe_matrix_open)
 * @flags: zero
 * @name: the matrix, padded with NULs
 * @out_handle: a new handle
 * @reserved: zero
 */
struct dpe_matrix_open {
	__u32 size;
	__u32 flags;
	char name[DPE_NAME_SIZE];
	__u32 out_handle;
	__u32 reserved;
};

/**
 * struct dpe_matrix_close - ioctl(DPE_MATRIX_CLOSE)
 * @size: sizeof(struct dpe_matrix_close)
 * @flags: zero
 * @handle: the handle to give up
 * @reserved: zero
 *
 * A matrix is destroyed, and its tiles wiped, when it has no handle and no name.
 */
struct dpe_matrix_close {
	__u32 size;
	__u32 flags;
	__u32 handle;
	__u32 reserved;
};

/**
 * struct dpe_matrix_remove - ioctl(DPE_MATRIX_REMOVE)
 * @size: sizeof(struct dpe_matrix_remove)
 * @flags: zero
 * @name: the name to remove, padded with NULs; open handles stay valid
 */
struct dpe_matrix_remove {
	__u32 size;
	__u32 flags;
	char name[DPE_NAME_SIZE];
};

/**
 * struct dpe_matrix_entry - one named matrix
 * @name: its name
 * @owner: uid of its creator
 * @share: DPE_SHARE_*
 */
struct dpe_matrix_entry {
	char name[DPE_NAME_SIZE];
	__u32 owner;
	__u32 share;
};

/**
 * struct dpe_matrix_list - ioctl(DPE_MATRIX_LIST)
 * @size: sizeof(struct dpe_matrix_list)
 * @flags: zero
 * @entries: pointer to @capacity struct dpe_matrix_entry, filled oldest first
 * @capacity: entries that fit; may be 0
 * @out_count: named matrices that the caller may open; may exceed @capacity
 */
struct dpe_matrix_list {
	__u32 size;
	__u32 flags;
	__aligned_u64 entries;
	__u32 capacity;
	__u32 out_count;
};

/**
 * struct dpe_block - the part of a matrix that one tile holds
 * @tile: the tile
 * @first_row: first row of the matrix in it
 * @rows: rows in use
 * @first_col: its first data column among the matrix's digit columns, where
 *	digit d of weight column c is column d x cols + c
 * @data_cols: data columns
 * @length: data and check columns
 * @defects: cells known to hold a wrong level
 * @skipped_cols: shorted columns that it steps over
 */
struct dpe_block {
	__u32 tile;
	__u32 first_row;
	__u32 rows;
	__u32 first_col;
	__u32 data_cols;
	__u32 length;
	__u32 defects;
	__u32 skipped_cols;
};

/**
 * struct dpe_matrix_info - ioctl(DPE_MATRIX_INFO)
 * @size: sizeof(struct dpe_matrix_info)
 * @flags: zero
 * @handle: the matrix
 * @capacity: blocks that fit in @blocks; may be 0
 * @blocks: pointer to @capacity struct dpe_block
 * @out_blocks: blocks, one for each tile in use; may exceed @capacity
 * @out_spare_tiles: tiles held in reserve
 * @out_rows: length of an input vector
 * @out_cols: length of a result
 * @out_digits: cells for each weight
 * @out_offset: added to each weight to make it non-negative
 * @out_create_flags: DPE_CREATE_*
 * @out_drive_rows: rows that recovery now drives at once, at most
 * @out_drive_bits: input bits that recovery now drives at once, at most
 * @out_id: number of the matrix's sysfs directory
 * @out_memory: bytes of kernel memory that it holds
 * @out_code: its code, with the defaults filled in
 * @out_entry: its name (empty if it has none), owner and sharing
 * @out_counters: events since it was created
 * @out_cell_levels: levels of a cell that it uses, which is its digits' base
 * @out_level_step: levels of a cell from one digit to the next
 * @out_worn_blocks: blocks whose defect map holds more than 1/16 of their cells,
 *	or more than half of those that should conduct
 * @out_calibrated_blocks: blocks whose samples get a measured correction
 * @out_adc_bits: bits of its samples
 * @out_adc_step: the sum that one count of them stands for, in DPE_ADC_STEP_ONE
 * @out_rescaled_blocks: other blocks whose samples the host multiplies, by a
 *	constant
 * @out_weakest_gain: the least that a calibration found a cell to give, in
 *	percent of what an ideal one does
 */
struct dpe_matrix_info {
	__u32 size;
	__u32 flags;
	__u32 handle;
	__u32 capacity;
	__aligned_u64 blocks;
	__u32 out_blocks;
	__u32 out_spare_tiles;
	__u32 out_rows;
	__u32 out_cols;
	__u32 out_digits;
	__u32 out_offset;
	__u32 out_create_flags;
	__u32 out_drive_rows;
	__u32 out_drive_bits;
	__u32 out_id;
	__aligned_u64 out_memory;
	struct dpe_code out_code;
	struct dpe_matrix_entry out_entry;
	struct dpe_counters out_counters;
	__u32 out_cell_levels;
	__u32 out_level_step;
	__u32 out_worn_blocks;
	__u32 out_calibrated_blocks;
	__u32 out_adc_bits;
	__u32 out_adc_step;
	__u32 out_rescaled_blocks;
	__u32 out_weakest_gain;
};

/* Only the code works: no defect map, no second read, no repair. */
#define DPE_RUN_NO_RECOVER (1U << 0)
/* No end-to-end check. Past the code's promise, results can be wrong. */
#define DPE_RUN_NO_VERIFY (1U << 1)
/* For study: a failed vector keeps its wrong sums and is not zeroed. */
#define DPE_RUN_KEEP_FAILED (1U << 2)
/* Fail the vectors that use a worn block. */
#define DPE_RUN_STRICT (1U << 3)

/**
 * struct dpe_run - ioctl(DPE_RUN)
 * @size: sizeof(struct dpe_run)
 * @flags: DPE_RUN_*
 * @handle: the matrix
 * @length: elements of an input vector, which must be the matrix's rows
 * @type: enum dpe_type of the inputs
 * @bits: refuse inputs wider than this, signed if @type is; 0 for any
 * @count: vectors; may be 0
 * @inputs: pointer to @count x @length elements
 * @results: pointer to @count x the matrix's columns of __s64
 * @status: pointer to @count __u8 (enum dpe_status), or 0
 * @out_counters: events of this call. The first @out_counters.vectors results
 *	and statuses are written, even when the ioctl fails.
 * @out_refusal: why the batch was refused
 *
 * If any vector failed, the ioctl runs the whole batch and fails with EBADMSG.
 */
struct dpe_run {
	__u32 size;
	__u32 flags;
	__u32 handle;
	__u32 length;
	__u32 type;
	__u32 bits;
	__aligned_u64 count;
	__aligned_u64 inputs;
	__aligned_u64 results;
	__aligned_u64 status;
	struct dpe_counters out_counters;
	struct dpe_refusal out_refusal;
};

/**
 * struct dpe_read_raw - ioctl(DPE_READ_RAW)
 * @size: sizeof(struct dpe_read_raw)
 * @flags: zero
 * @handle: the matrix
 * @block: index of one of its blocks
 * @count: reads
 * @reserved: zero
 * @inputs: pointer to @count x the block's rows of __u8, each a DAC level
 * @samples: pointer to @count x the block's length of __u16, as the ADC gave
 *	them, with DPE_SAMPLE_ERASED
 * @out_refusal: why the reads were refused
 */
struct dpe_read_raw {
	__u32 size;
	__u32 flags;
	__u32 handle;
	__u32 block;
	__u32 count;
	__u32 reserved;
	__aligned_u64 inputs;
	__aligned_u64 samples;
	struct dpe_refusal out_refusal;
};

/**
 * struct dpe_scrub - ioctl(DPE_SCRUB)
 * @size: sizeof(struct dpe_scrub)
 * @flags: zero
 * @handle: the matrix to read back and repair
 * @reserved: zero
 * @out_counters: events of this call
 */
struct dpe_scrub {
	__u32 size;
	__u32 flags;
	__u32 handle;
	__u32 reserved;
	struct dpe_counters out_counters;
};

/**
 * struct dpe_tile_info - ioctl(DPE_TILE_INFO)
 * @size: sizeof(struct dpe_tile_info)
 * @flags: zero
 * @tile: the tile
 * @capacity: columns that fit in @corrections; may be 0
 * @corrections: pointer to @capacity __u32: corrections in each column of the
 *	tile, saturating; those beyond the tile's width are left alone
 * @out_corrections: corrections in all its columns
 * @out_rejected_reads: its reads that were rejected
 * @out_in_use: 1 if a matrix holds it
 * @out_shorts: shorted columns when it was last examined
 */
struct dpe_tile_info {
	__u32 size;
	__u32 flags;
	__u32 tile;
	__u32 capacity;
	__aligned_u64 corrections;
	__aligned_u64 out_corrections;
	__aligned_u64 out_rejected_reads;
	__u32 out_in_use;
	__u32 out_shorts;
};

/* Rates that are real numbers pass as multiples of 1 / DPE_RATE_ONE. */
#define DPE_RATE_ONE 1000000000

/**
 * enum dpe_fault - what DPE_INJECT changes
 * @DPE_FAULT_PROGRAM_SIGMA: the rate program-sigma, for cells written later
 * @DPE_FAULT_READ_SIGMA: the rate read-sigma
 * @DPE_FAULT_STUCK_LOW: the rate stuck-low
 * @DPE_FAULT_STUCK_HIGH: the rate stuck-high
 * @DPE_FAULT_SHORTS: the rate shorts
 * @DPE_FAULT_DRIFT: the rate drift
 * @DPE_FAULT_L1_ERRORS: the whole number l1-errors
 * @DPE_FAULT_HAMMING_ERRORS: the whole number hamming-errors
 * @DPE_FAULT_STICK_CELL: fix the cell at tile, row, col at the level value
 * @DPE_FAULT_SHORT_COLUMN: short column col of tile
 * @DPE_FAULT_ADVANCE_CLOCK: add value seconds to the drift clock
 * @DPE_FAULT_CLEAR_PLACED: undo every STICK_CELL and SHORT_COLUMN
 */
enum dpe_fault {
	DPE_FAULT_PROGRAM_SIGMA = 1,
	DPE_FAULT_READ_SIGMA = 2,
	DPE_FAULT_STUCK_LOW = 3,
	DPE_FAULT_STUCK_HIGH = 4,
	DPE_FAULT_SHORTS = 5,
	DPE_FAULT_DRIFT = 6,
	DPE_FAULT_L1_ERRORS = 7,
	DPE_FAULT_HAMMING_ERRORS = 8,
	DPE_FAULT_STICK_CELL = 9,
	DPE_FAULT_SHORT_COLUMN = 10,
	DPE_FAULT_ADVANCE_CLOCK = 11,
	DPE_FAULT_CLEAR_PLACED = 12,
};

/**
 * struct dpe_inject - ioctl(DPE_INJECT), which needs CAP_SYS_ADMIN
 * @size: sizeof(struct dpe_inject)
 * @flags: zero
 * @fault: enum dpe_fault; members that it does not name must be zero
 * @tile: a tile
 * @row: a row of it
 * @col: a column of it
 * @value: a rate, a count, a level or seconds
 */
struct dpe_inject {
	__u32 size;
	__u32 flags;
	__u32 fault;
	__u32 tile;
	__u32 row;
	__u32 col;
	__aligned_u64 value;
};

/* The numbers carry no size, so that the structs can grow. */
#define DPE_IOCTL_TYPE 0xD9

#define DPE_DEVICE_INFO _IO(DPE_IOCTL_TYPE, 0x00)
#define DPE_MATRIX_CREATE _IO(DPE_IOCTL_TYPE, 0x01)
#define DPE_MATRIX_NAME _IO(DPE_IOCTL_TYPE, 0x02)
#define DPE_MATRIX_OPEN _IO(DPE_IOCTL_TYPE, 0x03)
#define DPE_MATRIX_CLOSE _IO(DPE_IOCTL_TYPE, 0x04)
#define DPE_MATRIX_REMOVE _IO(DPE_IOCTL_TYPE, 0x05)
#define DPE_MATRIX_LIST _IO(DPE_IOCTL_TYPE, 0x06)
#define DPE_MATRIX_INFO _IO(DPE_IOCTL_TYPE, 0x07)
#define DPE_RUN _IO(DPE_IOCTL_TYPE, 0x08)
#define DPE_READ_RAW _IO(DPE_IOCTL_TYPE, 0x09)
#define DPE_SCRUB _IO(DPE_IOCTL_TYPE, 0x0a)
#define DPE_TILE_INFO _IO(DPE_IOCTL_TYPE, 0x0b)
#define DPE_INJECT _IO(DPE_IOCTL_TYPE, 0x0c)

#endif /* _UAPI_DPE_H */
