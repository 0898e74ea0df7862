# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# dpe-vm: --device cell=pcm,stuck-low=0.001,tiles=16

setup() {
	files=$DPE_BUILD/tests/onnx/files
	card=/sys/class/dpe/dpe0
}

@test "a C program runs models through /dev/dpe0" {
	for model in mlp mixed; do
		reads=$(cat "$card/counters/reads")
		"$DPE_BUILD/examples/onnx" "$files/$model.onnx" /dev/dpe0 <"$files/$model.x" \
			>"$BATS_TEST_TMPDIR/y" 2>"$BATS_TEST_TMPDIR/report"
		diff "$files/$model.y" "$BATS_TEST_TMPDIR/y"

		reported=$(awk '$3 == "reads," { sum += $2 } END { print sum }' "$BATS_TEST_TMPDIR/report")
		[ "$reported" -gt 0 ]
		[ "$(cat "$card/counters/reads")" = $((reads + reported)) ]
		[ "$(cat "$card/free_tiles")" = 16 ]
	done
}
