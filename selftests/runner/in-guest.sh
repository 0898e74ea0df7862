# SPDX-License-Identifier: GPL-2.0-only OR MIT
# shellcheck shell=sh
#
# Run each suite on a freshly loaded module, between marks for guest.py. The last
# mark has its status and its seconds.

exec 2>&1
# The emulator translates a library anew at each address, and a locale is a dozen
# files to open over 9p. Without both, a process starts in 60% of the time.
echo 0 >/proc/sys/kernel/randomize_va_space
export LC_ALL=C

first=$1
for suite; do
	IFS=. read -r start _ </proc/uptime
	if [ "$suite" != "$first" ]; then
		[ ! -d /sys/module/dpe ] || rmmod dpe || exit
		modprobe dpe || exit
	fi
	cd "$(mktemp -d)" || exit
	# So that the kernel's log shows which suite caused a warning.
	echo "<4>selftests: ${suite##*/}" >/dev/kmsg
	echo @begin
	case $suite in
	*.bats) bats --tap "$suite" ;;
	*) "$suite" ;;
	esac
	status=$?
	IFS=. read -r end _ </proc/uptime
	printf '\n@end %d %d\n' $status $((end - start))
done
