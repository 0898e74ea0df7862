/* SPDX-License-Identifier: GPL-2.0-only */
/* The driver's objects. Documentation/locking.rst has the rules for them. */
#ifndef DPE_DRIVER_H
#define DPE_DRIVER_H

#include <linux/cdev.h>
#include <linux/completion.h>
#include <linux/cred.h>
#include <linux/device.h>
#include <linux/mutex.h>
#include <linux/pci.h>
#include <linux/refcount.h>
#include <linux/rwsem.h>
#include <linux/siphash.h>
#include <linux/workqueue.h>
#include <linux/xarray.h>

#include "queue.h"
#include "turn.h"

/* Reasons to keep off the hardware, as bits of dpe_device.holds. */
enum dpe_hold {
	DPE_HOLD_GONE, /* never lifted */
	DPE_HOLD_SLEEP,
	DPE_HOLD_RESET,
	DPE_HOLD_ERROR,
};

/**
 * struct dpe_alerts - trouble that monitors are told of
 * @lock: guards the counts, and orders the queueing of @work against removal
 * @worn_tiles: times that a tile was found worn
 * @failed_vectors: vectors that failed
 * @work: wakes pollers and sends the uevent
 */
struct dpe_alerts {
	spinlock_t lock;
	u64 worn_tiles;
	u64 failed_vectors;
	struct delayed_work work;
};

/**
 * struct dpe_account - what one user, with all ids of its user namespaces, has and does
 * @uid: that user
 * @tiles: tiles of its matrices; written under engine_lock
 * @bytes: their kernel memory; under accounts_lock
 * @workers: its calls that have a worker; likewise
 * @orders: those that wait for one; likewise
 * @counters: its part of the device's counters; under view_lock
 * @commands: and of the commands; likewise
 */
struct dpe_account {
	kuid_t uid;
	u32 tiles;
	size_t bytes;
	u32 workers;
	struct list_head orders;
	struct dpe_counters counters;
	unsigned long commands;
};

/**
 * struct dpe_device - one crossbar
 * @dev: /sys/class/dpe/dpeN. Its last reference frees this struct, which open
 *	files and matrices keep alive after the hardware has gone.
 * @cdev: /dev/dpeN
 * @pdev: the PCI function; not to be touched once the device is gone
 * @regs: BAR0; likewise
 * @config: configuration space as it was after probing; likewise
 * @geo: the geometry, read and checked once
 * @hw_caps: DPE_HW_CAP_*
 * @holds: bits of enum dpe_hold
 * @held_since: when the latest hold began, in jiffies
 * @recovery_ms: longest wait for the PCI core to finish a reset or an error recovery
 * @released: woken when @holds changes, and by kills
 * @workers: runs the turns of system calls
 * @local_workers: runs some of them on the CPU that made the call
 * @turns: the callers that want @engine_lock; only holds go ahead of them
 * @longest_wait: the most work that others did while one caller waited for a turn
 * @watched_uid: the only user whose waits count for that, or U32_MAX for all
 * @engine_lock: guards @engine, its matrices, @queue and the hardware
 * @engine: encodes, decodes and recovers
 * @queue: the way to the hardware
 * @view_lock: guards @view, @view_commands and the view of each matrix
 * @view: the engine's figures at the end of the last turn
 * @view_commands: the commands sent by then
 * @blur_key: the secret of blurred counts
 * @registry_lock: read to add or remove one matrix in sysfs, written to remove all
 * @matrices: every finished matrix, by id
 * @next_id: where the search for a free id starts; under the lock of @matrices
 * @matrices_dir: parent of the matrices in sysfs
 * @names_lock: guards @named and each matrix's name and sharing
 * @named: the named matrices, oldest first
 * @accounts_lock: guards parts of each account, and what each matrix is charged
 * @last_account: that of the last call to get a worker; under that lock
 * @shared_until: the jiffies up to which the device counts as shared; likewise
 * @accounts: every account that has used the device, by uid
 * @max_user_memory: limit on the bytes of one account's matrices
 * @max_user_tiles: limit on their tiles
 * @alerts: trouble that monitors are told of
 * @scrub_work: the background scrub
 * @scrub_interval: seconds between its passes, or 0 for none
 * @debugfs: the directory of test hooks
 */
struct dpe_device {
	struct device dev;
	struct cdev cdev;

	struct pci_dev *pdev;
	void __iomem *regs;
	struct pci_saved_state *config;
	struct dpe_geometry geo;
	u32 hw_caps;

	unsigned long holds;
	u64 held_since;
	u32 recovery_ms;
	wait_queue_head_t released;

	struct workqueue_struct *workers;
	struct workqueue_struct *local_workers;
	struct dpe_turns turns;
	u32 longest_wait;
	u32 watched_uid;
	struct mutex engine_lock;
	struct dpe_engine *engine;
	struct dpe_queue queue;

	spinlock_t view_lock;
	struct dpe_device_info view;
	unsigned long view_commands;
	siphash_key_t blur_key;

