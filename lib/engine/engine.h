/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * The engine turns matrices into encoded tiles and raw reads into checked
 * results. It knows the hardware only through struct dpe_engine_ops.
 *
 * It has no lock. The host serialises all calls that concern one engine, except
 * those marked "unlocked". A host with several callers gives it the ops for taking
 * turns, through which a long call lets others in. Functions return 0 or a
 * negative errno.
 *
 * When an op fails, the engine returns that error at once and stays consistent,
 * so the same call can be made again. It may leave slots submitted: the host
 * must let them finish, or reset the device, before its next call.
 */
#ifndef DPE_ENGINE_H
#define DPE_ENGINE_H

#include "dpe_port.h"
#include "uapi/dpe.h"

#define DPE_MAX_ROWS (1U << 20)
#define DPE_MAX_COLS (1U << 20)
#define DPE_MAX_HANDLES 4096
#define DPE_MAX_RAW_READS 1024
#define DPE_MAX_VECTORS (1ULL << 32)

/* The device fills one slot while the engine decodes the other. */
#define DPE_SLOTS 2
#define DPE_SLOT_CMDS 500
#define DPE_SLOT_READS 1024

/* A slot's reads are decoded in pieces of this many, each on any of the threads. */
#define DPE_PIECE_READS 128
#define DPE_MAX_THREADS (1 + DPE_SLOT_READS / DPE_PIECE_READS)

/*
 * The work after which a turn ends if another caller waits, in units of half a
 * clean read of 128 columns. It may then still finish the slots in flight, or
 * one step in writing or measuring a tile.
 */
#define DPE_TURN_WORK 8192

/*
 * An error that slips past the syndromes fails the end-to-end check, and its vector
 * is read again. Where that befalls more than one vector in this many, every read
 * is put to its checksum instead, which then takes less energy.
 */
#define DPE_SLIP_SHARE 4

struct dpe_engine;
struct dpe_eng_matrix;

/* Within the bounds of dpe_hw.h, which the host checks. */
struct dpe_geometry {
	u32 rows;
	u32 cols;
	u32 tiles;
	u32 levels;
	u32 dac_bits;
	u32 adc_bits;
	u32 nonideal; /* DPE_CAP_NONIDEAL */
	u32 adc_ranging; /* DPE_CAP_ADC_RANGING */
};

/* A setting of the ADC, as adc_bits and adc_step in struct dpe_hw_cmd. */
struct dpe_adc {
	u32 bits;
	u32 step;
};

/* Buffers that the host provides and the device can reach, 64-byte aligned. */
struct dpe_slot_buffers {
	u64 *inputs;
	u16 *samples;
};

/* A READ of struct dpe_hw_cmd, with byte offsets into a slot's buffers. */
struct dpe_read_cmd {
	u32 tile;
	u32 rows;
	u32 cols;
	u32 planes;
	u32 count;
	struct dpe_adc adc;
	u32 input_offset;
	u32 sample_offset;
};

enum dpe_event_kind {
	DPE_EVENT_DEFECTS, /* read-back found @value wrong cells in the tile */
	DPE_EVENT_SHORTS, /* read-back found @value shorted columns in it */
	DPE_EVENT_REPROGRAM, /* it was programmed again as a repair */
	DPE_EVENT_MOVE, /* its block moved to tile @value */
	DPE_EVENT_DRIVE, /* the matrix now drives @value rows at once; no tile */
	DPE_EVENT_WORN, /* its block stays there, worn, with @value defects */
	DPE_EVENT_UPLOAD, /* a new matrix holds @tile tiles, and has written @value */
	DPE_EVENT_CALIBRATE, /* drift was seen, and it was calibrated again */
};

struct dpe_event {
	enum dpe_event_kind kind;
	u32 matrix_id;
	u32 tile;
	u32 value;
};

