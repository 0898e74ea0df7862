// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * cells PEER...: a tile's circuit beside SciPy's sparse LU, and what real cells
 * and wires add to a read. PEER is the command that runs circuits.py.
 */
#include <err.h>
#include <math.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "crossbar/physics/model.h"
#include "product.h"

#define SIDE 128
#define WORDS (SIDE / 64)
#define READS 1024
#define CALLS 16
#define WIRES "wire-ohms=1,g-max=25"
#define OHMS 1.0
#define SIEMENS_PER_LEVEL (25e-6 / 3)

static u8 levels[SIDE][SIDE];
static u64 inputs[READS][WORDS];
static u16 samples[READS][SIDE];
/* SciPy's effective matrix, in siemens. */
static double effective[SIDE][SIDE];
static int peer;

/**
 * struct tile - a crossbar of one tile, with @levels in it
 * @xbar: the crossbar
 * @reads: in each call
 * @err: the latest call's
 * @expected: what each cell should add to a sample, in steps
 * @tolerance: how far a sample may be from the sum of those
 */
struct tile {
	struct dpe_xbar *xbar;
	u32 reads;
	int err;
	double expected[SIDE][SIDE];
	double tolerance;
};

static struct tile *open_tile(const char *options, u32 reads)
{
	struct tile *tile = must_allocate(1, sizeof(*tile));
	struct dpe_xbar_config config;
	struct dpe_xbar_error error;
	bool wired;

	if (dpe_xbar_config_parse(&config, options, &error))
		errx(1, "%s", error.text);
	wired = config.wire_ohms > 0;
	tile->xbar = dpe_xbar_create(&config);
	if (!tile->xbar || dpe_xbar_program(tile->xbar, 0, SIDE, SIDE, *levels))
		errx(1, "out of memory");
	tile->reads = reads;
	/* No cell here has a deviation of more than 0.17 steps. */
	tile->tolerance = wired ? 0.55 : XBAR_GAUSS_LIMIT * 0.17 * sqrt(SIDE);
	for (int row = 0; row < SIDE; row++)
		for (int col = 0; col < SIDE; col++)
			tile->expected[row][col] =
				wired ? effective[row][col] /
						SIEMENS_PER_LEVEL :
					levels[row][col];
	return tile;
}

static void close_tile(struct tile *tile)
{
	dpe_xbar_destroy(tile->xbar);
	free(tile);
}

static void read_once(struct tile *tile)
{
	tile->err = dpe_xbar_read(tile->xbar, 0, SIDE, SIDE, 1, tile->reads,
				  inputs, *samples);
}

static void run_reads(void *context)
{
	for (int call = 0; call < CALLS; call++)
		read_once(context);
}

/* A write only keeps the levels. The read that follows it solves the circuit. */
static void run_write(void *context)
{
	struct tile *tile = context;

	tile->err = dpe_xbar_program(tile->xbar, 0, SIDE, SIDE, *levels);
	if (!tile->err)
		read_once(tile);
}

static bool check_samples(void *context)
{
	const struct tile *tile = context;

	for (u32 read = 0; read < tile->reads; read++) {
		double sums[SIDE] = {};

		for (int row = 0; row < SIDE; row++)
			if (inputs[read][row / 64] >> row % 64 & 1)
				for (int col = 0; col < SIDE; col++)
					sums[col] += tile->expected[row][col];
		for (int col = 0; col < SIDE; col++)
			if (fabs(samples[read][col] - sums[col]) >
			    tile->tolerance)
				return false;
	}
	return !tile->err;
}

static void tell_peer(const void *data, size_t size)
{
	if (send(peer, data, size, MSG_NOSIGNAL) != (ssize_t)size)
		err(1, "SciPy does not listen");
}

static void run_scipy(void *context)
{
	(void)context;
	tell_peer("\n", 1);
	if (recv(peer, effective, sizeof(effective), MSG_WAITALL) !=
	    sizeof(effective))
		errx(1, "SciPy gave no matrix");
}

