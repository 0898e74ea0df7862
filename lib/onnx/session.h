/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The provider of one session. */
#ifndef DPE_ONNX_SESSION_H
#define DPE_ONNX_SESSION_H

#include <stdatomic.h>

#include "product.h"

/**
 * struct leftover - a product that the runtime keeps
 * @next: in its session
 * @name: the node's
 * @type: its operator
 * @weights: the name of its weights, or NULL
 * @reason: why
 * @has_weights: as in struct match
 * @multiply_adds: of one run, or 0 if they are not known
 */
struct leftover {
	struct leftover *next;
	char *name;
	char *type;
	char *weights;
	const char *reason;
	bool has_weights;
	uint64_t multiply_adds;
};

/**
 * struct session - the runtime makes one for each of its own
 * @ep: what the runtime knows of it; must come first
 * @next: an older session
 * @options: the user's
 * @logger: the session's
 * @device: where its products are
 * @lock: keeps reports from the next four, which change only while it is being made
 * @err: what keeps it from running, or 0
 * @error: the line for that
 * @products: those on the array
 * @leftovers: and the others
 * @runs: of the whole model
 */
struct session {
	OrtEp ep;
	struct session *next;
	struct options options;
	const OrtLogger *logger;
	struct dpe_device *device;
	pthread_mutex_t lock;
	int err;
	char error[1024];
	struct product *products;
	struct leftover *leftovers;
	atomic_uint_fast64_t runs;
};

/* session.c. Return: NULL only for lack of memory. */
struct session *session_create(const OrtSessionOptions *options,
			       const OrtLogger *logger);
void session_free(struct session *session);

/* Return: the error that keeps @session from running, with its line set, or 0. */
int session_error(const struct session *session);

/* claim.c: tell the runtime which nodes of @graph to hand over, and note the others. */
int session_claim(struct session *session, const OrtGraph *graph,
		  OrtEpGraphSupportInfo *support);

/* Forget the leftovers. */
void session_forget(struct session *session);

/* device.c */
int session_open_device(struct session *session);

/* Upload all products from @first on. */
int session_upload(struct session *session, struct product *first);

/* report.c: a report finds a session from the one call to the other. */
void session_publish(struct session *session);
void session_withdraw(struct session *session);

#endif /* DPE_ONNX_SESSION_H */
