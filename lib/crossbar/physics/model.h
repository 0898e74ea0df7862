/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * Inside the crossbar model.
 *
 * A tile stores what was written to it and nothing random: every draw is a hash
 * of the seed, the tile and a counter. After a change, the first read that is no mere
 * probe works out the tile's image, which is each cell's conductance in fixed point,
 * and reads add up rows of that.
 *
 * Sums of conductances are integers. What is done in floating point has the same
 * operations in the same order for every width of vector, and is compiled with
 * no fused multiply-add, so the instruction set cannot change a sample.
 */
#ifndef DPE_CROSSBAR_MODEL_H
#define DPE_CROSSBAR_MODEL_H

#include "dpe_cells.h"
#include "dpe_hw.h"

#include "crossbar/crossbar.h"
#include "random.h"

/*
 * An image is made of patches, each the rows of one input word by a panel of
 * columns. A read then finds a row's panels at constant offsets, and a read of
 * few columns touches only compact memory.
 */
#define XBAR_WORD 64
#define XBAR_PANEL DPE_HW_STRIDE(1)
#define XBAR_PATCH ((size_t)XBAR_WORD * XBAR_PANEL)
#define XBAR_CACHE_LINE 64
/* Fraction bits of an image whose cells are not exact, at the least. */
#define XBAR_MIN_NOISY_FRACTION 8

struct xbar_wires;

/**
 * struct xbar_moment - all that the clock and the rates do to a tile's cells
 * @age: seconds since the write, but at most the last age of the cell's table
 * @decay: what drift has left of a conductance
 * @low_below: a cell whose draw is below this is stuck low
 * @high_from: and from this on, stuck high. The two take opposite ends, so that
 *	raising either rate only adds cells.
 */
struct xbar_moment {
	double age;
	double decay;
	u64 low_below;
	u64 high_from;
};

/**
 * struct xbar_variance - the read noise of the cell's table, in steps squared
 * @least: the variance of the quietest level
 * @unit: the others have whole multiples of this on top
 * @top: the largest multiple, or 0 if all levels are alike
 */
struct xbar_variance {
	double least;
	double unit;
	u32 top;
};

/**
 * struct xbar_image - a tile as reads find it
 * @epoch: the crossbar's epoch when it was last found good, or 0
 * @moment: what it was made for
 * @fraction: fraction bits of a conductance, whose unit is one level
 * @offset: added to each of @narrow so that none is negative
 * @span: the largest of @narrow
 * @batch: rows of @narrow whose sum fits in 16 bits, with a fraction to spare
 * @max_drive: the largest sum of inputs with which a read cannot overflow 32 bits,
 *	in its sum or in its noise
 * @narrow: the conductances, if they are small enough; else NULL
 * @pairs: or else, for a wide DAC, less xbar_centre(), each beside that of its column
 *	in the next row; or NULL
 * @wide: the conductances otherwise
 * @variance: the scale of @variances
 * @variances: NULL, or each cell's multiple of the unit, laid out like @narrow
 * @marks: for each column, all ones if it is shorted, else 0
 */
struct xbar_image {
	u64 epoch;
	struct xbar_moment moment;
	u32 fraction;
	u32 offset;
	u32 span;
	u32 batch;
	u32 max_drive;
	u16 *narrow;
	s16 *pairs;
	s32 *wide;
	struct xbar_variance variance;
	u16 *variances;
	u16 *marks;
};

/**
 * struct xbar_tile - the state of a tile
 * @writes: times it was programmed; keys the program noise
 * @reads: times it was read; keys each read's noise and errors
 * @written_at: the clock at the last write
 * @sigma: program-sigma at the last write
 * @levels: what was written; the cells beyond are at level 0
 * @stuck: NULL, or for each cell 1 + the level that it was stuck at, or 0
 * @shorted: NULL, or for each column whether a short was placed on it
 * @image: derived from the rest
 */
struct xbar_tile {
	u64 writes;
	u64 reads;
	u64 written_at;
	double sigma;
	struct dpe_cells levels;
	u16 *stuck;
	bool *shorted;
	struct xbar_image image;
};

/* A row, as the place of its first cell in an image, and its input. */
struct xbar_driven {
	u32 cell;
	u32 level;
};

/**
 * struct dpe_xbar_scratch - the work space of one thread
 * @draws: a row of uniform draws
 * @noise: a row of normal draws
 * @driven: the rows that a read drives, and then one at level 0
 * @levels: or else the input of every row,
 * @drive: and their sum
 * @live: the columns of a read that are not erased
 * @moved: a read's error in each of those
 */
struct dpe_xbar_scratch {
	u32 draws[DPE_HW_MAX_COLS];
	s32 noise[DPE_HW_MAX_COLS];
	struct xbar_driven driven[DPE_HW_MAX_ROWS + 1];
	u16 levels[DPE_HW_MAX_ROWS];
	u32 drive;
	u16 live[DPE_HW_MAX_COLS];
	s16 moved[DPE_HW_MAX_COLS];
};

