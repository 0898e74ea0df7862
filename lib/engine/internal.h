/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * How a matrix lies on the device.
 *
 * Each weight, plus an offset that makes it non-negative, is written in base
 * "levels". Digit d of column c is digit column d x cols + c. The digit columns
 * are cut into strips that fit a tile together with their check columns, and
 * the rows into bands of a tile's height. One band of one strip is a block, and
 * takes one tile. Block number strip x bands + band.
 */
#ifndef DPE_ENGINE_INTERNAL_H
#define DPE_ENGINE_INTERNAL_H

#include "dpe_hw.h"
#include "ecc/ecc.h"

#include "drive.h"
#include "engine.h"
#include "sums.h"

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "planes and samples are used in the device's byte order"
#endif

#define DPE_SAMPLE_MAX (DPE_SAMPLE_ERASED - 1)

/**
 * struct dpe_tile - what is known of a tile; it outlasts the tile's matrices
 * @owner: the matrix that holds it, or NULL
 * @block: its contents; NULL in a tile held as a spare
 * @shorts: shorted columns at the last probe
 * @corrections: corrections in all columns
 * @rejected_reads: reads that were rejected
 * @col_corrections: corrections in each column; NULL until it is first claimed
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
 * @sums: its inner loops
 * @slots: the host's buffers
 * @slot_reads: reads of any size that are sure to fit in a slot
 * @cmds: the commands of each slot
 * @pipeline: work space of the step that is running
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
	const struct dpe_sums_ops *sums;
	struct dpe_slot_buffers slots[DPE_SLOTS];
	u32 slot_reads;
	struct dpe_read_cmd cmds[DPE_SLOTS][DPE_SLOT_CMDS];
	struct dpe_pipeline *pipeline;
	u32 *checksum_weights;
	struct dpe_tile *tiles;
	u32 free_tiles;
	u32 matrices;
	struct dpe_counters counters;
};

/* The code of a strip. All strips but the last are alike. */
struct dpe_strip {
	struct dpe_ecc *ecc;
	u32 data_cols;
	u32 length;
};

struct dpe_layout {
	u32 bands;
	u32 strips;
	struct dpe_strip full;
	struct dpe_strip last;
};

/* A cell that holds @excess levels more than it was given. */
struct dpe_defect {
	u16 col;
	s16 excess;
};

/**
 * struct dpe_defect_map - the wrong cells of a block, by row
 * @count: entries of @cells; when 0, the pointers are NULL
 * @rows: a plane with a bit for each row that has any
 * @start: those of row i are @cells[@start[i]] up to @cells[@start[i + 1]]
 * @cells: the defects
 */
struct dpe_defect_map {
	u32 count;
	u64 *rows;
	u32 *start;
	struct dpe_defect *cells;
};

/**
 * struct dpe_eng_block - one tile's share of a matrix
 * @strip: its code
 * @band: its band
 * @rows: rows in use
 * @first_col: its first digit column
 * @used_cols: data columns that hold digits; any others hold 0
 * @cells: the kernel's copy: @rows codewords of the strip's length
 * @checksums: for each row, its data cells times the checksum weights
 * @tile: the tile that it is in
 * @stale: the tile must be programmed before it is read
 * @skips: shorted columns of the tile that it steps over, ascending
 * @skip_count: entries of @skips
 * @defects: what read-back found
 * @wants_repair: repair it as soon as no read is in flight
 * @strikes: repairs for failed reads in the current step
 * @backoff: repairs for waste since it last ran well
 * @reads: reads since @waste was cleared
 * @waste: those of them that a flawless tile would not have needed
 */
struct dpe_eng_block {
	const struct dpe_strip *strip;
	u32 band;
	u32 rows;
	u32 first_col;
	u32 used_cols;
	u8 *cells;
	u32 *checksums;

	u32 tile;
	bool stale;
	u16 *skips;
	u32 skip_count;
	struct dpe_defect_map defects;

