# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# dpe.torch has targets of its own, so that `make check` needs no PyTorch.

.PHONY: check-torch bench-torch bench-frontier
check-torch: setup-check-torch ## test dpe.torch, on the host and in the guest
	+@$(build_for_tests) prepare-vm
	@$(run_tests) --host $(wildcard selftests/pytorch/test_*.py \
		selftests/pytorch/debian-$(shell tools/setup/host)/test_*.py) \
		--guest $(wildcard selftests/pytorch/*.bats) --kernels $(KERNEL)

bench-torch: setup-torch ## measure a ResNet-20's memory, accuracy and cost
	$(Q)$(MAKE) -j$$(nproc) lib
	$(Q)PYTHONPATH=lib/python DPE_LIBRARY=$(abspath $(LIBDPE_SO)) OPENBLAS_NUM_THREADS=1 \
		/usr/bin/python3 -B tools/bench/network.py $(PARTS)

bench-frontier: setup-check-torch ## tune that ResNet-20 on each cell, and draw the README's chart
	$(Q)$(MAKE) -j$$(nproc) lib
	$(Q)PYTHONPATH=lib/python DPE_LIBRARY=$(abspath $(LIBDPE_SO)) OPENBLAS_NUM_THREADS=1 \
		/usr/bin/python3 -B tools/bench/frontier.py Documentation/frontier.svg
