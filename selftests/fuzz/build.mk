# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# Each fuzz_NAME.c is a libFuzzer target, and `make fuzz-NAME` runs it alone. Its
# corpus, its log and any input that breaks it stay in $(B)/fuzz.

FUZZ_SECONDS ?= 300
FUZZ_NAMES := $(patsubst selftests/fuzz/fuzz_%.c,%,$(wildcard selftests/fuzz/fuzz_*.c))
FUZZ_CFLAGS := -O1 -g -fsanitize=fuzzer-no-link -fsanitize=float-cast-overflow
# No input here is over 4 KiB, so a large allocation has trusted a header.
FUZZ_OPTIONS = -max_total_time=$(FUZZ_SECONDS) -max_len=4096 -timeout=60 \
	-malloc_limit_mb=64

$(B)/fuzz_%: $(B)/obj/selftests/fuzz/fuzz_%.o $(B)/obj/selftests/fuzz/file.o $(LIBDPE_A)
	$(call say,LD,$@)
	$(Q)$(LINK) -fsanitize=fuzzer -o $@ $^ $(LIBDPE_LIBS)

.PHONY: fuzz $(FUZZ_NAMES:%=fuzz-%)
fuzz: ## fuzz each parser in turn under ASan and UBSan, for FUZZ_SECONDS
	$(Q)$(MAKE) -j1 $(FUZZ_NAMES:%=fuzz-%)

$(FUZZ_NAMES:%=fuzz-%): fuzz-%:
	$(Q)$(MAKE) B=$(B)/fuzz CC=clang SAN=1 CFLAGS='$(FUZZ_CFLAGS)' $(B)/fuzz/fuzz_$*
	$(Q)/usr/bin/python3 selftests/fuzz/seeds.py $* $(B)/fuzz/corpus/$*
	$(call say,FUZZ,$*)
	$(Q)cd $(B)/fuzz && ./fuzz_$* $(FUZZ_OPTIONS) corpus/$* 2>$*.log || \
		{ tail -n 60 $*.log; exit 1; }
	@tail -n 1 $(B)/fuzz/$*.log
