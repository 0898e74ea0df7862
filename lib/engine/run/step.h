/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * One step of a run: some vectors, on their way through the device.
 *
 * job.c takes the vectors in, and planes.c cuts them into bit planes in the form
 * that forms.c chooses. pipeline.c keeps the slots busy. schedule.c fills a slot
 * with reads, decode.c checks and corrects their samples, accumulate.c sums them,
 * collect.c counts what was found, and retry.c decides what follows a rejected read.
 * results.c judges the sums.
 */
#ifndef DPE_STEP_H
#define DPE_STEP_H

#include "ecc/ecc.h"
#include "engine/matrix/matrix.h"

/* Dirty reads that are decoded before their checksums are taken together. */
#define DPE_MEND_GROUP 32

/**
 * struct dpe_read - a part of one vector that is driven at once
 * @vector: its index in the step
 * @first_row: first row of the band that is driven
 * @end_row: the row after the last
 * @driven: rows between them whose input is not 0
 * @plane: its lowest bit plane
 * @planes: bit planes driven together
 * @load_class: the class of its load
 * @tries: how often it has been rejected in this shape
 */
struct dpe_read {
	u16 vector;
	u16 first_row;
	u16 end_row;
	u16 driven;
	u8 plane;
	u8 planes;
	u8 load_class;
	u8 tries;
};

struct dpe_retry {
	struct dpe_read read;
	u32 block;
};

/* What can be said of a read besides that it was clean. */
enum dpe_verdict {
	DPE_CORRECTED,
	DPE_REJECTED, /* by the code, or by the checksum of a correction */
	DPE_SLIPPED, /* by the checksum alone */
	DPE_ERASED, /* as well: it has more erased samples than the code can fill */
	DPE_VERDICTS
};

/**
 * struct dpe_piece - what decoding has found in DPE_PIECE_READS reads of a slot
 * @decoded: the rest is set
 * @clipped: for the counter of this name
 * @compensations: likewise
 * @checksums: likewise
 * @corrected_errors: likewise
 * @fix_count: entries of @fixes
 * @verdicts: for each, a bit for each read
 * @fixes: the columns that were corrected, as tile x DPE_HW_MAX_COLS + column
 */
struct dpe_piece {
	bool decoded;
	u32 clipped;
	u32 compensations;
	u32 checksums;
	u32 corrected_errors;
	u32 fix_count;
	u64 verdicts[DPE_VERDICTS][DPE_PIECE_READS / 64];
	u32 *fixes;
};

/**
 * struct dpe_desk - where one thread decodes
 * @dirty: for dpe_ecc_check()
 * @hints: likewise
 * @fixes: for dpe_ecc_decode()
 * @scratch: likewise
 */
struct dpe_desk {
	u32 dirty[DPE_PIECE_READS];
	struct dpe_ecc_hint hints[DPE_PIECE_READS];
	struct dpe_ecc_fixes fixes[DPE_MEND_GROUP];
	u32 scratch[];
};

/**
 * struct dpe_batch - the contents of a slot
 * @cmds: its commands
 * @blocks: the block of each command
 * @reads: the reads of all commands, in order
 * @cmd_count: commands
 * @read_count: reads
 * @input_bytes: used of the input buffer
 * @sample_bytes: used of the sample buffer
 * @pieces: of its reads
 */
struct dpe_batch {
	struct dpe_read_cmd *cmds;
	u32 blocks[DPE_SLOT_CMDS];
	struct dpe_read *reads;
	u32 cmd_count;
	u32 read_count;
	u32 input_bytes;
	u32 sample_bytes;
	struct dpe_piece pieces[DPE_SLOT_READS / DPE_PIECE_READS];
};

/**
 * struct dpe_segment - first reads of one band, made once for all its strips
 * @reads: the reads
 * @inputs: their planes, as the device takes them
 * @count: entries of @reads
 * @waste: those of them that only the learnt limit called for
 * @band: their band
 * @planes: planes in each
 * @strip: the strip that is being queued
 * @queued: reads queued for that strip
 */
struct dpe_segment {
	struct dpe_read *reads;
	u64 *inputs;
	u32 count;
	u32 waste;
	u32 band;
	u32 planes;
	u32 strip;
	u32 queued;
};

