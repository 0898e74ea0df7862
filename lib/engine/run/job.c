// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* A run, step by step: from the caller's vectors to judged results. */
#include "engine/base/values.h"
#include "engine/checks/checks.h"
#include "engine/matrix/repair.h"
#include "engine/tiles/turn.h"

#include "pipeline.h"
#include "step.h"

/* A step is long enough to fill many slots, and short enough to stay in cache. */
#define STEP_BYTES (1U << 20)
#define STEP_VECTORS 4096
/* And a bound on vectors x blocks. */
#define STEP_PRODUCTS 16384

/*
 * Results that may be put to the end-to-end check for one vector. A wrong one
 * passes with probability 2^-61 each time.
 */
#define ATTEMPTS 3

/* Vectors that go ahead on a matrix that has not run yet. */
#define FIRST_WAVE 2

/*
 * A step can be interrupted between waves, which take at most so many first
 * tries.
 */
#define WAVE_READS (1U << 19)

/* Slips are counted over about so many vectors. */
#define SLIP_MEMORY 256

#define RUN_FLAGS                                                       \
	(DPE_RUN_NO_RECOVER | DPE_RUN_NO_VERIFY | DPE_RUN_KEEP_FAILED | \
	 DPE_RUN_STRICT)

/**
 * struct job - a struct dpe_eng_job and what the host does not see of it
 * @host: what it does see
 * @args: the call
 * @allowed: the range of the inputs
 * @rows: for each thread, room for one input vector, widened
 * @lost: most vectors of the last step failed
 * @loaded: the next step's vectors have been taken in
 * @own_pipe: NULL, or a work space for when the engine's is lent
 * @step: the vectors in hand
 */
struct job {
	struct dpe_eng_job host;
	struct dpe_run *args;
	struct dpe_range allowed;
	s32 *rows;
	bool lost;
	bool loaded;
	struct dpe_pipeline *own_pipe;
	struct dpe_step step;
};

static struct job *to_job(struct dpe_eng_job *host)
{
	return (struct job *)host;
}

static int check_args(const struct dpe_eng_matrix *matrix, struct dpe_run *args,
		      struct dpe_range *allowed)
{
	memset(&args->out_counters, 0, sizeof(args->out_counters));
	memset(&args->out_refusal, 0, sizeof(args->out_refusal));
	if ((args->flags & ~RUN_FLAGS) ||
	    dpe_type_range(args->type, args->bits, allowed))
		return -EINVAL;
	if (args->length != matrix->rows)
		return dpe_refuse(&args->out_refusal, DPE_REASON_LENGTH,
				  args->length, matrix->rows);
	return args->count > DPE_MAX_VECTORS ? -E2BIG : 0;
}

/* The padding also keeps two threads off one cache line. */
static size_t row_room(const struct dpe_eng_matrix *matrix)
{
	return DPE_HW_STRIDE(matrix->rows + DPE_CUT_PADDING);
}

static int allocate(struct job *job)
{
	struct dpe_eng_job *host = &job->host;
	struct dpe_step *step = &job->step;
	const struct dpe_eng_matrix *matrix = step->matrix;
	size_t plane_size = dpe_step_room(step, step->plane_count) *
			    sizeof(u64);
	size_t chunk = STEP_BYTES /
		       (host->input_size + host->result_size + plane_size);

	chunk = min_t(size_t, chunk, STEP_PRODUCTS / matrix->block_count);
	chunk = min_t(u64, chunk, job->args->count);
	host->chunk = clamp_t(size_t, chunk, 1, STEP_VECTORS);
	step->room = host->chunk;

	host->inputs = dpe_calloc(host->chunk, host->input_size);
	host->results = dpe_calloc(host->chunk, host->result_size);
	host->status = dpe_calloc(host->chunk, sizeof(*host->status));
	step->planes = dpe_calloc(host->chunk, plane_size);
	step->vectors = dpe_calloc(host->chunk, sizeof(*step->vectors));
	job->rows = dpe_calloc(matrix->engine->threads,
			       row_room(matrix) * sizeof(*job->rows));
	step->results = host->results;
	step->status = host->status;
	return host->inputs && host->results && host->status && step->planes &&
			       step->vectors && job->rows ?
		       0 :
		       -ENOMEM;
}

int dpe_eng_job_create(struct dpe_eng_matrix *matrix, struct dpe_run *args,
		       struct dpe_eng_job **out)
{
	struct dpe_range allowed;
	struct job *job;
	int err;

	err = check_args(matrix, args, &allowed);
	if (err)
		return err;
	job = dpe_calloc(1, sizeof(*job));
	if (!job)
		return -ENOMEM;

	job->args = args;
	job->allowed = allowed;
	job->host.input_size = matrix->rows * dpe_type_size(args->type);
	job->host.result_size = matrix->cols * sizeof(s64);
	job->step.matrix = matrix;
	job->step.recover = !(args->flags & DPE_RUN_NO_RECOVER) &&
			    !matrix->format.spacing.coarse;
	job->step.verify = !(args->flags & DPE_RUN_NO_VERIFY);
	job->step.plane_count = 8 * dpe_type_size(args->type);
	job->step.words = DPE_HW_PLANE_WORDS(dpe_band_rows(matrix));

