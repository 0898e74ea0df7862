/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * Registers and descriptors of the device, shared by the driver and the
 * emulation. Documentation/device.rst is the specification. Everything is
 * little-endian.
 */
#ifndef DPE_HW_H
#define DPE_HW_H

#include <linux/types.h>

#define DPE_PCI_VENDOR 0x1234
#define DPE_PCI_DEVICE 0x0d9e
#define DPE_PCI_CLASS 0x1200

/* Bounds on the geometry that a device may report. */
#define DPE_HW_MAX_ROWS 4096
#define DPE_HW_MAX_COLS 4096
#define DPE_HW_MAX_TILES 65536
#define DPE_HW_MAX_LEVELS 256
#define DPE_HW_MAX_DAC_BITS 8
#define DPE_HW_MAX_ADC_BITS 15

/* The ADC's step is counted in 256ths of a level, from 1/16 to 2^20 levels. */
#define DPE_HW_ADC_STEP_ONE 256
#define DPE_HW_MIN_ADC_STEP (DPE_HW_ADC_STEP_ONE / 16)
#define DPE_HW_MAX_ADC_STEP (DPE_HW_ADC_STEP_ONE << 20)

/* BAR0 holds 32-bit registers. */
#define DPE_REG_MAGIC 0x00
#define DPE_REG_CAPS 0x04
#define DPE_REG_ROWS 0x08
#define DPE_REG_COLS 0x0c
#define DPE_REG_TILES 0x10
#define DPE_REG_LEVELS 0x14
#define DPE_REG_DAC_BITS 0x18
#define DPE_REG_ADC_BITS 0x1c
#define DPE_REG_CONTROL 0x20
#define DPE_REG_STATUS 0x24
#define DPE_REG_RING_ENTRIES 0x28 /* of each ring; a power of two */
#define DPE_REG_SQ_BASE_LO 0x30
#define DPE_REG_SQ_BASE_HI 0x34
#define DPE_REG_CQ_BASE_LO 0x38
#define DPE_REG_CQ_BASE_HI 0x3c
#define DPE_REG_SQ_TAIL 0x40 /* doorbell: index of the next free command */
#define DPE_REG_CQ_HEAD 0x44 /* doorbell: index of the next unread completion */
#define DPE_REG_TEST 0x50 /* DPE_HW_TEST(): misbehave once */
#define DPE_REG_SIZE 0x1000

#define DPE_HW_MAGIC 0x31455044 /* "DPE1" */
#define DPE_HW_MAX_RING_ENTRIES 4096

#define DPE_HW_CAP_INJECT (1U << 0)
#define DPE_HW_CAP_TEST (1U << 1)
#define DPE_HW_CAP_NONIDEAL (1U << 2) /* samples need calibration */
#define DPE_HW_CAP_ADC_RANGING (1U << 3) /* READ takes adc_bits and adc_step */

/* Setting it starts both rings at index 0. Clearing it stops all DMA at once. */
#define DPE_HW_CONTROL_ENABLE (1U << 0)

#define DPE_HW_STATUS_READY (1U << 0)
#define DPE_HW_STATUS_FATAL (1U << 1) /* bad ring set-up or ring DMA; stopped */

/* Misbehave at the command that follows the next @skip ones. */
#define DPE_HW_TEST(how, skip) ((how) | (skip) << 8)

enum dpe_hw_test {
	DPE_HW_TEST_NONE = 0,
	DPE_HW_TEST_HANG = 1, /* no progress until a function-level reset */
	DPE_HW_TEST_LOSE_IRQ = 2, /* drop the next interrupt */
	DPE_HW_TEST_BAD_ID = 3, /* complete with a wrong id */
	DPE_HW_TEST_BAD_STATUS = 4, /* complete with an undefined status */
	DPE_HW_TEST_BAD_LENGTH = 5, /* complete with a wrong byte count */
	DPE_HW_TEST_BAD_SAMPLES = 6, /* the next READ returns random bits */
};

/* What users call them, in that order. */
#define DPE_HW_TEST_NAMES                                                 \
	"none", "hang", "lose-irq", "bad-id", "bad-status", "bad-length", \
		"bad-samples"

enum dpe_hw_op {
	DPE_HW_OP_NOP = 0,
	DPE_HW_OP_PROGRAM = 1,
	DPE_HW_OP_READ = 2,
	DPE_HW_OP_INJECT = 3,
};

