# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# setup-GROUP installs what is missing of that group of tools/setup/packages.
# Build in a sub-make afterwards: this one may have started without a compiler.

setup-%:
	@tools/setup/install $*

.PHONY: setup
setup: setup-build ## install the Debian packages that plain `make` needs
