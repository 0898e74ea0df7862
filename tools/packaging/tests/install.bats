# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# `make install` from a clone of HEAD, used after the clone has gone.

load ../../../selftests/cli/helpers

setup_file() {
	export top=$BATS_TEST_DIRNAME/../../.. prefix=$BATS_FILE_TMPDIR/prefix
	unset MAKEFLAGS MFLAGS MAKELEVEL B SAN LD_LIBRARY_PATH DPE_DEVICE
	cd "$BATS_FILE_TMPDIR" || return
	git clone -q "file://$(realpath "$top")" clone

	# A cache that cannot be made shows that no kernel and no QEMU is fetched.
	XDG_CACHE_HOME=/dev/null make -C clone -j2 install PREFIX="$prefix"
	make -C clone install DESTDIR="$PWD/staged root" PREFIX=/usr
	git -C clone status --porcelain >dirt
	rm -rf clone
}

setup() {
	enter_scratch
	export PKG_CONFIG_PATH=$prefix/lib/pkgconfig
}

@test "the installed dpectl multiplies on sim:" {
	same "$("$prefix/bin/dpectl" -d sim:l1-errors=2 matmul w.txt x.txt)" "$PRODUCT"
	same "$(<"$BATS_FILE_TMPDIR/dirt")" ''
}

# shellcheck disable=SC2046 # pkg-config prints several words
@test "a C program builds with pkg-config alone, shared or static" {
	cp "$top/tools/examples/multiply.c" .
	cc multiply.c $(pkg-config --cflags --libs libdpe) -o shared
	same "$(./shared sim:)" "$PRODUCT"
	contains "$(readelf -dV shared)" 'libdpe.so.1*LIBDPE_1.0'

	cc multiply.c $(pkg-config --cflags --libs --static libdpe |
		sed 's/-ldpe/-l:libdpe.a/') -o static
	same "$(./static sim:)" "$PRODUCT"
}

# shellcheck disable=SC2046 # as above
@test "each header stands alone in C and in C++" {
	for header in libdpe.h libdpe-{cell,codec,cost,file}.h uapi/dpe.h dpe/libdpe.h; do
		for language in 'c -std=c99' c++; do
			# shellcheck disable=SC2086 # a language and its flag
			cc -x $language -Wall -Wextra -pedantic -Werror -fsyntax-only \
				$(pkg-config --cflags libdpe) - <<<"#include <$header>"
		done
	done
}

@test "the man pages are installed" {
	contains "$(man -M "$prefix/share/man" dpectl-matmul)" '--partial'
	contains "$(man -M "$prefix/share/man" dpe-vm)" '--kernel'
}

@test "the installed dpe-vm runs the installed dpectl on the module" {
	same "$("$prefix/bin/dpe-vm" --device l1-errors=2 -- dpectl matmul w.txt x.txt)" \
		"$PRODUCT"
}

@test "DESTDIR is in no installed file, and uninstall leaves none" {
	staged="$BATS_FILE_TMPDIR/staged root"
	[[ -x $staged/usr/bin/dpectl && -x $staged/etc/kernel/postinst.d/dpe-dkms ]]
	run -1 grep -r 'staged root' "$staged"
	make -C "$top" uninstall DESTDIR="$staged" PREFIX=/usr
	same "$(find "$staged" ! -type d -o -name '*dpe*')" ''
}

@test "a release that was unpacked where DKMS's source would go is left alone" {
	release=$PWD/src/dpe-$(<"$top/VERSION")
	mkdir -p "$release" && touch "$release/Makefile"
	run -2 make -C "$top" install-dkms PREFIX="$PWD"
	contains "$output" 'is a source tree'
	make -C "$top" uninstall PREFIX="$PWD"
	same "$(ls "$release")" Makefile
}

@test "a missing library is named by its package" {
	echo '#error absent' >csv.h
	run -2 make -C "$top" B="$PWD/build" CPPFLAGS="-I$PWD" install PREFIX="$PWD/prefix"
	contains "$output" 'apt-get install libcsv-dev'
	[[ ! -e prefix ]]
}
