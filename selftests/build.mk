# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# The tests and the linters; see Documentation/testing.rst. Other directories
# set HOST_TESTS and GUEST_TESTS.

# The slowest starts first.
OTHER_KERNELS = $(filter-out $(KERNEL),debug $(filter-out debug,$(KERNELS)))

# Set-up may have only just installed the compiler, so a new make builds.
build_for_tests = $(MAKE) $(if $(findstring -j,$(MAKEFLAGS)),,-j$$(nproc)) all
run_tests = /usr/bin/python3 -B selftests/run.py --build $(B) --name $@ \
	--match '$(value TESTS)' $(if $(SAN),--sanitize)

# Python cannot load a sanitized library, and QEMU is never sanitized.
host_suites = --host $(if $(SAN),,$(wildcard selftests/tools/test_*.py \
	selftests/python/test_*.py)) $(wildcard selftests/cli/*.bats) $(HOST_TESTS)
guest_suites = --guest $(GUEST_TESTS) $(wildcard selftests/guest/*.bats)

.PHONY: check check-all check-host check-guest check-vm check-san check-tsan
check: setup-check ## run the host's tests, and the guest's on Debian's own kernel
	+@$(build_for_tests) prepare-vm $(HOST_TESTS) $(GUEST_TESTS)
	@$(run_tests) $(host_suites) $(guest_suites) --kernels $(KERNEL)

check-all: check ## the same, then on the other kernels, and dpe-vm's tests
	@for kernel in $(OTHER_KERNELS); do $(MAKE) prepare-vm KERNEL=$$kernel || exit; done
	@$(run_tests) --after check --host $(wildcard selftests/vm/test_*.py) \
		$(guest_suites) --kernels $(OTHER_KERNELS)

check-host: setup-check ## run the host's tests alone; TESTS=REGEX picks suites
	+@$(build_for_tests) $(HOST_TESTS)
	@$(run_tests) $(host_suites)

check-guest: setup-check ## run the guest's tests alone, on a KERNEL of dpe-vm --help
	+@$(build_for_tests) prepare-vm $(GUEST_TESTS)
	@$(run_tests) $(guest_suites) --kernels $(KERNEL)

check-vm: setup-check ## test dpe-vm itself, on all of its kernels
	+@$(build_for_tests)
	@for kernel in $(KERNELS); do $(MAKE) prepare-vm KERNEL=$$kernel || exit; done
	@$(run_tests) --host $(wildcard selftests/vm/test_*.py)

check-san: ## run the unit and dpectl tests under ASan and UBSan
	@$(MAKE) B=$(B)/san SAN=1 check-host

# TSan cannot place its shadow memory under the widest address randomisation.
check-tsan: ## run them under ThreadSanitizer
	@setarch --addr-no-randomize $(MAKE) B=$(B)/tsan SAN=thread check-host

.PHONY: device-samples
device-samples: setup-vm ## put a digest of this QEMU's samples in build/device-samples
	@mkdir -p $(B)
	@/usr/bin/python3 -B selftests/tools/samples.py >$(B)/device-samples

.PHONY: lint lint-files lint-module lint-module-latest
lint: lint-files $(if $(FILES),,lint-module) ## run the linters, on all or on FILES="..."

lint-files: export DPE_CPPFLAGS := $(DPE_CPPFLAGS)
lint-files: setup-lint
	@.ci/lint $(FILES)

lint-module: setup-lint
	@for kernel in $(filter-out debug latest,$(KERNELS)); do \
		tools/vm/module $$kernel W=1 C=1 >/dev/null || exit; done
	@tools/vm/module arm64 W=1 CROSS_COMPILE=aarch64-linux-gnu- >/dev/null

lint-module-latest: setup-vm
	@tools/vm/module latest W=1 >/dev/null
