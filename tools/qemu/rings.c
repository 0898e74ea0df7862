/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The registers, the two rings, and the worker that serves them.
 */
#include "qemu/osdep.h"
#include "qemu/log.h"
#include "qemu/main-loop.h"
#include "qemu/rcu.h"

#include "dpe.h"

#define DPE_UNDEFINED_RESULT 0x7fff

/*
 * Only RAM is reached. A descriptor that points at registers, the device's own
 * included, gets an error and cannot re-enter any device.
 */
bool dpe_dma(DpeState *s, uint64_t addr, void *buf, size_t size,
             DMADirection direction)
{
    const MemTxAttrs attrs = { .memory = true };

    if (s->abandon || addr + size < addr) {
        return false;
    }
    return !size ||
           pci_dma_rw(PCI_DEVICE(s), addr, buf, size, direction, attrs) ==
           MEMTX_OK;
}

/* Return: whether to misbehave in this way now, which disarms the test. */
bool dpe_test_due(DpeState *s, enum dpe_hw_test test)
{
    if (s->test != test || s->test_skip) {
        return false;
    }
    s->test = DPE_HW_TEST_NONE;
    return true;
}

static void dpe_stop(DpeState *s, uint32_t status)
{
    s->status = status;
    s->abandon = true;
}

static void dpe_fatal(DpeState *s, const char *reason)
{
    qemu_log_mask(LOG_GUEST_ERROR, "dpe: stopped: %s\n", reason);
    dpe_stop(s, DPE_HW_STATUS_FATAL);
    dpe_interrupt(s);
}

static bool dpe_running(DpeState *s)
{
    return s->status & DPE_HW_STATUS_READY;
}

void dpe_rings_reset(DpeState *s)
{
    dpe_stop(s, 0);
    s->control = 0;
    s->setup = (DpeRingSetup) { };
    s->rings = (DpeRings) { };
    s->test = DPE_HW_TEST_NONE;
    s->test_skip = 0;
    s->hung = false;
    s->wipe = true;
    qemu_cond_signal(&s->wake);
}

static void dpe_enable(DpeState *s)
{
    const DpeRingSetup *setup = &s->setup;

    if (setup->entries < 2 || setup->entries > DPE_HW_MAX_RING_ENTRIES ||
        !is_power_of_2(setup->entries)) {
        dpe_fatal(s, "bad number of ring entries");
        return;
    }
    if (setup->sq_base % sizeof(struct dpe_hw_cmd) ||
        setup->cq_base % sizeof(struct dpe_hw_completion)) {
        dpe_fatal(s, "a ring is not aligned");
        return;
    }
    s->rings = (DpeRings) { .setup = *setup, .phase = true };
    s->status = DPE_HW_STATUS_READY;
    if (s->first_test) {
        s->test = s->first_test;
        s->test_skip = s->first_test_skip;
        s->first_test = DPE_HW_TEST_NONE;
    }
}

static void dpe_write_control(DpeState *s, uint32_t value)
{
    value &= DPE_HW_CONTROL_ENABLE;
    if (value == s->control) {
        return;
    }
    s->control = value;
    if (value) {
        dpe_enable(s);
    } else {
        dpe_stop(s, 0);
    }
}

static void dpe_write_doorbell(DpeState *s, uint32_t *index, uint32_t value)
{
    if (!dpe_running(s)) {
        qemu_log_mask(LOG_GUEST_ERROR, "dpe: doorbell while stopped\n");
    } else if (value >= s->rings.setup.entries) {
        dpe_fatal(s, "doorbell beyond the ring");
    } else {
        *index = value;
        qemu_cond_signal(&s->wake);
    }
}

static void dpe_write_test(DpeState *s, uint32_t value)
{
    if ((value & 0xff) > DPE_HW_TEST_BAD_SAMPLES) {
        qemu_log_mask(LOG_GUEST_ERROR, "dpe: unknown test 0x%x\n", value);
        return;
    }
    s->test = value & 0xff;
    s->test_skip = value >> 8;
}

