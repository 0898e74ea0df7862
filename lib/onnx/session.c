// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * What the runtime calls in the life of a session.
 *
 * If a provider cannot be made, or cannot say which nodes it takes, the runtime and its
 * Python package go on with the CPU alone. So such an error is kept, and is given when
 * the nodes are compiled and at the start of every run.
 */
#include <stdio.h>

#include "libdpe-onnx.h"
#include "session.h"

static void keep_error(struct session *session, int err)
{
	if (!err || session->err)
		return;
	session->err = err;
	snprintf(session->error, sizeof(session->error), "%s", error_line());
}

int session_error(const struct session *session)
{
	return session->err ? fail(session->err, "%s", session->error) : 0;
}

static const char *get_name(const OrtEp *ep)
{
	(void)ep;
	return DPE_ONNX_PROVIDER;
}

static OrtStatus *get_capability(OrtEp *ep, const OrtGraph *graph,
				 OrtEpGraphSupportInfo *support)
{
	struct session *session = (struct session *)ep;

	pthread_mutex_lock(&session->lock);
	keep_error(session, session_claim(session, graph, support));
	pthread_mutex_unlock(&session->lock);
	return NULL;
}

/* @graph has the nodes of one match. */
static int make_product(const struct session *session, const OrtGraph *graph,
			const OrtNode *fused, struct product **product)
{
	size_t count, i = 0;
	const OrtNode **nodes = graph_nodes(graph, &count);
	struct match match;
	int err;

	graph_confine(nodes);
	while (i < count && !match_node(nodes[i], &match))
		i++;
	graph_confine(NULL);
	if (i == count || match.reason || match.node_count != count)
		err = fail(-EINVAL, "the runtime has changed node '%s'",
			   node_name(fused));
	else
		err = product_create(&match, fused, &session->options, product);
	if (*product)
		(*product)->logger = session->logger;
	free(nodes);
	return graph_error() ?: err;
}

static OrtStatus *compile(OrtEp *ep, const OrtGraph **graphs,
			  const OrtNode **fused, size_t count,
			  OrtNodeComputeInfo **computes, OrtNode **contexts)
{
	struct session *session = (struct session *)ep;
	struct product **first = &session->products, **link;
	int err;

	(void)contexts;
	pthread_mutex_lock(&session->lock);
	err = session_error(session);
	while (*first)
		first = &(*first)->next;
	link = first;
	for (size_t i = 0; !err && i < count; i++) {
		struct product *product = NULL;

		err = make_product(session, graphs[i], fused[i], &product);
		if (product) {
			computes[i] = &product->compute;
			*link = product;
			link = &product->next;
		}
	}
	keep_error(session, err ?: session_upload(session, *first));
	pthread_mutex_unlock(&session->lock);
	return to_runtime(session_error(session));
}

/* The products last as long as the session, for its report. */
static void release_computes(OrtEp *ep, OrtNodeComputeInfo **computes,
			     size_t count)
{
	(void)ep;
	(void)computes;
	(void)count;
}

static OrtStatus *on_run_start(OrtEp *ep, const OrtRunOptions *options)
{
	struct session *session = (struct session *)ep;

	(void)options;
	session->runs++;
	return to_runtime(session_error(session));
}

struct session *session_create(const OrtSessionOptions *options,
			       const OrtLogger *logger)
{
	struct session *session = calloc(1, sizeof(*session));

	if (!session)
		return NULL;
	session->ep = (OrtEp){
		.ort_version_supported = API_VERSION,
		.GetName = get_name,
		.GetCapability = get_capability,
		.Compile = compile,
		.ReleaseNodeComputeInfos = release_computes,
		.OnRunStart = on_run_start,
	};
	session->logger = logger;
	pthread_mutex_init(&session->lock, NULL);
	keep_error(session, options_read(&session->options, options) ?:
				    session_open_device(session));
	session_publish(session);
	return session;
}

void session_free(struct session *session)
{
	session_withdraw(session);
	while (session->products) {
		struct product *product = session->products;

		session->products = product->next;
		product_free(product);
	}
	session_forget(session);
	dpe_close(session->device);
	options_free(&session->options);
	free(session);
}
