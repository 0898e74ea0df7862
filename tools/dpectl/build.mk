# SPDX-License-Identifier: GPL-2.0-only OR MIT

DPECTL := $(B)/bin/dpectl
GENDOC := $(B)/tools/gendoc
DPECTL_MAIN := $(B)/obj/tools/dpectl/main.o
DPECTL_A := $(B)/obj/tools/dpectl/commands.a
DPECTL_OBJS := $(filter-out $(B)/obj/tools/dpectl/doc/%,\
	$(call objects,tools/dpectl/*.c tools/dpectl/*/*.c))
DPECTL_LIBS := $(LIBDPE_LIBS) -lcsv -lkmod

$(DPECTL_A): $(filter-out $(DPECTL_MAIN),$(DPECTL_OBJS))
	@rm -f $@
	$(Q)$(AR) rcs $@ $^

$(DPECTL): $(DPECTL_MAIN) $(DPECTL_A) $(LIBDPE_A)
$(GENDOC): $(B)/obj/tools/dpectl/doc/gendoc.o $(DPECTL_A) $(LIBDPE_A)
$(DPECTL) $(GENDOC):
	$(call say,LD,$@)
	@mkdir -p $(@D)
	$(Q)$(LINK) -o $@ $^ $(DPECTL_LIBS)

.PHONY: dpectl gendoc
gendoc: $(GENDOC)
dpectl: $(DPECTL) ## build dpectl alone
all: dpectl