static bool check_scipy(void *context)
{
	const struct tile *tile = context;

	for (int row = 0; row < SIDE; row++)
		for (int col = 0; col < SIDE; col++)
			if (fabs(effective[row][col] / SIEMENS_PER_LEVEL -
				 tile->expected[row][col]) > 1e-9)
				return false;
	return true;
}

static pid_t start_peer(char **command)
{
	const double header[] = { SIDE, SIDE, OHMS };
	posix_spawn_file_actions_t actions;
	int ends[2];
	pid_t pid;

	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends))
		err(1, "socketpair");
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
	posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
	errno = posix_spawnp(&pid, *command, &actions, NULL, command, environ);
	if (errno)
		err(1, "%s", *command);
	posix_spawn_file_actions_destroy(&actions);
	close(ends[1]);
	peer = ends[0];

	for (int row = 0; row < SIDE; row++)
		for (int col = 0; col < SIDE; col++)
			effective[row][col] = levels[row][col] *
					      SIEMENS_PER_LEVEL;
	tell_peer(header, sizeof(header));
	tell_peer(effective, sizeof(effective));
	run_scipy(NULL);
	return pid;
}

static void drive(u32 percent)
{
	memset(inputs, 0, sizeof(inputs));
	for (u32 bit = 0; bit < READS * SIDE; bit++)
		if (xbar_subkey(percent, bit) % 100 < percent)
			inputs[bit / SIDE][bit % SIDE / 64] |= 1ULL << bit % 64;
}

static void compare_solvers(void)
{
	struct tile *tile = open_tile(WIRES, 16);
	struct bench_work works[] = {
		{ "a write, its circuit and 16 reads", NULL, run_write,
		  check_samples, tile, 1, 0, NULL },
		{ "SciPy's splu, and a solve for each row", NULL, run_scipy,
		  check_scipy, tile, 1, 0, NULL },
	};

	drive(50);
	bench_heading("The circuit of a 128 x 128 tile at 1 ohm and 25 uS");
	bench_measure(works, ARRAY_SIZE(works), 9);
	bench_time(&works[0]);
	bench_time(&works[1]);
	bench_target("SciPy / ours", works[1].seconds / works[0].seconds, "x",
		     BENCH_AT_LEAST, 10);
	close_tile(tile);
}

static void compare_reads(u32 percent)
{
	static const char *const devices[] = {
		"program-sigma=0.01", WIRES,
		"cell=pcm",	      "program-sigma=0.01,read-sigma=0.007",
		"cell=sonos",
	};
	struct bench_work works[ARRAY_SIZE(devices)];

	for (size_t i = 0; i < ARRAY_SIZE(devices); i++)
		works[i] = (struct bench_work){
			.name = devices[i],
			.run = run_reads,
			.check = check_samples,
			.context = open_tile(devices[i], READS),
			.items = READS * CALLS,
		};
	drive(percent);
	bench_heading("A read of that tile, with %u%% of its rows driven",
		      percent);
	bench_measure(works, ARRAY_SIZE(works), 21);
	bench_time(&works[0]);
	bench_target("wire-ohms=1 / program-sigma",
		     works[1].seconds / works[0].seconds, "x", BENCH_AT_MOST,
		     1.2);
	bench_target("cell=pcm / program-sigma",
		     works[2].seconds / works[0].seconds, "x", BENCH_AT_MOST,
		     1.2);
	bench_figure("cell=sonos, which has read noise / read-sigma",
		     works[4].seconds / works[3].seconds, "x");
	for (size_t i = 0; i < ARRAY_SIZE(devices); i++)
		close_tile(works[i].context);
}

int main(int argc, char **argv)
{
	pid_t pid;

	if (argc < 2)
		errx(2, "usage: cells PEER...");
	for (int cell = 0; cell < SIDE * SIDE; cell++)
		levels[cell / SIDE][cell % SIDE] = xbar_subkey(0, cell) % 4;
	pid = start_peer(argv + 1);
	compare_solvers();
	close(peer);
	waitpid(pid, NULL, 0);
	compare_reads(10);
	compare_reads(50);
	compare_reads(100);
	return 0;
}
