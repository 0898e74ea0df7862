// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The life of a crossbar, and its three commands. */
#include "crossbar/config/doubts.h"
#include "crossbar/physics/wires.h"

void dpe_xbar_use_simd(struct dpe_xbar *xbar, enum dpe_simd simd)
{
	static const struct xbar_kernels *const kernels[] = {
		[DPE_SIMD_PORTABLE] = &dpe_xbar_kernels_portable,
#ifdef DPE_X86_SIMD
		[DPE_SIMD_AVX2] = &dpe_xbar_kernels_avx2,
		[DPE_SIMD_AVX512] = &dpe_xbar_kernels_avx512,
#endif
	};

#ifdef DPE_X86_SIMD
	/* Only a virtual CPU has AVX2 and lacks this. */
	if (!__builtin_cpu_supports("bmi"))
		simd = DPE_SIMD_PORTABLE;
#endif
	xbar->kernels = kernels[simd];
}

struct dpe_xbar *dpe_xbar_create(const struct dpe_xbar_config *config)
{
	struct dpe_xbar *xbar = calloc(1, sizeof(*xbar));

	if (!xbar)
		return NULL;
	xbar->tiles = calloc(config->tiles, sizeof(*xbar->tiles));
	xbar->config = *config;
	xbar->config.cell = dpe_xbar_cell_copy(config->cell);
	if (!xbar->tiles || !xbar->config.cell) {
		dpe_xbar_config_release(&xbar->config);
		free(xbar->tiles);
		free(xbar);
		return NULL;
	}
	dpe_xbar_doubt_options(config);
	xbar->epoch = 1;
	dpe_xbar_gauss_init(&xbar->gauss);
	dpe_xbar_use_simd(xbar, dpe_simd_best());
	return xbar;
}

static void blank(struct xbar_tile *tile)
{
	free(tile->levels.bytes);
	tile->levels = (struct dpe_cells){};
	tile->sigma = 0;
	dpe_xbar_image_drop(&tile->image);
}

void dpe_xbar_reset(struct dpe_xbar *xbar)
{
	for (u32 i = 0; i < xbar->config.tiles; i++)
		blank(&xbar->tiles[i]);
}

static void clear_placed(struct dpe_xbar *xbar)
{
	for (u32 i = 0; i < xbar->config.tiles; i++) {
		struct xbar_tile *tile = &xbar->tiles[i];

		if (tile->stuck)
			dpe_xbar_image_drop(&tile->image);
		free(tile->stuck);
		free(tile->shorted);
		tile->stuck = NULL;
		tile->shorted = NULL;
	}
}

void dpe_xbar_destroy(struct dpe_xbar *xbar)
{
	if (!xbar)
		return;
	dpe_xbar_reset(xbar);
	clear_placed(xbar);
	dpe_xbar_wires_free(xbar->wires);
	dpe_xbar_config_release(&xbar->config);
	free(xbar->tiles);
	free(xbar);
}

static bool fits(const struct dpe_xbar *xbar, u32 tile, u32 rows, u32 cols)
{
	return tile < xbar->config.tiles && rows <= xbar->config.rows &&
	       cols <= xbar->config.cols;
}

int dpe_xbar_program(struct dpe_xbar *xbar, uint32_t tile, uint32_t rows,
		     uint32_t cols, const uint8_t *cells)
{
	size_t size = (size_t)rows * cols;
	struct xbar_tile *target;
	struct dpe_cells levels = {};
	u8 highest = 0;

	if (!fits(xbar, tile, rows, cols))
		return -EINVAL;
	for (size_t i = 0; i < size; i++)
		highest = max(highest, cells[i]);
	if (highest >= xbar->config.levels)
		return -ERANGE;
	if (size) {
		levels = dpe_cells_of(rows, cols, highest + 1);
		levels.bytes = calloc(1, dpe_cells_size(&levels));
		if (!levels.bytes)
			return -ENOMEM;
	}
	for (u32 row = 0; row < levels.rows; row++)
		dpe_cells_put(&levels, row, cells + (size_t)row * cols);

	target = &xbar->tiles[tile];
	blank(target);
	target->levels = levels;
	target->sigma = xbar->config.program_sigma;
	target->written_at = xbar->clock;
	target->writes++;
	return 0;
}

/* One notice serves for the life of the crossbar. */
static void check_age(struct dpe_xbar *xbar, u64 age)
{
	if (!xbar->outlived)
		xbar->outlived = dpe_xbar_doubt_age(&xbar->config, age);
}

/* Check the converter that @job asks for, and fill in what it leaves open. */
static bool set_converter(const struct dpe_xbar_config *config,
			  struct dpe_xbar_reads *job)
{
	if (!config->adc_ranging && (job->adc_bits || job->adc_step))
		return false;
	job->adc_bits = job->adc_bits ?: config->adc_bits;
	job->adc_step = job->adc_step ?: DPE_HW_ADC_STEP_ONE;
	return job->adc_bits <= config->adc_bits &&
	       job->adc_step >= DPE_HW_MIN_ADC_STEP &&
	       job->adc_step <= DPE_HW_MAX_ADC_STEP;
}

/* One read that drives no row, as a probe for shorts is, needs no cell. */
static bool is_idle(const struct dpe_xbar *xbar,
		    const struct dpe_xbar_reads *job)
{
	return job->count == 1 && job->rows == 1 && job->planes == 1 &&
	       !memcmp(job->inputs, &(u64){ 0 }, sizeof(u64)) &&
	       xbar->config.adc_sigma == 0;
}

