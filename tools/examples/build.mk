# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# The tests find the examples beside dpectl's directory.

EXAMPLES := $(B)/examples/ioctl $(B)/examples/multiply

$(B)/examples/multiply: $(LIBDPE_A)
$(EXAMPLES): $(B)/examples/%: $(B)/obj/tools/examples/%.o
	$(call say,LD,$@)
	@mkdir -p $(@D)
	$(Q)$(LINK) -o $@ $^ $(if $(filter %.a,$^),$(LIBDPE_LIBS))

.PHONY: examples
examples: $(EXAMPLES)
all: examples

.PHONY: example-generate
example-generate: setup-build ## let distilgpt2 write a sentence on simulated PCM
	$(Q)$(MAKE) -s -j$$(nproc) lib
	$(Q)python=$$(tools/setup/models) && PYTHONPATH=lib/python \
		DPE_LIBRARY=$(abspath $(LIBDPE_SO)) $$python -B tools/examples/generate.py
