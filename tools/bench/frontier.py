# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Error against energy for the ResNet-20 of resnet20.py, tuned in each mode.

Plans are tuned on half of the images, and measured on the other half.
"""
from __future__ import annotations

import argparse
import os
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from itertools import chain, product
from pathlib import Path
from typing import Any, NamedTuple

import resnet20
import torch
from matplotlib import rcParams  # type: ignore
from matplotlib.figure import Figure  # type: ignore

import dpe.torch

CELLS = ["sonos", "rram-cmo", "rram-milo", "rram-wan", "pcm"]
# A mode, the bits of the DAC, and a colour. Exact cannot fill a wide DAC.
DESIGNS = {"exact": ("exact", 1, "#0072b2"),
           "analog": ("analog", 1, "#d55e00"),
           "analog, 8-bit DAC": ("analog", 8, "#e69f00")}
AGES = {0: "fresh", 86400: "a day old"}
# Each tuning goes on from the trials of the one before.
ERRORS = [0.15, 0.2, 0.3, 0.07, 0.03]
# What the plan for 0.15 must stay within, in uJ.
LIMITS = {"pcm": 26, "rram-wan": 18}


class Point(NamedTuple):
    """Energies are in uJ for an image."""

    cell: str
    design: str
    age: int
    max_error: float
    error: float
    energy: float
    digital: float
    digital_sram: float


def digital(net: torch.nn.Module) -> tuple[float, float]:
    """The estimate of digital products, scaled from bytes to the layers' bits.

    A multiplier grows with both widths, and a fetch with the weight's.
    """
    whole, sums = (dpe.torch.report(net, table=table).layers.values()
                   for table in (None, {"multiply_pj": 0}))
    arithmetic = fetches = 0.0
    for layer, adding in zip(whole, sums):
        weight, value = (bits / (8 if bits <= 8 else 16)
                         for bits in (layer.weight_bits, layer.input_bits))
        arithmetic += adding.digital_energy_j + weight * value * (
            layer.digital_energy_j - adding.digital_energy_j)
        fetches += weight * (layer.digital_sram_energy_j
                             - layer.digital_energy_j)
    return arithmetic, arithmetic + fetches


def measure(cell: str, design: str) -> list[Point]:
    mode, dac_bits, _ = DESIGNS[design]
    torch.set_num_threads(1)
    torch.set_grad_enabled(False)
    # Analog cannot meet every error, and its narrow ranges clip on purpose.
    warnings.simplefilter("ignore", dpe.torch.RoundingWarning)
    warnings.simplefilter("ignore", dpe.ClippedWarning)
    model, images, _ = resnet20.load()
    samples, others = images.chunk(2)
    device = f"sim:cell={cell},dac-bits={dac_bits},threads=1"
    wanted = model(others)
    start = time.monotonic()
    plans = dpe.torch.tune(model, samples, device, max_error=ERRORS, mode=mode,
                           progress=False)
    print(f"tuned {design} on {cell} in {time.monotonic() - start:.0f} s",
          flush=True)
    points = []
    different = {str(plan["layers"]): plan for plan in reversed(plans)}
    for plan, age in product(different.values(), AGES):
        net = dpe.torch.convert(model, device, plan=plan, age=age,
                                progress=False)
        outputs, found = net(others), dpe.torch.report(net)
        if mode == "exact" and (found.total.assisted or not torch.equal(
                outputs, dpe.torch.convert(model, None, mode="reference",
                                           plan=plan)(others))):
            raise SystemExit(f"exact on {cell} was assisted or wrong")
        points.append(Point(
            cell, design, age, plan["max_error"],
            float((outputs - wanted).norm() / wanted.norm()),
            *(joules * 1e6 / len(others)
              for joules in (found.total.energy_j, *digital(net)))))
    return points


def draw(panel: Any, points: list[Point]) -> None:
    def line(design: str, age: int, energy: str, **style: Any) -> None:
        panel.plot(*zip(*sorted(
            (getattr(point, energy), 100 * point.error) for point in points
            if (point.design, point.age) == (design, age)
        )), markersize=4, **style)

    for design, (age, label) in product(DESIGNS, AGES.items()):
        colour = DESIGNS[design][2]
        line(design, age, "energy", label=f"{design}, {label}", color=colour,
             marker="o", linestyle="--" if age else "-",
             markerfacecolor="white" if age else colour)
    line("exact", 0, "digital", color="0.2", marker="x", linestyle=":",
         label="digital at the bits of exact, arithmetic alone")
    line("exact", 0, "digital_sram", color="0.55", marker="+", linestyle=":",
         label="the same, with weights from SRAM")
    panel.set(xscale="log", yscale="log", title=points[0].cell)
    for axis, ticks in ((panel.xaxis, [2, 5, 10, 20, 50]),
                        (panel.yaxis, [2, 5, 10, 20, 50])):
        axis.set_ticks(ticks, labels=map(str, ticks))
        axis.set_ticks([], minor=True)
    panel.grid(color="0.9")


def plot(points: list[Point], path: Path) -> None:
    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "dpe"})
    figure = Figure(figsize=(10, 6), layout="constrained")
    *panels, key = figure.subplots(2, 3, sharex=True, sharey=True).flat
    for panel, cell in zip(panels, CELLS):
        draw(panel, [point for point in points if point.cell == cell])
        panel.tick_params(labelbottom=True)
    key.axis("off")
    key.legend(*panels[0].get_legend_handles_labels(), loc="center",
               frameon=False, fontsize=9)
    figure.supxlabel("Estimated energy for an image (µJ)")
    figure.supylabel("Distance of the logits from float (%)")
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("chart", type=Path, help="an .svg or .png to write")
    chart = parser.parse_args().chart
    if not resnet20.FOLDER:
        parser.error("it needs the trained network; see resnet20.py")
    with ProcessPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        points = sorted(chain(*pool.map(measure,
                                        *zip(*product(CELLS, DESIGNS)))))
    print(f"{'cell':11}{'design':20}age max_error  error     uJ  digital  "
          "in SRAM")
    for point in points:
        print("{:10} {:17} {:5} {:9} {:6.3f} {:6.1f} {:8.1f} {:8.1f}".format(
            *point))
    plot(points, chart)
    if any(point.error > 0.15 or point.energy > LIMITS[point.cell]
           for point in points if point.cell in LIMITS
           and point[1:4] == ("exact", 0, 0.15)):
        raise SystemExit(f"a plan for 0.15 is beyond its limit: {LIMITS}")


if __name__ == "__main__":
    main()
