/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Picks one of the arrays in a file, or tells the user which there are. */
#ifndef DPE_FILE_MEMBERS_H
#define DPE_FILE_MEMBERS_H

#include "text/buffer.h"
#include "source.h"

/**
 * struct dpe_members - the arrays seen so far
 * @source: the file, whose member is the name asked for, or NULL for the only one
 * @count: names offered
 * @found: one of them was picked
 * @names: each of them, printable and with its NUL; the caller frees its data
 */
struct dpe_members {
	struct dpe_source *source;
	size_t count;
	bool found;
	struct dpe_buffer names;
};

/* Return: 1 if @name is the one to read, should dpe_members_check() agree. */
int dpe_members_offer(struct dpe_members *members, const char *name);
int dpe_members_check(const struct dpe_members *members);

/* For a message: the names, or where they went if there are too many. */
struct dpe_name_list {
	char text[600];
};

int dpe_members_list(const struct dpe_members *members,
		     struct dpe_name_list *list);

#endif /* DPE_FILE_MEMBERS_H */
