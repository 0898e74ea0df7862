#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# Build the dpe module for the kernel release $1. This always succeeds, so that
# a kernel for which the module does not compile can still be installed.

version=@VERSION@

[ -e "/usr/src/dpe-$version/dkms.conf" ] || exit 0
[ -e "/lib/modules/$1/build/include" ] || exit 0
command -v dkms >/dev/null || exit 0
dkms status -m dpe -v $version -k "$1" | grep -q ': installed' && exit 0

# Standard output belongs to debconf while a kernel is installed.
dkms install -m dpe -v $version -k "$1" >&2 ||
	echo "dpe: Linux $1 will have no dpe module; see" \
		"/var/lib/dkms/dpe/$version/build/make.log" >&2
exit 0