/* Where the next segment starts: @rest is left of a read cut up under @plan. */
struct dpe_cursor {
	u32 band;
	u32 vector;
	u32 plane;
	struct dpe_read rest;
	struct dpe_drive_plan plan;
};

/**
 * struct dpe_pipeline - a step's work space, whose size no batch changes
 * @batches: one for each slot
 * @segment: the reads that are being queued
 * @cursor: those that come after
 * @retries: a stack, so that a hopeless read is found out before others start
 * @retry_count: its height
 * @retry_room: its capacity
 * @desks: one for each thread
 * @fixes: room for those of the pieces that can be decoded at once
 * @shifts: for dpe_accumulate()
 * @sums: a sum for each column of a tile
 */
struct dpe_pipeline {
	struct dpe_batch batches[DPE_SLOTS];
	struct dpe_segment segment;
	struct dpe_cursor cursor;
	struct dpe_retry *retries;
	u32 retry_count;
	u32 retry_room;
	struct dpe_desk *desks[DPE_MAX_THREADS];
	u32 *fixes;
	u32 shifts[DPE_PIECE_READS];
	u32 *sums;
};

/**
 * struct dpe_vector - one input of a step
 * @planes: @plane_count planes of the step's words, for the first band. Those of
 *	all vectors come before the next band's, in the order in which they are read.
 * @plane_count: bits in its type, or DPE_SIGNED_PLANES
 * @offset: added to each element to make it non-negative; 0 with signed digits
 * @sum: of its elements, with the offsets
 * @expected: x . (W r)
 * @bits: planes of either sign up to the last that has a bit set
 * @most_bits: the most in any form that it was cut in
 * @refused: an element is out of range
 * @right: its result has passed the end-to-end check
 * @active: its reads are still wanted
 * @assisted: some of them came from a worn block
 * @slipped: an error in one of them passed the syndromes
 */
struct dpe_vector {
	u64 *planes;
	u32 plane_count;
	s32 offset;
	u8 bits;
	u8 most_bits;
	bool refused;
	bool right;
	bool active;
	bool assisted;
	bool slipped;
	s64 sum;
	u64 expected;
};

/**
 * struct dpe_step - the vectors in hand
 * @matrix: what they multiply
 * @pipe: its work space, while it runs
 * @recover: recovery is on
 * @verify: the end-to-end check is on
 * @wary: even reads with zero syndromes get a checksum
 * @room: vectors that there is room for
 * @count: vectors
 * @vectors: their state
 * @status: their enum dpe_status so far
 * @results: their sums so far
 * @planes: room for the planes of every vector
 * @signed_planes: NULL, or room for those of every vector with signed digits
 * @plane_count: bits in the inputs' type
 * @words: words in a plane of the tallest block
 * @input_bits: the largest of the vectors' most_bits
 * @repairs_due: some block wants a repair
 * @struck: one does so for a read of this step
 * @repair_rounds: times that this step has stopped for that
 * @events: what has happened in this step
 */
struct dpe_step {
	struct dpe_eng_matrix *matrix;
	struct dpe_pipeline *pipe;
	bool recover;
	bool verify;
	bool wary;
	u32 room;
	u32 count;
	struct dpe_vector *vectors;
	u8 *status;
	s64 *results;
	u64 *planes;
	u64 *signed_planes;
	u32 plane_count;
	u32 words;
	u32 input_bits;
	bool repairs_due;
	bool struck;
	u32 repair_rounds;
	struct dpe_counters events;
};

/**
 * struct dpe_burst - the reads that one command has in one piece
 * @step: theirs
 * @piece: that piece
 * @block: what they read
 * @cmd: the command, cut down to them
 * @first: the number of the first among the piece's reads
 * @reads: the reads
 * @inputs: their planes
 * @samples: their samples
 * @stride: from one read's samples to the next's
 */
struct dpe_burst {
	const struct dpe_step *step;
	struct dpe_piece *piece;
	const struct dpe_eng_block *block;
	struct dpe_read_cmd cmd;
	u32 first;
	const struct dpe_read *reads;
	const u64 *inputs;
	u16 *samples;
	u32 stride;
};