static void dpe_register_write(void *opaque, hwaddr addr, uint64_t value,
                               unsigned size)
{
    DpeState *s = opaque;
    unsigned half = addr & 4 ? 32 : 0;

    switch (addr) {
    case DPE_REG_CONTROL:
        dpe_write_control(s, value);
        break;
    case DPE_REG_RING_ENTRIES:
        s->setup.entries = value;
        break;
    case DPE_REG_SQ_BASE_LO:
    case DPE_REG_SQ_BASE_HI:
        s->setup.sq_base = deposit64(s->setup.sq_base, half, 32, value);
        break;
    case DPE_REG_CQ_BASE_LO:
    case DPE_REG_CQ_BASE_HI:
        s->setup.cq_base = deposit64(s->setup.cq_base, half, 32, value);
        break;
    case DPE_REG_SQ_TAIL:
        dpe_write_doorbell(s, &s->rings.sq_tail, value);
        break;
    case DPE_REG_CQ_HEAD:
        dpe_write_doorbell(s, &s->rings.cq_head, value);
        break;
    case DPE_REG_TEST:
        dpe_write_test(s, value);
        break;
    default:
        qemu_log_mask(LOG_GUEST_ERROR,
                      "dpe: cannot write at 0x%" HWADDR_PRIx "\n", addr);
    }
}

static uint64_t dpe_register_read(void *opaque, hwaddr addr, unsigned size)
{
    DpeState *s = opaque;
    unsigned half = addr & 4 ? 32 : 0;

    if (addr == s->fake_reg) {
        return s->fake_value;
    }
    switch (addr) {
    case DPE_REG_MAGIC:
        return DPE_HW_MAGIC;
    case DPE_REG_CAPS:
        return DPE_HW_CAP_INJECT | DPE_HW_CAP_TEST |
               (s->config.adc_ranging ? DPE_HW_CAP_ADC_RANGING : 0) |
               (dpe_xbar_config_nonideal(&s->config) ? DPE_HW_CAP_NONIDEAL : 0);
    case DPE_REG_ROWS:
        return s->config.rows;
    case DPE_REG_COLS:
        return s->config.cols;
    case DPE_REG_TILES:
        return s->config.tiles;
    case DPE_REG_LEVELS:
        return s->config.levels;
    case DPE_REG_DAC_BITS:
        return s->config.dac_bits;
    case DPE_REG_ADC_BITS:
        return s->config.adc_bits;
    case DPE_REG_CONTROL:
        return s->control;
    case DPE_REG_STATUS:
        return s->status;
    case DPE_REG_RING_ENTRIES:
        return s->setup.entries;
    case DPE_REG_SQ_BASE_LO:
    case DPE_REG_SQ_BASE_HI:
        return extract64(s->setup.sq_base, half, 32);
    case DPE_REG_CQ_BASE_LO:
    case DPE_REG_CQ_BASE_HI:
        return extract64(s->setup.cq_base, half, 32);
    case DPE_REG_SQ_TAIL:
        return s->rings.sq_tail;
    case DPE_REG_CQ_HEAD:
        return s->rings.cq_head;
    case DPE_REG_TEST:
        return DPE_HW_TEST(s->test, s->test_skip);
    default:
        return 0;
    }
}

const MemoryRegionOps dpe_register_ops = {
    .read = dpe_register_read,
    .write = dpe_register_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
    .valid = { .min_access_size = 4, .max_access_size = 4 },
};

static uint32_t dpe_ring_after(const DpeRings *rings)
{
    return (rings->next + 1) % rings->setup.entries;
}

/* A command starts only when its completion will have room. */
static bool dpe_has_work(DpeState *s)
{
    return dpe_running(s) && !s->hung && s->rings.next != s->rings.sq_tail &&
           dpe_ring_after(&s->rings) != s->rings.cq_head;
}