	err = allocate(job);
	if (err) {
		dpe_eng_job_destroy(&job->host);
		return err;
	}
	*out = &job->host;
	return 0;
}

void dpe_eng_job_destroy(struct dpe_eng_job *host)
{
	struct job *job = to_job(host);

	if (!host)
		return;
	dpe_pipeline_destroy(job->own_pipe);
	dpe_free(job->rows);
	dpe_free(job->step.vectors);
	dpe_free(job->step.signed_planes);
	dpe_free(job->step.planes);
	dpe_free(host->status);
	dpe_free(host->results);
	dpe_free(host->inputs);
	dpe_free(job);
}

/* Return: input @index, widened in the row of @thread. */
static s32 *widen(const struct job *job, size_t index, u32 thread,
		  struct dpe_range *seen)
{
	s32 *row = job->rows + thread * row_room(job->step.matrix);

	*seen = dpe_planes_widen(&job->step, row,
				 (const u8 *)job->host.inputs +
					 index * job->host.input_size,
				 job->args->type);
	return row;
}

/*
 * Each vector gets the least offset that makes it non-negative, so the planes
 * that are read depend on its values alone, not on their type.
 */
static void take_input(void *data, u32 index, u32 thread)
{
	const struct job *job = data;
	const struct dpe_step *step = &job->step;
	struct dpe_vector *vector = &step->vectors[index];
	struct dpe_range seen;
	const s32 *row = widen(job, index, thread, &seen);

	*vector = (struct dpe_vector){
		.refused = seen.low < job->allowed.low ||
			   seen.high > job->allowed.high,
	};
	if (step->verify)
		vector->expected = dpe_verify_expect(step->matrix, row);
	dpe_planes_cut(step, index, row, DPE_FORM_OFFSET, -seen.low);
}

static int take_inputs(struct job *job)
{
	struct dpe_step *step = &job->step;
	struct dpe_run *args = job->args;
	struct dpe_range seen;

	dpe_each_vector(step, 0, step->count, take_input, job);
	step->input_bits = 0;
	for (u32 i = 0; i < step->count; i++) {
		if (step->vectors[i].refused)
			return dpe_refuse_range(&args->out_refusal,
						widen(job, i, 0, &seen),
						args->out_counters.vectors + i,
						job->allowed);
		step->input_bits = max_t(u32, step->input_bits,
					 step->vectors[i].most_bits);
	}
	return 0;
}

/* Few calls need a work space of their own, or room for signed digits. */
static int provide_pipe(void *data)
{
	struct job *job = data;

	if (!job->own_pipe)
		job->own_pipe = dpe_pipeline_create(job->step.matrix->engine);
	return job->own_pipe ? 0 : -ENOMEM;
}

static int provide_signs(void *data)
{
	struct job *job = data;
	struct dpe_step *step = &job->step;

	if (!step->signed_planes)
		step->signed_planes = dpe_calloc(
			job->host.chunk,
			dpe_step_room(step, DPE_SIGNED_PLANES) * sizeof(u64));
	return step->signed_planes ? 0 : -ENOMEM;
}

static void choose_form(void *data, u32 index, u32 thread)
{
	const struct job *job = data;
	struct dpe_range seen;

	dpe_form_choose(&job->step, index, widen(job, index, thread, &seen));
}

static int choose_forms(struct job *job, u32 first, u32 end)
{
	struct dpe_step *step = &job->step;
	struct dpe_engine *engine = step->matrix->engine;
	/* With a wider DAC, each choice depends on the bits of those before it. */
	u32 count = engine->threads > 1 && engine->geo.dac_bits == 1 ?
			    end - first :
			    1;
	int ret = 0;

	if (!dpe_forms_pay(step))
		return 0;
	if (!step->signed_planes)
		ret = dpe_aside(engine, false, provide_signs, job);
	while (ret >= 0 && first < end) {
		dpe_each_vector(step, first, first + count, choose_form, job);
		for (u32 i = 0; i < count; i++, first++)
			step->input_bits =
				max_t(u32, step->input_bits,
				      step->vectors[first].most_bits);
		dpe_spend(engine, count * (4 + job->args->length / 4));
		dpe_relax();
		ret = dpe_yield(engine, false);
	}
	return min(ret, 0);
}

/* Return: the vectors of a wave, were all their bits set. */
static u32 wave_size(const struct dpe_step *step)
{
	const struct dpe_eng_matrix *matrix = step->matrix;
	struct dpe_drive_plan plan = dpe_drive_plan(
		&matrix->drive, step->recover,
		matrix->format.spacing.max_input_sum, step->input_bits);
	u32 reads = DIV_ROUND_UP(max(step->input_bits, 1U), plan.planes) *
		    DIV_ROUND_UP(dpe_band_rows(matrix), plan.rows);

	return max(WAVE_READS / reads / matrix->layout.bands /
			   matrix->layout.strips,
		   1U);
}

