# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# The provider's tests have targets of their own, as they need packages from PyPI.

ORT ?= oldest
ORT_DIR := $(B)/ort-$(ORT)
ORT_LIB := $(abspath $(ORT_DIR))/onnxruntime/capi
ONNX_PROGRAMS := $(B)/examples/onnx $(B)/tests/onnx/test_sessions
ONNX_FILES := $(B)/tests/onnx/files

.PHONY: ort-packages onnx-tests
ort-packages:
	@mkdir -p $(B)
	@found=$$(tools/setup/onnx $(ORT)) && ln -sfn "$$found" $(ORT_DIR)

$(B)/obj/tools/examples/onnx.o $(B)/obj/selftests/onnx/%.o: DPE_CPPFLAGS += -isystem $(ORT_HEADERS)
$(B)/obj/tools/examples/onnx.o $(B)/obj/selftests/onnx/test_sessions.o: | ort-headers

# A program asks for the version that it was linked to, so another must link it again.
$(B)/ort-linked: ort-packages
	@readlink $(ORT_DIR) | cmp -s - $@ || readlink $(ORT_DIR) >$@

# They find the runtime through LD_LIBRARY_PATH, or else the one that they were linked to.
$(B)/examples/onnx: $(B)/obj/tools/examples/onnx.o
$(B)/tests/onnx/test_sessions: $(B)/obj/selftests/onnx/test_sessions.o
$(ONNX_PROGRAMS): $(ONNX_SO) $(B)/ort-linked
	$(call say,LD,$@)
	@mkdir -p $(@D)
	$(Q)$(LINK) -o $@ $(filter %.o,$^) $(ONNX_SO) $(LIBDPE_SO) \
		$(ORT_LIB)/libonnxruntime.so.1 -Wl,--as-needed -lcmocka \
		-Wl,-rpath,$(abspath $(B)/lib):$(ORT_LIB)

onnx-tests: $(ONNX_PROGRAMS) ort-packages
	$(Q)PYTHONPATH=$(ORT_DIR) /usr/bin/python3 -B selftests/onnx/write_files.py $(ONNX_FILES)

with_ort = DPE_TEST_PACKAGES=$(abspath $(ORT_DIR)) LD_LIBRARY_PATH=$(ORT_LIB)
onnx_suites = $(wildcard selftests/onnx/test_*.py) $(B)/tests/onnx/test_sessions

.PHONY: check-onnx check-onnx-san check-onnx-c check-onnx-models check-onnx-trained
check-onnx: setup-check ## test the provider for ONNX Runtime, on the host and in the guest
	+@$(build_for_tests) prepare-vm onnx-tests
	@$(with_ort) $(run_tests) --host $(onnx_suites) \
		--guest selftests/onnx/driver.bats --kernels $(KERNEL)

check-onnx-san: ## run its tests in C under ASan and UBSan
	@$(MAKE) B=$(B)/san SAN=1 check-onnx-c

check-onnx-c: setup-check
	+@$(build_for_tests) onnx-tests
	@$(with_ort) $(run_tests) --host $(B)/tests/onnx/test_sessions

check-onnx-models: ## test it on the newest ONNX Runtime, and on trained models too
	@$(MAKE) ORT=newest check-onnx-trained

check-onnx-trained: setup-check-torch
	+@$(build_for_tests) onnx-tests
	$(Q)PYTHONPATH=tools/bench:lib/python DPE_LIBRARY=$(abspath $(LIBDPE_SO)) \
		/usr/bin/python3 -B selftests/onnx/export_resnet20.py $(ONNX_FILES)
	@$(with_ort) $(run_tests) --timeout 1800 \
		--host $(wildcard selftests/onnx/trained/test_*.py) $(onnx_suites)
