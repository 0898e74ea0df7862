# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# The tests and the linters; see Documentation/testing.rst.

.PHONY: lint lint-files lint-module
lint: lint-files $(if $(FILES),,lint-module) ## run the linters, on all or on FILES="..."

lint-files: export DPE_CPPFLAGS := $(DPE_CPPFLAGS)
lint-files: setup-lint
	@.ci/lint $(FILES)

lint-module: setup-lint
	@tools/vm/module 6.1 W=1 C=1 >/dev/null
	@tools/vm/module 6.12 W=1 C=1 >/dev/null
	@tools/vm/module arm64 W=1 CROSS_COMPILE=aarch64-linux-gnu- >/dev/null
