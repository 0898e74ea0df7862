# SPDX-License-Identifier: GPL-2.0-only OR MIT
# shellcheck disable=SC2154,SC2016 # bats sets stderr, and jq has its own variables
#
# --cost, --cost-table and dpectl costs.

load helpers

setup() {
	enter_scratch
	export DPE_DEVICE=sim:
	random_matrix 1 100 20 -128 127 >w.txt
	random_matrix 2 50 100 0 255 >x.txt
	priced=(dpectl matmul w.txt x.txt -o y.txt --json --cost)
}

# figure NAME TEXT: its value, from a table that printf makes of TEXT.
figure() {
	# shellcheck disable=SC2059 # the escapes are meant
	printf "$2" >t.csv
	dpectl costs t.csv --json | jq ".figures[] | select(.name == \"$1\").value"
}

# bad_table PATTERN TEXT
bad_table() {
	# shellcheck disable=SC2059 # as above
	printf "$2" >t.csv
	refuses 1 "t.csv: $1" dpectl costs t.csv
}

@test "one unprotected read of a whole binary tile is 301 pJ, within 5%" {
	random_matrix 1 128 128 0 1 >w.txt
	random_matrix 1 1 128 1 1 >x.txt
	run -0 "${priced[@]}" -d sim:levels=2 --unprotected
	holds '.reads == 1 and (.cost.energy_j / 301e-12 - 1 | fabs) < 0.05'
	holds '.cost | near(.latency_s; 100e-9) and near(.area_mm2; 0.00164)'
	holds 'near(.cost.digital_energy_j; 128 * 128 * 0.3e-12)'
}

@test "the parts add up, and the upload is apart" {
	run -0 "${priced[@]}"
	holds '.cost | .estimate and near(.parts_j | add; .energy_j)'
	holds '.cost.parts_j | .writes == 0 and .decoding > 0 and .verify > 0'
	holds '.cost.upload_energy_j > 100 * 80 * 300e-12'
	run -0 dpectl matmul w.txt x.txt --json
	holds 'has("cost") | not'
}

@test "the host's work and repairs are in the estimate" {
	run -0 "${priced[@]}" -d sim:stuck-high=0.01
	holds '.compensations > 0 and near(.cost.parts_j.compensation; .compensations * 5.1e-12)'
	run -0 "${priced[@]}" -d sim:l1-errors=1
	holds '.cost.parts_j.checksums > 0'
	run -0 "${priced[@]}" -d sim:drift=0.5 --age 86400
	holds '.cell_writes > 0 and near(.cost.parts_j.writes; .cell_writes * 300e-12)'
	run -0 "${priced[@]}" -d sim:cell=rram-wan
	holds '.calibrated_blocks > 0 and .cost.parts_j.calibration > 0'
	run -0 "${priced[@]}" -d sim:read-sigma=0.01 --unprotected
	holds '.cost.parts_j | .decoding + .checksums + .verify + .compensation == 0'
}

@test "wide inputs make the digital product dearer, in matmul and sweep alike" {
	sed -i '50s/^[0-9]*/300/' x.txt
	run -0 "${priced[@]}"
	holds 'near(.cost.digital_energy_j; 50 * 100 * 20 * 0.5e-12)'
	same "$(dpectl sweep w.txt x.txt --vary seed=1 --code dected --cell-levels auto --cost --json |
		jq -c '.results[0].cost')" "$(jq -c .cost <<<"$output")"
}

@test "as text, the estimate keeps out of Y" {
	run -0 --separate-stderr dpectl matmul w.txt x.txt --cost
	same "$output" "$(cpu_product w.txt x.txt)"
	contains "$stderr" 'cost estimate:*energy: * nJ*digital*upload*energy by part:*adc:'
	same "$(dpectl matmul w.txt x.txt --cost -o y.txt)" "$stderr"
}

