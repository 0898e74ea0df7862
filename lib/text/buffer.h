/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Memory that grows with what a file holds, never with what it claims. */
#ifndef DPE_TEXT_BUFFER_H
#define DPE_TEXT_BUFFER_H

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "error.h"

struct dpe_buffer {
	void *data;
	size_t size;
	size_t capacity;
};

/* Return: @size more bytes at the end, or NULL. Callers keep sizes below 2 GiB. */
static inline void *dpe_buffer_extend(struct dpe_buffer *buffer, size_t size)
{
	if (!buffer->data || size > buffer->capacity - buffer->size) {
		size_t capacity = buffer->size + size + buffer->size / 2 + 64;
		void *data = realloc(buffer->data, capacity);

		if (!data)
			return NULL;
		buffer->data = data;
		buffer->capacity = capacity;
	}
	buffer->size += size;
	return (char *)buffer->data + buffer->size - size;
}

static inline int dpe_buffer_append(struct dpe_buffer *buffer, const void *data,
				    size_t size)
{
	void *end = dpe_buffer_extend(buffer, size);

	if (!end)
		return dpe_no_memory();
	memcpy(end, data, size);
	return 0;
}

#endif /* DPE_TEXT_BUFFER_H */
