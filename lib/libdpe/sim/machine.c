// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * The engine's operations, carried out on a crossbar in this process.
 *
 * Helpers play the device: they make and decode one slot's reads while the caller
 * sums the other's. A read's samples are settled when it is reserved, so the number
 * of threads changes no result.
 */
#include "sim.h"

/* Fewer reads wake nobody, as they would be done by the time that helpers came. */
#define WORTH_WAKING (4 * DPE_PIECE_READS)

static int sim_program(void *host, u32 tile, u32 rows, u32 cols,
		       const u8 *cells)
{
	struct dpe_sim_machine *machine = host;

	return dpe_xbar_program(machine->xbar, tile, rows, cols, cells);
}

static int sim_wait(void *host, u32 slot)
{
	struct dpe_sim_machine *machine = host;
	struct dpe_sim_reads *reads = &machine->reads[slot];

	/* Reading only now leaves the samples in the cache for the engine. */
	for (u32 i = 0; i < reads->job_count; i++)
		dpe_xbar_make(machine->xbar, reads->jobs[i], 0,
			      reads->jobs[i].count, NULL);
	reads->job_count = 0;
	dpe_sim_crew_finish(&machine->crew, slot);
	return 0;
}

static void make_piece(void *data, u32 piece, u32 thread)
{
	const struct dpe_sim_reads *reads = data;
	const struct dpe_sim_machine *machine = reads->machine;
	const struct dpe_xbar_reads *job = reads->jobs;
	u32 skip = piece * DPE_PIECE_READS;
	u32 count = min_t(u32, reads->count - skip, DPE_PIECE_READS);

	for (; skip >= job->count; job++)
		skip -= job->count;
	for (; count; job++, skip = 0) {
		u32 some = min(count, job->count - skip);

		dpe_xbar_make(machine->xbar, *job, skip, some,
			      machine->scratch[thread]);
		count -= some;
	}
	dpe_engine_decode(machine->engine, reads - machine->reads, piece,
			  thread);
}

static int sim_submit(void *host, u32 slot, const struct dpe_read_cmd *cmds,
		      u32 count)
{
	struct dpe_sim_machine *machine = host;
	const struct dpe_slot_buffers *buffers = &machine->slots[slot];
	struct dpe_sim_reads *reads = &machine->reads[slot];

	reads->count = 0;
	for (u32 i = 0; i < count; i++) {
		int err;

		reads->jobs[i] = (struct dpe_xbar_reads){
			.index = cmds[i].tile,
			.rows = cmds[i].rows,
			.cols = cmds[i].cols,
			.planes = cmds[i].planes,
			.count = cmds[i].count,
			.adc_bits = cmds[i].adc.bits,
			.adc_step = cmds[i].adc.step,
			.inputs = (u8 *)buffers->inputs + cmds[i].input_offset,
			.samples = buffers->samples +
				   cmds[i].sample_offset / sizeof(u16),
		};
		err = dpe_xbar_reserve(machine->xbar, &reads->jobs[i]);
		if (err) {
			/* The engine will not wait for the other slot. */
			sim_wait(host, (slot + 1) % DPE_SLOTS);
			return err;
		}
		reads->count += cmds[i].count;
	}
	if (machine->crew.threads > 1 && reads->count >= WORTH_WAKING)
		dpe_sim_crew_start(&machine->crew, slot, make_piece, reads,
				   DIV_ROUND_UP(reads->count, DPE_PIECE_READS));
	else
		reads->job_count = count;
	return 0;
}

static void sim_share(void *host,
		      void (*work)(void *data, u32 part, u32 thread),
		      void *data, u32 count)
{
	struct dpe_sim_machine *machine = host;

	dpe_sim_crew_start(&machine->crew, DPE_SLOTS, work, data, count);
}

static void sim_join(void *host)
{
	struct dpe_sim_machine *machine = host;

	dpe_sim_crew_finish(&machine->crew, DPE_SLOTS);
}

const struct dpe_engine_ops dpe_sim_ops = {
	.program = sim_program,
	.submit = sim_submit,
	.wait = sim_wait,
	.share = sim_share,
	.join = sim_join,
};

static void *alloc_buffer(size_t size)
{
	return aligned_alloc(DPE_CACHE_LINE,
			     DIV_ROUND_UP(size, DPE_CACHE_LINE) *
				     DPE_CACHE_LINE);
}

/* @machine must be zeroed, and needs freeing even if this fails. */
int dpe_sim_machine_init(struct dpe_sim_machine *machine,
			 const struct dpe_xbar_config *config,
			 const struct dpe_engine_ops *ops, enum dpe_simd simd)
{
	const struct dpe_geometry geo = {
		.rows = config->rows,
		.cols = config->cols,
		.tiles = config->tiles,
		.levels = config->levels,
		.dac_bits = config->dac_bits,
		.adc_bits = config->adc_bits,
		.nonideal = dpe_xbar_config_nonideal(config),
		.adc_ranging = config->adc_ranging,
	};
	struct dpe_slot_buffers *slots = machine->slots;

	machine->xbar = dpe_xbar_create(config);
	if (!machine->xbar)
		return -ENOMEM;
	dpe_sim_crew_init(&machine->crew, config->threads);
	for (u32 i = 1; i < machine->crew.threads; i++) {
		machine->scratch[i] = dpe_xbar_scratch_create();
		if (!machine->scratch[i])
			return -ENOMEM;
	}
	for (u32 slot = 0; slot < DPE_SLOTS; slot++) {
		machine->reads[slot].machine = machine;
		/* A lone thread is done with one slot's samples before it makes more. */
		slots[slot].samples =
			slot && machine->crew.threads == 1 ?
				slots->samples :
				alloc_buffer(dpe_slot_sample_size(&geo));
		slots[slot].inputs = alloc_buffer(dpe_slot_input_size(&geo));
		if (!slots[slot].samples || !slots[slot].inputs)
			return -ENOMEM;
	}
	return dpe_engine_create(&geo, ops, machine, machine->slots, simd,
				 machine->crew.threads, &machine->engine);
}

void dpe_sim_machine_free(struct dpe_sim_machine *machine)
{
	dpe_sim_crew_free(&machine->crew);
	dpe_engine_destroy(machine->engine);
	dpe_xbar_destroy(machine->xbar);
	for (u32 i = 0; i < DPE_MAX_THREADS; i++)
		free(machine->scratch[i]);
	for (u32 slot = 0; slot < DPE_SLOTS; slot++) {
		if (!slot || machine->crew.threads > 1)
			free(machine->slots[slot].samples);
		free(machine->slots[slot].inputs);
	}
}
