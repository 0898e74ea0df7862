# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""CI runs the stages that it is asked for, once, and hides no failure."""
import os
import re
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

CI = Path(__file__).resolve().parents[2] / ".ci"


@pytest.fixture
def tier(tmp_path):
    def write(*stages):
        path = tmp_path / ".ci/tier"
        path.parent.mkdir()
        shutil.copy(CI / "stages.sh", path.parent)
        path.write_text("\n".join([
            "#!/bin/bash", '. "$(dirname "$0")/stages.sh"',
            *(f"stage {lane} {name} 'about {name}' '{command}'"
              for lane, name, command in stages), 'run_stages "$@"\n']))
        path.chmod(0o755)
        return path
    return write


def run(*argv):
    done = subprocess.run(argv, capture_output=True, text=True, timeout=60)
    return done.returncode, done.stdout + done.stderr


def test_the_lanes_run_together_and_their_totals_add_up(tier):
    status, said = run(tier(
        ("main", "a", "touch a; until [ -e b ]; do sleep .01; done; "
         "echo 2 passed, 0 failed"),
        ("side", "b", "touch b; until [ -e a ]; do sleep .01; done; "
         "echo 3 passed, 0 failed")))
    assert status == 0 and said.endswith("\n5 passed, 0 failed\n")
    assert re.search(r"^b +\d+ +\d+ +3  ok$", said, re.MULTILINE)


@pytest.mark.parametrize("lane", ["main", "side"])
@pytest.mark.parametrize("command, totals", [
    ("false", "1 passed, 1 failed"), ("exit 3", "1 passed, 1 failed"),
    ("echo 4 passed, 0 failed; false", "5 passed, 1 failed"),
    ("echo 4 passed, 2 failed", "5 passed, 2 failed")])
def test_a_failure_counts_and_stops_nothing(tier, lane, command, totals):
    status, said = run(tier((lane, "bad", f"echo tried >&2; {command}"),
                            (lane, "good", "echo 1 passed, 0 failed")))
    assert status == 1 and said.endswith(f"\n{totals}\n")
    assert said.count("bad: tried") == 1
    assert re.findall(r"^(\w+) .*FAILED", said, re.MULTILINE) == ["bad"]


@pytest.mark.parametrize("words, status, ran", [
    ("", 0, "a-1 a-2 ab"), ("ab a-2 ab", 0, "a-2 ab"), ("a", 0, "a-1 a-2"),
    ("ab c", 2, ""), ("--help", 2, ""), ("--list", 0, "")])
def test_stages_are_chosen_by_name(tier, words, status, ran):
    path = tier(*(("main", name, "echo ran") for name in ("a-1", "a-2", "ab")))
    result, said = run(path, *words.split())
    assert (result, re.findall(r"(\S+): ran", said)) == (status, ran.split())


def test_ctrl_c_ends_both_lanes(tier):
    path = tier(*((lane, f"{lane}{i}", "sh -c \"echo up; exec sleep 600\"")
                  for lane in ("main", "side") for i in range(2)))
    with subprocess.Popen(["env", "--default-signal", path], text=True,
                          stdout=subprocess.PIPE,
                          start_new_session=True) as process:
        try:
            for _ in range(2):
                next(line for line in process.stdout if "up" in line)
            os.killpg(process.pid, signal.SIGINT)
            assert "up" not in process.communicate(timeout=60)[0]
        except BaseException:
            os.killpg(process.pid, signal.SIGKILL)
            raise


def test_every_check_of_make_is_in_a_tier():
    targets = set(re.findall(r"^(check-\S+)", run(
        "make", "-s", "-C", CI.parent, "help")[1], re.MULTILINE))
    tiers = (CI / "run").read_text() + (CI / "full").read_text()
    # These two only combine or divide what others do.
    assert targets - set(re.findall(r"check-[\w-]+", tiers)) == {
        "check-all", "check-host"}
