/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The device option that sweep varies, and its values. */
#ifndef DPECTL_SWEEP_AXIS_H
#define DPECTL_SWEEP_AXIS_H

#include "number_list.h"

struct json_object;

/**
 * struct varied - what --vary said; start with it zeroed
 * @option: the option's name
 * @by_name: its values are names, which keep the order given
 * @numbers: its values otherwise
 * @texts: each value as a device takes it
 * @count: their number
 */
struct varied {
	char option[64];
	bool by_name;
	struct values numbers;
	char *texts[MAX_VALUES];
	size_t count;
};

/* Read OPTION=VALUES. */
int parse_varied(const char *arg, struct varied *varied);
void free_varied(struct varied *varied);

/* One value, as a string or as a number. */
void report_varied(struct json_object *row, const char *key,
		   const struct varied *varied, size_t index);

#endif /* DPECTL_SWEEP_AXIS_H */
