# SPDX-License-Identifier: GPL-2.0-only OR MIT
# shellcheck disable=SC2154 # bats sets stderr
#
# The ADC's setting, and --code auto.

load helpers

setup() {
	enter_scratch
	random_matrix 1 100 20 -128 127 >w.txt
	random_matrix 2 50 100 0 255 >x.txt
}

@test "matmul takes a width and a step, and reports them" {
	run -0 dpectl -d sim: matmul w.txt x.txt -o y.txt --adc-bits 7 --adc-step 1/2 --json
	holds '.adc_bits == 7 and .adc_step == 0.5 and .clipped == 0'
	same "$(<y.txt)" "$(cpu_product w.txt x.txt)"
}

@test "auto says what it chose, in options that choose the same" {
	local words chosen

	run -0 --separate-stderr dpectl -d sim:cell=pcm matmul w.txt x.txt --code auto --cost
	same "$output" "$(cpu_product w.txt x.txt)"
	read -ra words < <(sed -n 's/.*auto chose //p' <<<"$stderr")
	run -0 dpectl -d sim:cell=pcm matmul w.txt x.txt -o y.txt --code auto --cost --json
	chosen=$output
	run -0 dpectl -d sim:cell=pcm matmul w.txt x.txt -o y.txt "${words[@]}" --cost --json
	holds "$chosen as \$auto | [., \$auto | [.code, .cell_levels, .adc_bits, .adc_step]] |
		.[0] == .[1]"
	holds ".cost.upload_energy_j < ($chosen).cost.upload_energy_j / 2"
}

@test "mistakes in a setting get one line" {
	local matmul=(matmul w.txt x.txt) step

	for step in 0 1/17 2e6 1/0 nan wide 1x; do
		refuses 2 'from 1/16' dpectl -d sim: "${matmul[@]}" --adc-step $step
	done
	refuses 1 'has 9 bits' dpectl -d sim: "${matmul[@]}" --adc-bits 10
	refuses 1 'is fixed (adc-ranging=off)' dpectl -d sim:adc-ranging=off "${matmul[@]}" --adc-bits 5
	refuses 2 'needs --code auto' dpectl -d sim: "${matmul[@]}" --optimize reads
	refuses 2 'energy or reads' dpectl -d sim: "${matmul[@]}" --code auto --optimize time
	refuses 2 'relies on recovery' dpectl -d sim: "${matmul[@]}" --code auto --verify off
	refuses 1 'on or off' dpectl -d sim:adc-ranging=1 info
}

@test "an unchecked product warns of clipped samples" {
	run -0 --separate-stderr dpectl -d sim:adc-bits=5 matmul w.txt x.txt --unprotected
	contains "$stderr" "samples were clipped at the ADC's 5 bits"
}

@test "when most vectors fail, the message has a remedy that works" {
	random_matrix 1 128 64 -128 127 >w.txt
	random_matrix 2 10 128 0 255 >x.txt
	run -3 dpectl -d sim:cell=rram-milo,wire-ohms=1 matmul w.txt x.txt
	contains "$output" 'Y is not written. Likely cause: *wires*rows=64,cols=64'
	run -0 dpectl -d sim:cell=rram-milo,wire-ohms=1,rows=64,cols=64 matmul w.txt x.txt --strict
	same "$output" "$(cpu_product w.txt x.txt)"
}

@test "sweep shows the settings that change along with the varied one" {
	local sweep=(dpectl -d sim: sweep w.txt x.txt --vary 'dac-bits=1,8' --code none)

	run -0 "${sweep[@]}"
	contains "${lines[0]}" adc_bits
	contains "$output" 'adc-bits changes along with dac-bits, from 9 to 15'
	run -0 "${sweep[@]}" --csv
	same "$(field adc_bits)" '9 15'
	run -0 dpectl -d sim: sweep w.txt x.txt --vary shorts=0,0.01 --code none
	[[ $output != *adc* ]]
}

@test "sweep varies the age, and shows what auto chose" {
	run -0 dpectl -d sim:drift=0.02 sweep w.txt x.txt --vary age=0,86400 --code none \
		--recover off --verify off --csv
	contains "$(field wrong_vectors)" '0 50'
	run -0 dpectl -d sim:cell=pcm sweep w.txt x.txt --vary age=0,3600 --code auto --json
	holds '[.results[] | .code == "auto" and .code_used != "auto" and .adc_bits < 9 and
		.failed + .wrong_outputs == 0] == [true, true]'
	refuses 2 'whole number of seconds' dpectl -d sim: sweep w.txt x.txt --vary age=0.5
	refuses 2 'contradicts' dpectl -d sim: sweep w.txt x.txt --vary age=1 --age 2
}

@test "plan recommends an ADC's setting when it has a goal" {
	run -0 dpectl -d sim:cell=sonos plan w.txt x.txt --optimize energy --json
	holds '.recommended_adc_bits < 9 and .recommended != "auto" and
		.cost.energy_j == ([.results[] | select(.exact).cost.energy_j] | min)'
}
