// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * sharing OLD.ko NEW.ko: what users of one card cost each other, and what turns
 * cost a user who is alone. It runs in the guest, as root, with an ideal first
 * device and a second one of real cells.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/syscall.h>

#include "../../selftests/guest/util/hog.h"
#include "../../selftests/guest/util/system.h"
#include "bench.h"

/* A victim goes on for a whole call of the hog's, within these limits. */
#define LEAST_SECONDS 3
#define MOST_SECONDS 15

#define LAYER .rows = 784, .cols = 128
#define CHURN                                                   \
	{                                                       \
		HOG_CHURN, 128, 32, .vectors = 1, .threads = 64 \
	}
#define LONE_VECTORS 500
#define LONE_CALLS 200
#define LONE_ROUNDS 21

static const struct {
	const char *name;
	struct load load;
} loads[] = {
	{ "a batch at program-sigma=0.02",
	  { HOG_NOISY_BATCHES, LAYER, .vectors = 500 } },
	{ "an upload of 992 tiles",
	  { HOG_UPLOADS, .rows = 4096, .cols = 914 } },
	{ "inputs of 65535 with --max-sample 3",
	  { HOG_WIDE_INPUTS, LAYER, .vectors = 500 } },
	{ "an upload with memory.high=1M",
	  { HOG_THROTTLED_UPLOADS, .rows = 4096, .cols = 914 } },
	{ "wide inputs at nice 19, beside four busy loops",
	  { HOG_WIDE_INPUTS, LAYER, .vectors = 500, .pace = PACE_NICE } },
	{ "the same at SCHED_IDLE",
	  { HOG_WIDE_INPUTS, LAYER, .vectors = 500, .pace = PACE_IDLE } },
	{ "wide inputs with cpu.max at 10%",
	  { HOG_WIDE_INPUTS, LAYER, .vectors = 500, .pace = PACE_CAPPED } },
	{ "64 threads, and closing matrices that it reads in sysfs", CHURN },
	{ "a batch on cell=pcm,wire-ohms=1",
	  { HOG_BATCHES, LAYER, .vectors = 500, .minor = 1 } },
	{ "an upload on cell=pcm,wire-ohms=1",
	  { HOG_UPLOADS, LAYER, .minor = 1 } },
};

static void check(int error, const char *what)
{
	if (error)
		errx(1, "%s: %s", what,
		     error == -EWRONG ? "a wrong result" : strerror(-error));
}

/* Return: the seconds that one vector takes. */
static double time_vector(const struct matrix *victim)
{
	struct batch batch;
	double took;
	int error;

	batch_init(&batch, victim, 1, 0);
	took = bench_now();
	error = call(victim->fd, DPE_RUN, &batch.args);
	took = bench_now() - took;
	check(batch_check(&batch, victim, error), "the victim's vector");
	batch_free(&batch);
	return took;
}

/* Return: the seconds that uploading another such matrix takes. */
static double time_upload(const struct matrix *victim)
{
	struct matrix copy = *victim;
	double took = bench_now();

	check(matrix_create(&copy, 0), "the victim's upload");
	took = bench_now() - took;
	check(matrix_close(&copy), "the victim's close");
	return took;
}

/* Return: the longest that one call took, in milliseconds. @hog may be NULL. */
static double longest_wait(double (*time_call)(const struct matrix *victim),
			   const struct matrix *victim, const struct hog *hog)
{
	double start = bench_now(), elapsed, longest = 0;

	check(seteuid(VICTIM_UID) ? -errno : 0, "seteuid");
	do {
		double took = time_call(victim);

		longest = took > longest ? took : longest;
		usleep(10000);
		elapsed = bench_now() - start;
	} while (elapsed < LEAST_SECONDS ||
		 (hog && *hog->calls < 2 && elapsed < MOST_SECONDS));
	check(seteuid(0) ? -errno : 0, "seteuid");
	return 1000 * longest;
}

static void measure_wait(const char *name, const struct load *load,
			 double (*time_call)(const struct matrix *victim),
			 const struct matrix *victim)
{
	struct hog hog;
	double wait;

	check(hog_start(&hog, load, HOG_UID), name);
	wait = longest_wait(time_call, victim, &hog);
	check(hog_stop(&hog), name);
	bench_target(name, wait, "ms", BENCH_AT_MOST, 100);
}

