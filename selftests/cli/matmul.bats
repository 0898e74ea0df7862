# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# dpectl matmul on sim:, which shares all but the upload with dpectl run.

load helpers

setup() {
	enter_scratch
	export DPE_DEVICE=sim:
}

layer() {
	random_matrix 1 150 40 -128 127 >w.txt
	random_matrix 2 20 150 0 255 >x.txt
	cpu_product w.txt x.txt >expected.txt
}

# Every read has an error that parity detects. Zero vectors need no read, so
# only the rows listed fail, and the last of them is in a later batch.
failing_rows() {
	awk 'BEGIN { for (i = 0; i < 9000; i++) print (i == 1 || i == 8999), 0, 0 }' >x.txt
	failing=(dpectl -d sim:l1-errors=1 matmul w.txt x.txt --code parity --recover off)
}

@test "Y goes to standard output, or to a file by its extension" {
	run -0 dpectl matmul w.txt x.txt
	same "$output" "$PRODUCT"
	run -0 dpectl matmul w.txt - -o y.csv <x.txt
	same "$output" ''
	same "$(<y.csv)" "${PRODUCT// /,}"
	same "$(dpectl matmul - x.txt -o - <w.txt)" "$PRODUCT"
	refuses 2 'both be standard input' dpectl matmul - -
}

@test "faults are corrected, and counted in the JSON object" {
	layer
	dpectl -d sim:l1-errors=2 matmul w.txt x.txt -o y.txt --json >report.json
	cmp y.txt expected.txt
	same "$(jq -c '[.vectors, .clean, .corrected, .recovered, .failed, .failed_rows,
		.reads > 0, has("results")]' report.json)" '[20,0,20,0,0,[],true,false]'
}

@test "without -o, the JSON object holds the results" {
	same "$(dpectl matmul w.txt x.txt --json | jq -c .results)" '[[-8,24],[-52,68]]'
}

@test "--unprotected lets the faults through" {
	layer
	dpectl -d sim:l1-errors=2 matmul w.txt x.txt --unprotected --code none -o y.txt
	run -1 cmp y.txt expected.txt
	refuses 2 'contradicts --code dec' dpectl matmul w.txt x.txt --unprotected --code dec
	refuses 2 'contradicts --verify' dpectl matmul w.txt x.txt --verify on --unprotected
}

@test "--recover off leaves stuck cells to the code, and --verify off to luck" {
	layer
	stuck=(dpectl -d sim:stuck-high=0.05 matmul w.txt x.txt --code none -o y.txt)
	"${stuck[@]}"
	cmp y.txt expected.txt
	run -3 "${stuck[@]}" --recover off
	"${stuck[@]}" --recover off --verify off
	run -1 cmp y.txt expected.txt
}

@test "when a vector fails, nothing of Y is written" {
	failing_rows
	refuses 3 '2 of 9000 vectors failed, first at row 1*--partial' "${failing[@]}"
	echo old >y.txt
	run -3 --separate-stderr "${failing[@]}" -o y.txt --json
	same "$(jq -c '[.failed, .failed_rows]' <<<"$output")" '[2,[1,8999]]'
	same "$(<y.txt)" old
	same "$("${failing[@]}" --json | jq 'has("results")')" false
}

@test "--partial writes Y with the failed rows zeroed" {
	failing_rows
	run -3 "${failing[@]}" --partial -o y.txt
	same "$(uniq -c y.txt | xargs)" '9000 0 0'
}

@test "a bad value in a later batch is placed, and leaves no output" {
	{ yes '1 2 3' | head -n 9000 && echo '1 70000 3'; } >x.txt
	refuses 1 'x.txt*70000*row 9000, column 1*65535' dpectl matmul w.txt x.txt
	refuses 1 70000 dpectl matmul w.txt x.txt -o y.txt --partial
	[[ ! -e y.txt ]]
}

