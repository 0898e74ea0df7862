# SPDX-License-Identifier: GPL-2.0-only OR MIT
# shellcheck shell=bash
#
# Completion for dpectl. Commands and options come from its --help.

_dpectl_offer() {
	mapfile -t COMPREPLY < <(compgen -W "$1" -- "$2")
}

_dpectl_commands() {
	"$1" --help | sed -n '/^Commands/,/^$/s/^  \([a-z]*\) .*/\1/p'
}

# One line for each option: its long form, its short form or "-", its argument.
_dpectl_options() {
	"$@" --help 2>/dev/null | awk '
		/^Examples/ { exit }
		/^(Global o|O)ptions/ { listing = 1 }
		listing && /^  -/ {
			sub(/^  /, ""); sub(/  .*/, "")
			if (sub(/,$/, "", $1)) print $2, $1, $3
			else print $1, "-", $2
		}'
}

_dpectl_value() {
	case $1 in
	DEVICE) _dpectl_offer "$(compgen -G '/dev/dpe[0-9]*') sim:" "$2" ;;
	SPEC) _dpectl_offer 'auto none parity sec secded dec dected recursive berlekamp hamming l1' "$2" ;;
	'N|auto') _dpectl_offer auto "$2" ;;
	*'|'*) _dpectl_offer "${1//|/ }" "$2" ;;
	esac
}

_dpectl() {
	local program=$1 word=$2 previous=$3 command='' commands
	local long short arg longs='' device=() i

	commands=$(_dpectl_commands "$program")
	for ((i = 1; i < COMP_CWORD; i++)); do
		if [[ ${COMP_WORDS[i]} == /dev/dpe* ]]; then
			device=(-d "${COMP_WORDS[i]}")
		elif [[ -z $command ]] && grep -qxF -- "${COMP_WORDS[i]}" <<<"$commands"; then
			command=${COMP_WORDS[i]}
		fi
	done

	COMPREPLY=()
	while read -r long short arg; do
		longs+=" $long"
		if [[ $arg && ($previous == "$long" || $previous == "$short") && $previous != - ]]; then
			_dpectl_value "$arg" "$word"
			return
		fi
	done < <(_dpectl_options "$program" ${command:+"$command"})

	if [[ $word == -* ]]; then
		_dpectl_offer "$longs" "$word"
	elif [[ -z $command ]]; then
		_dpectl_offer "$commands" "$word"
	elif [[ $command =~ ^(rm|scrub|info|stats)$ || $previous =~ ^(run|raw)$ ]]; then
		_dpectl_offer "$("$program" "${device[@]}" list --csv 2>/dev/null |
			sed 1d | cut -d, -f1)" "$word"
	fi
}

complete -o default -F _dpectl dpectl
