/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Let a CPU that spins give way on a busy host.
 *
 * Linux spins on PAUSE while it waits for the other CPU. If the host is not
 * running that one, the wait takes milliseconds, and the spinning thread holds
 * the very core that would end it. KVM has pause-loop exits for this.
 *
 * Each PAUSE ends cpu_exec() as if it were interrupted, and nothing else does
 * that at such a rate.
 */
#include "qemu/osdep.h"
#include "qemu/timer.h"
#include "cpu.h"
#include "wrap.h"

/* A round of that many exits is all spinning if it takes at most this long. */
#define ROUND_EXITS 64
#define ROUND_NS (200 * SCALE_US)
/* On an idle host the other CPU has answered by then. */
#define PATIENCE_NS (200 * SCALE_US)
#define NAP_US 100

ALIAS("__real_", cpu_exec, real_exec);
ALIAS("__wrap_", cpu_exec, patient_exec);

int patient_exec(CPUState *cpu)
{
    static __thread int64_t spin_start, round_start;
    static __thread unsigned exits;
    int reason = real_exec(cpu);
    int64_t now;

    if (reason != EXCP_INTERRUPT || ++exits % ROUND_EXITS) {
        return reason;
    }
    now = get_clock();
    if (now - round_start > ROUND_NS) {
        spin_start = now;
    } else if (now - spin_start > PATIENCE_NS) {
        g_usleep(NAP_US);
        now = get_clock();
    }
    round_start = now;
    return reason;
}
