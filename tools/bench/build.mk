# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# The peers (ISA-L, libfec, OpenBLAS) are linked here and nowhere else.

BENCH := $(B)/bench
BENCH_PROGRAMS := $(patsubst tools/bench/%.c,$(BENCH)/%,$(wildcard tools/bench/codec.c))

$(BENCH)/codec: BENCH_LIBS := -lisal -lfec

$(BENCH_PROGRAMS): $(BENCH)/%: $(B)/obj/tools/bench/%.o \
		$(call objects,tools/bench/bench.c tools/demo/network.c) $(LIBDPE_A)
	$(call say,LD,$@)
	@mkdir -p $(@D)
	$(Q)$(LINK) -o $@ $^ $(BENCH_LIBS) $(LIBDPE_LIBS)
