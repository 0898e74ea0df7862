# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# The tutorial's commands print what it shows, up to those that boot a guest.

load helpers

# console_lines SED-SCRIPT: filter the lines of its code blocks.
console_lines() {
	sed -n '/^Use the driver/q; s/^   //p' \
		"$BATS_TEST_DIRNAME/../../Documentation/tutorial.rst" | sed -n "$1"
}

@test "the tutorial is true" {
	cd "$BATS_TEST_TMPDIR"
	console_lines 's/^\$ python3/\/usr\/bin\/python3/p; s/^[$>] //p' >commands
	contains "$(<commands)" 'dpectl matmul'
	same "$(bash commands 2>&1)" "$(console_lines '/^[$>] /!p')"
}
