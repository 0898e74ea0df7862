# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# dpectl cells, and users' tables on sim:.

load helpers

setup() {
	enter_scratch
}

@test "cells lists each kind with its range and source" {
	same "$(dpectl cells --json | jq -r '.cells[] | "\(.name):\(.g_min):\(.g_max)"' | xargs)" \
		"ideal:0:25 pcm:0:25 rram-wan:0:40 rram-cmo:9:88.2 rram-milo:50:225 sonos:0:16"
	contains "$(dpectl cells)" 'sonos *432000 *Agrawal'
	contains "$(dpectl cells --csv)" 'name,g_min,g_max,last_age,summary,source'
	same "$(dpectl cells pcm --json | jq -c '.table[-1]')" \
		'{"age":86400,"target":25,"mean":16.6243,"sigma":1.5145,"read_sigma":0}'
}

@test "a kind's printed table gives the kind's samples" {
	random_matrix 1 40 30 0 3 >levels.txt
	random_matrix 2 20 40 0 255 >u.txt
	samples() {
		dpectl -d "sim:dac-bits=8,wire-ohms=0.5,cell=$1" raw --upload levels.txt u.txt \
			--encoded --code none --age 5000
	}
	long=$(printf 'a long name %.0s' {1..15}).csv
	for kind in pcm rram-wan rram-cmo rram-milo sonos; do
		dpectl cells $kind >"$long"
		samples $kind >$kind.txt
		samples "$long" | cmp - $kind.txt
	done
	same "$(cksum pcm.txt rram-*.txt sonos.txt | cut -d ' ' -f 1 | sort -u | wc -l)" 5
	tr ',.' ';,' <"$long" | dpectl cells /dev/stdin | cmp - <(dpectl cells sonos)
}

@test "a plot has each level, its bars, and read noise only if there is any" {
	same "$(dpectl cells sonos --levels 3 --plot sonos.svg)" ''
	dpectl cells rram-milo --plot milo.svg
	/usr/bin/python3 - <<'END'
from xml.etree.ElementTree import parse

for name, levels, ages, reads in ("sonos", 3, 3, True), ("milo", 4, 1, False):
    parts = list(parse(f"{name}.svg").getroot())
    texts = [part.text or "" for part in parts]
    paths = "".join(part.get("d", "") for part in parts)
    assert sum(text.startswith("level ") for text in texts) == levels
    assert ("read noise (uS)" in texts) == reads
    assert paths.count("m-7 0V") == levels * ages and "nan" not in paths
END
}

@test "a bad cell gets one line" {
	dpectl cells pcm | sed 5d >gap.csv
	refuses 1 'gap.csv: line 5: a gap in the grid; age 0 lacks the target 12.5' dpectl cells gap.csv
	refuses 1 'sim: cell table gap.csv: line 5' dpectl -d sim:cell=gap.csv info
	refuses 1 "cell must be ideal, pcm,*not 'PCM'" dpectl cells PCM
	refuses 1 'cell table /dev/zero: *not text' dpectl cells /dev/zero
	refuses 1 'cell table /dev/fd/*at most 16 MiB' dpectl cells <(yes 0,1,2,3,4 2>/dev/null)
	refuses 2 'which cell' dpectl cells --plot a.svg
	refuses 2 'goes with --plot' dpectl cells pcm --levels 8
	refuses 2 'end in .svg' dpectl cells pcm --plot a.png
	refuses 1 'cannot write no/a.svg' dpectl cells pcm --plot no/a.svg
}
