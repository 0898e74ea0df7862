// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Measuring what a format would cost in reads.
 *
 * One block of random digits is written, and read as a run would read it. The
 * inputs are not known yet, so planes with an eighth to three eighths of their
 * bits set stand in for them, as in images and after a ReLU.
 */
#include "ecc/ecc.h"

#include "base/values.h"
#include "internal.h"
#include "tiles/calibration.h"
#include "tiles/defects.h"
#include "tiles/turn.h"

/* Reads of each shape, which divides DPE_TRIAL_IDEAL. */
#define READS 32
#define DENSITIES 3
/* A read can be halved 3 times in its planes and 12 times in its rows. */
#define MAX_SHAPES 16

/* Above any number of reads: the host's help is no saving, and failure is worse. */
#define WORN (1LL << 56)
#define HOPELESS (1LL << 57)

struct trial {
	struct dpe_task task;
	struct dpe_eng_matrix *matrix;
	u64 random;
	struct dpe_ecc_fixes fixes;
};

static void draw_input(struct trial *trial, struct dpe_drive_plan shape,
		       u64 *input)
{
	u32 rows = trial->matrix->rows, words = DPE_HW_PLANE_WORDS(rows);

	/* With an offset, some numbers of rows round badly and others never do. */
	shape.rows -= dpe_random_below(&trial->random, shape.rows / 4 + 1);
	for (u32 row = 0; shape.rows; row++) {
		u32 level;

		if (dpe_random_below(&trial->random, rows - row) >= shape.rows)
			continue;
		shape.rows--;
		level = 1 + dpe_random_below(&trial->random,
					     (1U << shape.planes) - 1);
		for (u32 plane = 0; plane < shape.planes; plane++)
			input[plane * words + row / 64] |=
				(u64)(level >> plane & 1) << row % 64;
	}
}

static bool is_accepted(struct trial *trial, const struct dpe_eng_block *block,
			const u64 *input, u32 planes, u16 *read)
{
	const struct dpe_engine *engine = trial->task.engine;
	bool right;

	if (dpe_ecc_decode(block->strip->ecc, trial->matrix->scratch, read,
			   NULL, &trial->fixes))
		return false;
	dpe_sums_begin(engine->sums);
	right = dpe_checksum_ok(engine, block, input, planes, read);
	dpe_sums_end(engine->sums);
	return right;
}

/* Return: how many of READS reads of this shape are rejected, or an error. */
static int count_rejected(struct trial *trial, struct dpe_drive_plan shape)
{
	const struct dpe_engine *engine = trial->task.engine;
	const struct dpe_eng_block *block = trial->matrix->blocks;
	const struct dpe_read_cmd cmd = {
		.tile = block->tile,
		.rows = block->rows,
		.cols = dpe_block_span(block),
		.planes = shape.planes,
		.count = READS,
	};
	size_t words = (size_t)shape.planes * DPE_HW_PLANE_WORDS(block->rows);
	u64 *input = engine->slots[0].inputs;
	u16 *read = engine->slots[0].samples;
	int err = dpe_yield(trial->task.engine, true), rejected = 0;

	if (err < 0)
		return err;
	memset(input, 0, READS * words * sizeof(*input));
	for (u32 i = 0; i < READS; i++)
		draw_input(trial, shape, input + i * words);
	err = dpe_calibration_read(&trial->task, block, &cmd);
	if (err)
		return err;
	for (u32 i = 0; i < READS; i++) {
		dpe_defects_undo(block, input, shape.planes, read);
		rejected += !is_accepted(trial, block, input, shape.planes,
					 read);
		input += words;
		read += DPE_HW_STRIDE(cmd.cols);
	}
	return rejected;
}

/*
 * A read costs 1, and two of half its size if it is rejected; or it is split in
 * advance. Return: that cost in units of DPE_TRIAL_IDEAL, or an error.
 */
