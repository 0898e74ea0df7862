/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The device as the engine holds it, and the way to its operations. */
#ifndef DPE_TILES_DEVICE_H
#define DPE_TILES_DEVICE_H

#include "dpe_hw.h"
#include "engine/base/sums.h"
#include "engine/engine.h"

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "planes and samples are used in the device's byte order"
#endif

struct dpe_eng_block;
struct dpe_step;

/**
 * struct dpe_tile - what is known of a tile; it outlasts the tile's matrices
 * @owner: the matrix that holds it, or NULL
 * @block: its contents; NULL in a tile held as a spare
 * @shorts: shorted columns at the last probe
 * @corrections: corrections in all columns
 * @rejected_reads: reads that were rejected
 * @col_corrections: corrections in each column
 */
struct dpe_tile {
	struct dpe_eng_matrix *owner;
	struct dpe_eng_block *block;
	u32 shorts;
	u64 corrections;
	u64 rejected_reads;
	u32 *col_corrections;
};

/**
 * struct dpe_engine - one device
 * @geo: its geometry
 * @ops: its operations
 * @host: their first argument
 * @simd: the instruction set in use
 * @threads: those that the host has for it
 * @sums: its inner loops
 * @slots: the host's buffers
 * @slot_reads: reads of any size that are sure to fit in a slot
 * @cmds: the commands of each slot
 * @levels: room for the cells of a tile, on their way to it
 * @pipeline: work space for one step
 * @pipeline_lent: a step has it, and others must bring their own
 * @reading: the step whose reads are in the slots, or NULL
 * @work: done so far
 * @turn_start: @work when this turn began
 * @checksum_weights: a fixed pseudo-random number for each column of a tile
 * @tiles: every tile
 * @free_tiles: those with no owner
 * @matrices: how many exist
 * @counters: events of all matrices, past and present
 */
struct dpe_engine {
	struct dpe_geometry geo;
	const struct dpe_engine_ops *ops;
	void *host;
	enum dpe_simd simd;
	u32 threads;
	const struct dpe_sums_ops *sums;
	struct dpe_slot_buffers slots[DPE_SLOTS];
	u32 slot_reads;
	struct dpe_read_cmd cmds[DPE_SLOTS][DPE_SLOT_CMDS];
	u8 *levels;
	struct dpe_pipeline *pipeline;
	bool pipeline_lent;
	const struct dpe_step *reading;
	u32 work;
	u32 turn_start;
	u32 *checksum_weights;
	struct dpe_tile *tiles;
	u32 free_tiles;
	u32 matrices;
	struct dpe_counters counters;
};

/**
 * struct dpe_task - work at the hardware, and whom it is charged to
 * @engine: the device
 * @matrix_id: labels its events
 * @trial: it is a trial, of which the host is told only that it holds a tile
 * @adc: for reads that bring no setting of their own
 * @events: counts what it does
 * @reads: the member of @events that counts its reads
 */
struct dpe_task {
	struct dpe_engine *engine;
	u32 matrix_id;
	bool trial;
	struct dpe_adc adc;
	struct dpe_counters *events;
	u64 *reads;
};

static inline u32 dpe_full_scale(u32 bits)
{
	return (1U << bits) - 1;
}

/* Return: @adc as a command has it. A fixed ADC takes no setting, not even its own. */
static inline struct dpe_adc dpe_adc_command(const struct dpe_engine *engine,
					     struct dpe_adc adc)
{
	return engine->geo.adc_ranging ? adc : (struct dpe_adc){};
}

/* Return: the bits of word @word of a plane for the rows before @end. */
static inline u64 dpe_rows_before(u32 word, u32 end)
{
	/* Which word a read ends in cannot be predicted, so do not branch. */
	return -(u64)(end / 64 > word) |
	       (((u64)(end / 64 == word) << end % 64) - (end / 64 == word));
}

/* The same for rows @first up to @end. */
static inline u64 dpe_row_mask(u32 word, u32 first, u32 end)
{
	return dpe_rows_before(word, end) & ~dpe_rows_before(word, first);
}

static inline u32 dpe_count_erased(const u16 *read, u32 cols)
{
	u32 count = 0;

	for (u32 col = 0; col < cols; col++)
		count += read[col] / DPE_SAMPLE_ERASED;
	return count;
}

/* Each read is a unit of work, and so are this many samples or the like. */
#define DPE_WORK_SAMPLES 128

static inline void dpe_spend(struct dpe_engine *engine, u32 work)
{
	WRITE_ONCE(engine->work, engine->work + work);
}

/* Count what @cmd takes of the array. Its reads drive @driven rows in all. */
static inline void dpe_count_reads(struct dpe_engine *engine,
				   struct dpe_counters *events,
				   const struct dpe_read_cmd *cmd, u64 driven)
{
	dpe_spend(engine,
		  cmd->count + cmd->count * cmd->cols / DPE_WORK_SAMPLES);
	events->conversions += (u64)cmd->count * cmd->cols;
	events->driven_rows += driven;
	events->cell_reads += driven * cmd->cols;
}

/* Return: the work of writing a tile, or of reading one that has long been idle. */
static inline u32 dpe_tile_work(const struct dpe_geometry *geo)
{
	return 64 + geo->rows * geo->cols / (DPE_WORK_SAMPLES / 2);
}

u32 dpe_slot_reads(const struct dpe_geometry *geo);
u32 dpe_max_digit_sum(const struct dpe_geometry *geo, u32 levels);
u32 dpe_count_clipped(const struct dpe_engine *engine,
		      const struct dpe_read_cmd *cmd, const u16 *samples);
void dpe_tell(const struct dpe_task *task, enum dpe_event_kind kind, u32 tile,
	      u32 value);
void dpe_share(const struct dpe_engine *engine,
	       void (*work)(void *data, u32 part, u32 thread), void *data,
	       u32 count);
void dpe_join(const struct dpe_engine *engine);
int dpe_read_now(const struct dpe_task *task, u32 cmd_count);
int dpe_read_tile(const struct dpe_task *task, const struct dpe_read_cmd *cmd);

#endif /* DPE_TILES_DEVICE_H */
