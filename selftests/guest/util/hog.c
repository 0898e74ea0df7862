// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>

#include "hog.h"
#include "system.h"

#define CGROUP "/sys/fs/cgroup/dpe-hog/"

static bool uploads(const struct hog *hog)
{
	return hog->load.kind == HOG_UPLOADS ||
	       hog->load.kind == HOG_THROTTLED_UPLOADS;
}

static int upload(struct matrix matrix, const int8_t *weights)
{
	struct dpe_matrix_create args = create_args(&matrix, weights);
	int err = call(matrix.fd, DPE_MATRIX_CREATE, &args);

	matrix.handle = args.out_handle;
	return err ?: matrix_close(&matrix);
}

static int run_wide(const struct hog *hog, const int8_t *weights)
{
	const struct matrix *matrix = &hog->matrix;
	size_t size = sizeof(uint16_t) * hog->load.vectors * matrix->rows;
	void *inputs = memset(random_bytes(size, 0), 0xff, size);
	struct batch batch;
	int err;

	batch_init(&batch, matrix, hog->load.vectors, 0);
	batch.args.type = DPE_TYPE_U16;
	batch.args.inputs = USER_POINTER(inputs);
	err = call(matrix->fd, DPE_RUN, &batch.args);
	for (uint32_t col = 0; col < matrix->cols; col++) {
		int64_t sum = 0;

		for (uint32_t row = 0; row < matrix->rows; row++)
			sum += weights[row * matrix->cols + col];
		for (size_t i = 0; i < batch.args.out_counters.vectors; i++) {
			if (batch.results[i * matrix->cols + col] !=
			    65535 * sum)
				err = -EWRONG;
		}
	}
	batch_free(&batch);
	free(inputs);
	return err;
}

struct task {
	const struct hog *hog;
	const int8_t *weights;
};

static void *work(void *data)
{
	const struct task *task = data;
	const struct hog *hog = task->hog;
	int err;

	do {
		if (uploads(hog))
			err = upload(hog->matrix, task->weights);
		else if (hog->matrix.max_sample)
			err = run_wide(hog, task->weights);
		else
			err = multiply(&hog->matrix, hog->load.vectors, 0);
		*hog->calls += !err;
	} while (!err || err == -EINTR);
	_exit(-err);
}

static void *watch(void *id)
{
	read_number(SYSFS "matrices/%u/counters/reads", *(uint32_t *)id);
	return NULL;
}

/* Close one matrix after another, each while a thread reads its counters. */
static void *churn(void *data)
{
	const struct hog *hog = data;
	struct matrix matrix = { hog->matrix.fd, .rows = 8, .cols = 4 };
	int err;

	do {
		pthread_t watcher;
		uint32_t id;

		err = matrix_create(&matrix, 0);
		id = matrix_info(&matrix, NULL).out_id;
		if (err || pthread_create(&watcher, NULL, watch, &id))
			break;
		usleep(10000);
		err = matrix_close(&matrix);
		pthread_join(watcher, NULL);
	} while (!err);
	_exit(err ? -err : EAGAIN);
}

/* The weights are made outside the cgroup, so that only the kernel fills it. */
static void be_hog(const struct hog *hog)
{
	struct task task = { hog, weights_of(&hog->matrix) };
	pthread_t thread;

	if (hog->load.kind == HOG_THROTTLED_UPLOADS &&
	    write_text(CGROUP "cgroup.procs", "0"))
		_exit(EPERM);
	if (seteuid(hog->uid) || prctl(PR_SET_PDEATHSIG, SIGKILL))
		_exit(EPERM);
	for (uint32_t i = 1; i < hog->load.threads; i++) {
		if (pthread_create(&thread, NULL, work, &task))
			_exit(EAGAIN);
	}
	if (hog->load.kind == HOG_CHURN &&
	    pthread_create(&thread, NULL, churn, (void *)hog))
		_exit(EAGAIN);
	work(&task);
}

static int slow_down(struct hog *hog)
{
	enum pace pace = hog->load.pace;

	if (pace == PACE_FULL)
		return 0;
	for (int i = 0; pace != PACE_CAPPED && i < HOG_BUSY_LOOPS; i++) {
		hog->loops[i] = fork();
		if (hog->loops[i])
			continue;
		if (seteuid(hog->uid) || prctl(PR_SET_PDEATHSIG, SIGKILL))
			_exit(EPERM);
		for (;;)
			;
	}
	return set_pace(hog->pid, pace);
}

static int prepare(struct hog *hog)
{
	struct matrix *matrix = &hog->matrix;

	switch (hog->load.kind) {
	case HOG_BATCHES:
		return matrix_create(matrix, 0);
	case HOG_NOISY_BATCHES:
		return inject(matrix->fd, DPE_FAULT_PROGRAM_SIGMA, DPE_RATE_ONE / 50) ?:
			       matrix_create(matrix, 0);
	case HOG_WIDE_INPUTS:
	case HOG_CHURN:
		matrix->max_sample = 3;
		return matrix_create(matrix, 0);
	case HOG_THROTTLED_UPLOADS:
		if (write_text("/sys/fs/cgroup/cgroup.subtree_control",
			       "+memory") ||
		    (mkdir(CGROUP, 0755) && errno != EEXIST))
			return -EIO;
		return write_text(CGROUP "memory.high", "1M");
	default:
		return 0;
	}
}

/* A throttled upload is past its copy of the weights, and is being encoded. */
static bool under_way(const struct hog *hog, long long reads)
{
	long long weights = (long long)hog->load.rows * hog->load.cols;

	if (hog->load.kind == HOG_THROTTLED_UPLOADS)
		return read_number(CGROUP "memory.current") > weights * 5 / 4;
	return fdinfo(hog->matrix.fd, "reads") > reads;
}

int hog_start(struct hog *hog, const struct load *load, uid_t uid)
{
	long long reads;
	int err;

	*hog = (struct hog){
		.load = *load,
		.matrix = { .fd = open_device(load->minor),
			    .rows = load->rows,
			    .cols = load->cols },
		.uid = uid,
		.calls = mmap(NULL, sizeof(*hog->calls), PROT_READ | PROT_WRITE,
			      MAP_SHARED | MAP_ANONYMOUS, -1, 0),
	};
	if (hog->calls == MAP_FAILED)
		return -ENOMEM;
	err = hog->matrix.fd < 0 ? hog->matrix.fd : prepare(hog);
	if (err)
		return err;

	reads = fdinfo(hog->matrix.fd, "reads");
	hog->pid = fork();
	if (!hog->pid)
		be_hog(hog);
	return EVENTUALLY(under_way(hog, reads)) ? slow_down(hog) : -ETIMEDOUT;
}

int hog_stop(struct hog *hog)
{
	int status, err = 0;

	for (int i = 0; i < HOG_BUSY_LOOPS && hog->loops[i] > 0; i++)
		finish_child(hog->loops[i], SIGKILL);
	status = finish_child(hog->pid, SIGKILL);
	if (hog->load.kind == HOG_NOISY_BATCHES)
		err = inject(hog->matrix.fd, DPE_FAULT_PROGRAM_SIGMA, 0);
	if (hog->load.kind == HOG_THROTTLED_UPLOADS && rmdir(CGROUP))
		err = -errno;
	close(hog->matrix.fd);
	munmap(hog->calls, sizeof(*hog->calls));
	return status == SIGKILL ? err : status;
}
