# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Time and memory for models, beside the last release and beside aihwkit."""
from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any, Dict, NamedTuple, Sequence

HERE = Path(__file__).resolve().parent
SETUP = HERE.parent / "setup"
TURNS = 7
ANALOG = "resnet", "analog", "cell=pcm,dac-bits=8,threads=1"

Figures = Dict[str, float]


class Tree(NamedTuple):
    """A version of the Python package, and its library."""

    package: Path
    library: Path


class Worker:
    """A process of jobs.py, which ends with this object."""

    def __init__(self, tree: Tree, python: str = sys.executable,
                 *packages: str) -> None:
        self._process = subprocess.Popen(
            [python, "-B", HERE / "jobs.py"], text=True,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, env={
                **os.environ, "OPENBLAS_NUM_THREADS": "1", "TQDM_DISABLE": "1",
                "PYTHONPATH": os.pathsep.join([str(tree.package), *packages]),
                "DPE_LIBRARY": str(tree.library)})

    def __del__(self) -> None:
        self._process.communicate()

    def do(self, job: Sequence[Any]) -> Figures:
        assert self._process.stdin and self._process.stdout
        print(json.dumps(job), file=self._process.stdin, flush=True)
        figures: Figures = json.loads(self._process.stdout.readline()
                                      or sys.exit(f"{job} has failed"))
        return figures


def best(workers: Sequence[Worker], jobs: Sequence[Sequence[Any]],
         turns: int = TURNS) -> list[list[Figures]]:
    """For each job, each worker's fastest turn. They go in rotation."""
    rounds = [[[worker.do(job) for worker in workers] for job in jobs]
              for _ in range(turns)]
    return [[min(runs, key=lambda figures: figures["seconds"])
             for runs in zip(*of_job)] for of_job in zip(*rounds)]


def heading(title: str, *columns: str) -> None:
    print(f"\n{title:52}" + "".join(f"{name:>9}" for name in columns))


def row(what: str, values: Sequence[float], most: float | None = None,
        least: float | None = None) -> None:
    """A target is for the last value."""
    line = f"  {what:50}" + "".join(f"{value:9.2f}" for value in values)
    if most or least:
        met = (least or 0) <= values[-1] <= (most or values[-1])
        line += (f"  target {'<=' if most else '>='} {most or least}: "
                 + ("met" if met else "MISSED"))
    print(line, flush=True)


def uploads(trees: Sequence[Tree]) -> None:
    heading("Uploading 768 x 3072 int8 weights", "release", "now")
    kinds = {"ideal, one thread": "threads=1",
             "pcm, one thread": "cell=pcm,threads=1",
             "pcm, two threads": "cell=pcm,threads=2"}
    timed = best([Worker(tree) for tree in trees],
                 [("upload", options, 3072) for options in kinds.values()], 3)
    for name, both in zip(kinds, timed):
        row(f"{name}: ms a tile",
            [1e3 * each["seconds"] / each["tiles"] for each in both])
    row("pcm, one thread: times faster",
        [timed[1][0]["seconds"] / each["seconds"] for each in timed[1]],
        least=3)

    for cell, most in ("ideal", 14), ("pcm", 28):
        options = f"cell={cell},threads=1"
        row(f"{cell}: bytes a weight",
            [Worker(tree).do(("upload", options, 3072))["bytes"]
             for tree in trees], most)
        sizes = [("upload", options, cols) for cols in (3072, 30720)]
        small, large = (Worker(trees[-1]).do(job)["bytes"] for job in sizes)
        (short,), (long,) = best([Worker(trees[-1])], sizes, 3)
        print(f"  {cell}: ten times the columns take "
              f"{long['seconds'] / short['seconds']:.1f} times as long, and "
              f"{10 * large / small:.1f} times the memory")


def resnet(trees: Sequence[Tree]) -> None:
    jobs = {"float": ("resnet", "float"),
            "reference": ("resnet", "reference"),
            "exact on ideal": ("resnet", "exact", "threads=1"),
            "exact on pcm": ("resnet", "exact", "cell=pcm,threads=1"),
            "two": ("resnet", "exact", "cell=pcm,threads=2"),
            "analog on pcm, dac-bits=8": ANALOG}
    timed = best([Worker(tree) for tree in trees], [*jobs.values()])
    seconds = {name: [each["seconds"] for each in both]
               for name, both in zip(jobs, timed)}
    two, unit = seconds.pop("two"), min(seconds.pop("float"))

    heading(f"ResNet-20, over float's {1e3 * unit:.2f} ms an image", "release",
            "now")
    for (name, both), most in zip(seconds.items(), [None, 7.5, 33, 5]):
        row(name, [each / unit for each in both], most)
    row("exact on pcm: one core over two",
        [a / b for a, b in zip(seconds["exact on pcm"], two)], least=1.6)


def _set_up(name: str) -> str:
    return subprocess.run([SETUP / name], check=True, text=True,
                          stdout=subprocess.PIPE).stdout.strip()


def peer(trees: Sequence[Tree]) -> None:
    worker = Worker(trees[-1], _set_up("models"), _set_up("aihwkit"))
    plain, *others = (figures for figures, in best(
        [worker], [("resnet", "float"), ANALOG, ("aihwkit",)]))
    heading(f"On a recent PyTorch, where float takes "
            f"{1e3 * plain['seconds']:.2f} ms", "over it", "right")
    for name, figures in zip(["analog on pcm, dac-bits=8", "aihwkit"], others):
        row(name, [figures["seconds"] / plain["seconds"], figures["right"]])


def gpt2(trees: Sequence[Tree]) -> None:
    heading("Converting GPT-2 small for pcm, on all cores", "release", "now")
    both = [Worker(tree, _set_up("models")).do(["gpt2"]) for tree in trees]
    row("seconds", [each["seconds"] for each in both])
    row("GB more than the float model", [each["bytes"] / 1e9 for each in both])
    row("times faster", [both[0]["seconds"] / each["seconds"]
                         for each in both], least=5)


def main() -> None:
    parts = {part.__name__: part for part in (uploads, resnet, peer, gpt2)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, help="its built tree")
    parser.add_argument("library", type=Path, help="today's libdpe")
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(parts)}")
    options = parser.parse_args()
    if not set(options.parts) <= set(parts):
        parser.error(f"the parts are {', '.join(parts)}")
    release = options.release.resolve()
    for name in options.parts or parts:
        parts[name]([
            Tree(release / "lib/python", release / "build/lib/libdpe.so.1"),
            Tree(HERE.parents[1] / "lib/python", options.library.resolve())])


if __name__ == "__main__":
    main()
