// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* lib/text by itself: UTF-8, fields, numbers and units, held to their promises. */
#include <assert.h>
#include <math.h>

#include "fuzz.h"
#include "text/fields.h"
#include "text/printable.h"
#include "text/units.h"

static void check_number(const char *text)
{
	struct dpe_number number;
	double value;
	char *end;

	assert(dpe_scan_number(text, -6, &number) <= strlen(text));
	/* In ASCII, what an option takes is what the C library reads. */
	if (dpe_parse_real(text, &value) && !(*text & 0x80))
		assert(strtod(text, &end) == value && !*end);
	for (enum dpe_quantity kind = DPE_UNITLESS; kind <= DPE_BITS; kind++) {
		struct dpe_unit unit;

		if (dpe_parse_unit(text, kind, &unit))
			assert(unit.quantity == kind && unit.factor >= 1);
		if (dpe_parse_quantity(text, kind, &value))
			assert(isfinite(value));
	}
}

static void check_fields(const char *text, char delimiter, size_t remarks)
{
	struct dpe_fields fields = { .remarks = remarks };
	size_t bytes = 0;

	assert(!dpe_fields_split(&fields, text, delimiter));
	assert(fields.count <= fields.total && strchr("\n", *fields.end));
	for (size_t i = 0; i < fields.total; i++) {
		const char *field = dpe_field_text(&fields, i);

		assert(strstr(text, field));
		bytes += strlen(field) + !!i;
		check_number(field);
	}
	assert(text + bytes <= fields.end);
	dpe_fields_free(&fields);
}

/* The last byte is no part of the text, and says where remarks may start. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *raw, *text, *again;

	if (!size)
		return 0;
	raw = strndup((const char *)data, size - 1);
	text = dpe_to_utf8(raw);
	for (const char *at = DPE_DELIMITERS; *at; at++)
		check_fields(text, *at, data[size - 1] % 4);
	/* What is valid UTF-8 stays as it is. */
	again = dpe_to_utf8(dpe_make_printable(text));
	assert(!strcmp(again, text));
	free(again);
	free(text);
	free(raw);
	return 0;
}
