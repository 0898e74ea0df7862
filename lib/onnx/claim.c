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

void session_forget(struct session *session, bool all)
{
	for (struct leftover **link = &session->leftovers; *link;) {
		struct leftover *leftover = *link;

		if (leftover->in_subgraph && !all) {
			link = &leftover->next;
		} else {
			*link = leftover->next;
			free_leftover(leftover);
		}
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
		.in_subgraph = sub,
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

static int claim_node(struct session *session, const OrtNode *node, bool sub,
		      OrtEpGraphSupportInfo *support)
{
	const OrtNodeFusionOptions fusion = {
		.ort_version_supported = API_VERSION,
		.drop_constant_initializers = true,
	};
	struct match match;

	if (!match_node(node, &match))
		return 0;
	if (!match.reason && has_provider(node))
		match.reason = "an earlier provider has taken it";
	/* Before that, nodes of different graphs get the same name, and clash. */
	if (!match.reason && sub && ort_version < 25)
		match.reason =
			"it is in a subgraph, which needs ONNX Runtime 1.25";
	if (!match.reason &&
	    options_exclude(&session->options, node_name(node)))
		match.reason = "it is excluded";
	if (match.reason)
		return leave(session, &match, sub);
	return from_runtime(ort_ep->EpGraphSupportInfo_AddNodesToFuse(
		support, match.nodes, match.node_count, &fusion));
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
	size_t count;
	const OrtNode **nodes = graph_nodes(graph, &count);
	bool sub = false;
	int err = is_subgraph(graph, &sub);

	/* The runtime asks again when it has inlined functions. */
	if (!sub)
		session_forget(session, false);
	for (size_t i = 0; !err && i < count; i++)
		err = claim_node(session, nodes[i], sub, support);
	free(nodes);
	return graph_error() ?: err;
}