static s64 cost_of(struct trial *trial, struct dpe_drive_plan shape)
{
	u32 rejected[MAX_SHAPES], count = 0, cost;

	for (;;) {
		int ret = count_rejected(trial, shape);

		if (ret < 0)
			return ret;
		rejected[count] = ret;
		if (!ret || (shape.rows == 1 && shape.planes == 1))
			break;
		count++;
		if (shape.planes > 1)
			shape.planes = DIV_ROUND_UP(shape.planes, 2);
		else
			shape.rows = DIV_ROUND_UP(shape.rows, 2);
	}

	/* The smallest can only be read again, and a few times at that. */
	if (rejected[count] > READS / 4)
		return HOPELESS;
	cost = DPE_TRIAL_IDEAL * READS / (READS - rejected[count]);
	while (count--)
		cost = min(2 * cost, DPE_TRIAL_IDEAL + 2 * cost *
							       rejected[count] /
							       READS);
	return cost;
}

static s64 mean_cost(struct trial *trial, u32 strips)
{
	const struct dpe_eng_matrix *matrix = trial->matrix;
	struct dpe_drive_plan most = dpe_drive_plan(
		&matrix->drive, false, matrix->format.spacing.max_input_sum, 8);
	u32 sum = 0;

	for (u32 eighths = 1; eighths <= DENSITIES; eighths++) {
		/* draw_input() leaves out an eighth of them on average. */
		u32 rows = DIV_ROUND_UP(matrix->rows * eighths, 7);
		s64 cost = cost_of(trial,
				   (struct dpe_drive_plan){
					   min(rows, most.rows), most.planes });

		if (cost < 0 || cost == HOPELESS)
			return cost;
		sum += cost;
	}
	return (s64)(sum / DENSITIES) * strips +
	       (matrix->blocks->defects.worn ? WORN : 0);
}

/* Make a matrix that is one block as large as the largest of @upload. */
static int build_sample(struct trial *trial, const struct dpe_upload *upload)
{
	struct dpe_matrix_create args = {
		.rows = min(upload->args->rows, trial->task.engine->geo.rows),
		.cols = upload->layout.full.data_cols,
		.type = DPE_TYPE_U8,
	};
	struct dpe_upload sample = {
		.task = trial->task,
		.args = &args,
		.format = upload->format,
		.layout = { 1, 1, upload->layout.full, upload->layout.full },
	};
	size_t size = (size_t)args.rows * args.cols;
	u8 *digits;
	int err;

	sample.row = dpe_calloc_aside(trial->task.engine,
				      args.cols * sizeof(s32) + size, &err);
	if (!sample.row)
		return err;
	digits = (u8 *)(sample.row + args.cols);
	for (size_t i = 0; i < size; i++)
		digits[i] = dpe_random_below(&trial->random,
					     sample.format.spacing.levels);
	sample.data = digits;
	sample.format.offset = 0;
	sample.format.digits = 1;
	err = dpe_build(&sample, &trial->matrix);
	dpe_free(sample.row);
	return err;
}

/*
 * Try the format and layout of @upload on a free tile. Return: the reads for one
 * plane of one band, in units of DPE_TRIAL_IDEAL; or an error.
 */
s64 dpe_trial(const struct dpe_upload *upload)
{
	struct trial *trial;
	s64 ret;
	int err;

	if (upload->format.spacing.coarse)
		return HOPELESS;
	trial = dpe_calloc_aside(upload->task.engine, sizeof(*trial), &err);
	if (!trial)
		return err;
	trial->task = upload->task;
	trial->task.trial = true;
	trial->task.adc = upload->format.spacing.test_adc;
	ret = build_sample(trial, upload);
	if (!ret) {
		ret = mean_cost(trial, upload->layout.strips);
		/* Its digits are no secret, so the tile needs no wipe. */
		dpe_tear_down(trial->matrix, false);
	}
	dpe_tell(&trial->task, DPE_EVENT_UPLOAD, 0, 0);
	dpe_free(trial);
	return ret;
}
