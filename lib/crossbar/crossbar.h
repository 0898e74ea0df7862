/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * The physical model of the array and its faults, behind both the QEMU device
 * and libdpe's sim: back end.
 *
 * Samples depend only on the options and on the calls made for that tile (and
 * injections): not on the CPU, the compiler's flags, other tiles, or how reads
 * are grouped into calls. A crossbar has no lock; its user serialises calls,
 * but for dpe_xbar_make(). Functions return 0 or a negative errno.
 */
#ifndef DPE_CROSSBAR_H
#define DPE_CROSSBAR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cell.h"

/*
 * The options of Documentation/faults.rst. Once @cell may have been set to a
 * user's table, a config needs dpe_xbar_config_release().
 */
struct dpe_xbar_config {
	uint32_t rows;
	uint32_t cols;
	uint32_t tiles;
	uint32_t levels;
	uint32_t dac_bits;
	uint32_t adc_bits; /* 0 until dpe_xbar_config_finish() picks the default */
	uint64_t seed;
	double program_sigma;
	double read_sigma;
	double stuck_low;
	double stuck_high;
	double shorts;
	double drift;
	uint32_t l1_errors;
	uint32_t hamming_errors;
	const struct dpe_xbar_cell *cell;
	double g_min; /* both NaN until dpe_xbar_config_finish(), unless given */
	double g_max;
	double wire_ohms;
	double adc_sigma;
	bool adc_ranging;
	uint32_t threads; /* for sim: alone, and 0 unless given */
};

/* One line that says what is wrong with an option, and its limit. */
struct dpe_xbar_error {
	char text[512];
};

struct dpe_xbar;
struct dpe_xbar_scratch;

/**
 * struct dpe_xbar_reads - a READ command on its way
 * @index: the tile
 * @rows: rows that the inputs cover
 * @cols: columns to read
 * @planes: bit planes in each input
 * @count: reads
 * @adc_bits: as in struct dpe_hw_cmd; dpe_xbar_reserve() fills in the default
 * @adc_step: likewise
 * @first: the tile's read counter at the first of them
 * @inputs: as in struct dpe_hw_cmd
 * @samples: likewise
 * @scratch: that of the thread that makes them
 */
struct dpe_xbar_reads {
	uint32_t index;
	uint32_t rows;
	uint32_t cols;
	uint32_t planes;
	uint32_t count;
	uint32_t adc_bits;
	uint32_t adc_step;
	uint64_t first;
	const uint8_t *inputs;
	uint16_t *samples;
	struct dpe_xbar_scratch *scratch;
};

/* Return: the name of the device's option number @index, or NULL after the last. */
const char *dpe_xbar_option_name(unsigned int index);

/* Return: whether option @name takes a word or a path, and not a number. */
bool dpe_xbar_option_is_text(const char *name);

void dpe_xbar_config_defaults(struct dpe_xbar_config *config);
void dpe_xbar_config_release(struct dpe_xbar_config *config);
int dpe_xbar_config_set(struct dpe_xbar_config *config, const char *name,
			const char *value, struct dpe_xbar_error *error);

/* Check the options against each other and fill in those that are derived. */
int dpe_xbar_config_finish(struct dpe_xbar_config *config,
			   struct dpe_xbar_error *error);

/*
 * Defaults, then each NAME=VALUE of the comma-separated @options, then finish.
 * A failure leaves nothing to release.
 */
int dpe_xbar_config_parse(struct dpe_xbar_config *config, const char *options,
			  struct dpe_xbar_error *error);

/* Return: DPE_HW_CAP_NONIDEAL of a finished @config. */
bool dpe_xbar_config_nonideal(const struct dpe_xbar_config *config);

/*
 * Return: NULL if memory ran out. Tiles take memory only once they are used.
 * The crossbar keeps no pointer into @config.
 */
struct dpe_xbar *dpe_xbar_create(const struct dpe_xbar_config *config);
void dpe_xbar_destroy(struct dpe_xbar *xbar);

/* Lose what was programmed. Faults, rates and the clock stay. */
void dpe_xbar_reset(struct dpe_xbar *xbar);

/*
 * The next three are the device's commands, with the fields and data layouts of
 * struct dpe_hw_cmd in the CPU's byte order. They return -EINVAL for a bad
 * field, -ERANGE for a cell that is no level, or -ENOMEM.
 */
int dpe_xbar_program(struct dpe_xbar *xbar, uint32_t tile, uint32_t rows,
		     uint32_t cols, const uint8_t *cells);

/*
 * Read with the converter as it is when a command does not set it. Input bits from
 * row @rows on are ignored. Returns -EDOM if the tile's circuit cannot be solved
 * accurately, in a way that the options did not show.
 */
int dpe_xbar_read(struct dpe_xbar *xbar, uint32_t tile, uint32_t rows,
		  uint32_t cols, uint32_t planes, uint32_t count,
		  const void *inputs, uint16_t *samples);

int dpe_xbar_inject(struct dpe_xbar *xbar, uint32_t fault, uint32_t tile,
		    uint32_t row, uint32_t col, uint64_t value);

/*
 * Any READ, in two halves. The first checks @job, whose inputs must be there, and sets
 * its @first and @scratch. The second makes @count of its reads, after the first @skip.
 * Any threads may make them, each with a @scratch of its own or one with NULL, while
 * the only other calls are of the first half.
 */
int dpe_xbar_reserve(struct dpe_xbar *xbar, struct dpe_xbar_reads *job);
void dpe_xbar_make(const struct dpe_xbar *xbar, struct dpe_xbar_reads job,
		   uint32_t skip, uint32_t count,
		   struct dpe_xbar_scratch *scratch);

/* Return: what free() takes, or NULL. */
struct dpe_xbar_scratch *dpe_xbar_scratch_create(void);

#endif /* DPE_CROSSBAR_H */
