# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# libdpe, shared and static. The shared library exports what the installed
# headers declare, as lib/libdpe/libdpe.map lists it.

SONAME := libdpe.so.1
LIBDPE_A := $(B)/lib/libdpe.a
LIBDPE_SO := $(B)/lib/libdpe.so.$(VERSION)
LIBDPE_MAP := lib/libdpe/libdpe.map
CROSSBAR_SRCS := lib/crossbar/*.c lib/crossbar/*/*.c
LIBDPE_OBJS := $(call objects,lib/ecc/*.c lib/engine/*.c lib/engine/*/*.c \
	lib/text/*.c $(CROSSBAR_SRCS) lib/libdpe/*.c lib/libdpe/*/*.c)
LIBDPE_LIBS := -larchive -ljson-c -lz -lm

# A fused multiply-add would make samples and outputs depend on the CPU.
$(B)/obj/lib/crossbar/%.o $(B)/obj/lib/libdpe/layer/%.o $(B)/obj/lib/onnx/%.o: DPE_CFLAGS += -ffp-contract=off
# At -O2 alone, GCC leaves a loop scalar unless it knows the count.
$(B)/obj/lib/%.o: DPE_CFLAGS += -ftree-vectorize

$(LIBDPE_A): $(LIBDPE_OBJS)
	$(call say,AR,$@)
	@mkdir -p $(@D) && rm -f $@
	$(Q)$(AR) rcs $@ $^

$(LIBDPE_SO): $(LIBDPE_OBJS) $(LIBDPE_MAP)
	$(call say,LD,$@)
	@mkdir -p $(@D)
	$(Q)$(LINK) -shared -Wl,-soname,$(SONAME),--version-script,$(LIBDPE_MAP) \
		-o $@ $(LIBDPE_OBJS) $(LIBDPE_LIBS)
	@ln -sf $(@F) $(@D)/$(SONAME) && ln -sf $(SONAME) $(@D)/libdpe.so

.PHONY: lib
lib: $(LIBDPE_A) $(LIBDPE_SO) ## build libdpe alone
all: lib
