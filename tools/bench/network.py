# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The figures of Documentation/torch.rst, for the ResNet-20 of resnet20.py."""
from __future__ import annotations

import argparse
import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean

import resnet20
import torch
from jobs import resident
from torch import Tensor, nn

import dpe.torch

CELLS = ["ideal", "sonos", "rram-cmo", "rram-milo", "rram-wan", "pcm"]
SEEDS = [1, 2, 3]


def _growth(net: nn.Module, inputs: Tensor) -> int:
    """How far a call raises the resident set, at its peak."""
    Path("/proc/self/clear_refs").write_text("5")
    before = resident("VmRSS")
    net(inputs)
    return resident("VmHWM") - before


def _measure_memory(subject: str, batch: int) -> tuple[int, int]:
    """That growth for the converted model, and for its activations alone."""
    torch.set_num_threads(1)
    torch.set_grad_enabled(False)
    model: nn.Module = nn.Conv2d(16, 16, 7, padding=3)
    inputs = torch.rand(batch, 16, 32, 32)
    if subject == "ResNet-20":
        model, inputs = resnet20.load()[0], inputs[:, :3].contiguous()
    net = dpe.torch.convert(model, "sim:")
    net(inputs[:1])
    growth = _growth(net, inputs)
    # The same network, whose convolutions do nothing but fill their outputs.
    for layer in model.modules():
        if isinstance(layer, nn.Conv2d):
            setattr(layer, "forward", lambda x, conv=layer: torch.ones(
                len(x), conv.out_channels,
                *(size // conv.stride[0] for size in x.shape[2:])))
    model(inputs[:1])
    return growth, _growth(model, inputs)


def memory() -> None:
    """Fails if ten times the batch adds more than its activations do."""
    # With this, the C library returns every large block as it is freed.
    os.environ["MALLOC_MMAP_THRESHOLD_"] = "65536"
    for subject in "7 x 7 Conv2d", "ResNet-20":
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            small, large = (pool.apply(_measure_memory, (subject, batch))
                            for batch in (40, 400))
        added, needed = (after - before for before, after in zip(small, large))
        print(f"{subject:14}from 40 images to 400, the peak grows by "
              f"{added / 2**20:.1f} MiB and activations by "
              f"{needed / 2**20:.1f}: {added / needed:.2f} times")
        if added > 1.05 * needed:
            sys.exit("memory grows faster than the activations")


def table() -> None:
    """Images right, and reads and energy for each image."""
    model, images, labels = resnet20.load()
    count = len(images)
    print("trained" if resnet20.FOLDER else "random", "weights; float gets",
          int((model(images).argmax(1) == labels).sum()), "of", count)
    task = model, (images, labels), [f"sim:cell={cell}" for cell in CELLS]
    with ProcessPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        # Exact answers do not depend on the seed, so one is enough.
        rows = dpe.torch.sweep(*task, ["reference", "exact"], executor=pool)
        rows += [{**row, "mode": "auto"} for row in dpe.torch.sweep(
            *task, code="auto", executor=pool)]
        rows += dpe.torch.sweep(*task, ["unprotected", "analog"], SEEDS,
                                executor=pool)
    if any(row["error"] or row["assisted"] or row["failed"] for row in rows):
        sys.exit("some vectors failed or were assisted")

    print("reference gets", round(count * rows[0]["accuracy"]))
    print("cell       mode            right  tiles  reads/1000   uJ")
    for cell, device in zip(CELLS, task[2]):
        for mode in "exact", "auto", "unprotected", "analog":
            runs = [row for row in rows
                    if (row["device"], row["mode"]) == (device, mode)]
            right = sorted({round(count * row["accuracy"]) for row in runs})
            span = " to ".join(map(str, sorted({right[0], right[-1]})))
            tiles, reads, energy = (mean(row[name] for row in runs)
                                    for name in ("tiles", "reads", "energy_j"))
            print(f"{cell:11}{mode:12}{span:>9}{tiles:7.0f}"
                  f"{reads / count / 1e3:12.0f}{energy / count * 1e6:5.0f}")
    exact = next(row for row in rows if row["mode"] == "exact")
    print(f"digital: {exact['digital_energy_j'] / count * 1e6:.0f} uJ, or "
          f"{exact['digital_sram_energy_j'] / count * 1e6:.0f} with each "
          "weight fetched from SRAM at each use")


def main() -> None:
    parts = {part.__name__: part for part in (memory, table)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(parts)}")
    chosen = parser.parse_args().parts or list(parts)
    if not set(chosen) <= set(parts):
        parser.error(f"the parts are {', '.join(parts)}")
    torch.set_num_threads(1)
    torch.set_grad_enabled(False)
    for name in chosen:
        parts[name]()


if __name__ == "__main__":
    main()
