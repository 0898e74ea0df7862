# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# Programs and data of each release, on today's library and driver.

.PHONY: check-released
check-released: setup-released ## check that what was built against a release still works
	@selftests/released/prepare $(B)/released
	+@$(build_for_tests) prepare-vm
	@$(run_tests) --host $(wildcard selftests/released/test_*.py) \
		--guest $(wildcard selftests/released/*.bats) --kernels $(KERNEL)
