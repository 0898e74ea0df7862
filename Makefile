# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# Each directory's build.mk adds its own targets. `make help` lists the main ones.
#   B=DIR       build in DIR
#   SAN=1       build with ASan and UBSan, in build/san by default
#   SAN=thread  build with TSan, in build/tsan
#   V=1         show commands

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:
MAKEFLAGS += --no-builtin-rules --no-print-directory

VERSION := $(file <VERSION)
B ?= build$(if $(SAN),/$(if $(filter thread,$(SAN)),t)san)
Q := $(if $(V),,@)
say = $(if $(V),,@printf '  %-6s %s\n' '$1' '$2')
PKG_CONFIG ?= pkg-config

CFLAGS ?= -O2 -g
SANITIZERS := $(if $(filter thread,$(SAN)),thread,address,undefined)
SANITIZE := $(if $(SAN),-fsanitize=$(SANITIZERS) -fno-sanitize-recover=all \
	-fno-omit-frame-pointer)
DPE_CPPFLAGS := -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -Iinclude -Ilib -Itools \
	-DDPE_VERSION='"$(VERSION)"'
# A newer compiler's new warning must not stop a user's build; CI sets WERROR=1.
DPE_CFLAGS := -std=gnu11 -fPIC -fno-semantic-interposition -pthread -Wall \
	-Wextra -Wshadow -Wmissing-prototypes $(if $(WERROR),-Werror) $(SANITIZE)
LINK = $(CC) $(CFLAGS) $(SANITIZE) -pthread $(LDFLAGS)

# SIMD lives in files named for its instruction set, which only x86-64 builds.
X86_64 := $(shell $(CC) $(CFLAGS) -dM -E - </dev/null 2>/dev/null | grep -w __x86_64__)
AVX2_FLAGS := -mavx2
AVX512_FLAGS := -mavx512bw -mavx512vl -mavx512vnni
$(B)/obj/%_avx2.o: DPE_CFLAGS += $(AVX2_FLAGS)
$(B)/obj/%_avx512.o: DPE_CFLAGS += $(AVX512_FLAGS)

# $(call objects,PATTERNS): the objects of the C files that match.
objects = $(patsubst %.c,$(B)/obj/%.o,$(filter-out \
	$(if $(X86_64),,%_avx2.c %_avx512.c),$(sort $(wildcard $1))))

$(B)/obj/%.o: %.c VERSION
	$(call say,CC,$<)
	@mkdir -p $(@D)
	$(Q)$(CC) $(DPE_CPPFLAGS) $(CPPFLAGS) $(CFLAGS) $(DPE_CFLAGS) -MMD -MP -c -o $@ $<

# Where Debian's packages cannot be had, these goals run in a container.
CONTAINED := $(if $(shell tools/setup/host 2>/dev/null)$(filter off,$(DPE_SETUP)),,$(filter \
	demo check check-host check-guest shell,$(MAKECMDGOALS)))

ifneq ($(CONTAINED),)
include tools/setup/container.mk
else
include lib/build.mk
include $(sort $(wildcard lib/*/build.mk driver/build.mk tools/*/build.mk \
	selftests/build.mk selftests/*/build.mk Documentation/build.mk))
-include $(shell find $(B)/obj -name '*.d' 2>/dev/null)
endif

.PHONY: all clean help
all: ## build libdpe, dpectl and dpe-vm

# In the container it is a mount point, which can only be emptied.
clean: ## remove the build directory; cached kernels and QEMU stay
	rm -rf $(B) 2>/dev/null || find $(B) -mindepth 1 -delete

help: ## list these targets
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' $(filter-out %.d,$(MAKEFILE_LIST)) | \
		sort | expand -t 17