	bool wants_repair;
	u8 strikes;
	u8 backoff;
	u32 reads;
	u32 waste;
};

/**
 * struct dpe_eng_matrix - a matrix on the device
 * @engine: its device
 * @id: the host's label for it
 * @flags: DPE_CREATE_*
 * @code: its code, with the defaults filled in
 * @rows: length of an input vector
 * @cols: length of a result
 * @digits: cells for each weight
 * @offset: added to each weight
 * @layout: its bands and strips
 * @col_sums: the sum of each column of W, which undoes an offset of the inputs
 * @secret: the random r of the end-to-end check
 * @witness: W r
 * @scratch: for the codecs
 * @blocks: every block
 * @block_count: bands x strips
 * @spare_tiles: tiles in reserve
 * @drive: what recovery has learnt
 * @wary_steps: steps for which even reads with zero syndromes get a checksum
 * @counters: its events
 *
 * The members up to @witness never change after creation.
 */
struct dpe_eng_matrix {
	struct dpe_engine *engine;
	u32 id;
	u32 flags;
	struct dpe_code code;
	u32 rows;
	u32 cols;
	u32 digits;
	u32 offset;
	struct dpe_layout layout;
	s64 *col_sums;
	struct dpe_residue *secret;
	struct dpe_residue *witness;

	void *scratch;
	struct dpe_eng_block *blocks;
	u32 block_count;
	u32 spare_tiles;
	struct dpe_drive drive;
	u32 wary_steps;
	struct dpe_counters counters;
};

static inline u32 dpe_adc_max(const struct dpe_geometry *geo)
{
	return (1U << geo->adc_bits) - 1;
}

/* The largest sample that the ADC and the matrix's code can both take. */
static inline u32 dpe_sample_limit(const struct dpe_eng_matrix *matrix)
{
	return min(dpe_adc_max(&matrix->engine->geo), matrix->code.max_sample);
}

/* Rows of the tallest block. */
static inline u32 dpe_band_rows(const struct dpe_eng_matrix *matrix)
{
	return min(matrix->rows, matrix->engine->geo.rows);
}

/* Columns of the tile that a read of @block covers. */
static inline u32 dpe_block_span(const struct dpe_eng_block *block)
{
	return block->strip->length + block->skip_count;
}

/* Return: the bits of word @word of a plane for rows @first up to @end. */
static inline u64 dpe_row_mask(u32 word, u32 first, u32 end)
{
	u32 base = word * 64;
	u64 mask = ~0ULL;

	if (end <= base || first >= base + 64)
		return 0;
	if (first > base)
		mask <<= first - base;
	if (end < base + 64)
		mask &= (1ULL << (end - base)) - 1;
	return mask;
}

static inline u32 dpe_count_erased(const u16 *read, u32 cols)
{
	u32 count = 0;

	for (u32 col = 0; col < cols; col++)
		count += read[col] / DPE_SAMPLE_ERASED;
	return count;
}

/* engine.c */
void dpe_account(struct dpe_eng_matrix *matrix,
		 const struct dpe_counters *events, struct dpe_counters *call);
void dpe_tell(const struct dpe_eng_matrix *matrix, enum dpe_event_kind kind,
	      u32 tile, u32 value);
int dpe_read_now(struct dpe_engine *engine, u32 cmd_count, u64 *reads);
int dpe_read_tile(struct dpe_engine *engine, const struct dpe_read_cmd *cmd,
		  u64 *reads);

/* values.c */
struct dpe_range {
	s32 low;
	s32 high;
};

int dpe_refuse(struct dpe_refusal *refusal, enum dpe_reason reason, s64 value,
	       s64 limit);
size_t dpe_type_size(u32 type);
int dpe_type_range(u32 type, u32 bits, struct dpe_range *range);
struct dpe_range dpe_widen(s32 *out, const void *values, u32 type, u32 count);
int dpe_refuse_range(struct dpe_refusal *refusal, const s32 *values, u64 row,
		     struct dpe_range allowed);

