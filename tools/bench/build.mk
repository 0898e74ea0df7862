# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# The peers (ISA-L, libfec, OpenBLAS) are linked here and nowhere else.

BENCH := $(B)/bench
BENCH_PROGRAMS := $(addprefix $(BENCH)/,codec simulator reads cells readings driver stretch)
BENCH_OBJS := $(call objects,tools/bench/bench.c tools/bench/product.c tools/demo/network.c)

$(BENCH)/codec: BENCH_LIBS := -lisal -lfec
$(BENCH)/simulator: BENCH_LIBS := -lopenblas
$(BENCH)/reads: BENCH_LIBS := -Wl,--wrap=dpe_sim_machine_init

$(BENCH_PROGRAMS): $(BENCH)/%: $(B)/obj/tools/bench/%.o $(BENCH_OBJS) $(LIBDPE_A)
	$(call say,LD,$@)
	@mkdir -p $(@D)
	$(Q)$(LINK) -o $@ $(filter %.o,$^) $(LIBDPE_A) $(BENCH_LIBS) $(LIBDPE_LIBS)

# The files that take the FPU, built again with a stopwatch in its place.
TIMED_SRCS := $(shell grep -l dpe_simd_begin lib/ecc/*.c lib/engine/*/*.c)
$(BENCH)/stretch: $(TIMED_SRCS:%.c=$(BENCH)/timed/%.o)
$(BENCH)/timed/%.o: %.c $(B)/obj/%.o tools/bench/stretch.h
	@mkdir -p $(@D)
	$(Q)$(CC) $(DPE_CPPFLAGS) $(CFLAGS) $(DPE_CFLAGS) -include tools/bench/stretch.h -c -o $@ $<

.PHONY: bench bench-auto bench-build bench-faults bench-models
bench-build: $(BENCH_PROGRAMS)

bench bench-auto bench-faults: export PATH := $(abspath $(B))/bin:$(PATH)

bench: setup-bench ## measure speed beside the peers; wants an idle machine
	$(Q)$(MAKE) -j$$(nproc) prepare-vm all demo-data bench-build
	@sed -n '0,/^model name\t: /s//CPU: /p' /proc/cpuinfo
	$(Q)$(BENCH)/codec
	$(Q)$(BENCH)/simulator $(DEMO)
	$(Q)$(BENCH)/reads $(DEMO)
	$(Q)OPENBLAS_NUM_THREADS=1 $(BENCH)/cells /usr/bin/python3 selftests/python/circuits.py
	$(Q)$(BENCH)/readings
	$(Q)$(BENCH)/stretch $(DEMO)
	$(Q)tools/bench/cores $(DEMO)
	$(Q)$(MAKE) bench-models
	$(Q)dpe-vm -- $(BENCH)/driver $(DEMO)

# The folder of the last release, once selftests/released/prepare has built it.
last_release = $$(ls -dv $(B)/released/*/ | tail -n 1)

bench-models: setup-released ## measure time and memory for models, beside the last release
	$(Q)$(MAKE) -j$$(nproc) lib
	@selftests/released/prepare $(B)/released
	$(Q)/usr/bin/python3 -B tools/bench/beside.py "$(last_release)" $(LIBDPE_SO) $(PARTS)

bench-faults: setup-bench ## count the reads that realistic faults cost, through the driver
	$(Q)$(MAKE) -j$$(nproc) prepare-vm all demo-data
	$(Q)tools/bench/faults vm $(DEMO)

bench-auto: setup-bench ## estimate the energy of --code auto on each cell, through the driver
	$(Q)$(MAKE) -j$$(nproc) prepare-vm all demo-data
	$(Q)tools/bench/auto vm $(DEMO)

# The benchmark of a shared card, whose hogs are those of the guest's tests.

$(B)/bench/sharing: $(call objects,tools/bench/sharing.c tools/bench/bench.c) \
		$(B)/tests/guest/libutil.a
	$(call say,LD,$@)
	@mkdir -p $(@D)
	$(Q)$(LINK) -o $@ $^

.PHONY: bench-sharing
bench: bench-sharing
bench-build: $(B)/bench/sharing

bench-sharing: setup-vm ## measure waits and shares on a card with several users
	$(Q)$(MAKE) -j$$(nproc) prepare-vm dpe-vm $(B)/bench/sharing
	@selftests/released/prepare $(B)/released
	$(Q)release=$(last_release) && \
		old=$$("$$release/tools/vm/module" $(KERNEL)) && new=$$(tools/vm/module $(KERNEL)) && \
		$(B)/bin/dpe-vm --device '' --device cell=pcm,wire-ohms=1 -- \
			$(B)/bench/sharing "$$old" "$$new"
