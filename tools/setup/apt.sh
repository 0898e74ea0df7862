# SPDX-License-Identifier: GPL-2.0-only OR MIT
# shellcheck shell=bash
#
# A private apt state, derived from the system's Debian sources. It adds their
# source packages, leaves out other vendors, and changes nothing in /etc.

# shellcheck source=tools/setup/common.sh
. "$(dirname "${BASH_SOURCE[0]}")/common.sh"

suite=bookworm
[[ $debian != 13 ]] || suite=trixie
apt_dir=$cache/apt
apt_options=(
	-o Dir::Etc::SourceList=/dev/null
	-o "Dir::Etc::SourceParts=$apt_dir/sources"
	-o "Dir::State::Lists=$apt_dir/lists"
	-o Dir::Cache::pkgcache= -o Dir::Cache::srcpkgcache=
	-o Acquire::Languages=none -o Acquire::Retries=3
	-o Acquire::IndexTargets::deb::DEP-11::DefaultEnabled=false
	-o "APT::Sandbox::User=$(id -un)"
)

# Each file is parsed alone, so that a malformed one spoils no other.
names_debian() {
	# shellcheck disable=SC2016 # apt's own variables
	apt-get indextargets --no-release-info --format '$(RELEASE) $(COMPONENT)' \
		-o "Dir::Etc::SourceList=$1" -o Dir::Etc::SourceParts=/dev/null 2>/dev/null |
		grep -Ex "($suite|(old)*stable)(-security|-updates)? main" >/dev/null
}

derive_sources() {
	local file list parts found=

	eval "$(apt-config shell list Dir::Etc::SourceList/f parts Dir::Etc::SourceParts/d)"
	rm -rf "$apt_dir/sources"
	mkdir -p "$apt_dir/sources" "$apt_dir/lists/partial"
	for file in "$list" "$parts"/*.list "$parts"/*.sources; do
		names_debian "$file" || continue
		sed -E -e '/^\s*deb-src\s/d' -e 's/^\s*deb(\s.*)/deb\1\ndeb-src\1/' \
			-e 's/^Types:.*/Types: deb deb-src/I' \
			"$file" >"$apt_dir/sources/${file##*/}"
		found=1
	done
	[[ $found ]] || die "apt has no source for Debian $debian's main component"
}

# One dead source among good ones is no reason to stop.
update_lists() {
	apt-get "${apt_options[@]}" -o APT::Update::Error-Mode=any update ||
		apt-cache "${apt_options[@]}" showsrc qemu | grep '^Package:'
}

# Called only when something must be fetched: mirrors drop old versions quickly.
apt_refresh() (
	[[ $debian ]] || die "QEMU and the guest kernels come from Debian 12 or 13;" \
		"'make shell' opens a container that has them"
	lock apt
	[[ $(find "$apt_dir/updated" -mmin -60 2>/dev/null) ]] && return
	derive_sources
	step "reading Debian's package lists" update_lists
	touch "$apt_dir/updated"
)

# The address from which apt gets this release.
apt_mirror() {
	# shellcheck disable=SC2016 # apt's own variables
	apt-get "${apt_options[@]}" indextargets --format '$(REPO_URI)' \
		"Codename: $suite" 'Component: main' 'Target-Of: deb' | sed -n 1p
}

# use_suite NAME: go on with that suite alone. It has lists of its own, so that nothing
# else comes from there.
use_suite() {
	local state=$apt_dir/$1

	apt_refresh
	mkdir -p "$state/lists/partial"
	echo "deb $(apt_mirror) $1 main" >"$state/sources.list"
	apt_options+=(-o "Dir::Etc::SourceList=$state/sources.list"
		-o Dir::Etc::SourceParts=/dev/null -o "Dir::State::Lists=$state/lists")
	step "reading the package lists of Debian's $1" \
		apt-get "${apt_options[@]}" -o APT::Update::Error-Mode=any update
}

# A package also counts as installed if an installed one provides it.
missing_packages() {
	# shellcheck disable=SC2016 # dpkg's own variables
	comm -23 <(printf '%s\n' "$@" | sort) <(
		dpkg-query -W -f '${db:Status-Status} ${Package},${Provides}\n' 2>/dev/null |
			sed -n 's/ ([^)]*)//g; s/^installed //p' | tr -s ', ' '\n' | sort -u
	)
}

# apt_matches PACKAGE REGEX: the matches among its dependencies.
apt_matches() {
	apt-cache "${apt_options[@]}" depends "$1" | sed -n 's/^ *Depends: //p' | tr -d '<>' |
		grep -oE "$2"
}

# apt_offers PACKAGE...: whether all can be downloaded.
apt_offers() {
	apt-get "${apt_options[@]}" download --print-uris "$@" &>/dev/null
}

# apt_download PACKAGE...: into the current directory.
apt_download() {
	step "downloading $*" apt-get "${apt_options[@]}" download "$@"
}
