# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# Other people's models, in the environment of tools/setup/models. The guest
# has Debian's PyTorch, which loads far sooner under emulation.

.PHONY: check-models
check-models: setup-check-torch ## test dpe.torch on models from Hugging Face and timm
	+@$(build_for_tests) prepare-vm
	@python=$$(tools/setup/models) && \
		$$python -B selftests/models/gpt2_block.py $(B)/gpt2-block.npz
	@$(run_tests) --timeout 1800 --host $(wildcard selftests/models/host-*.bats) \
		--guest selftests/models/driver.bats --kernels $(KERNEL)
