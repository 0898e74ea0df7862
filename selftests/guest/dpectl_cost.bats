# SPDX-License-Identifier: GPL-2.0-only OR MIT
# shellcheck disable=SC2154 # bats sets stderr
#
# dpectl on the real module: layouts, the cost estimate and worn blocks.

load ../cli/helpers

setup() {
	enter_scratch
}

teardown() {
	dpectl inject stuck-low=0
}

@test "info shows the layout, and run prices as matmul does on sim:" {
	local simulated

	simulated=$(dpectl -d sim: matmul w.txt x.txt --cell-levels 2 --cost --json)
	same "$(dpectl matmul w.txt x.txt --cell-levels 2 --cost --json)" "$simulated"
	dpectl upload w.txt --name w --cell-levels 2
	contains "$(dpectl info w --json)" \
		'"cell_levels": 2, "level_step": 3, "calibrated_blocks": 0, "worn_blocks": 0, "adc_bits": 9, "adc_step": 1, "digits": 4'
	contains "$(dpectl run w x.txt --cost --json)" \
		"${simulated%%\"upload_energy_j*}\"upload_energy_j\": null"
	dpectl rm w
}

@test "scrub, stats and run tell of an array that has died" {
	dpectl upload w.txt --name w
	dpectl inject stuck-low=1
	run -0 --separate-stderr dpectl scrub --json
	contains "$output" '"worn_blocks": 1'
	contains "$stderr" 'w: 1 of 1 blocks are worn'
	refuses 0 '2 of 2 vectors were assisted' dpectl run w x.txt -o y.txt
	same "$(<y.txt)" "$PRODUCT"
	refuses 3 '--strict failed 2' dpectl run w x.txt --strict
	contains "$(dpectl stats --json)" '"name": "w", "vectors": 4, "clean": 0,*"assisted": 4, "worn_blocks": 1'
	dpectl rm w
}