static void dpe_spoil(DpeState *s, struct dpe_hw_completion *done)
{
    if (dpe_test_due(s, DPE_HW_TEST_BAD_ID)) {
        done->id = ~done->id;
    } else if (dpe_test_due(s, DPE_HW_TEST_BAD_STATUS)) {
        done->result = DPE_UNDEFINED_RESULT;
    } else if (dpe_test_due(s, DPE_HW_TEST_BAD_LENGTH)) {
        done->bytes = ~done->bytes;
    }
}

/* Each DMA starts with a barrier, so the phase is seen after all the rest. */
static bool dpe_post(DpeState *s, struct dpe_hw_completion *done)
{
    const size_t body = offsetof(struct dpe_hw_completion, phase);
    DpeRings *rings = &s->rings;
    uint64_t addr = rings->setup.cq_base + rings->next * sizeof(*done);

    done->phase = rings->phase;
    rings->next = dpe_ring_after(rings);
    rings->phase ^= !rings->next;
    return dpe_dma(s, addr, done, body, DMA_DIRECTION_FROM_DEVICE) &&
           dpe_dma(s, addr + body, &done->phase, sizeof(done->phase),
                   DMA_DIRECTION_FROM_DEVICE);
}

static void dpe_serve(DpeState *s)
{
    struct dpe_hw_completion done = { };
    struct dpe_hw_cmd cmd;
    bool interrupt;

    if (dpe_test_due(s, DPE_HW_TEST_HANG)) {
        s->hung = true;
        return;
    }
    s->abandon = false;
    if (!dpe_dma(s, s->rings.setup.sq_base + s->rings.next * sizeof(cmd),
                 &cmd, sizeof(cmd), DMA_DIRECTION_TO_DEVICE)) {
        dpe_fatal(s, "cannot read the command ring");
        return;
    }
    done.id = cmd.id;
    done.result = dpe_execute(s, &cmd, &done.bytes);
    if (s->abandon) {
        return;
    }
    if (done.result != DPE_HW_OK) {
        qemu_log_mask(LOG_GUEST_ERROR, "dpe: command %u (op %u): result %u\n",
                      cmd.id, cmd.op, done.result);
    }
    dpe_spoil(s, &done);
    if (!dpe_post(s, &done)) {
        dpe_fatal(s, "cannot write the completion ring");
        return;
    }
    interrupt = (cmd.flags & DPE_HW_CMD_IRQ || done.result != DPE_HW_OK) &&
                !dpe_test_due(s, DPE_HW_TEST_LOSE_IRQ);
    if (s->test_skip) {
        s->test_skip--;
    }
    if (interrupt) {
        dpe_interrupt(s);
    }
}

static void *dpe_worker(void *opaque)
{
    DpeState *s = opaque;

    rcu_register_thread();
    bql_lock();
    while (!s->quit) {
        if (s->wipe) {
            s->wipe = false;
            bql_unlock();
            dpe_xbar_reset(s->xbar);
            bql_lock();
        } else if (dpe_has_work(s)) {
            dpe_serve(s);
        } else {
            qemu_cond_wait_bql(&s->wake);
        }
    }
    dpe_commands_free(s);
    object_unref(s);
    bql_unlock();
    rcu_unregister_thread();
    return NULL;
}

/*
 * An unplug holds the lock that the worker needs to finish, so it cannot join
 * the thread. Instead the worker keeps the object alive until it is done.
 */
void dpe_worker_start(DpeState *s)
{
    QemuThread thread;

    qemu_thread_create(&thread, TYPE_DPE, dpe_worker, object_ref(s),
                       QEMU_THREAD_DETACHED);
}

void dpe_worker_stop(DpeState *s)
{
    dpe_stop(s, 0);
    s->quit = true;
    qemu_cond_signal(&s->wake);
}