/**
 * struct dpe_engine_ops - the hardware, as the engine sees it
 * @program: write a tile as DPE_HW_OP_PROGRAM does and wait for it. No slot is
 *	in flight. @cells is ordinary memory, and NULL for 0 x 0.
 * @submit: start up to DPE_SLOT_CMDS reads commands in an idle slot. @cmds
 *	stays valid until the slot has been waited for.
 * @wait: wait for a submitted slot, oldest first. It is called at least once
 *	for every few thousand reads, so this is where a host yields the CPU.
 * @event: tell of a change in health; optional
 * @wanted: whether the caller should let others in. It is asked once a turn has
 *	done DPE_TURN_WORK. Optional, together with the next.
 * @aside: let other calls run, and meanwhile call @work, unless it is NULL, in any
 *	thread. No slot is in flight. If @pinned, the call's matrix is in mid-change,
 *	and no other call may use or scrub it. It always takes the engine back, and
 *	gives what @work gave. It may fail the call instead, and must if the device was
 *	reset during a pinned absence.
 * @interrupted: whether a step should end early; optional
 * @allowance: the tiles that the caller may still take; optional
 * @share: have @work called for each part below @count, in any order and side by side.
 *	@thread is the number of the one that does it, and 0 for the caller's. Other
 *	ops may follow. Optional, together with the next.
 * @join: help with those parts, if there are any, until all are done
 */
struct dpe_engine_ops {
	int (*program)(void *host, u32 tile, u32 rows, u32 cols,
		       const u8 *cells);
	int (*submit)(void *host, u32 slot, const struct dpe_read_cmd *cmds,
		      u32 count);
	int (*wait)(void *host, u32 slot);
	void (*event)(void *host, const struct dpe_event *event);
	bool (*wanted)(void *host);
	int (*aside)(void *host, bool pinned, int (*work)(void *data),
		     void *data);
	bool (*interrupted)(void *host);
	u32 (*allowance)(void *host);
	void (*share)(void *host,
		      void (*work)(void *data, u32 part, u32 thread),
		      void *data, u32 count);
	void (*join)(void *host);
};

/* The largest sample that a fault-free tile can give. */
u32 dpe_device_max_sample(const struct dpe_geometry *geo);

/* Bytes in each buffer of a slot, at most 2 MiB. */
size_t dpe_slot_input_size(const struct dpe_geometry *geo);
size_t dpe_slot_sample_size(const struct dpe_geometry *geo);

/*
 * Calls no op. There are DPE_SLOTS @slots. All tiles are taken to be blank. The host
 * has up to DPE_MAX_THREADS @threads for it, whose number changes no result.
 */
int dpe_engine_create(const struct dpe_geometry *geo,
		      const struct dpe_engine_ops *ops, void *host,
		      const struct dpe_slot_buffers *slots, enum dpe_simd simd,
		      u32 threads, struct dpe_engine **out);

/* Calls no op. Its matrices must be gone. */
void dpe_engine_destroy(struct dpe_engine *engine);

/*
 * Unlocked and optional, for a host with several threads. Decode one piece of a slot
 * that is in flight, on thread number @thread, as soon as its samples are there. The
 * wait for the slot must wait for this too, and so must an op that fails.
 */
void dpe_engine_decode(const struct dpe_engine *engine, u32 slot, u32 piece,
		       u32 thread);

/* Unlocked. Return: all work so far, in the units of DPE_TURN_WORK. It wraps. */
u32 dpe_engine_work(const struct dpe_engine *engine);

/* Set the out_ members of @info, but for DPE_CAP_INJECT and out_max_memory. */
void dpe_engine_info(const struct dpe_engine *engine,
		     struct dpe_device_info *info);

/*
 * Set the out_ members of @info for info->tile, and, unless it is NULL, an entry
 * of @corrections for each column of a tile.
 */
int dpe_engine_tile_info(const struct dpe_engine *engine,
			 struct dpe_tile_info *info, u32 *corrections);

/* Return: the id of the matrix that holds @tile, which must exist, or 0. */
u32 dpe_engine_tile_holder(const struct dpe_engine *engine, u32 tile);

/*
 * The device was reset and its tiles are blank. Calls no op: each block is
 * programmed again before its next use.
 */
void dpe_engine_forget(struct dpe_engine *engine);

/*
 * Unlocked. Check all of @args but its size, its reserved member and its data,
 * and give the bytes that the data takes, which the device's size then bounds.
 * Sets args->out_refusal.
 */
int dpe_eng_matrix_check(const struct dpe_engine *engine,
			 struct dpe_matrix_create *args, size_t *data_size);

