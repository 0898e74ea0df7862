# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Finding the releases that are built, and running their programs."""
import os
import subprocess
import sys
from pathlib import Path
from typing import Union

TOP = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["DPE_BUILD"])

Word = Union[str, Path]


def since(first: str) -> list[str]:
    """The versions from that one on."""
    def numbers(version: str) -> list[int]:
        return list(map(int, version.split(".")))

    built = (path.parent.name for path in BUILD.glob("released/*/commit"))
    return sorted(name for name in built if numbers(name) >= numbers(first))


def output(*argv: Word, **variables: Word) -> str:
    run = subprocess.run(
        argv, capture_output=True, text=True,
        env={**os.environ, **{k: str(v) for k, v in variables.items()}})
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


def old(release: Path, words: str) -> str:
    return output(release / "build/bin/dpectl", *words.split())


def new(words: str) -> str:
    return output(BUILD / "bin/dpectl", *words.split())


def python(package: Path, build: Path, *argv: Word) -> str:
    """Run Python with the package of one tree and the library of a build."""
    return output(sys.executable, *argv, PYTHONPATH=package / "lib/python",
                  DPE_LIBRARY=build / "lib/libdpe.so.1")


def pairings(release: Path) -> list[tuple[Path, Path]]:
    """The release whole, its package on today's library, and today's whole."""
    return [(release, release / "build"), (release, BUILD), (TOP, BUILD)]
