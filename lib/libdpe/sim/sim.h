/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The sim: back end: the driver's engine over the device's crossbar, in process. */
#ifndef DPE_SIM_H
#define DPE_SIM_H

#include <pthread.h>

#include "crew.h"
#include "crossbar/crossbar.h"

/**
 * struct dpe_sim_reads - the reads of one slot
 * @machine: whose slot it is
 * @jobs: its commands, all reserved
 * @job_count: entries of @jobs that the crew does not have
 * @count: reads in all of them
 */
struct dpe_sim_reads {
	struct dpe_sim_machine *machine;
	struct dpe_xbar_reads jobs[DPE_SLOT_CMDS];
	u32 job_count;
	u32 count;
};

/* An engine with a crossbar for its hardware. Thread 0 needs no @scratch. */
struct dpe_sim_machine {
	struct dpe_xbar *xbar;
	struct dpe_engine *engine;
	struct dpe_slot_buffers slots[DPE_SLOTS];
	struct dpe_sim_reads reads[DPE_SLOTS];
	struct dpe_sim_crew crew;
	struct dpe_xbar_scratch *scratch[DPE_MAX_THREADS];
};

/**
 * struct dpe_sim_matrix - a matrix, which lives while it has a handle or a name
 * @next: the next younger one
 * @core: the matrix proper
 * @entry: its name and sharing
 * @handles: handles to it
 */
struct dpe_sim_matrix {
	struct dpe_sim_matrix *next;
	struct dpe_eng_matrix *core;
	struct dpe_matrix_entry entry;
	u32 handles;
};

struct dpe_sim_handle {
	u32 number;
	struct dpe_sim_matrix *matrix;
};

/**
 * struct dpe_sim - a simulated device
 * @lock: held for each call, but for the gaps between the steps of a run
 * @machine: its hardware and engine
 * @matrices: its matrices, oldest first
 * @last_id: the id of the youngest
 * @last_handle: the latest handle; no number is given out twice
 * @handle_count: entries of @handles in use
 * @handles: the open handles, in ascending order
 */
struct dpe_sim {
	pthread_mutex_t lock;
	struct dpe_sim_machine machine;
	struct dpe_sim_matrix *matrices;
	u32 last_id;
	u32 last_handle;
	u32 handle_count;
	struct dpe_sim_handle handles[DPE_MAX_HANDLES];
};

/* machine.c */
extern const struct dpe_engine_ops dpe_sim_ops;
int dpe_sim_machine_init(struct dpe_sim_machine *machine,
			 const struct dpe_xbar_config *config,
			 const struct dpe_engine_ops *ops, enum dpe_simd simd);
void dpe_sim_machine_free(struct dpe_sim_machine *machine);

/* registry.c; those with a void pointer answer the ioctl of their name */
struct dpe_sim_matrix *dpe_sim_find(const struct dpe_sim *sim, u32 handle);
void dpe_sim_free_matrices(struct dpe_sim *sim);
int dpe_sim_matrix_create(struct dpe_sim *sim, void *arg);
int dpe_sim_matrix_name(struct dpe_sim *sim, void *arg);
int dpe_sim_matrix_open(struct dpe_sim *sim, void *arg);
int dpe_sim_matrix_close(struct dpe_sim *sim, void *arg);
int dpe_sim_matrix_remove(struct dpe_sim *sim, void *arg);
int dpe_sim_matrix_list(struct dpe_sim *sim, void *arg);

#endif /* DPE_SIM_H */
