# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A user's table of a cell reaches the device from where dpe-vm was run."""
import subprocess
from pathlib import Path

OPTIONS = "dac-bits=8,cell=my cells/a.csv"
HEADER = "age;target;mean;sigma;read_sigma\r\n"


def dpe_vm(directory: Path, table: str,
           first: str = "true") -> "subprocess.CompletedProcess[str]":
    (directory / "my cells").mkdir()
    (directory / "my cells/a.csv").write_text(HEADER + table)
    (directory / "w.txt").write_text("0 1 2 3\n")
    return subprocess.run(
        ["dpe-vm", "--timeout", "300", "--device", OPTIONS, "--", "sh", "-c",
         f"{first} && dpectl raw --upload w.txt - --encoded --code none"],
        cwd=directory, input="100\n", capture_output=True, text=True)


def test_table_by_relative_path(tmp_path: Path) -> None:
    vm = dpe_vm(tmp_path, "0;10;12,5;0;0\r\n0;40;36,5;0;0\r\n")
    assert (vm.returncode, vm.stdout) == (0, "125 205 285 365\n"), vm.stderr


def test_units_and_the_devices_notices(tmp_path: Path) -> None:
    vm = dpe_vm(tmp_path, "h;mS;mS;;\r\n2;10;12,5;0;0\r\n2;40;36,5;0;0\r\n",
                "dpectl inject --advance 7201 >&2")
    assert (vm.returncode, vm.stdout) == (0, "125 205 285 365\n"), vm.stderr
    assert [line.split(";")[0] for line in vm.stderr.splitlines()
            if "a.csv" in line] == [
        "dpe-vm: my cells/a.csv: the range is 10000 to 40000 uS, far above "
        "that of any usual cell",
        "dpe-vm: cell my cells/a.csv has no data past an age of 7200 s"]


def test_bad_table_gets_one_line(tmp_path: Path) -> None:
    vm = dpe_vm(tmp_path, "0;10;12,5;0;0\r\n0;40;36,5;-1;0\r\n")
    assert vm.returncode == 2
    assert vm.stderr.endswith(
        f"dpe-vm: --device {OPTIONS}: cell table my cells/a.csv: line 3: "
        "sigma '-1' is negative\n")
