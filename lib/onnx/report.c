// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* What the products of a session have done, and what that would cost. */
#include "libdpe-onnx.h"
#include "session.h"

static pthread_mutex_t sessions_lock = PTHREAD_MUTEX_INITIALIZER;
static struct session *sessions;

void session_publish(struct session *session)
{
	pthread_mutex_lock(&sessions_lock);
	session->next = sessions;
	sessions = session;
	pthread_mutex_unlock(&sessions_lock);
}

void session_withdraw(struct session *session)
{
	struct session **link = &sessions;

	pthread_mutex_lock(&sessions_lock);
	while (*link != session)
		link = &(*link)->next;
	*link = session->next;
	pthread_mutex_unlock(&sessions_lock);
}

/* Return: the session called @name, which needs put_back(); or NULL. */
static struct session *take(const char *name)
{
	pthread_mutex_lock(&sessions_lock);
	for (struct session *session = sessions; session;
	     session = session->next) {
		if (!strcmp(session->options.name, name)) {
			pthread_mutex_lock(&session->lock);
			return session;
		}
	}
	pthread_mutex_unlock(&sessions_lock);
	set_error(-ENOENT, "no session of the provider has the name '%s'",
		  name);
	return NULL;
}

static void put_back(struct session *session)
{
	pthread_mutex_unlock(&session->lock);
	pthread_mutex_unlock(&sessions_lock);
}

/* @needed is the part of the matrix that is not zeros between groups. */
static void add_cost(struct dpe_cost *sum, const struct dpe_cost *more,
		     double needed)
{
	sum->energy_j += more->energy_j;
	sum->latency_s += more->latency_s;
	sum->area_mm2 += more->area_mm2;
	sum->digital_energy_j += needed * more->digital_energy_j;
	sum->digital_sram_energy_j += needed * more->digital_sram_energy_j;
	sum->digital_dram_energy_j += needed * more->digital_dram_energy_j;
	for (size_t i = 0; i < ARRAY_SIZE(sum->parts_j); i++)
		sum->parts_j[i] += more->parts_j[i];
	if (more->upload_energy_j > 0) {
		sum->upload_energy_j += more->upload_energy_j;
		sum->upload_latency_s += more->upload_latency_s;
	}
}

static int add_part(const struct product *product, const struct part *part,
		    struct dpe_cost_batch batch, struct dpe_onnx_node *node)
{
	struct dpe_matrix_info info = { .size = sizeof(info) };
	struct dpe_cost cost = { .size = sizeof(cost) };
	int err;

	batch.matrix = &info;
	batch.counters = &part->runs;
	/* A reset has taken the upload out. */
	batch.upload = part->upload.cell_writes ? &part->upload : NULL;
	batch.trials = dpe_get_trials(part->matrix, NULL);
	err = dpe_get_matrix_info(part->matrix, &info) ?:
		      dpe_cost_estimate(&batch, &cost);
	if (err)
		return from_libdpe(err);
	node->tiles += info.out_blocks;
	dpe_counters_add(&node->counters, &part->upload);
	dpe_counters_add(&node->counters, &part->runs);
	add_cost(&node->cost, &cost,
		 (double)product->width / (double)part->channels);
	return 0;
}

static int describe_product(const struct session *session,
			    struct product *product,
			    const struct dpe_cost_table *table,
			    struct dpe_onnx_node *node)
{
	struct dpe_device_info device = { .size = sizeof(device) };
	const struct dpe_cost_batch batch = {
		.size = sizeof(batch),
		.run_flags = session->options.run_flags,
		.input_bits = product->input_bits,
		.device = &device,
		.table = table,
	};
	int err = from_libdpe(dpe_get_device_info(session->device, &device));

	*node = (struct dpe_onnx_node){
		.size = node->size,
		.has_weights = 1,
		.name = product->name,
		.type = product->type,
		.weights = product->weights_name,
		.device = dpe_device_spec(session->device),
		.weight_bits = product->weight_bits,
		.input_bits = product->input_bits,
		.cramped = product->cramped,
		.matrix = product->parts->matrix,
		.cost.size = sizeof(node->cost),
	};
	pthread_mutex_lock(&product->lock);
	node->multiply_adds = (int64_t)product->multiply_adds;
	for (size_t i = 0;
	     !err && i < product->batches * product->parts_per_batch; i++)
		err = add_part(product, &product->parts[i], batch, node);
	pthread_mutex_unlock(&product->lock);
	return err ?: 1;
}

static int describe(struct session *session, size_t index,
		    const struct dpe_cost_table *table,
		    struct dpe_onnx_node *node)
{
	const struct leftover *leftover = session->leftovers;
	uint64_t runs = session->runs;

	for (struct product *product = session->products; product;
	     product = product->next)
		if (!index--)
			return describe_product(session, product, table, node);
	while (leftover && index--)
		leftover = leftover->next;
	if (!leftover)
		return 0;
	*node = (struct dpe_onnx_node){
		.size = node->size,
		.has_weights = leftover->has_weights,
		.name = leftover->name,
		.type = leftover->type,
		.reason = leftover->reason,
		.weights = leftover->weights,
		.multiply_adds =
			leftover->multiply_adds ?
				(int64_t)(leftover->multiply_adds * runs) :
				DPE_ONNX_UNKNOWN,
	};
	return 1;
}

int dpe_onnx_get_node(const char *name, size_t index,
		      const struct dpe_cost_table *table,
		      struct dpe_onnx_node *node)
{
	struct session *session;
	int ret;

	if (node->size < sizeof(*node))
		return fail(-EINVAL,
			    "the size of a struct dpe_onnx_node is not set");
	session = take(name);
	if (!session)
		return -ENOENT;
	ret = session_error(session) ?: describe(session, index, table, node);
	put_back(session);
	return ret;
}

static void reset_product(struct product *product)
{
	pthread_mutex_lock(&product->lock);
	product->multiply_adds = 0;
	for (size_t i = 0; i < product->batches * product->parts_per_batch;
	     i++) {
		product->parts[i].upload = (struct dpe_counters){};
		product->parts[i].runs = (struct dpe_counters){};
	}
	pthread_mutex_unlock(&product->lock);
}

int dpe_onnx_reset(const char *name)
{
	struct session *session = take(name);
	int err;

	if (!session)
		return -ENOENT;
	err = session_error(session);
	session->runs = 0;
	for (struct product *product = session->products; !err && product;
	     product = product->next)
		reset_product(product);
	put_back(session);
	return err;
}
