// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* inject: parse every fault first, so that a typing mistake changes nothing. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "dpectl/device/device.h"
#include "dpectl/report/report.h"
#include "dpectl/trials/number_list.h"

#define MAX_FIELDS 4

static const struct rate {
	const char *name;
	enum dpe_fault fault;
	bool whole;
} rates[] = {
	{ "program-sigma", DPE_FAULT_PROGRAM_SIGMA, false },
	{ "read-sigma", DPE_FAULT_READ_SIGMA, false },
	{ "stuck-low", DPE_FAULT_STUCK_LOW, false },
	{ "stuck-high", DPE_FAULT_STUCK_HIGH, false },
	{ "shorts", DPE_FAULT_SHORTS, false },
	{ "drift", DPE_FAULT_DRIFT, false },
	{ "l1-errors", DPE_FAULT_L1_ERRORS, true },
	{ "hamming-errors", DPE_FAULT_HAMMING_ERRORS, true },
};

struct request {
	struct dpe_inject fault;
	char *text; /* as the user wrote it */
};

static struct request *requests;
static size_t request_count;
static bool clear;
static uint32_t seconds;

/* It takes over @text. */
static void request(struct dpe_inject fault, char *text)
{
	requests = must_have(
		reallocarray(requests, request_count + 1, sizeof(*requests)));
	fault.size = sizeof(fault);
	requests[request_count++] = (struct request){ fault, text };
}

/* Read as many numbers, joined by commas, as @form has fields. */
static int parse_fields(const char *option, const char *form, const char *arg,
			uint64_t *fields)
{
	char *copy = must_have(strdup(arg)), *rest = copy;
	const char *field = form;
	int status = EXIT_DONE;

	for (; !status && field && rest; field = strchr(field + 1, ','))
		status = parse_number(option, strsep(&rest, ","), 0, UINT32_MAX,
				      fields++);
	if (!status && (field || rest))
		status = fail_usage("%s takes %s, not '%s'", option, form, arg);
	free(copy);
	return status;
}

static int request_stick(const char *arg)
{
	uint64_t at[MAX_FIELDS] = {};
	int status = parse_fields("--stick", "TILE,ROW,COL,LEVEL", arg, at);

	request((struct dpe_inject){ .fault = DPE_FAULT_STICK_CELL,
				     .tile = at[0],
				     .row = at[1],
				     .col = at[2],
				     .value = at[3] },
		xasprintf("--stick %s", arg));
	return status;
}

static int request_short(const char *arg)
{
	uint64_t at[MAX_FIELDS] = {};
	int status = parse_fields("--short", "TILE,COL", arg, at);

	request((struct dpe_inject){ .fault = DPE_FAULT_SHORT_COLUMN,
				     .tile = at[0],
				     .col = at[1] },
		xasprintf("--short %s", arg));
	return status;
}

static int parse_rate(const struct rate *rate, const char *text, __u64 *value)
{
	uint64_t whole;
	double real;
	int status;

	if (rate->whole) {
		status = parse_number(rate->name, text, 0, UINT32_MAX, &whole);
		*value = whole;
		return status;
	}
	if (!parse_real(text, &real) || real < 0 || real > 1)
		return fail_usage("%s takes a number from 0 to 1, not '%s'",
				  rate->name, text);
	*value = llround(real * DPE_RATE_ONE);
	return EXIT_DONE;
}

static int request_rate(const char *setting)
{
	size_t length = strcspn(setting, "=");

	for (size_t i = 0; setting[length] && i < ARRAY_SIZE(rates); i++) {
		struct dpe_inject fault = { .fault = rates[i].fault };
		int status;

		if (strlen(rates[i].name) != length ||
		    strncmp(rates[i].name, setting, length) != 0)
			continue;
		status = parse_rate(&rates[i], setting + length + 1,
				    &fault.value);
		request(fault, xasprintf("%s", setting));
		return status;
	}
	return fail_usage(
		"'%s' is not RATE=VALUE for a rate that can change while the device runs",
		setting);
}

static int collect_requests(char **args)
{
	for (; *args; args++) {
		for (char *rest = *args; rest;) {
			int status = request_rate(strsep(&rest, ","));

			if (status)
				return status;
		}
	}
	if (seconds)
		request((struct dpe_inject){ .fault = DPE_FAULT_ADVANCE_CLOCK,
					     .value = seconds },
			xasprintf("--advance %" PRIu32, seconds));
	if (clear) {
		struct request last;

		request((struct dpe_inject){ .fault = DPE_FAULT_CLEAR_PLACED },
			xasprintf("--clear"));
		last = requests[request_count - 1];
		memmove(requests + 1, requests,
			(request_count - 1) * sizeof(*requests));
		requests[0] = last;
	}
	return request_count ? EXIT_DONE : fail_usage("no fault given");
}

static int apply_requests(struct dpe_device *device, char **args)
{
	struct json_object *report, *list;

	(void)args;
	for (size_t i = 0; i < request_count; i++) {
		if (!dpe_inject_fault(device, &requests[i].fault))
			continue;
		if (!i)
			return fail("%s: %s", requests[i].text,
				    dpe_last_error());
		return fail("%s: %s (faults up to '%s' took effect)",
			    requests[i].text, dpe_last_error(),
			    requests[i - 1].text);
	}
	note_if_simulated(
		device,
		"these faults end with this command; to multiply under faults, put their rates after sim:");
	if (globals.json) {
		report = report_new();
		list = report_list(report, "injected");
		for (size_t i = 0; i < request_count; i++)
			report_string(list, NULL, requests[i].text);
		report_print(report);
	}
	return EXIT_DONE;
}

static int inject(char **args)
{
	return collect_requests(args) ?: with_device(apply_requests, args);
}

static const struct cli_option options[] = {
	OPT_CALL(0, "stick", "TILE,ROW,COL,LEVEL", request_stick,
		 "fix a cell at a level; may be repeated"),
	OPT_CALL(0, "short", "TILE,COL", request_short,
		 "short a column; may be repeated"),
	OPT_NUMBER(0, "advance", "SECONDS", &seconds, 1, UINT32_MAX,
		   "advance the drift clock, after the other changes"),
	OPT_FLAG(0, "clear", &clear,
		 "first undo every earlier --stick and --short"),
	OPT_END,
};

const struct command cmd_inject = {
	.name = "inject",
	.usage = "[RATE=VALUE]... [OPTION]...",
	.summary = "change the faults of a running device",
	.description =
		"Change fault rates, place faults or age the cells of a running device. It needs root. The driver is not told, and has to find each fault by reading.\n"
		"The rates mean what the device's options of the same names do:\n"
		"  program-sigma read-sigma stuck-low stuck-high shorts drift\n"
		"  l1-errors hamming-errors\n"
		"Tiles, rows and columns count from 0. 'dpectl info NAME' shows which tiles a matrix holds.\n",
	.examples =
		"sudo dpectl inject read-sigma=0.004 stuck-low=0.001\n"
		"# Short two columns of tile 0, and stick a cell of tile 1\n"
		"sudo dpectl inject --short 0,5 --short 0,17 --stick 1,2,3,0\n"
		"# Let a day of drift pass\n"
		"sudo dpectl inject drift=0.01 --advance 86400\n",
	.options = options,
	.max_args = INT32_MAX,
	.run = inject,
};