static void measure_waits(void)
{
	struct matrix victims[2];

	for (int minor = 0; minor < 2; minor++) {
		victims[minor] = (struct matrix){ open_device(minor),
						  .rows = 128, .cols = 16 };
		check(matrix_create(&victims[minor], 0), "the victim's upload");
		check(multiply(&victims[minor], 16, 0),
		      "the victim's first batch");
	}

	bench_heading(
		"The longest wait for one vector of 128 x 16, beside another user");
	bench_figure("an idle card",
		     longest_wait(time_vector, &victims[0], NULL), "ms");
	bench_figure("an idle card of cell=pcm,wire-ohms=1",
		     longest_wait(time_vector, &victims[1], NULL), "ms");
	for (size_t i = 0; i < sizeof(loads) / sizeof(*loads); i++)
		measure_wait(loads[i].name, &loads[i].load, time_vector,
			     &victims[loads[i].load.minor]);

	bench_heading("The longest upload of 128 x 16");
	bench_figure("an idle card",
		     longest_wait(time_upload, &victims[0], NULL), "ms");
	measure_wait("beside the 64 threads", &(struct load)CHURN, time_upload,
		     &victims[0]);
	close(victims[0].fd);
	close(victims[1].fd);
}

static void measure_shares(void)
{
	const struct load load = { HOG_NOISY_BATCHES, LAYER, .vectors = 500 };
	double reads[2], share;
	struct hog hogs[2];

	for (int i = 0; i < 2; i++)
		check(hog_start(&hogs[i], &load, HOG_UID + i), "a user");
	for (int i = 0; i < 2; i++)
		reads[i] = -(double)fdinfo(hogs[i].matrix.fd, "reads");
	sleep(MOST_SECONDS);
	for (int i = 0; i < 2; i++)
		reads[i] += (double)fdinfo(hogs[i].matrix.fd, "reads");
	for (int i = 0; i < 2; i++)
		check(hog_stop(&hogs[i]), "a user");

	share = 100 * reads[reads[1] < reads[0]] / (reads[0] + reads[1]);
	bench_heading(
		"Two users who run the same batches at program-sigma=0.02");
	bench_target("the smaller share of the reads", share, "%",
		     BENCH_AT_LEAST, 40);
}

struct lone {
	const char *module;
	struct matrix matrix;
	uint32_t vectors;
	uint32_t calls;
	struct batch batch;
	int error;
};

static void lone_prepare(void *context)
{
	struct lone *lone = context;
	int fd = open(lone->module, O_RDONLY);

	if (fd < 0 ||
	    !EVENTUALLY(!syscall(SYS_delete_module, "dpe", O_NONBLOCK)) ||
	    syscall(SYS_finit_module, fd, "", 0))
		err(1, "%s", lone->module);
	close(fd);

	/* The first batch lets the emulator translate the module's code. */
	lone->matrix.fd = open_device(0);
	check(matrix_create(&lone->matrix, 0), lone->module);
	batch_init(&lone->batch, &lone->matrix, lone->vectors, 0);
	check(call(lone->matrix.fd, DPE_RUN, &lone->batch.args), lone->module);
}

static void lone_run(void *context)
{
	struct lone *lone = context;

	for (uint32_t i = 0; !lone->error && i < lone->calls; i++)
		lone->error = call(lone->matrix.fd, DPE_RUN, &lone->batch.args);
}

static bool lone_check(void *context)
{
	struct lone *lone = context;
	int error = batch_check(&lone->batch, &lone->matrix, lone->error);

	batch_free(&lone->batch);
	close(lone->matrix.fd);
	return !error;
}

static void measure_lone(char **modules, struct lone lone, double most)
{
	static const char *const names[] = { "the released module",
					     "this module" };
	struct bench_work works[2];
	struct lone lones[2];

	for (int i = 0; i < 2; i++) {
		lones[i] = lone;
		lones[i].module = modules[i];
		works[i] = (struct bench_work){
			.name = names[i],
			.prepare = lone_prepare,
			.run = lone_run,
			.check = lone_check,
			.context = &lones[i],
			.items = lone.vectors * lone.calls,
		};
	}
	bench_measure(works, 2, LONE_ROUNDS);
	bench_heading("A vector in a lone batch of %u, on %u x %u",
		      lone.vectors, lone.matrix.rows, lone.matrix.cols);
	bench_time(&works[0]);
	bench_time(&works[1]);
	bench_target("this module's time over the released one's",
		     works[1].seconds / works[0].seconds, "x", BENCH_AT_MOST,
		     most);
}

int main(int argc, char **argv)
{
	if (argc != 3)
		errx(2, "usage: sharing OLD.ko NEW.ko");
	measure_waits();
	measure_shares();
	measure_lone(argv + 1,
		     (struct lone){ .matrix = { LAYER },
				    .vectors = LONE_VECTORS,
				    .calls = 1 },
		     1.1);
	measure_lone(argv + 1,
		     (struct lone){ .matrix = { LAYER },
				    .vectors = 1,
				    .calls = LONE_CALLS },
		     1.5);
	measure_lone(argv + 1,
		     (struct lone){ .matrix = { .rows = 128, .cols = 16 },
				    .vectors = 1,
				    .calls = LONE_CALLS },
		     1.5);
	return 0;
}
