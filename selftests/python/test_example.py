# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The Python example runs as its docstring says."""

import runpy
from pathlib import Path

EXAMPLE = Path(__file__).parents[2] / "tools/examples/multiply.py"


def test_example_prints_the_product(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", [str(EXAMPLE), "sim:l1-errors=2"])
    runpy.run_path(str(EXAMPLE))
    assert capsys.readouterr().out == "-8 24\n-52 68\n"