static void read_idle(const struct dpe_xbar *xbar,
		      const struct dpe_xbar_reads *job)
{
	memset(job->samples, 0, DPE_HW_STRIDE(job->cols) * sizeof(u16));
	dpe_xbar_mark_shorts(xbar, job->index, job->scratch, job->cols,
			     xbar_erased(job), job->samples);
}

int dpe_xbar_reserve(struct dpe_xbar *xbar, struct dpe_xbar_reads *job)
{
	struct xbar_tile *tile;

	if (!fits(xbar, job->index, job->rows, job->cols) || !job->rows ||
	    !job->cols || !job->planes || job->planes > xbar->config.dac_bits ||
	    job->count > DPE_HW_MAX_READS || !set_converter(&xbar->config, job))
		return -EINVAL;
	tile = &xbar->tiles[job->index];
	if (tile->image.epoch != xbar->epoch && !is_idle(xbar, job)) {
		int err = dpe_xbar_image_update(xbar, job->index);

		if (err)
			return err;
		if (tile->levels.bytes)
			check_age(xbar, xbar->clock - tile->written_at);
	}
	job->scratch = &xbar->scratch;
	job->first = tile->reads;
	tile->reads += job->count;
	return 0;
}

void dpe_xbar_make(const struct dpe_xbar *xbar, struct dpe_xbar_reads job,
		   uint32_t skip, uint32_t count,
		   struct dpe_xbar_scratch *scratch)
{
	bool idle = is_idle(xbar, &job);

	if (!count)
		return;
	job.first += skip;
	job.count = count;
	job.inputs += sizeof(u64) * skip * job.planes *
		      DPE_HW_PLANE_WORDS(job.rows);
	job.samples += (size_t)skip * DPE_HW_STRIDE(job.cols);
	if (scratch)
		job.scratch = scratch;
	(idle ? read_idle : xbar->kernels->read)(xbar, &job);
	if (xbar->config.l1_errors || xbar->config.hamming_errors)
		dpe_xbar_add_errors(xbar, &job);
}

struct dpe_xbar_scratch *dpe_xbar_scratch_create(void)
{
	return calloc(1, sizeof(struct dpe_xbar_scratch));
}

int dpe_xbar_read(struct dpe_xbar *xbar, uint32_t tile, uint32_t rows,
		  uint32_t cols, uint32_t planes, uint32_t count,
		  const void *inputs, uint16_t *samples)
{
	struct dpe_xbar_reads job = {
		.index = tile,
		.rows = rows,
		.cols = cols,
		.planes = planes,
		.count = count,
		.inputs = inputs,
		.samples = samples,
	};
	int err = dpe_xbar_reserve(xbar, &job);

	if (!err)
		dpe_xbar_make(xbar, job, 0, count, NULL);
	return err;
}

static int stick_cell(struct dpe_xbar *xbar, u32 index, u32 row, u32 col,
		      u64 level)
{
	const struct dpe_xbar_config *config = &xbar->config;
	struct xbar_tile *tile;

	if (index >= config->tiles || row >= config->rows ||
	    col >= config->cols || level >= config->levels)
		return -EINVAL;
	tile = &xbar->tiles[index];
	if (!tile->stuck)
		tile->stuck = calloc((size_t)config->rows * config->cols,
				     sizeof(*tile->stuck));
	if (!tile->stuck)
		return -ENOMEM;
	if (tile->stuck[row * config->cols + col] != level + 1)
		dpe_xbar_image_drop(&tile->image);
	tile->stuck[row * config->cols + col] = level + 1;
	return 0;
}

static int short_column(struct dpe_xbar *xbar, u32 index, u32 col)
{
	const struct dpe_xbar_config *config = &xbar->config;
	struct xbar_tile *tile;

	if (index >= config->tiles || col >= config->cols)
		return -EINVAL;
	tile = &xbar->tiles[index];
	if (!tile->shorted)
		tile->shorted = calloc(config->cols, sizeof(*tile->shorted));
	if (!tile->shorted)
		return -ENOMEM;
	tile->shorted[col] = true;
	tile->image.epoch = 0;
	return 0;
}

static int inject_everywhere(struct dpe_xbar *xbar, u32 fault, u64 value)
{
	switch (fault) {
	case DPE_HW_FAULT_ADVANCE_CLOCK:
		if (value > UINT64_MAX - xbar->clock)
			return -EINVAL;
		xbar->clock += value;
		/* Smaller steps add up, which shows when a tile is read. */
		check_age(xbar, value);
		return 0;
	case DPE_HW_FAULT_CLEAR_PLACED:
		if (value)
			return -EINVAL;
		clear_placed(xbar);
		return 0;
	default:
		return dpe_xbar_config_inject(&xbar->config, fault, value);
	}
}

int dpe_xbar_inject(struct dpe_xbar *xbar, uint32_t fault, uint32_t tile,
		    uint32_t row, uint32_t col, uint64_t value)
{
	int err;

	if (fault == DPE_HW_FAULT_STICK_CELL)
		return stick_cell(xbar, tile, row, col, value);
	if (fault == DPE_HW_FAULT_SHORT_COLUMN)
		return row || value ? -EINVAL : short_column(xbar, tile, col);
	if (tile || row || col)
		return -EINVAL;
	err = inject_everywhere(xbar, fault, value);
	if (!err)
		xbar->epoch++;
	return err;
}