/**
 * struct xbar_kernels - the inner loops, for one instruction set
 * @uniform: draw 32 random bits for each of @count columns, whole panels
 * @gauss: the same for standard normal numbers, with XBAR_FRACTION
 * @read: sum, add read noise, convert and mark erasures
 * @march: take the first @solutions of the wires' block across the tile
 * @factorise: turn the wires' transfer matrix into its factors
 * @invert: put its inverse's columns from @first on in the block of volts
 */
struct xbar_kernels {
	void (*uniform)(u64 key, u32 count, u32 *out);
	void (*gauss)(const struct xbar_gauss *table, u64 key, u32 count,
		      s32 *out);
	void (*read)(const struct dpe_xbar *xbar,
		     const struct dpe_xbar_reads *job);
	void (*march)(const struct xbar_wires *wires, u32 solutions);
	void (*factorise)(const struct xbar_wires *wires);
	void (*invert)(const struct xbar_wires *wires, u32 first);
};

/**
 * struct dpe_xbar - a crossbar
 * @config: its options, with the rates as last injected
 * @kernels: the fastest that the CPU has
 * @clock: the drift clock, in seconds
 * @outlived: an age past the cell's data has had its notice
 * @epoch: counts the injections that can change any tile's image, from 1
 * @tiles: the tiles
 * @wires: NULL until the first circuit is solved
 * @gauss: the inverse normal distribution, see random.h
 * @scratch: for calls that bring none
 */
struct dpe_xbar {
	struct dpe_xbar_config config;
	const struct xbar_kernels *kernels;
	u64 clock;
	bool outlived;
	u64 epoch;
	struct xbar_tile *tiles;
	struct xbar_wires *wires;
	struct xbar_gauss gauss;
	struct dpe_xbar_scratch scratch;
};

extern const struct xbar_kernels dpe_xbar_kernels_portable;
extern const struct xbar_kernels dpe_xbar_kernels_avx2;
extern const struct xbar_kernels dpe_xbar_kernels_avx512;

/* Return: cells in the patches of one input word. */
static inline size_t xbar_band_size(const struct dpe_xbar_config *config)
{
	return (size_t)XBAR_WORD * DPE_HW_STRIDE(config->cols);
}

static inline size_t xbar_image_size(const struct dpe_xbar_config *config)
{
	return DPE_HW_PLANE_WORDS(config->rows) * xbar_band_size(config);
}

/* Return: where an image keeps a cell. @col is the first of a panel. */
static inline size_t xbar_cell(const struct dpe_xbar *xbar, u32 row, u32 col)
{
	return row / XBAR_WORD * xbar_band_size(&xbar->config) +
	       col * XBAR_WORD + row % XBAR_WORD * XBAR_PANEL;
}

/* Return: the conductance that is 0 among an image's pairs. */
static inline s32 xbar_centre(const struct xbar_image *image)
{
	return (1 << 15) - (s32)image->offset;
}

static inline u32 xbar_full_scale(const struct dpe_xbar_reads *job)
{
	return (1U << job->adc_bits) - 1;
}

/* Return: the sample of a shorted column. */
static inline u16 xbar_erased(const struct dpe_xbar_reads *job)
{
	return DPE_HW_SAMPLE_ERASED | xbar_full_scale(job);
}

/* Return: whether a sample is anything but a sum in whole levels. */
static inline bool xbar_is_ranged(const struct dpe_xbar_reads *job)
{
	return job->adc_step != DPE_HW_ADC_STEP_ONE;
}

/* Return: the microsiemens from one level to the next. */
static inline double xbar_step(const struct dpe_xbar_config *config)
{
	return (config->g_max - config->g_min) / (config->levels - 1);
}

/* Return: the deviation that read-sigma gives one cell, in levels. */
static inline double xbar_read_noise(const struct dpe_xbar *xbar)
{
	return xbar->config.read_sigma * (xbar->config.levels - 1);
}

/* The CPU must have @simd. Samples are the same whichever it is. */
void dpe_xbar_use_simd(struct dpe_xbar *xbar, enum dpe_simd simd);

/* Set the rate that @fault names. On failure @config is unchanged. */
int dpe_xbar_config_inject(struct dpe_xbar_config *config, u32 fault,
			   u64 value);

/* Bring a tile's image up to date, and keep it if its cells cannot have changed. */
int dpe_xbar_image_update(struct dpe_xbar *xbar, u32 index);
void dpe_xbar_image_drop(struct xbar_image *image);

/* Set each of a tile's first @cols @marks to @mark if it is shorted, else to 0. */
void dpe_xbar_mark_shorts(const struct dpe_xbar *xbar, u32 index,
			  struct dpe_xbar_scratch *scratch, u32 cols, u16 mark,
			  u16 *marks);

/* Apply l1-errors and hamming-errors to finished samples. */
void dpe_xbar_add_errors(const struct dpe_xbar *xbar,
			 const struct dpe_xbar_reads *job);

#endif /* DPE_CROSSBAR_MODEL_H */
