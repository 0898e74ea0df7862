// SPDX-License-Identifier: GPL-2.0-only
/* The life of a matrix: upload, references and destruction. */
#include "driver.h"
#include "trace.h"

struct dpe_upload {
	struct dpe_caller *caller;
	struct dpe_matrix_create *args;
	struct dpe_stage weights;
};

/* Context: under registry_lock. It waits for readers of the files, who never sleep. */
static void dpe_matrix_hide(struct dpe_matrix *matrix)
{
	if (matrix->in_sysfs)
		kobject_del(&matrix->kobj);
	matrix->in_sysfs = false;
}

void dpe_matrices_hide(struct dpe_device *dpe)
{
	struct dpe_matrix *matrix;
	unsigned long id;

	down_write(&dpe->registry_lock);
	xa_for_each(&dpe->matrices, id, matrix)
		dpe_matrix_hide(matrix);
	up_write(&dpe->registry_lock);
}

/*
 * A stopped queue fails every wipe, but the reset that follows blanks all
 * tiles. Make that reset now, unless the device is held.
 */
static int dpe_wipe_step(void *data)
{
	struct dpe_matrix *matrix = data;

	if (dpe_eng_matrix_destroy(matrix->eng))
		dpe_make_ready(matrix->dpe);
	dpe_quota_set_tiles(matrix, 0);
	trace_dpe_matrix_destroy(matrix);
	return 0;
}

static void dpe_matrix_destroy(struct work_struct *work)
{
	struct dpe_matrix *matrix = container_of(work, struct dpe_matrix,
						 destroy_work);
	struct dpe_device *dpe = matrix->dpe;
	struct dpe_caller caller = {
		.dpe = dpe,
		.account = matrix->account,
		.background = true,
	};

	down_read(&dpe->registry_lock);
	dpe_matrix_hide(matrix);
	xa_erase(&dpe->matrices, matrix->id);
	up_read(&dpe->registry_lock);

	if (matrix->eng)
		dpe_in_turn(&caller, dpe_wipe_step, matrix);
	dpe_quota_set_bytes(matrix, 0);
	complete(&matrix->destroyed);
	kobject_put(&matrix->kobj);
}

/* Drop a reference. If it is the last, the tiles are freed soon after. */
void dpe_matrix_put_async(struct dpe_matrix *matrix)
{
	if (refcount_dec_and_test(&matrix->users))
		queue_work(dpe_wq, &matrix->destroy_work);
}

/* The same, but the tiles are free on return unless the caller is killed. */
void dpe_matrix_put(struct dpe_matrix *matrix)
{
	if (!refcount_dec_and_test(&matrix->users))
		return;

	kobject_get(&matrix->kobj);
	queue_work(dpe_wq, &matrix->destroy_work);
	wait_for_completion_killable(&matrix->destroyed);
	kobject_put(&matrix->kobj);
}

/* Return: a reference to the first matrix after *@id, which is updated, or NULL. */
struct dpe_matrix *dpe_matrix_get_next(struct dpe_device *dpe,
				       unsigned long *id)
{
	struct dpe_matrix *matrix;

	xa_lock(&dpe->matrices);
	do {
		matrix = xa_find_after(&dpe->matrices, id, ULONG_MAX,
				       XA_PRESENT);
	} while (matrix && !refcount_inc_not_zero(&matrix->users));
	xa_unlock(&dpe->matrices);
	return matrix;
}

static struct dpe_matrix *dpe_matrix_alloc(struct dpe_device *dpe)
{
	struct dpe_account *account = dpe_account_get(dpe);
	struct dpe_matrix *matrix;
	int err;

	if (!account)
		return ERR_PTR(-ENOMEM);
	matrix = kzalloc(sizeof(*matrix), GFP_KERNEL_ACCOUNT);
	if (!matrix)
		return ERR_PTR(-ENOMEM);

