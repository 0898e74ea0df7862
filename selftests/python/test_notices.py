# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""An age past a cell's data gets one notice, in dpectl, C and Python."""
import os
import subprocess
import warnings
from pathlib import Path

import dpe
import numpy as np
import pytest
from tables import dpectl

pytestmark = pytest.mark.filterwarnings("error")
DAY = 86400
PAST = "cell pcm has no data past an age of 86400 s"


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("w").write_text("1 2\n3 4\n")


@pytest.mark.parametrize("options, age, notice", [
    ("cell=pcm", DAY, None), ("cell=pcm", DAY + 1, PAST),
    ("cell=rram-milo", 1, "past an age of 0 s"),
    ("cell=pcm,drift=0.001", 2 * DAY, "but for the option drift"),
    ("drift=0.001", 10 ** 9, None)])
def test_dpectl(options, age, notice):
    run = dpectl("-d", f"sim:{options}", "matmul", "w", "w", "--age", str(age))
    assert run.out == b"7 10\n15 22\n"
    assert [notice in line for line in run.said] == [True] * bool(notice)


def test_a_sweep_says_it_once_for_each_cell():
    run = dpectl("-d", "sim:", "sweep", "w", "w", "--age", str(3 * DAY),
                 "--vary", "cell=pcm,sonos,rram-wan")
    assert sorted(line.split()[2] for line in run.said) == ["pcm", "rram-wan"]


def test_c_prints_it_unless_a_handler_takes_it():
    Path("age.c").write_text(r"""
        #include <stdio.h>
        #include "libdpe.h"

        static void take(void *context, const char *line)
        {
            printf("%s %s\n", (char *)context, line);
        }

        static int age(void)
        {
            struct dpe_inject year = { .size = sizeof(year), .value = 31557600,
                                       .fault = DPE_FAULT_ADVANCE_CLOCK };
            struct dpe_device *device;

            return dpe_open("sim:cell=pcm", &device) ||
                   dpe_inject_fault(device, &year) ||
                   dpe_inject_fault(device, &year);
        }

        int main(void)
        {
            int failed = age();

            dpe_set_notice_handler(take, "mine:");
            return failed || age();
        }""")
    lib = Path(os.environ["DPE_BUILD"], "lib").resolve()
    subprocess.run(["cc", "age.c", f"-I{Path(__file__).parents[2]}/include",
                    f"-L{lib}", f"-Wl,-rpath,{lib}", "-ldpe"], check=True)
    run = subprocess.run("./a.out", capture_output=True, text=True, check=True)
    assert [line.split(";")[0] for line in (run.stderr + run.stdout)
            .splitlines()] == [f"libdpe: warning: {PAST}", f"mine: {PAST}"]


def test_python_warns_once_at_the_callers_line(capfd):
    device = dpe.open("sim:cell=pcm")
    w = device.upload([[1, 2]])
    with pytest.warns(dpe.DataWarning, match=PAST) as caught:
        for _ in range(2):
            device.advance_clock(10 * DAY)
            assert (np.array([3]) @ w).tolist() == [3, 6]
    assert [each.filename for each in caught] == [__file__]
    assert capfd.readouterr().err == ""


def test_small_steps_add_up_from_the_write():
    device = dpe.open("sim:cell=pcm")
    for _ in range(3):
        device.advance_clock(DAY)
    w = device.upload([[1, 2]], code="none", readback=False)
    device.advance_clock(DAY)
    w.multiply([3], recover=False, verify=False)
    device.advance_clock(1)
    with pytest.warns(dpe.DataWarning, match=PAST):
        w.multiply([3], recover=False, partial=True)


def test_a_filter_can_make_it_an_error():
    with pytest.raises(dpe.DataWarning, match="siemens"):
        dpe.open("sim:g-max=1e-4")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", dpe.DataWarning)
        assert dpe.open("sim:g-max=1e-4").info.nonideal
