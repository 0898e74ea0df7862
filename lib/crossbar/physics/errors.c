// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Errors of an exact size, for testing a code at the edge of its promise. */
#include "model.h"

/**
 * struct victim - a read that is being spoiled
 * @samples: its samples
 * @live: its columns that are not erased
 * @count: entries of @live
 * @moved: for each of them, the error so far
 * @full_scale: the largest sample
 * @key: key of the draws
 * @draws: draws made
 */
struct victim {
	u16 *samples;
	const u16 *live;
	u32 count;
	s16 *moved;
	s32 full_scale;
	u64 key;
	u64 draws;
};

static u32 draw_below(struct victim *read, u32 limit)
{
	return (xbar_subkey(read->key, read->draws++) >> 32) * limit >> 32;
}

/* Return: whether live column @i had room to move by @step, and so did. */
static bool move(struct victim *read, u32 i, s32 step)
{
	u16 *sample = &read->samples[read->live[i]];

	if (*sample + step < 0 || *sample + step > read->full_scale)
		return false;
	*sample += step;
	read->moved[i] += step;
	return true;
}

/* Make the error of live column @i larger by one, in the direction it has. */
static bool grow(struct victim *read, u32 i)
{
	s32 step;

	if (read->moved[i])
		return move(read, i, read->moved[i] > 0 ? 1 : -1);
	step = draw_below(read, 2) ? 1 : -1;
	return move(read, i, step) || move(read, i, -step);
}

/* The same in the other direction, for a column at the end of the range. */
static bool grow_reversed(struct victim *read, u32 i)
{
	return move(read, i,
		    -2 * read->moved[i] - (read->moved[i] > 0 ? 1 : -1));
}

static bool grow_any(struct victim *read)
{
	u32 start = draw_below(read, read->count);

	for (u32 i = 0; i < read->count; i++)
		if (grow(read, (start + i) % read->count))
			return true;
	for (u32 i = 0; i < read->count; i++)
		if (grow_reversed(read, i))
			return true;
	return false;
}

static void add_l1(struct victim *read, u32 norm)
{
	while (norm && grow_any(read))
		norm--;
}

/* Floyd's sampling picks distinct columns with one draw for each. */
static void add_hamming(struct victim *read, u32 errors)
{
	for (u32 last = read->count - min(errors, read->count);
	     last < read->count; last++) {
		u32 i = draw_below(read, last + 1);
		u16 *sample;

		if (read->moved[i])
			i = last;
		read->moved[i] = 1;
		sample = &read->samples[read->live[i]];
		*sample ^= 1 + draw_below(read, read->full_scale);
	}
}

static void spoil(struct victim *read, const struct dpe_xbar_reads *job,
		  u64 key, void (*add)(struct victim *read, u32 size), u32 size)
{
	if (!size)
		return;
	for (size_t i = 0; i < job->count; i++) {
		read->samples = job->samples + i * DPE_HW_STRIDE(job->cols);
		read->key = xbar_subkey(key, job->first + i);
		read->draws = 0;
		memset(read->moved, 0, read->count * sizeof(*read->moved));
		add(read, size);
	}
}

void dpe_xbar_add_errors(const struct dpe_xbar *xbar,
			 const struct dpe_xbar_reads *job)
{
	const struct dpe_xbar_config *config = &xbar->config;
	struct victim read = {
		.live = job->scratch->live,
		.moved = job->scratch->moved,
		.full_scale = xbar_full_scale(job),
	};

	for (u32 col = 0; col < job->cols; col++)
		if (!(job->samples[col] & DPE_HW_SAMPLE_ERASED))
			job->scratch->live[read.count++] = col;
	spoil(&read, job, xbar_key(config->seed, job->index, XBAR_STREAM_L1),
	      add_l1, config->l1_errors);
	spoil(&read, job,
	      xbar_key(config->seed, job->index, XBAR_STREAM_HAMMING),
	      add_hamming, config->hamming_errors);
}