@test "sweep and plan price each row, and plan its advice" {
	run -0 --separate-stderr dpectl sweep w.txt x.txt --vary levels=4,16 \
		--code berlekamp:tau=3 --cost --json
	holds '.results | .[0].cost == null and .[1].cost.energy_j > 0'
	run -0 --separate-stderr dpectl sweep w.txt x.txt --vary levels=4,16 \
		--code berlekamp:tau=3 --cost --csv --plot p.svg
	contains "$(field energy_j) /$(field adc_j)" ' [1-9]*e-0? / [1-9]*e-0?'
	contains "$(<p.svg)" 'estimated nJ'
	run -0 dpectl plan w.txt x.txt --cost --json
	holds '.cost.energy_j > 0 and .cost == .results[0].cost'
	run -0 dpectl plan w.txt x.txt --cost
	contains "$output" 'are estimates*an estimated * nJ, and digital arithmetic alone 600 pJ'
}

@test "the printed table changes nothing, and an edited one what it names" {
	local before

	before=$("${priced[@]}")
	dpectl costs --csv >t.csv
	same "$("${priced[@]}" --cost-table t.csv)" "$before"
	dpectl costs >t.txt
	same "$("${priced[@]}" --cost-table t.txt)" "$before"

	sed -i 's/^adc_pj,1.56/adc_pj,3.12/' t.csv
	run -0 dpectl matmul w.txt x.txt -o y.txt --json --cost-table t.csv
	holds "($before).cost as \$old | .cost | near(.parts_j.adc; 2 * \$old.parts_j.adc) and
		.parts_j.dac == \$old.parts_j.dac"
}

@test "a table is read as people type and save it" {
	for text in 'adc_pj 2.5' 'adc_pj = 2.5 # mine\n' '"ADC_pJ","2.5",,\r\n,,\r\n' \
		'\xef\xbb\xbfadc_pj;2,5\r' 'adc_pj\t25e-1\n' 'adc_pj: +2.50\n' 'adc_pj: ,25e1\n' \
		'My chip\n\nName;Value;Note\nadc_pj;2,5;a, b\n' 'sep=;\nname;value\nadc_pj;2.5\n' \
		',value,name\n0,2.5,adc_pj\n'; do
		same "$text: $(figure adc_pj "$text")" "$text: 2.5"
	done
	same "$(figure dac_pj 'adc_pj,2.5')" 0.39
	printf 'adc_pj,2.5\n' | iconv -t UTF-16 >t.csv
	contains "$(dpectl costs t.csv --csv)" adc_pj,2.5,
}

@test "a bad table gets one line with its place, before any work" {
	bad_table "line 2: 'adc' is no figure*adc_pj*dram_pj" 'dac_pj,1\nadc,2\n'
	bad_table "line 1: 'adc' is no figure" 'adc,2\ndac_pj,1\n'
	bad_table 'line 3: adc_pj is on line 1 already' 'adc_pj,1\n\nadc_pj,2\n'
	bad_table 'line 1: adc_pj has no value' 'adc_pj,\n'
	bad_table "line 1: adc_pj is 'two'; it must be a number" 'adc_pj,two\n'
	bad_table "line 1: 'nW' follows the value" 'write_pj 2 nW\n'
	bad_table "line 1: '56' follows the value" 'adc_pj,1,56\n'
	bad_table "line 2: '56' follows the value" 'name,value,meaning\nadc_pj,1,56\n'
	bad_table "line 1: the comma in '1,640' could mark" 'tile_um2;1,640\n'
	bad_table 'line 1: the point could mark' 'tile_um2 1.640\nadc_pj 1,5\n'
	bad_table 'line 1 has binary data; this is not text' 'PK\3\4\0'
	bad_table 'line 1: adc_pj is -1; it must be from 0' 'adc_pj,-1\n'
	bad_table "line 1: adc_pj is '1e999'" 'adc_pj,1e999\n'
	bad_table 'line 1: adc_bits is 8.5*whole number' 'adc_bits,8.5\n'
	bad_table 'there is no figure in it' 'name,value\n'
	bad_table 'there is no figure in it' ''
	bad_table 'line 1: a quote is never closed' 'adc_pj,"1\ndac_pj,2\n'
	refuses 1 'Is a directory' dpectl costs .
	for command in matmul plan 'sweep --vary seed=1'; do
		# shellcheck disable=SC2086 # several words
		refuses 1 'absent.csv: No such file' dpectl $command no.txt x.txt --cost-table absent.csv
	done
}