/*
 * Needs no engine. Return: the tiles that dpe_eng_matrix_create() would need on
 * a device without shorts, spares included, with all levels in use unless
 * args->cell_levels names a number; or an error, with args->out_refusal.
 */
s64 dpe_eng_matrix_tiles(const struct dpe_geometry *geo,
			 struct dpe_matrix_create *args, const void *data);

/**
 * struct dpe_footprint - what a matrix takes of a device without shorts
 * @bands: tiles from its first row to its last
 * @strips: tiles side by side
 * @cols: data and check columns of all strips together
 * @digits: cells for each weight
 * @data_cols: data columns of a full strip
 * @length: data and check columns of a full strip
 */
struct dpe_footprint {
	u32 bands;
	u32 strips;
	u64 cols;
	u32 digits;
	u32 data_cols;
	u32 length;
};

/* The same in detail, and with no data: the weights run from 0 to @span. */
int dpe_eng_matrix_footprint(const struct dpe_geometry *geo,
			     struct dpe_matrix_create *args, u32 span,
			     struct dpe_footprint *footprint);

/*
 * Encode, place, program and read back. @data stands for args->data and is not
 * kept. @id labels events. Sets args->out_refusal; on failure no tile is held.
 */
int dpe_eng_matrix_create(struct dpe_engine *engine,
			  struct dpe_matrix_create *args, const void *data,
			  u32 id, struct dpe_eng_matrix **out);

/*
 * Wipe and free its tiles, and free the matrix, whatever the ops return. A tile
 * that could not be wiped is overwritten whole before anyone can read it.
 * Return: the first error of an op.
 */
int dpe_eng_matrix_destroy(struct dpe_eng_matrix *matrix);

/* Set the out_ members of @info, but for out_entry. */
void dpe_eng_matrix_info(const struct dpe_eng_matrix *matrix,
			 struct dpe_matrix_info *info);

/* Return: -EINVAL if there is no block @index. */
int dpe_eng_matrix_block(const struct dpe_eng_matrix *matrix, u32 index,
			 struct dpe_block *block);

/* Read block @index back, repair it if need be, and add to @counters. */
int dpe_eng_scrub(struct dpe_eng_matrix *matrix, u32 index,
		  struct dpe_counters *counters);

/* DPE_READ_RAW, with @inputs and @samples for the pointers in @args. */
int dpe_eng_read_raw(struct dpe_eng_matrix *matrix, struct dpe_read_raw *args,
		     const u8 *inputs, u16 *samples);

/* Unlocked. */
void dpe_counters_sum(struct dpe_counters *sum,
		      const struct dpe_counters *more);

/* Unlocked. Return: whether @name obeys struct dpe_matrix_name. */
bool dpe_name_valid(const char name[DPE_NAME_SIZE]);

/**
 * struct dpe_eng_job - staging for one DPE_RUN, whose size no batch exceeds
 * @chunk: vectors in a step. Results depend on how a batch is cut, so hosts
 *	fill every step but the last.
 * @input_size: bytes of an input vector
 * @result_size: bytes of a result
 * @inputs: the host puts a step's vectors here
 * @results: and finds their results here
 * @status: and their enum dpe_status here
 * @done: vectors that the last step finished: all, unless it was interrupted
 */
struct dpe_eng_job {
	u32 chunk;
	size_t input_size;
	size_t result_size;
	void *inputs;
	s64 *results;
	u8 *status;
	u32 done;
};

/*
 * Unlocked. Check the flags, length, type, bits and count of @args, which must
 * outlive the job, and zero its out_ members.
 */
int dpe_eng_job_create(struct dpe_eng_matrix *matrix, struct dpe_run *args,
		       struct dpe_eng_job **out);

/* Unlocked. */
void dpe_eng_job_destroy(struct dpe_eng_job *job);

/*
 * Unlocked and optional. Do for the next @count vectors what needs no device, and
 * allocate what their step is likely to need.
 */
int dpe_eng_job_load(struct dpe_eng_job *job, u32 count);

/*
 * Run the next @count vectors and add to the out_counters of the job's
 * arguments. Failed vectors are no error. After an error no vector is counted,
 * and the inputs are intact for another try.
 */
int dpe_eng_job_step(struct dpe_eng_job *job, u32 count);

#endif /* DPE_ENGINE_H */
