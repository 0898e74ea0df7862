// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Opening a session's device, and finding room on it. */
#include <stdio.h>

#include "libdpe-codec.h"
#include "session.h"

/* A simulated tile costs little until it is written. */
#define MOST_TILES 65536U

static bool lacks_tiles(const char *spec)
{
	return spec && !strncmp(spec, "sim:", 4) &&
	       strncmp(spec, "sim:tiles=", 10) != 0 && !strstr(spec, ",tiles=");
}

int session_open_device(struct session *session)
{
	const char *spec = session->options.device ?: getenv("DPE_DEVICE");
	int err = -EINVAL;

	if (!lacks_tiles(spec))
		return from_libdpe(
			dpe_open(session->options.device, &session->device));

	/* Larger tiles leave room for fewer. */
	for (unsigned int tiles = MOST_TILES; err == -EINVAL && tiles;
	     tiles /= 2) {
		char *sized;

		if (asprintf(&sized, "%s%stiles=%u", spec,
			     strchr(":,", spec[strlen(spec) - 1]) ? "" : ",",
			     tiles) < 0)
			return no_memory();
		err = dpe_open(sized, &session->device);
		free(sized);
	}
	return from_libdpe(err);
}

static int upload_all(struct session *session, struct product *first,
		      const struct dpe_upload_options *options)
{
	int err = 0;

	for (struct product *product = first; !err && product;
	     product = product->next)
		err = product_blame(product,
				    weights_upload(product, session->device,
						   options));
	for (struct product *product = first; err && product;
	     product = product->next)
		weights_release(product);
	return err;
}

/* Return: the tiles that the products take with @levels, or 0 if that is not known. */
static size_t count_tiles(const struct product *first, const char *name,
			  uint32_t levels, const struct dpe_device_info *device)
{
	struct dpe_code code;
	size_t tiles = 0;
	int data_cols;

	/* A code that is still to be chosen is counted as the default one. */
	if (dpe_code_parse(name && strcmp(name, DPE_CODE_AUTO) ? name : NULL,
			   &code))
		return 0;
	data_cols = dpe_code_fit(&code, levels, device->out_cols);
	for (; data_cols > 0 && first; first = first->next)
		tiles += weights_count_tiles(first, device, levels, data_cols);
	return tiles;
}

int session_upload(struct session *session, struct product *first)
{
	struct dpe_upload_options options = session->options.upload;
	struct dpe_device_info info = { .size = sizeof(info) };
	int err = from_libdpe(dpe_get_device_info(session->device, &info)) ?:
			  upload_all(session, first, &options);
	bool cramped = (err == -ENOSPC || err == -EDQUOT) &&
		       options.cell_levels == DPE_CELL_LEVELS_AUTO;

	/* Early nodes may have spread over the tiles that later ones need. */
	if (cramped) {
		options.cell_levels = info.out_levels;
		err = upload_all(session, first, &options);
	}
	if (err == -ENOSPC)
		return fail(
			err,
			"the model needs about %zu tiles, and %u are free; add tiles, or exclude nodes. They ran out at %s",
			count_tiles(first, options.code, options.cell_levels,
				    &info),
			info.out_free_tiles, error_line());
	for (struct product *product = first; product;
	     product = product->next) {
		product->cramped = cramped;
		free(product->integers);
		product->integers = NULL;
	}
	return err;
}