	struct rw_semaphore registry_lock;
	struct xarray matrices;
	u32 next_id;
	struct kobject *matrices_dir;

	spinlock_t names_lock;
	struct list_head named;

	spinlock_t accounts_lock;
	const struct dpe_account *last_account;
	u64 shared_until;
	struct xarray accounts;
	unsigned long max_user_memory;
	u32 max_user_tiles;

	struct dpe_alerts alerts;

	struct delayed_work scrub_work;
	unsigned int scrub_interval;

	struct dentry *debugfs;
};

/**
 * struct dpe_matrix - an uploaded matrix
 * @kobj: its sysfs directory; the last reference frees this struct
 * @dpe: its device
 * @eng: the engine's matrix
 * @users: handles, calls in progress and the name. The last frees the tiles.
 * @id: its index in dpe_device.matrices
 * @owner: who created it
 * @pin: the caller that left it in mid-change, or NULL; under the lock of the turns
 * @blocks: tiles in use, which never changes
 * @read_back: whether it was read back at upload
 * @account: which pays for it
 * @charged: bytes charged to @account; written under accounts_lock
 * @tiles: tiles that it holds, spares included; written under engine_lock
 * @view: the engine's figures at the end of its last step; under view_lock
 * @in_sysfs: whether @kobj is visible; under registry_lock
 * @named: entry in dpe_device.named; under names_lock
 * @name: empty if it has none; under names_lock
 * @share: DPE_SHARE_*; under names_lock
 * @was_shared: whether other users may have handles to it
 * @destroy_work: wipes its tiles where no signal can cut that short
 * @destroyed: completed by @destroy_work
 */
struct dpe_matrix {
	struct kobject kobj;
	struct dpe_device *dpe;
	struct dpe_eng_matrix *eng;
	refcount_t users;
	u32 id;
	kuid_t owner;
	struct dpe_turn *pin;
	u32 blocks;
	bool read_back;
	struct dpe_account *account;
	size_t charged;
	u32 tiles;
	struct dpe_matrix_info view;
	bool in_sysfs;
	struct list_head named;
	char name[DPE_NAME_SIZE];
	u32 share;
	bool was_shared;
	struct work_struct destroy_work;
	struct completion destroyed;
};

/**
 * struct dpe_usage - what the calls on one open file have done
 * @reads: tile reads of every kind
 * @busy_ns: time for which they have had the device
 * @upload_tiles: tiles that its uploads in progress hold
 * @upload_written: those of them that are written
 */
struct dpe_usage {
	atomic64_t reads;
	atomic64_t busy_ns;
	atomic_t upload_tiles;
	atomic_t upload_written;
};

/**
 * struct dpe_caller - one call's use of the device, over all its turns
 * @dpe: the device
 * @matrix: the matrix that it works on, or NULL
 * @account: whose turns it takes; by default that of the calling thread
 * @brief: its step takes so few reads that waking another CPU would show
 * @background: it is a work item of the driver's, which no signal ends
 * @usage: where its work is counted, or NULL
 * @patience: what ends its wait for a step's first turn
 * @abandons: that also ends a step that is under way. If not, only a kill does.
 * @step: its present step
 * @data: for @step
 * @order: its link to its worker, while it has one
 * @turn: its place in the queue
 * @pinned: it has stepped aside with its matrix in mid-change
 * @since: when its turn began, in nanoseconds
 * @reads: of the queue when its turn began
 * @written: tiles that its upload has written
 */
struct dpe_caller {
	struct dpe_device *dpe;
	struct dpe_matrix *matrix;
	struct dpe_account *account;
	bool brief;
	bool background;
	struct dpe_usage *usage;
	enum dpe_patience patience;
	bool abandons;
	int (*step)(void *data);
	void *data;
	struct dpe_order *order;
	struct dpe_turn turn;
	bool pinned;
	u64 since;
	u64 reads;
	u32 written;
};

static inline struct dpe_device *to_dpe(struct device *dev)
{
	return container_of(dev, struct dpe_device, dev);
}

static inline bool dpe_is_gone(const struct dpe_device *dpe)
{
	return test_bit(DPE_HOLD_GONE, &dpe->holds);
}

/* main.c */
extern struct workqueue_struct *dpe_wq;
extern enum dpe_simd dpe_simd_level;

/* pci.c */
extern struct pci_driver dpe_pci_driver;

/* reset.c */
void dpe_read_geometry(struct dpe_device *dpe, struct dpe_geometry *geo);
void dpe_restore_config(struct dpe_device *dpe);
int dpe_pci_reset(struct dpe_device *dpe);

/* device.c */
int dpe_class_register(void);
void dpe_class_unregister(void);
struct dpe_device *dpe_device_alloc(struct pci_dev *pdev);
int dpe_device_register(struct dpe_device *dpe);
void dpe_device_unregister(struct dpe_device *dpe);