	/* The id is reserved, but leads to no matrix until dpe_matrix_publish(). */
	err = xa_alloc_cyclic(&dpe->matrices, &matrix->id, NULL, xa_limit_31b,
			      &dpe->next_id, GFP_KERNEL_ACCOUNT);
	if (err < 0) {
		kfree(matrix);
		return ERR_PTR(err);
	}

	get_device(&dpe->dev);
	matrix->dpe = dpe;
	matrix->owner = current_euid();
	matrix->account = account;
	refcount_set(&matrix->users, 1);
	INIT_LIST_HEAD(&matrix->named);
	INIT_WORK(&matrix->destroy_work, dpe_matrix_destroy);
	init_completion(&matrix->destroyed);
	kobject_init(&matrix->kobj, &dpe_matrix_ktype);
	return matrix;
}

static int dpe_upload_step(void *data)
{
	struct dpe_upload *upload = data;
	struct dpe_matrix *matrix = upload->caller->matrix;
	struct dpe_eng_matrix *eng;
	int err;

	err = dpe_eng_matrix_create(matrix->dpe->engine, upload->args,
				    upload->weights.data, matrix->id, &eng);
	dpe_upload_progress(upload->caller, 0, 0);
	if (!err)
		matrix->eng = eng;
	return err;
}

/* The staged weights are charged first, so that a huge request costs nothing. */
static int dpe_matrix_fill(struct dpe_caller *caller,
			   struct dpe_matrix_create *args, size_t size)
{
	struct dpe_upload upload = { .caller = caller, .args = args };
	struct dpe_matrix *matrix = caller->matrix;
	int err;

	err = dpe_quota_charge(matrix, size);
	if (err)
		return err;

	err = dpe_stage_fill(&upload.weights, caller,
			     u64_to_user_ptr(args->data), size);
	if (!err)
		err = dpe_with_hardware(caller, dpe_upload_step, &upload);
	dpe_stage_free(&upload.weights);
	if (err)
		return err;

	matrix->blocks = matrix->view.out_blocks;
	matrix->read_back = !(args->flags & DPE_CREATE_NO_READBACK);
	trace_dpe_matrix_create(matrix, &matrix->view);
	return dpe_quota_charge(matrix, matrix->view.out_memory);
}

/* Context: a worker, as others wait for the locks of sysfs. */
static int dpe_matrix_publish(struct dpe_caller *caller)
{
	struct dpe_matrix *matrix = caller->matrix;
	struct dpe_device *dpe = matrix->dpe;
	int err = -ENODEV;

	down_read(&dpe->registry_lock);
	/* Removal sets the flag before it takes this lock to hide all matrices. */
	if (!dpe_is_gone(dpe))
		err = kobject_add(&matrix->kobj, dpe->matrices_dir, "%u",
				  matrix->id);
	if (!err) {
		matrix->in_sysfs = true;
		/* A reserved entry takes no allocation. */
		xa_store(&dpe->matrices, matrix->id, matrix, GFP_KERNEL);
	}
	up_read(&dpe->registry_lock);
	return err;
}

/**
 * dpe_matrix_upload() - make a matrix from weights in the caller's memory
 * @caller: its use of the device, which must have a usage
 * @args: as for DPE_MATRIX_CREATE; its out_refusal is set
 *
 * Return: the matrix, with one reference, or an ERR_PTR(), with no tile held.
 */
struct dpe_matrix *dpe_matrix_upload(struct dpe_caller *caller,
				     struct dpe_matrix_create *args)
{
	struct dpe_device *dpe = caller->dpe;
	struct dpe_matrix *matrix;
	size_t size;
	int err;

	err = dpe_eng_matrix_check(dpe->engine, args, &size);
	if (err)
		return ERR_PTR(err);

	matrix = dpe_matrix_alloc(dpe);
	if (IS_ERR(matrix))
		return matrix;

	caller->matrix = matrix;
	err = dpe_matrix_fill(caller, args, size);
	if (!err)
		err = dpe_on_worker(caller, dpe_matrix_publish);
	if (err) {
		dpe_matrix_put(matrix);
		return ERR_PTR(err);
	}
	return matrix;
}