@test "memory does not grow with the batch" {
	# A sanitizer would hold on to freed memory.
	export ASAN_OPTIONS=${ASAN_OPTIONS-}:quarantine_size_mb=0
	for vectors in 20000 400000; do
		yes '1 2 3' | head -n $vectors |
			env time -f %M -o $vectors.kib dpectl matmul w.txt - --json >report.json
	done
	contains "$(head -c 40 report.json)" '"vectors": 400000,'
	(($(<400000.kib) < $(<20000.kib) + 2000))
}

@test "a wrong shape suggests --transpose only when that would fit" {
	printf '1 3 -5\n-2 4 6\n' >wt.txt
	refuses 1 'length 3*2 x 3*with --transpose' dpectl matmul wt.txt x.txt
	same "$(dpectl matmul wt.txt x.txt --transpose)" "$PRODUCT"
	refuses 1 'without --transpose' dpectl matmul w.txt x.txt --transpose
	run -1 dpectl matmul w.txt - <<<'1 2 3 4'
	[[ $output == *"length 4"* && $output != *transpose* ]]
}

@test "no vectors give no rows" {
	printf '%%%%MatrixMarket matrix array integer general\n0 3\n' >none.mtx
	same "$(dpectl matmul w.txt none.mtx --json | jq -c '[.vectors, .results]')" '[0,[]]'
}

@test "real numbers need --quantize, and come back scaled" {
	printf '0.25 -31.75\n-31.75 1\n' >w.txt
	printf '127 1\n0.5 63.5\n' >x.txt
	refuses 1 --quantize dpectl matmul w.txt x.txt
	same "$(dpectl matmul w.txt x.txt --quantize 8 --json | jq -c .results)" \
		'[[0,-4031.25],[-2016,47.625]]'
	contains "$(dpectl matmul w.txt x.txt --quantize 4 2>&1 >/dev/null)" \
		'w.txt*4 bits*error at most 1,*x.txt*at most 0.5,'
}

@test "upload --quantize saves a scale for each column" {
	printf '0.25 -63.5\n-31.75 1\n' >w.txt
	run -0 dpectl upload w.txt --name w --quantize 8 --scales scales.txt
	contains "$output" '--scales scales.txt'
	same "$(<scales.txt)" '0.25 0.5'
	run -1 dpectl upload w.txt --name . --quantize 8 --scales other.txt
	[[ ! -e other.txt ]]
}

@test "encoded weights are checked, then multiply as their data does" {
	printf '1 2 3\n0 1 3\n' | dpectl encode --code dec --levels 4 - >a.txt
	same "$(dpectl matmul a.txt - --encoded --code dec <<<'5 7')" '5 17 36'
	sed -i '2s/^0/1/' a.txt
	refuses 1 'row 1*no codeword' dpectl upload a.txt --name a --encoded --code dec
}

@test "refusals say what, where and the limit" {
	refuses 1 'w.txt*weight 4*row 1, column 1*at most 3' dpectl matmul w.txt x.txt --bits 3
	refuses 1 'frob*dected' dpectl matmul w.txt x.txt --code frob
	refuses 1 '3 tiles*2 of 2 are free' dpectl -d sim:tiles=2,rows=1 matmul w.txt x.txt
	refuses 1 'absent.txt*No such file' dpectl matmul w.txt absent.txt
	refuses 1 'absent/y.npy*No such file' dpectl matmul w.txt x.txt -o absent/y.npy
}

@test "a terminal shows progress, and a pipe does not" {
	slow="{ yes '1 2 3' | head -n 60000; sleep 0.6; echo '1 2 3'; } | dpectl matmul w.txt - -o y.txt"
	contains "$(TERM=xterm script -qec "$slow" /dev/null </dev/null)" \
		$'\r\e[K*vectors*\r\e[Kdpectl: 60001 vectors: 60001 clean'
	same "$(TERM=xterm sh -c "$slow" 2>&1)" ''
}
