// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Dividing a graph's products between the array and the runtime. */
#include "session.h"

static void free_leftover(struct leftover *leftover)
{
	free(leftover->weights);
	free(leftover->type);
	free(leftover->name);
	free(leftover);
}

void session_forget(struct session *session)
{
	while (session->leftovers) {
		struct leftover *leftover = session->leftovers;

		session->leftovers = leftover->next;
		free_leftover(leftover);
	}
}

/* Nobody tells the provider how often a subgraph runs. */
static int leave(struct session *session, const struct match *match, bool sub)
{
	const OrtValueInfo *weights = match->has_weights ?
					      match->values[WEIGHTS] :
					      NULL;
	struct leftover *leftover = malloc(sizeof(*leftover));
	struct leftover **link = &session->leftovers;

	if (!leftover)
		return no_memory();
	*leftover = (struct leftover){
		.name = strdup(node_name(match->nodes[0])),
		.type = strdup(node_type(match->nodes[0])),
		.weights = weights ? strdup(value_name(weights)) : NULL,
		.reason = match->reason,
		.has_weights = match->has_weights,
		.multiply_adds = sub ? 0 :
				       match->uses * value_shape(weights).count,
	};
	if (!leftover->name || !leftover->type ||
	    (weights && !leftover->weights)) {
		free_leftover(leftover);
		return no_memory();
	}
	while (*link)
		link = &(*link)->next;
	*link = leftover;
	return 0;
}

static bool has_provider(const OrtNode *node)
{
	const char *name = NULL;

	ort->ReleaseStatus(ort->Node_GetEpName(node, &name));
	return name && *name;
}

/* Return: whether @node is a product. Its @match has a reason if it is left. */
static bool judge(const struct session *session, const OrtNode *node, bool sub,
		  struct match *match)
{
	if (!match_node(node, match))
		return false;
	/* Before that, nodes of different graphs get the same name, and clash. */
	if (!match->reason && sub && ort_version < 25)
		match->reason =
			"it is in a subgraph, which needs ONNX Runtime 1.25";
	if (!match->reason &&
	    options_exclude(&session->options, node_name(node)))
		match->reason = "it is excluded";
	if (!match->reason && has_provider(node))
		match->reason = "an earlier provider has taken it";
	return true;
}

/* Note the products that are left in @graph, and in all graphs inside it. */
static int note_leftovers(struct session *session, const OrtGraph *graph,
			  bool sub)
{
	size_t count, inner_count;
	const OrtNode **nodes = graph_nodes(graph, &count);
	int err = 0;

	for (size_t i = 0; !err && i < count; i++) {
		const OrtGraph **inner = node_subgraphs(nodes[i], &inner_count);
		struct match match;

		if (judge(session, nodes[i], sub, &match) && match.reason)
			err = leave(session, &match, sub);
		for (size_t j = 0; !err && j < inner_count; j++)
			err = note_leftovers(session, inner[j], true);
		free(inner);
	}
	free(nodes);
	return err;
}

/* The runtime names no parent here, so a subgraph is told by its name. */
static int is_subgraph(const OrtGraph *graph, bool *sub)
{
	OrtModelMetadata *model = NULL;
	OrtAllocator *allocator = NULL;
	const char *name = "";
	char *top = NULL;
	int err;

	err = from_runtime(ort->Graph_GetName(graph, &name));
	err = err ?: from_runtime(ort->Graph_GetModelMetadata(graph, &model));
	err = err   ?:
		      from_runtime(
			      ort->GetAllocatorWithDefaultOptions(&allocator));
	err = err   ?:
		      from_runtime(ort->ModelMetadataGetGraphName(
			      model, allocator, &top));
	if (!err) {
		*sub = strcmp(name, top) != 0;
		allocator->Free(allocator, top);
	}
	ort->ReleaseModelMetadata(model);
	return err;
}

int session_claim(struct session *session, const OrtGraph *graph,
		  OrtEpGraphSupportInfo *support)
{
	const OrtNodeFusionOptions fusion = {
		.ort_version_supported = API_VERSION,
		.drop_constant_initializers = true,
	};
	size_t count;
	const OrtNode **nodes = graph_nodes(graph, &count);
	struct match match;
	bool sub = false;
	int err = is_subgraph(graph, &sub);

	for (size_t i = 0; !err && i < count; i++)
		if (judge(session, nodes[i], sub, &match) && !match.reason)
			err = from_runtime(
				ort_ep->EpGraphSupportInfo_AddNodesToFuse(
					support, match.nodes, match.node_count,
					&fusion));
	free(nodes);

	/* The model's own graph comes last, and again when functions are inlined. */
	session_forget(session);
	err = err ?: note_leftovers(session, graph, sub);
	return graph_error() ?: err;
}
