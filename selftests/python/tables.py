# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Tables through dpectl, for the tests of cells, readings and costs."""
import json
import subprocess
from pathlib import Path
from types import SimpleNamespace
from typing import Union

FIGURES = "age target mean sigma read_sigma".split()
COMMANDS = {"cell": ["cells"], "readings": ["cells", "--from-readings"],
            "cost": ["costs"]}


def dpectl(*args: str) -> SimpleNamespace:
    """Its status, its output, and the lines that it said."""
    run = subprocess.run(["dpectl", *args], capture_output=True)
    return SimpleNamespace(status=run.returncode, out=run.stdout,
                           said=run.stderr.decode().splitlines())


def attempt(kind: str, text: Union[str, bytes]) -> SimpleNamespace:
    """Also .json, and .values: a cell's rows, or the figures by name."""
    Path("t.csv").write_bytes(text.encode() if isinstance(text, str) else text)
    run = dpectl(*COMMANDS[kind], "t.csv", "--json")
    if not run.status:
        run.json = json.loads(run.out)
        rows = next(part for part in run.json.values()
                    if isinstance(part, list))
        run.values = ({row["name"]: row["value"] for row in rows}
                      if kind == "cost" else
                      [[row[name] for name in FIGURES] for row in rows])
    return run


def read(kind: str, text: Union[str, bytes]) -> SimpleNamespace:
    run = attempt(kind, text)
    assert run.status == 0, run.said
    return run


def refusal(kind: str, text: Union[str, bytes]) -> str:
    run = attempt(kind, text)
    assert run.status == 1 and not run.out and "t.csv: " in run.said[-1]
    return str(run.said[-1])
