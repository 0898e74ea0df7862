/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Mitigate a race in which QEMU runs guest code that has been overwritten.
 *
 * A write invalidates the blocks that are translated so far, and then stores.
 * So a block that one CPU translates while another patches it can keep the old
 * bytes for good. Linux patches live code, behind an int3, whenever a static
 * key flips, as in every suspend. A stale int3 hangs or kills the guest.
 *
 * Here each side looks again after its own step, so the later one sees the
 * other. That covers the way Linux patches, and not every write: the writer
 * looks again only after a store of one byte, and the translator only at a
 * block's first page.
 */
#include "qemu/osdep.h"
#include "exec/exec-all.h"
#include "wrap.h"

/* The script "repairs" has checked the declarations in either set. */
#define HAVE_RANGE_FAST __has_include("accel/tcg/tb-internal.h")

#if HAVE_RANGE_FAST
#include "accel/tcg/internal-common.h"
#include "accel/tcg/tb-internal.h"
#else
#include "accel/tcg/internal.h"
#include "exec/translate-all.h"
#endif

ALIAS("__real_", tb_gen_code, real_gen_code);
ALIAS("__wrap_", tb_gen_code, checked_gen_code);

TranslationBlock *checked_gen_code(CPUState *cpu, vaddr pc, uint64_t cs_base,
                                   uint32_t flags, int cflags)
{
    size_t on_page = TARGET_PAGE_SIZE - (pc & ~TARGET_PAGE_MASK);
    uint8_t before[TARGET_PAGE_SIZE];
    TranslationBlock *tb;
    void *code;

    if (get_page_addr_code_hostp(&X86_CPU(cpu)->env, pc, &code) == -1) {
        return real_gen_code(cpu, pc, cs_base, flags, cflags);
    }
    memcpy(before, code, on_page);
    tb = real_gen_code(cpu, pc, cs_base, flags, cflags);

    /* Publish the block before looking for a store that missed it. */
    smp_mb();
    if (memcmp(before, code, MIN(tb->size, on_page))) {
        /* It still runs this once, as prefetched code would. */
        tb_phys_invalidate(tb, -1);
    }
    return tb;
}

/* QEMU 7.2 leaves out the end of the range. One byte too many does no harm. */
static void invalidate_byte(CPUState *cpu, run_on_cpu_data address)
{
    tb_invalidate_phys_range(address.host_ulong, address.host_ulong + 1);
}

/*
 * Only the int3's own byte changes while others may run it. The work is done
 * when the writer's block ends, which is after the store.
 */
static void invalidate_again(ram_addr_t start, unsigned size)
{
    if (size == 1) {
        async_run_on_cpu(current_cpu, invalidate_byte,
                         RUN_ON_CPU_HOST_ULONG(start));
    }
}

#if HAVE_RANGE_FAST

ALIAS("__real_", tb_invalidate_phys_range_fast, real_invalidate);
ALIAS("__wrap_", tb_invalidate_phys_range_fast, invalidate_twice);

void invalidate_twice(ram_addr_t start, unsigned size, uintptr_t retaddr)
{
    real_invalidate(start, size, retaddr);
    invalidate_again(start, size);
}

#else

ALIAS("__real_", tb_invalidate_phys_page_fast, real_invalidate);
ALIAS("__wrap_", tb_invalidate_phys_page_fast, invalidate_twice);

void invalidate_twice(struct page_collection *pages, tb_page_addr_t start,
                      int size, uintptr_t retaddr)
{
    real_invalidate(pages, start, size, retaddr);
    invalidate_again(start, size);
}

#endif
