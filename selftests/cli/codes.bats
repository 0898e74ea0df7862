#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-only OR MIT
# shellcheck disable=SC2154 # bats sets stderr
#
# encode, decode and codes.

load helpers

setup() {
	enter_scratch
	# The matrix of the paper's Examples 2 and 4.
	printf '%s\n' '1 0 1 1 0 1 0 0 1 0' '0 0 0 1 0 1 1 0 0 1' '0 1 0 0 0 1 0 1 1 1' >a.txt
}

@test "encode gives the paper's matrix" {
	run -0 dpectl encode --code dec --levels 2 a.txt
	same "$output" '1 0 1 1 0 1 0 0 1 0 1 1 1 0 1 0 0 0 0 1 1
0 0 0 1 0 1 1 0 0 1 0 0 1 0 1 0 1 1 1 1 0
0 1 0 0 0 1 0 1 1 1 0 0 0 1 0 1 0 1 1 1 0'
}

@test "decode corrects the paper's read, with or without --data-cols" {
	echo 1 1 1 2 0 2 1 1 2 2 1 1 2 1 2 >y.txt
	same "$(dpectl decode --code sec --levels 2 --data-cols 10 y.txt)" '1 1 1 2 0 3 1 1 2 2'
	same "$(dpectl decode --code sec --levels 2 - <y.txt)" '1 1 1 2 0 3 1 1 2 2'
}

@test "every scheme decodes a product with errors, over several batches" {
	random_matrix 1 5 12 0 15 >w.txt
	random_matrix 2 300 5 0 15 >x.txt
	for code in dec dected recursive:tau=2 berlekamp:tau=2 l1:tau=2 hamming:tau=2 hamming:tau=2,theta=1; do
		dpectl encode --code $code --levels 16 w.txt -o cells.txt
		cpu_product cells.txt x.txt | awk '{ $(NR % NF + 1)++; $((NR + 5) % NF + 1)++ } 1' >y.txt
		same "$(dpectl decode --code $code --levels 16 y.txt)" "$(cpu_product w.txt x.txt)"
	done
}

@test "a read that fails prints fail and gives status 3" {
	printf '1 1 0 2\n1 1 1 2\n' >y.txt
	run -3 --separate-stderr dpectl decode --code parity --levels 2 y.txt
	same "$output" $'1 1 0\nfail'
	contains "$stderr" '1 of 2 reads failed, first at row 1'

	run -3 --separate-stderr dpectl decode --code parity --levels 2 y.txt --json
	contains "$output" '"reads": 2, "clean": 1, "corrected": 0, "failed": 1, "data": \[ \[ 1, 1, 0 \], null \]'

	run -3 dpectl decode --code parity --levels 2 y.txt -o data.csv
	[[ ! -e data.csv ]]
	run -3 dpectl decode --code parity --levels 2 y.txt -o data.csv --partial
	same "$(<data.csv)" $'1,1,0\n0,0,0'
}

@test "x is an erasure, in the first row and column too" {
	dpectl encode --code hamming:tau=1,rho=2 --levels 2 a.txt |
		awk '{ $1 = $NF = "x"; $4 = 99 } 1' >y.txt
	same "$(dpectl decode --code hamming:tau=1,rho=2 --levels 2 y.txt)" "$(<a.txt)"

	run -3 --separate-stderr dpectl decode --code parity --levels 2 - <<<'x 1 0 1'
	same "$output" fail
}

@test "samples are clamped to 0..--max-sample" {
	same "$(dpectl decode --code none --levels 2 --max-sample 7 - <<<'-3 7 8')" '0 7 7'
	same "$(dpectl decode --code none --levels 256 - <<<'9999999 1')" '8323200 1'
}

@test "encode reports in JSON, and an output file keeps the cells out of it" {
	run -0 dpectl encode --code parity --levels 2 - --json <<<'1 0'
	same "$output" '{ "code": "parity", "levels": 2, "max_sample": 128, "data_cols": 2, "length": 3, "rows": 1, "cells": [ [ 1, 0, 1 ] ] }'
	run -0 dpectl encode --levels 2 a.txt -o cells.npy --json
	contains "$output" '"rows": 3'
	[[ $output != *cells* ]]
	same "$(dpectl decode --levels 2 cells.npy)" "$(<a.txt)"
}

@test "an encoded matrix multiplies on a faulty device" {
	dpectl encode --code hamming:tau=2 --levels 2 a.txt -o cells.txt
	run -0 --separate-stderr dpectl -d sim:levels=2,hamming-errors=2 matmul cells.txt - \
		--encoded --code hamming:tau=2 --recover off --verify off <<<'1 1 1'
	same "$output" '1 1 1 2 0 3 1 1 2 2'
}

@test "bad input gets one line" {
	refuses 2 'encode needs --levels' dpectl encode a.txt
	refuses 2 '2 to 256' dpectl decode --levels 1 a.txt
	refuses 1 "unknown code 'rs'" dpectl encode --code rs --levels 4 a.txt
	refuses 1 'missing.txt' dpectl encode --levels 4 missing.txt
	refuses 1 'w.txt: row 0, column 1: -2 is not a level from 0 to 3' dpectl encode --levels 4 w.txt
	refuses 1 'row 1, column 0: 256 is not a level' dpectl encode --levels 256 - <<<$'0 1\n256 1'
	refuses 1 'reads have 10 samples, but this code has 15' \
		dpectl decode --code sec --levels 2 --data-cols 10 a.txt
	refuses 1 'prime above 6 *; l1:tau=3 would work' dpectl encode --code berlekamp:tau=3 --levels 4 a.txt
	: >empty.txt
	refuses 1 'empty.txt' dpectl encode --levels 4 empty.txt
}

@test "codes lists each scheme with its promise, cost and bound" {
	run -0 dpectl codes --csv
	same "${lines[0]}" code,scheme,metric,corrects,detects,erasures,data_cols,check_cols,bound
	contains "$output" $'\ndected,dected,l1,2,3,0,118,10,7\n'
	contains "$output" $'\nl1:tau=2,dec,l1,2,2,0,119,9,7\n'
	contains "$(dpectl codes)" 'impossible: berlekamp:tau=2'

	run -0 dpectl codes --levels 16 --cols 256 --csv
	for scheme in none parity sec secded dec dected recursive berlekamp hamming l1; do
		contains "$output" $'\n'$scheme'[:,]'
	done
}

@test "codes takes a device's geometry, and chosen codes" {
	run -0 dpectl -d sim:cols=64 codes --code hamming:tau=2 --json
	contains "$output" '"cols": 64, "max_sample": 384'
	contains "$output" '"data_cols": 44, "check_cols": 20'
	refuses 1 'no data column*; hamming:tau=10 would work' dpectl codes --code sec --code hamming:tau=16
}
