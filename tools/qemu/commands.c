/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The commands: check the fields, move the data, and call the model.
 */
#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/cutils.h"
#include "qemu/error-report.h"
#include "qemu/main-loop.h"
#include "qemu/units.h"

#include "dpe.h"

/*
 * A READ goes in chunks of at most this many bytes each way. That bounds its
 * memory and its hold on the lock, and keeps the copy to the guest in cache.
 */
#define DPE_CHUNK (128 * KiB)

/* Inputs and samples pass between the guest and the model unswapped. */
QEMU_BUILD_BUG_ON(HOST_BIG_ENDIAN);

bool dpe_commands_init(DpeState *s, Error **errp)
{
    s->xbar = dpe_xbar_create(&s->config);
    if (!s->xbar) {
        error_setg(errp, "no memory for %u tiles", s->config.tiles);
        return false;
    }
    s->inputs = g_malloc(MAX(s->config.rows * s->config.cols, DPE_CHUNK));
    s->samples = g_malloc(DPE_CHUNK);
    return true;
}

void dpe_commands_free(DpeState *s)
{
    g_clear_pointer(&s->xbar, dpe_xbar_destroy);
    g_clear_pointer(&s->inputs, g_free);
    g_clear_pointer(&s->samples, g_free);
}

static enum dpe_hw_result dpe_result_of(int err)
{
    switch (err) {
    case 0:
        return DPE_HW_OK;
    case -EINVAL:
        return DPE_HW_BAD_FIELD;
    case -ERANGE:
        return DPE_HW_BAD_LEVEL;
    case -EDOM:
        error_report_once("dpe: the circuit of a tile cannot be solved "
                          "accurately; lower wire-ohms or the cells' noise");
        return DPE_HW_INTERNAL;
    default:
        return DPE_HW_INTERNAL;
    }
}

static bool dpe_shape_fits(DpeState *s, const struct dpe_hw_cmd *cmd)
{
    return cmd->tile < s->config.tiles && cmd->rows <= s->config.rows &&
           cmd->cols <= s->config.cols;
}

static enum dpe_hw_result dpe_program(DpeState *s, const struct dpe_hw_cmd *cmd)
{
    int err;

    if (!dpe_shape_fits(s, cmd)) {
        return DPE_HW_BAD_FIELD;
    }
    if (!dpe_dma(s, cmd->src, s->inputs, cmd->rows * cmd->cols,
                 DMA_DIRECTION_TO_DEVICE)) {
        return DPE_HW_BAD_DMA;
    }
    bql_unlock();
    err = dpe_xbar_program(s->xbar, cmd->tile, cmd->rows, cmd->cols, s->inputs);
    bql_lock();
    return dpe_result_of(err);
}

static void dpe_garble(uint16_t *samples, size_t count, uint32_t seed)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(seed);

    for (size_t i = 0; i < count; i++) {
        samples[i] = g_rand_int(rand);
    }
}

static enum dpe_hw_result dpe_read(DpeState *s, const struct dpe_hw_cmd *cmd,
                                   uint32_t *bytes)
{
    size_t in_size, out_size;
    uint32_t chunk;
    bool garble;
    int err;

    if (!dpe_shape_fits(s, cmd) || !cmd->rows || !cmd->cols ||
        !cmd->planes || cmd->planes > s->config.dac_bits ||
        !cmd->count || cmd->count > DPE_HW_MAX_READS) {
        return DPE_HW_BAD_FIELD;
    }
    in_size = cmd->planes * DPE_HW_PLANE_WORDS(cmd->rows) * sizeof(uint64_t);
    out_size = DPE_HW_STRIDE(cmd->cols) * sizeof(uint16_t);
    chunk = DPE_CHUNK / MAX(in_size, out_size);
    garble = dpe_test_due(s, DPE_HW_TEST_BAD_SAMPLES);

    for (uint32_t done = 0; done < cmd->count; done += chunk) {
        uint32_t count = MIN(chunk, cmd->count - done);
        struct dpe_xbar_reads job = {
            .index = cmd->tile,
            .rows = cmd->rows,
            .cols = cmd->cols,
            .planes = cmd->planes,
            .count = count,
            .adc_bits = cmd->adc_bits,
            .adc_step = cmd->adc_step,
            .inputs = s->inputs,
            .samples = s->samples,
        };

        if (!dpe_dma(s, cmd->src + done * in_size, s->inputs, count * in_size,
                     DMA_DIRECTION_TO_DEVICE)) {
            return DPE_HW_BAD_DMA;
        }
        bql_unlock();
        err = dpe_xbar_reserve(s->xbar, &job);
        if (!err) {
            dpe_xbar_make(s->xbar, job, 0, count, NULL);
        }
        if (garble) {
            dpe_garble(s->samples, count * DPE_HW_STRIDE(cmd->cols),
                       s->config.seed + done);
        }
        bql_lock();
        if (err) {
            return dpe_result_of(err);
        }
        if (!dpe_dma(s, cmd->dst + *bytes, s->samples, count * out_size,
                     DMA_DIRECTION_FROM_DEVICE)) {
            return DPE_HW_BAD_DMA;
        }
        *bytes += count * out_size;
    }
    return DPE_HW_OK;
}

static enum dpe_hw_result dpe_inject(DpeState *s, const struct dpe_hw_cmd *cmd)
{
    int err;

    bql_unlock();
    err = dpe_xbar_inject(s->xbar, cmd->count, cmd->tile, cmd->rows, cmd->cols,
                          cmd->value);
    bql_lock();
    return dpe_result_of(err);
}

/* The worker's copy of @cmd is the only one used. Drops the lock at times. */
enum dpe_hw_result dpe_execute(DpeState *s, const struct dpe_hw_cmd *cmd,
                               uint32_t *bytes)
{
    if (cmd->flags & ~DPE_HW_CMD_IRQ ||
        (cmd->op != DPE_HW_OP_READ && (cmd->adc_bits || cmd->adc_step)) ||
        !buffer_is_zero(cmd->reserved0, sizeof(cmd->reserved0)) ||
        !buffer_is_zero(cmd->reserved1, sizeof(cmd->reserved1))) {
        return DPE_HW_BAD_FIELD;
    }
    switch (cmd->op) {
    case DPE_HW_OP_NOP:
        return DPE_HW_OK;
    case DPE_HW_OP_PROGRAM:
        return dpe_program(s, cmd);
    case DPE_HW_OP_READ:
        return dpe_read(s, cmd, bytes);
    case DPE_HW_OP_INJECT:
        return dpe_inject(s, cmd);
    default:
        return DPE_HW_BAD_OP;
    }
}
