/* SPDX-License-Identifier: GPL-2.0-only */
/* What differs between the kernels that the driver builds for. */
#ifndef DPE_COMPAT_H
#define DPE_COMPAT_H

#include <linux/version.h>

/* 612 for Linux 6.12. */
#define DPE_LINUX (LINUX_VERSION_MAJOR * 100 + LINUX_VERSION_PATCHLEVEL)

#if DPE_LINUX >= 618
#define DPE_WQ_PERCPU WQ_PERCPU
#else
#define DPE_WQ_PERCPU 0
#endif

#if DPE_LINUX >= 608
#include <linux/io_uring/cmd.h>
#else
#include <linux/io_uring.h>
#endif

/* Return: the two 64-bit words of the entry's cmd, which may be in the ring. */
static inline const u64 *dpe_uring_words(struct io_uring_cmd *cmd)
{
#if DPE_LINUX < 604
	return cmd->cmd;
#else
	return (const u64 *)cmd->sqe->cmd;
#endif
}

#if DPE_LINUX >= 610 && DPE_LINUX < 614

/* One of the bits of io_uring_cmd.flags that no caller can set. */
#define DPE_URING_KEPT BIT(24)

/* Return: whether the caller has been free to reuse the entry that @cmd points to. */
static inline bool dpe_uring_is_late(struct io_uring_cmd *cmd,
				     unsigned int issue_flags)
{
	const struct io_kiocb *req = cmd_to_io_kiocb(cmd);
	const struct io_ring_ctx *ctx = req->ctx;

	if ((const void *)cmd->sqe == req->async_data)
		return false;
	/* The ring's head moves when a submission ends. */
	return (issue_flags & IO_URING_F_UNLOCKED) ||
	       ctx->cached_sq_head == READ_ONCE(ctx->rings->sq.head);
}

/*
 * Only its user_data tells a late command's entry from a later one. That says nothing
 * if it is 0, or if the entry before has the same and does not link to this one.
 */
static inline bool dpe_uring_is_recognised(struct io_uring_cmd *cmd)
{
	const struct io_kiocb *req = cmd_to_io_kiocb(cmd);
	const struct io_ring_ctx *ctx = req->ctx;
	unsigned int size = ctx->flags & IORING_SETUP_SQE128 ? 2 : 1;
	const struct io_uring_sqe *before =
		&ctx->sq_sqes[(cmd->sqe - ctx->sq_sqes - size) &
			      (ctx->sq_entries * size - 1)];
	u64 tag = req->cqe.user_data;

	return tag && READ_ONCE(cmd->sqe->user_data) == tag &&
	       READ_ONCE(cmd->sqe->opcode) == IORING_OP_URING_CMD &&
	       (READ_ONCE(before->user_data) != tag ||
		READ_ONCE(before->flags) & (IOSQE_IO_LINK | IOSQE_IO_HARDLINK));
}

/*
 * These kernels leave a deferred command pointing into the ring, where the caller
 * may have reused its entry. So the words are kept when they are first seen. A
 * linked command is first seen late, and is refused unless the entry is still its own.
 */
static inline int dpe_uring_read(struct io_uring_cmd *cmd,
				 unsigned int issue_flags, u64 words[2])
{
	if (!(cmd->flags & DPE_URING_KEPT)) {
		memcpy(cmd->pdu, dpe_uring_words(cmd), 2 * sizeof(*words));
		smp_rmb(); /* the entry is judged as it is after the copy */
		if (dpe_uring_is_late(cmd, issue_flags) &&
		    !dpe_uring_is_recognised(cmd))
			return -ESTALE;
		cmd->flags |= DPE_URING_KEPT;
	}
	memcpy(words, cmd->pdu, 2 * sizeof(*words));
	return 0;
}

#else

static inline int dpe_uring_read(struct io_uring_cmd *cmd,
				 unsigned int issue_flags, u64 words[2])
{
	words[0] = READ_ONCE(dpe_uring_words(cmd)[0]);
	words[1] = READ_ONCE(dpe_uring_words(cmd)[1]);
	return 0;
}

#endif

#endif /* DPE_COMPAT_H */
