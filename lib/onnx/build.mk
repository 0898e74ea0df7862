# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# The provider for ONNX Runtime. It is no part of `all`, as it needs that runtime's
# headers: those in ORT_INCLUDE, or else the ones that tools/setup/ort-headers gets.

ONNX_SO := $(B)/lib/libdpe_onnx.so
ONNX_OBJS := $(call objects,lib/onnx/*.c)
ORT_HEADERS := $(B)/ort-headers

.PHONY: ort-headers
ort-headers:
	@mkdir -p $(B)
	@found=$$(ORT_INCLUDE='$(ORT_INCLUDE)' tools/setup/ort-headers) && \
		ln -sfn "$$found" $(ORT_HEADERS)

$(ONNX_OBJS): DPE_CPPFLAGS += -isystem $(ORT_HEADERS)
$(ONNX_OBJS): | ort-headers

$(ONNX_SO): $(ONNX_OBJS) $(LIBDPE_SO) lib/onnx/provider.map
	$(call say,LD,$@)
	$(Q)$(LINK) -shared -Wl,-soname,$(@F),--version-script,lib/onnx/provider.map \
		-Wl,-rpath,'$$ORIGIN' -o $@ $(ONNX_OBJS) $(LIBDPE_SO) -ldl -lm

.PHONY: onnx
onnx: $(ONNX_SO) ## build the provider for ONNX Runtime, with its headers or ORT_INCLUDE's
