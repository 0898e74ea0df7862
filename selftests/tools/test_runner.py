# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Nothing but a test that ran and passed counts as passed."""
import re
import subprocess
from pathlib import Path

import pytest

RUNNER = Path(__file__).resolve().parents[1] / "run.py"


def run(build, *arguments):
    done = subprocess.run(["/usr/bin/python3", RUNNER, "--build", build,
                           *arguments], capture_output=True, text=True)
    words = done.stdout.splitlines()[-1].split()
    assert words[1::2] == ["passed,", "failed"]
    passed, failed = map(int, words[::2])
    assert done.returncode == (1 if failed else 0)
    return passed, failed


def script(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


@pytest.mark.parametrize("text, totals", [
    ("echo 1..2; echo ok 1 a; echo ok 2 b", (2, 0)),
    ("echo 1..1; echo ok 1 a; echo 1..1; echo ok 1 b", (2, 0)),
    ("echo 1..2; echo ok 1 a; echo not ok 2 b", (1, 1)),
    ("echo 1..1; echo 'ok 1 a # SKIP no device'", (0, 1)),
    ("echo 1..1; echo 'ok 1 # XFAIL a'", (0, 1)),
    ("echo 1..2; echo ok 1 a", (1, 1)),
    ("echo 1..1; echo ok 1 a; kill -SEGV $$", (1, 1)),
    ("echo 1..0", (0, 1)),
    ("true", (0, 1)),
    ("echo 1..1; echo ok 1 a; eval \"touch ${ASAN_OPTIONS##*=}.1\"", (1, 1)),
])
def test_program(tmp_path, text, totals):
    assert run(tmp_path, "--host", script(tmp_path / "suite", text)) == totals


def test_hung_program(tmp_path):
    suite = script(tmp_path / "suite", "sleep 1000")
    assert run(tmp_path, "--timeout", "1", "--host", suite) == (0, 1)


@pytest.mark.parametrize("text, totals", [
    ("def test_a(): pass\ndef test_b(): assert 0\n"
     "def test_c(): __import__('pytest').skip()", (1, 2)),
    ("def test_a(): __import__('os')._exit(0)", (0, 1)),
    ("", (0, 1)),
])
def test_pytest(tmp_path, text, totals):
    (tmp_path / "test_it.py").write_text(text)
    assert run(tmp_path, "--host", tmp_path / "test_it.py") == totals


def test_a_suites_time_counts_its_children(tmp_path):
    suite = script(tmp_path / "suite", """echo 1..1; echo ok 1 a
        sh -c 'ulimit -c 0; ulimit -t 1; while :; do :; done'; true""")
    said = subprocess.check_output(["/usr/bin/python3", RUNNER, "--build",
                                    tmp_path, "--host", suite], text=True)
    assert re.search(r"suite: 1 ok \([1-9]\d* s, 1 s of CPU\)", said)


def test_nothing_to_run(tmp_path):
    assert run(tmp_path) == (0, 1)


def test_no_guest_suite(tmp_path):
    suite = script(tmp_path / "suite", "echo 1..1; echo ok 1 a")
    assert run(tmp_path, "--host", suite, "--kernels", "6.1") == (1, 1)


def test_totals_carry_over(tmp_path):
    suite = script(tmp_path / "suite", "echo 1..1; echo ok 1 a")
    run(tmp_path, "--name", "first", "--host", suite)
    assert run(tmp_path, "--after", "first", "--host", suite) == (2, 0)


def test_suites_share_the_boots_that_they_ask_for(tmp_path):
    # It notes its arguments, and passes each suite.
    script(tmp_path / "bin/dpe-vm", f"""
        echo "$*" | sed 's/.*--timeout [0-9]*//; s/ env .*in-guest.sh//
            s|{tmp_path}/||g' >>{tmp_path}/boots
        for word; do case $word in {tmp_path}/*)
            printf '@begin\\n1..1\\nok 1 t\\n@end 0 0\\n'
        esac; done""")
    for name, text in {
            "a.c": "/* dpe-vm: --iommu */\n/* dpe-vm: */",
            "b.bats": "# dpe-vm: --iommu",
            "c.c": " * dpe-vm: --kernel debug --monitor",
            "d.c": "// dpe-vm: --no-share"}.items():
        (tmp_path / name).write_text(text + "\n")
    suites = [tmp_path / name for name in ("a", "a-32", "b.bats", "c", "d")]
    assert run(tmp_path, "--kernels", "6.1", "--guest-sources", tmp_path,
               "--guest", *suites) == (6, 0)
    assert sorted((tmp_path / "boots").read_text().splitlines()) == [
        " -- a a-32", " --iommu -- a a-32 b.bats", " --no-share -- d"]