/* access.c */
void dpe_hold(struct dpe_device *dpe, enum dpe_hold reason);
void dpe_unhold(struct dpe_device *dpe, enum dpe_hold reason);
int dpe_make_ready(struct dpe_device *dpe);
bool dpe_holder_is_killed(struct dpe_device *dpe);
int dpe_in_turn(struct dpe_caller *caller, int (*step)(void *data), void *data);
int dpe_with_hardware(struct dpe_caller *caller, int (*step)(void *data),
		      void *data);
bool dpe_must_abandon(const struct dpe_caller *caller);
void dpe_upload_progress(struct dpe_caller *caller, u32 tiles, u32 written);
extern const struct dpe_engine_ops dpe_engine_ops;

/* worker.c */
int dpe_on_worker(struct dpe_caller *caller,
		  int (*body)(struct dpe_caller *caller));
int dpe_errand(struct dpe_caller *caller, int (*work)(void *data), void *data);

/* stage.c */
struct dpe_stage {
	struct page **pages;
	size_t count;
	void *data;
};

int dpe_stage_fill(struct dpe_stage *stage, const struct dpe_caller *caller,
		   const char __user *from, size_t size);
void dpe_stage_free(struct dpe_stage *stage);

/* matrix.c */
struct dpe_matrix *dpe_matrix_upload(struct dpe_caller *caller,
				     struct dpe_matrix_create *args);
void dpe_matrix_put(struct dpe_matrix *matrix);
void dpe_matrix_put_async(struct dpe_matrix *matrix);
struct dpe_matrix *dpe_matrix_get_next(struct dpe_device *dpe,
				       unsigned long *id);
void dpe_matrices_hide(struct dpe_device *dpe);

/* view.c */
void dpe_view_update(struct dpe_caller *caller);
void dpe_view_update_matrix(struct dpe_matrix *matrix);
void dpe_device_query(struct dpe_device *dpe, struct dpe_device_info *info);
u64 dpe_commands_query(struct dpe_device *dpe);
void dpe_matrix_query(struct dpe_matrix *matrix, struct dpe_matrix_info *info);
int dpe_tile_query(struct dpe_device *dpe, struct dpe_tile_info *info,
		   u32 *corrections);
int dpe_blocks_query(struct dpe_matrix *matrix, u32 first, u32 count,
		     struct dpe_block *blocks);

/* blur.c */
void dpe_blur_counters(const struct dpe_device *dpe, u32 id, u32 blocks,
		       struct dpe_counters *counters);
u64 dpe_blur_commands(const struct dpe_device *dpe, u64 commands);
void dpe_blur_tile(const struct dpe_device *dpe, struct dpe_tile_info *info,
		   u32 *corrections);

/* names.c */
bool dpe_is_admin(void);
bool dpe_may(const struct dpe_matrix *matrix, u32 right);
int dpe_name_set(struct dpe_matrix *matrix, const char *name, u32 share);
struct dpe_matrix *dpe_name_lookup(struct dpe_device *dpe, const char *name);
int dpe_name_remove(struct dpe_device *dpe, const char *name);
bool dpe_name_describe(struct dpe_matrix *matrix,
		       struct dpe_matrix_entry *entry);
u32 dpe_names_list(struct dpe_device *dpe, struct dpe_matrix_entry *entries,
		   u32 capacity);
void dpe_names_clear(struct dpe_device *dpe);

/* account.c */
struct dpe_account *dpe_account_find(struct dpe_device *dpe);
struct dpe_account *dpe_account_get(struct dpe_device *dpe);
void dpe_accounts_free(struct dpe_device *dpe);
int dpe_quota_charge(struct dpe_matrix *matrix, size_t bytes);
void dpe_quota_set_bytes(struct dpe_matrix *matrix, size_t bytes);
u32 dpe_quota_allowance(const struct dpe_matrix *matrix);
void dpe_quota_set_tiles(struct dpe_matrix *matrix, u32 tiles);
ssize_t dpe_quota_show_tiles(struct dpe_device *dpe, char *buf);

/* scrub.c */
int dpe_scrub_matrix(struct dpe_caller *caller, struct dpe_counters *counters);
void dpe_scrub_init(struct dpe_device *dpe);
int dpe_scrub_set_interval(struct dpe_device *dpe, unsigned int seconds);

/* health.c */
void dpe_health_event(struct dpe_device *dpe, const struct dpe_event *event);
void dpe_health_run(struct dpe_matrix *matrix,
		    const struct dpe_counters *counters, int err);

/* alerts.c */
void dpe_alerts_init(struct dpe_device *dpe);
void dpe_alerts_stop(struct dpe_device *dpe);
void dpe_alert(struct dpe_device *dpe, u32 worn_tiles, u64 failed_vectors);
u64 dpe_alerts_count(struct dpe_device *dpe);

/* file.c */
extern const struct file_operations dpe_fops;

/* sysfs.c */
extern const struct attribute_group *dpe_device_groups[];
extern const struct kobj_type dpe_matrix_ktype;

/* debugfs.c */
void dpe_debugfs_init(void);
void dpe_debugfs_exit(void);
void dpe_debugfs_add(struct dpe_device *dpe);

#endif /* DPE_DRIVER_H */
