# SPDX-License-Identifier: GPL-2.0-only OR MIT
# shellcheck shell=bash
#
# What .ci/run and .ci/full share. Each declares its stages, and calls run_stages.
#
# Stages run in two lanes side by side, so that a core that one lane leaves idle,
# as in a download or behind its last suite, goes to the other. A failed stage does
# not stop the rest, and is not tried again.

set -uo pipefail
cd "$(dirname "$0")/.." || exit

logs=build/ci/${0##*/}
names=()
declare -A lane_of text_of command_of

# Other people's matrix files and network, where someone has put them beside the clone.
[[ ! -d ../shared/samples ]] || export DPE_SAMPLES=${DPE_SAMPLES:-$(realpath ../shared/samples)}
[[ ! -d ../shared/models ]] || export DPE_MODELS=${DPE_MODELS:-$(realpath ../shared/models)}

# stage main|side NAME TEXT COMMAND: only the main lane may build in build/ itself.
stage() {
	names+=("$2")
	lane_of[$2]=$1 text_of[$2]=$3 command_of[$2]=$4
}

# Two makes in one directory would read each other's half-written files.
strict_make() {
	make -j "$(nproc)" WERROR=1 "B=build$([[ $lane == main ]] || echo /side)" "$@"
}

# Its record has the seconds, those of the user and the system, and the status.
run_stage() {
	local TIMEFORMAT='%0R %0U %0S' status=0

	echo "=== $1: ${text_of[$1]}"
	{ time (eval "${command_of[$1]}") </dev/null 2>&1 | tee "$logs/$1.log" |
		sed -u "s/^/$1: /"; } 2>"$logs/$1.record" || status=$?
	echo "$status" >>"$logs/$1.record"
}

run_lane() {
	local lane=$1 name

	# Bash makes a background job ignore Ctrl-C.
	trap - INT QUIT
	for name in "${chosen[@]}"; do
		[[ ${lane_of[$name]} != "$lane" ]] || run_stage "$name"
	done
}

# A stage that fails with no failed test counts as one.
summary() {
	local name seconds user system status passed failed verdict
	local all_cpu=0 all_passed=0 all_failed=0 row='%-18s %7s %7s %7s  %s\n'

	# shellcheck disable=SC2059 # one format for all rows
	printf "\n$row" stage seconds CPU passed ''
	for name in "${chosen[@]}"; do
		seconds=0 user=0 system=0 status=1
		{ read -r seconds user system && read -r status; } <"$logs/$name.record"
		read -r passed failed < <(awk '/^[0-9]+ passed, [0-9]+ failed$/ {
			p += $1; f += $3 } END { print p + 0, f + 0 }' "$logs/$name.log")
		[[ $status == 0 ]] || ((failed)) || failed=1
		verdict=ok
		((failed == 0)) || verdict="FAILED, see $logs/$name.log"
		# shellcheck disable=SC2059
		printf "$row" "$name" "$seconds" $((user + system)) "$passed" "$verdict"
		((all_cpu += user + system, all_passed += passed, all_failed += failed))
	done
	# shellcheck disable=SC2059
	printf "$row" all "$SECONDS" "$all_cpu" "$all_passed" ''
	((all_passed + all_failed == 0)) || echo "$all_passed passed, $all_failed failed"
	((all_failed == 0))
}

# matches NAME WORD...: a word names its stage, and those that start with "WORD-".
matches() {
	local word

	for word in "${@:2}"; do
		[[ $1 != "$word" && $1 != "$word"-* ]] || return 0
	done
	return 1
}

list_stages() {
	local name

	for name in "${names[@]}"; do
		printf '%-18s %s\n' "$name" "${text_of[$name]}"
	done
}

# run_stages [--list|STAGE...]
run_stages() {
	local chosen=() name word

	[[ $* != --list ]] || { list_stages; return; }
	for word; do
		for name in "${names[@]}"; do
			! matches "$name" "$word" || continue 2
		done
		echo "$0: no stage '$word'; usage: $0 [--list|STAGE...]" >&2
		return 2
	done
	for name in "${names[@]}"; do
		(($#)) && ! matches "$name" "$@" || chosen+=("$name")
	done

	mkdir -p "$logs" || return
	for name in "${chosen[@]}"; do
		rm -f "$logs/$name".{log,record}
	done
	run_lane main &
	run_lane side &
	wait
	summary
}