static inline bool dpe_uses_checksums(const struct dpe_step *step)
{
	return step->recover && step->verify;
}

static inline u64 *dpe_step_planes(const struct dpe_step *step, u32 vector,
				   u32 band)
{
	const struct dpe_vector *of = &step->vectors[vector];

	return of->planes +
	       (size_t)band * step->room * of->plane_count * step->words;
}

/* Return: the words that one vector's planes take. */
static inline size_t dpe_step_room(const struct dpe_step *step, u32 plane_count)
{
	return (size_t)step->matrix->layout.bands * plane_count * step->words;
}

/*
 * Return: the first plane of @vector after the @planes from @plane on, or
 * DPE_SIGNED_PLANES if no more can have a bit set.
 */
static inline u32 dpe_next_plane(const struct dpe_vector *vector, u32 plane,
				 u32 planes)
{
	if (plane % DPE_NEGATIVE + planes < vector->bits)
		return plane + planes;
	if (plane < DPE_NEGATIVE && vector->plane_count == DPE_SIGNED_PLANES)
		return DPE_NEGATIVE;
	return DPE_SIGNED_PLANES;
}

/* A vector's status only gets worse. */
static inline void dpe_step_mark(struct dpe_step *step, u32 vector,
				 enum dpe_status status)
{
	step->status[vector] = max_t(u8, step->status[vector], status);
}

/* A single row at level 1 cannot be split. */
static inline bool dpe_is_smallest(const struct dpe_read *read)
{
	return read->driven == 1 && read->planes == 1;
}

/*
 * If even two rows of a worn block do not add up, its map holds errors that
 * calibration left, and not stuck cells. Reading one row at a time would only be
 * the slowest way to let the host do the product.
 */
static inline bool dpe_is_futile(const struct dpe_eng_block *block,
				 const struct dpe_read *read)
{
	return block->defects.worn && block->spacing->calibrated &&
	       read->driven == 2 && read->planes == 1;
}

/* Whether dpe_drive_try_reread() chose this read over a split. */
static inline bool dpe_is_trial_reread(const struct dpe_read *read)
{
	return read->tries && !dpe_is_smallest(read);
}

/* vectors.c */
void dpe_each_vector(struct dpe_step *step, u32 first, u32 end,
		     void (*visit)(void *data, u32 index, u32 thread),
		     void *data);

/* planes.c */
struct dpe_range dpe_planes_widen(const struct dpe_step *step, s32 *values,
				  const u8 *input, u32 type);
void dpe_planes_cut(const struct dpe_step *step, u32 index, const s32 *values,
		    enum dpe_form form, s32 offset);
bool dpe_read_measure(const struct dpe_step *step, u32 band,
		      struct dpe_read *read);
struct dpe_read dpe_read_take(const struct dpe_step *step, u32 band,
			      struct dpe_read *rest, u32 rows);
void dpe_read_input(const struct dpe_step *step, u32 band,
		    const struct dpe_read *read, u32 words, u64 *input);

/* forms.c */
bool dpe_forms_pay(const struct dpe_step *step);
void dpe_form_choose(const struct dpe_step *step, u32 index, const s32 *values);

/* results.c */
void dpe_result_start(struct dpe_step *step, u32 index);
bool dpe_results_judge(struct dpe_step *step, u32 first, u32 end,
		       bool last_attempt);
void dpe_results_finish(struct dpe_step *step, u32 flags);

/* pipeline.c */
int dpe_pipeline_run(struct dpe_step *step);

/* schedule.c */
void dpe_schedule_start(struct dpe_step *step);
bool dpe_schedule(struct dpe_step *step, u32 slot);

/* decode.c */
void dpe_each_burst(const struct dpe_step *step, u32 slot, u32 piece,
		    void (*visit)(const struct dpe_burst *burst, void *data),
		    void *data);
void dpe_decode(const struct dpe_step *step, u32 slot, u32 piece, u32 thread);

/* accumulate.c */
void dpe_accumulate(const struct dpe_burst *burst, void *shifts);

/* collect.c */
void dpe_collect(struct dpe_step *step, u32 slot);

/* retry.c */
void dpe_retry(struct dpe_step *step, u32 block, struct dpe_read read,
	       bool erased);

#endif /* DPE_STEP_H */