static void tally_slips(struct dpe_step *step, u32 first, u32 end)
{
	struct dpe_tally *slips = &step->matrix->slips;

	slips->tried += end - first;
	for (u32 i = first; i < end; i++)
		slips->failed += step->vectors[i].slipped;
	while (slips->tried > SLIP_MEMORY)
		*slips = (struct dpe_tally){ slips->tried / 2,
					     slips->failed / 2 };
}

/* A vector that has failed the end-to-end check gets checksums from then on. */
static int run_wave(struct job *job, u32 first, u32 end)
{
	struct dpe_step *step = &job->step;
	const struct dpe_tally *slips = &step->matrix->slips;
	int err = choose_forms(job, first, end);
	u32 attempt = 0;

	step->wary = slips->failed * DPE_SLIP_SHARE > slips->tried;
	for (u32 i = first; i < end; i++)
		step->vectors[i].active = true;
	while (!err) {
		for (u32 i = first; i < end; i++)
			if (step->vectors[i].active)
				dpe_result_start(step, i);
		err = dpe_pipeline_run(step);
		if (!err &&
		    !dpe_results_judge(step, first, end, ++attempt == ATTEMPTS))
			break;
		step->wary = true;
	}
	if (step->recover && step->verify)
		tally_slips(step, first, end);
	return err;
}

/*
 * A vector's form depends on the limit that recovery learns. So on a new matrix a
 * few go ahead, in growing waves for as long as that limit falls.
 */
static int compute(struct job *job)
{
	struct dpe_step *step = &job->step;
	struct dpe_eng_matrix *matrix = step->matrix;
	const struct dpe_engine_ops *ops = matrix->engine->ops;
	bool learning = step->recover && !matrix->counters.vectors;

	memset(step->status, DPE_STATUS_CLEAN, step->count);
	step->repair_rounds = 0;
	/* Repairs that did not save the last step would not save this one. */
	for (u32 i = 0; !job->lost && i < matrix->block_count; i++)
		matrix->blocks[i].strikes = 0;

	for (u32 first = 0, end; first < step->count; first = end) {
		u32 limit = matrix->drive.limit;
		int err;

		/* A short step is always made whole. */
		if (first >= wave_size(step) && ops->interrupted &&
		    ops->interrupted(matrix->engine->host)) {
			step->count = first;
			break;
		}
		end = min(step->count, first + wave_size(step));
		if (learning)
			end = min(end, 2 * first + FIRST_WAVE);
		err = run_wave(job, first, end);
		if (err)
			return err;
		learning = learning && (matrix->drive.limit < limit ||
					(limit == matrix->drive.top &&
					 step->events.splits));
	}
	return 0;
}

static int load(void *data)
{
	struct job *job = data;
	struct dpe_step *step = &job->step;
	int err = step->count > job->host.chunk ? -EINVAL : 0;

	if (!err && READ_ONCE(step->matrix->engine->pipeline_lent))
		err = provide_pipe(job);
	if (!err && dpe_forms_pay(step))
		err = provide_signs(job);
	err = err ?: take_inputs(job);
	job->loaded = !err;
	return err;
}

int dpe_eng_job_load(struct dpe_eng_job *host, u32 count)
{
	to_job(host)->step.count = count;
	return load(to_job(host));
}

static int run_step(struct job *job)
{
	struct dpe_step *step = &job->step;
	struct dpe_engine *engine = step->matrix->engine;
	const struct dpe_task task = dpe_service(step->matrix, &step->events);
	bool borrow = !job->own_pipe && !engine->pipeline_lent;
	int err = 0;

	if (borrow)
		WRITE_ONCE(engine->pipeline_lent, true);
	else if (!job->own_pipe)
		err = dpe_aside(engine, false, provide_pipe, job);
	step->pipe = borrow ? engine->pipeline : job->own_pipe;
	if (!err)
		err = dpe_follow_drift(step->matrix, step->recover, &task);
	if (!err)
		err = compute(job);
	if (borrow)
		WRITE_ONCE(engine->pipeline_lent, false);
	return err;
}

int dpe_eng_job_step(struct dpe_eng_job *host, u32 count)
{
	struct job *job = to_job(host);
	struct dpe_step *step = &job->step;
	struct dpe_engine *engine = step->matrix->engine;
	int err = 0;

	dpe_turn_begin(engine);
	memset(&step->events, 0, sizeof(step->events));
	if (!job->loaded || count != step->count) {
		step->count = count;
		err = dpe_aside(engine, false, load, job);
	}
	/* A step rewrites the planes, so another try must load them again. */
	job->loaded = false;
	if (!err)
		err = run_step(job);
	if (!err) {
		dpe_results_finish(step, job->args->flags);
		job->lost = 2 * step->events.failed > step->count;
	}
	host->done = err ? 0 : step->count;
	dpe_account(step->matrix, &step->events, &job->args->out_counters);
	return err;
}
