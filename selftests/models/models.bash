# SPDX-License-Identifier: GPL-2.0-only OR MIT

# in_models ARGUMENT...: run pytest in the environment that has the models'
# libraries, and show the figures that it prints.
in_models() {
	local python

	cd "$BATS_TEST_DIRNAME" || return
	python=$(../../tools/setup/models)
	run "$python" -m pytest -q -s -p no:cacheprovider "$@"
	# shellcheck disable=SC2154 # bats sets these
	printf '%s\n' "$output"
	grep -Eo '[^.]*: (share|perplexity) .*|[0-9]+ passed.*' <<<"$output" | sed 's/^/# /' >&3
	# shellcheck disable=SC2154
	[ "$status" = 0 ]
	[[ ${output##*$'\n'} != *skipped* ]]
}