/* Interrupt when this command completes. An error always interrupts. */
#define DPE_HW_CMD_IRQ (1U << 0)

/**
 * struct dpe_hw_cmd - an entry of the command ring
 * @op: enum dpe_hw_op
 * @flags: DPE_HW_CMD_*
 * @id: returned in the completion
 * @tile: the tile
 * @rows: PROGRAM: rows given. READ: rows that the inputs cover. INJECT: a row.
 * @cols: PROGRAM: columns given. READ: columns to read, from 0. INJECT: a column.
 * @count: READ: reads. INJECT: enum dpe_hw_fault.
 * @planes: READ: bit planes in each input, 1 to DAC_BITS
 * @adc_bits: READ: bits of a sample, up to ADC_BITS; 0 for ADC_BITS. Else zero.
 * @reserved0: zero
 * @src: PROGRAM: address of rows x cols levels, a byte each; every other cell
 *	is written to 0, so 0 x 0 wipes the tile. READ: address of the inputs.
 * @dst: READ: address of the samples
 * @value: INJECT: its value
 * @adc_step: READ: what one count of a sample stands for; 0 for DPE_HW_ADC_STEP_ONE.
 *	Else zero.
 * @reserved1: zero
 *
 * An input is @planes planes, least significant first. A plane is
 * DPE_HW_PLANE_WORDS(@rows) 64-bit words, and row i is bit i % 64 of word i / 64.
 * A read gives DPE_HW_STRIDE(@cols) 16-bit samples, those from @cols on zero.
 */
struct dpe_hw_cmd {
	__u8 op;
	__u8 flags;
	__le16 id;
	__le32 tile;
	__le32 rows;
	__le32 cols;
	__le32 count;
	__u8 planes;
	__u8 adc_bits;
	__u8 reserved0[2];
	__le64 src;
	__le64 dst;
	__le64 value;
	__le32 adc_step;
	__le32 reserved1[3];
};

#define DPE_HW_PLANE_WORDS(rows) (((rows) + 63) / 64)
#define DPE_HW_STRIDE(cols) (((cols) + 31) / 32 * 32)
#define DPE_HW_MAX_READS 65536 /* in one command */

/* An erased sample is this mark and the full scale of the read's width. */
#define DPE_HW_SAMPLE_ERASED 0x8000

enum dpe_hw_result {
	DPE_HW_OK = 0,
	DPE_HW_BAD_OP = 1,
	DPE_HW_BAD_FIELD = 2,
	DPE_HW_BAD_DMA = 3,
	DPE_HW_BAD_LEVEL = 4,
	DPE_HW_INTERNAL = 5,
};

/**
 * struct dpe_hw_completion - an entry of the completion ring
 * @id: the command's; commands complete in order
 * @result: enum dpe_hw_result
 * @bytes: bytes written at the command's dst
 * @reserved: zero
 * @phase: 1 on the first pass over the ring, 0 on the next, and so on; the
 *	device writes it last
 */
struct dpe_hw_completion {
	__le16 id;
	__le16 result;
	__le32 bytes;
	__le32 reserved;
	__le32 phase;
};

/* Rates that are real numbers pass as multiples of 1 / DPE_HW_RATE_ONE. */
#define DPE_HW_RATE_ONE 1000000000
#define DPE_HW_MAX_L1_ERRORS 4096

enum dpe_hw_fault {
	DPE_HW_FAULT_PROGRAM_SIGMA = 1,
	DPE_HW_FAULT_READ_SIGMA = 2,
	DPE_HW_FAULT_STUCK_LOW = 3,
	DPE_HW_FAULT_STUCK_HIGH = 4,
	DPE_HW_FAULT_SHORTS = 5,
	DPE_HW_FAULT_DRIFT = 6,
	DPE_HW_FAULT_L1_ERRORS = 7,
	DPE_HW_FAULT_HAMMING_ERRORS = 8,
	DPE_HW_FAULT_STICK_CELL = 9,
	DPE_HW_FAULT_SHORT_COLUMN = 10,
	DPE_HW_FAULT_ADVANCE_CLOCK = 11,
	DPE_HW_FAULT_CLEAR_PLACED = 12,
};

#endif /* DPE_HW_H */
