# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# The programs of each release on today's module and device. A release's dpectl
# has its own library linked in, so its sim: gives the numbers of that release.
#
# dpe-vm: --device '' --device seed=7,program-sigma=0.05 --device seed=7,read-sigma=0.03 --device seed=7,stuck-low=0.02,stuck-high=0.01 --device seed=7,l1-errors=3,hamming-errors=1 --device seed=7,levels=16,dac-bits=2,program-sigma=0.01,read-sigma=0.01 --device seed=7,cell=pcm,wire-ohms=1 --device seed=7,cell=rram-wan,wire-ohms=0.35,adc-sigma=0.3 --device seed=7,cell=sonos,dac-bits=2

load ../cli/helpers

setup() {
	enter_scratch
	releases=("$DPE_BUILD"/released/*/commit)
	releases=("${releases[@]%/commit}")
	latest=$(printf '%s\n' "${releases[@]}" | sort -V | tail -n 1)
	read -ra devices < <(sed -n "s/^# dpe-vm: --device ''//p" "$BATS_TEST_FILENAME" |
		sed 's/--device//g')
	same "${#devices[@]}" 8
}

old() {
	"$release/build/bin/dpectl" "$@"
}

@test "a seeded unprotected run gives the release's numbers" {
	random_matrix 1 150 20 -128 127 >w.txt
	random_matrix 2 4 150 -128 127 >x.txt
	exact=$(cpu_product w.txt x.txt)

	# Noise depends on how often a tile was used, so a device serves only one
	# run: that of the latest release. On the host, all are held to today's sim:.
	release=$latest
	for i in {0..4}; do
		expected=$(old -d "sim:${devices[i]}" matmul w.txt x.txt --unprotected)
		[[ $expected != "$exact" ]]
		same "$(old -d "/dev/dpe$((i + 1))" matmul w.txt x.txt --unprotected)" "$expected"
	done
}

@test "measured cells give the release's raw samples" {
	random_matrix 1 100 24 0 3 >levels.txt
	random_matrix 2 6 100 0 1 >u.txt
	exact=$(cpu_product levels.txt u.txt)
	words=(raw --upload levels.txt u.txt --encoded --code none)

	release=$latest
	for i in {5..7}; do
		expected=$(old -d "sim:${devices[i]}" "${words[@]}")
		[[ $expected != "$exact" ]]
		same "$(old -d "/dev/dpe$((i + 1))" "${words[@]}")" "$expected"
	done
}

@test "its example for io_uring has its runs completed" {
	programs=("$DPE_BUILD"/released/*/build/examples/uring)
	for program in "${programs[@]}"; do
		same "$("$program")" "$PRODUCT"$'\n3 4'
	done
}

@test "its examples and its Python package multiply on the driver" {
	for release in "${releases[@]}"; do
		same "$("$release/build/examples/ioctl")" "$PRODUCT"
		same "$("$release/build/examples/multiply" /dev/dpe0)" "$PRODUCT"
		same "$(LD_LIBRARY_PATH=$DPE_BUILD/lib "$release/build/multiply" /dev/dpe0)" "$PRODUCT"
		same "$(PYTHONPATH=$release/lib/python DPE_LIBRARY=$DPE_BUILD/lib/libdpe.so.1 \
			/usr/bin/python3 "$release/tools/examples/multiply.py" /dev/dpe0)" "$PRODUCT"
	done
}

@test "its dpectl shares matrices with today's, and meets faults as it did" {
	export DPE_DEVICE=/dev/dpe0
	echo '1 2 3' >row.txt
	# Enough rows that one stuck cell is a defect to map, and no worn block.
	yes '1 2 3' | head -n 8 >rows.txt
	echo 1 0 0 0 0 0 0 0 >first.txt
	for release in "${releases[@]}"; do
		contains "$(old info --json)" '"rows": 128, "cols": 128'
		dpectl upload w.txt --name new
		same "$(old run new x.txt)" "$PRODUCT"
		old rm new

		old encode --code dec --levels 4 row.txt -o cells.txt
		dpectl upload cells.txt --encoded --code dec --name coded
		same "$(old run coded - <<<2)" '2 4 6'
		old rm coded

		old upload rows.txt --name a
		contains "$(old list --csv)" $'\na,8,3,dected,1,0,none,/dev/dpe0'
		tile=$(old info a --csv | sed -n '2s/0,\([0-9]*\),.*/\1/p')
		old inject --stick "$tile,0,1,3"
		same "$(old run a first.txt)" '1 2 3'
		contains "$(old raw a first.txt)" '1 3 3 '
		# A tile's count outlives its matrix.
		counts[tile]=$((${counts[tile]-0} + 1))
		same "$(old stats a --csv)" $'tile,col,corrections\n'"$tile,1,${counts[tile]}"
		contains "$(old stats --json)" '"name": "a", "vectors": 1, "clean": 0, "corrected": 1'
		contains "$(old scrub --json)" '"name": "a", "scrubs": 1,*"defects": 1[ ,]'
		same "$(dpectl run a first.txt)" '1 2 3'
		old inject --clear
		old rm a
	done
}