/* layout.c */
int dpe_layout_check(const struct dpe_engine *engine,
		     const struct dpe_matrix_create *args,
		     struct dpe_code *code, struct dpe_refusal *refusal);
int dpe_layout_choose(struct dpe_eng_matrix *matrix,
		      struct dpe_matrix_create *args, u64 *reads);

/* tiles.c */
int dpe_tile_claim(struct dpe_eng_matrix *matrix, u32 index,
		   struct dpe_eng_block *block);
int dpe_tile_release(struct dpe_engine *engine, u32 index, bool wipe);
int dpe_tile_probe(struct dpe_engine *engine, u32 tile, u64 *reads);
bool dpe_tile_fits(const struct dpe_engine *engine, u32 tile, u32 width);
int dpe_tiles_survey(struct dpe_engine *engine, u32 wanted, u32 width,
		     u64 *reads);
u32 dpe_tiles_count(const struct dpe_engine *engine, u32 width);
int dpe_tiles_assign(struct dpe_eng_matrix *matrix, u32 spares);
int dpe_tiles_find_spare(struct dpe_eng_matrix *matrix,
			 const struct dpe_eng_block *block, u32 *spare,
			 u64 *reads);

/* encode.c */
int dpe_encode_scan(struct dpe_eng_matrix *matrix,
		    struct dpe_matrix_create *args, const void *data, s32 *row);
int dpe_encode_blocks(struct dpe_eng_matrix *matrix,
		      struct dpe_matrix_create *args, const void *data,
		      s32 *row);

/* matrix.c */
struct dpe_eng_block *dpe_find_block(const struct dpe_eng_matrix *matrix,
				     u32 index);

/* block.c */
int dpe_block_install(struct dpe_eng_matrix *matrix,
		      struct dpe_eng_block *block, bool read_back, u64 *reads);
int dpe_block_refresh(struct dpe_eng_matrix *matrix,
		      struct dpe_eng_block *block, u64 *reads);
void dpe_block_gather(const struct dpe_eng_block *block, u16 *read);
u32 dpe_block_tile_col(const struct dpe_eng_block *block, u32 col);

/* defects.c */
int dpe_defects_learn(struct dpe_eng_matrix *matrix,
		      struct dpe_eng_block *block, u64 *reads);
void dpe_defects_free(struct dpe_defect_map *map);
void dpe_defects_undo(const struct dpe_eng_block *block, const u64 *input,
		      u32 planes, u16 *read);

/* repair.c */
#define DPE_MAX_STRIKES 3
void dpe_repair_note_reads(struct dpe_eng_block *block, u32 reads, u32 waste);
int dpe_repair(struct dpe_eng_matrix *matrix, struct dpe_eng_block *block,
	       struct dpe_counters *events, u64 *reads);

/* verify.c */
int dpe_verify_init(struct dpe_eng_matrix *matrix);
void dpe_verify_add_row(struct dpe_eng_matrix *matrix, u32 index,
			const s32 *row);
u64 dpe_verify_expect(const struct dpe_eng_matrix *matrix, const s32 *input);
bool dpe_verify(const struct dpe_eng_matrix *matrix, const s64 *result,
		u64 expected);
void dpe_checksum_init(u32 *weights, u32 count);
void dpe_checksum_block(const struct dpe_engine *engine,
			struct dpe_eng_block *block);
bool dpe_checksum_ok(const struct dpe_engine *engine,
		     const struct dpe_eng_block *block, const u64 *input,
		     u32 planes, const u16 *read);

/* pipeline.c */
struct dpe_pipeline *dpe_pipeline_create(struct dpe_engine *engine);
void dpe_pipeline_destroy(struct dpe_pipeline *pipe);

#endif /* DPE_ENGINE_INTERNAL_H */
