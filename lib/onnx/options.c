// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <fnmatch.h>
#include <locale.h>
#include <stdio.h>

#include "libdpe-codec.h"
#include "options.h"

/* The runtime puts this before the options of a provider. */
#define PREFIX "ep.dpe."

static int read_number(const char *key, const char *text, uint32_t low,
		       uint32_t high, uint32_t *number)
{
	char *end;
	long value = strtol(text, &end, 10);

	if (end == text || *end || value < (long)low || value > (long)high)
		return fail(-EINVAL,
			    "%s=%s is not a whole number from %u to %u", key,
			    text, low, high);
	*number = value;
	return 0;
}

static int read_step(const char *text, double *step)
{
	locale_t plain = newlocale(LC_ALL_MASK, "C", NULL);
	char *end;

	if (!plain)
		return no_memory();
	*step = strtod_l(text, &end, plain);
	freelocale(plain);
	if (*end || !(*step > 0))
		return fail(-EINVAL, "adc_step=%s is not a positive number",
			    text);
	return 0;
}

static int read_code(const char *text, struct dpe_upload_options *upload)
{
	struct dpe_code code;

	upload->code = text;
	if (!strcmp(text, DPE_CODE_AUTO))
		return 0;
	return from_libdpe(dpe_code_parse(text, &code));
}

static int read_goal(const char *text, struct dpe_upload_options *upload)
{
	if (!strcmp(text, "reads"))
		upload->optimize = DPE_FEWEST_READS;
	else if (strcmp(text, "energy") != 0)
		return fail(-EINVAL, "optimize=%s is neither energy nor reads",
			    text);
	return 0;
}

static int read_option(struct options *options, const char *key,
		       const char *text)
{
	struct dpe_upload_options *upload = &options->upload;
	uint32_t strict = 0;
	int err;

	if (!strcmp(key, "name") || !strcmp(key, "device") ||
	    !strcmp(key, "exclude"))
		return 0;
	if (!strcmp(key, "weight_bits"))
		return read_number(key, text, 2, 16, &options->weight_bits);
	if (!strcmp(key, "input_bits"))
		return read_number(key, text, 2, 16, &options->input_bits);
	if (!strcmp(key, "code"))
		return read_code(text, upload);
	if (!strcmp(key, "optimize"))
		return read_goal(text, upload);
	if (!strcmp(key, "cell_levels"))
		return strcmp(text, "auto") ?
			       read_number(key, text, 2, 256,
					   &upload->cell_levels) :
			       0;
	if (!strcmp(key, "adc_bits"))
		return read_number(key, text, 1, 15, &upload->adc_bits);
	if (!strcmp(key, "adc_step"))
		return read_step(text, &upload->adc_step);
	if (strcmp(key, "strict") != 0)
		return fail(
			-EINVAL,
			"'%s' is none of the options device, weight_bits, input_bits, code, optimize, cell_levels, adc_bits, adc_step, strict, exclude and name",
			key);
	err = read_number(key, text, 0, 1, &strict);
	options->run_flags = strict ? DPE_RUN_STRICT : 0;
	return err;
}

int options_read(struct options *options, const OrtSessionOptions *session)
{
	const char *const *keys, *const *texts;
	size_t count;
	int err;

	*options = (struct options){
		.name = "",
		.weight_bits = 8,
		.input_bits = 8,
		.upload.size = sizeof(options->upload),
		.upload.cell_levels = DPE_CELL_LEVELS_AUTO,
	};
	err = from_runtime(ort->GetSessionOptionsConfigEntries(
		session, &options->entries));
	if (err)
		return err;
	options->name = ort->GetKeyValue(options->entries, PREFIX "name") ?: "";
	options->device = ort->GetKeyValue(options->entries, PREFIX "device");
	options->exclude = ort->GetKeyValue(options->entries, PREFIX "exclude");

	ort->GetKeyValuePairs(options->entries, &keys, &texts, &count);
	for (size_t i = 0; !err && i < count; i++)
		if (!strncmp(keys[i], PREFIX, strlen(PREFIX)))
			err = read_option(options, keys[i] + strlen(PREFIX),
					  texts[i]);
	return err;
}

void options_free(struct options *options)
{
	if (options->entries)
		ort->ReleaseKeyValuePairs(options->entries);
}

bool options_exclude(const struct options *options, const char *node)
{
	/* The runtime takes no longer value. */
	char pattern[8192];

	for (const char *at = options->exclude; at && *at; at += *at == ',') {
		int length = (int)strcspn(at, ",");

		snprintf(pattern, sizeof(pattern), "%.*s", length, at);
		if (!fnmatch(pattern, node, 0))
			return true;
		at += length;
	}
	return false;
}
