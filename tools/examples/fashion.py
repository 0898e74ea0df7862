# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Train a small CNN on Fashion-MNIST, and plot it on each cell in each mode.

    python3 fashion.py -o fashion.png
"""
from __future__ import annotations

import argparse
import gzip
from pathlib import Path
from typing import Any

import numpy as np
import torch
from matplotlib.figure import Figure  # type: ignore
from torch import Tensor, nn

import dpe.torch

CELLS = ["sonos", "rram-cmo", "rram-milo", "rram-wan", "pcm"]
MODES = ["exact", "unprotected", "analog"]


def load(folder: Path, part: str) -> tuple[Tensor, Tensor]:
    def read(name: str, header: int) -> Tensor:
        data = gzip.decompress((folder / f"{part}-{name}.gz").read_bytes())
        return torch.tensor(np.frombuffer(data, np.uint8, offset=header))

    return (read("images-idx3-ubyte", 16).view(-1, 1, 28, 28) / 255,
            read("labels-idx1-ubyte", 8).long())


def small_cnn() -> nn.Module:
    return nn.Sequential(
        nn.Conv2d(1, 16, 5, 2, padding=2), nn.BatchNorm2d(16), nn.ReLU(),
        nn.Conv2d(16, 32, 3, 2, padding=1), nn.BatchNorm2d(32), nn.ReLU(),
        nn.Flatten(), nn.Linear(32 * 7 * 7, 64), nn.ReLU(), nn.Linear(64, 10))


def fit(model: nn.Module, images: Tensor, labels: Tensor, steps: int,
        rate: float = 0.003) -> nn.Module:
    optimizer = torch.optim.Adam(model.train().parameters())
    for step in range(steps):
        optimizer.param_groups[0]["lr"] = rate * (1 - step / steps)
        batch = torch.randint(len(images), (128,))
        optimizer.zero_grad()
        loss = nn.CrossEntropyLoss()(model(images[batch]), labels[batch])
        loss.backward()
        optimizer.step()
    return model.eval()


def plot(rows: list[dict[str, Any]], in_float: float, path: Path) -> None:
    figure = Figure(figsize=(12, 4), layout="constrained")
    panels = figure.subplots(1, 3)
    count = rows[0]["samples"]
    for panel, (column, scale, title) in zip(panels, [
            ("accuracy", 100, f"Accuracy on {count} images (%)"),
            ("reads", 1 / count, "Reads an image"),
            ("energy_j", 1e6 / count, "Estimated energy an image (µJ)")]):
        for index, mode in enumerate(MODES):
            panel.bar(np.arange(len(CELLS)) + (index - 1) * 0.27,
                      [scale * row[column] for row in rows
                       if row["mode"] == mode], 0.27, label=mode)
        panel.set_xticks(range(len(CELLS)), CELLS, rotation=20)
        panel.set_title(title)
    panels[0].axhline(100 * in_float, color="black", ls=":", label="float")
    panels[0].legend(loc="lower left", framealpha=1)
    figure.supxlabel("Compare exact with analog, the usual way to run a "
                     "network. Unprotected is only a control.")
    figure.savefig(path)


def data_folder(name: str) -> Path:
    if not Path(name).is_dir():
        raise argparse.ArgumentTypeError(
            f"{name} is missing; install Debian's dataset-fashion-mnist, or "
            "give another folder")
    return Path(name)


def add_options(parser: argparse.ArgumentParser, images: int) -> None:
    parser.add_argument("--data", type=data_folder, help="of the IDX files",
                        default="/usr/share/datasets/fashion-mnist")
    parser.add_argument("--steps", type=int, default=3000, help="of training")
    parser.add_argument("--images", type=int, default=images,
                        help="to test on")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("-o", "--output", type=Path, default="fashion.png")
    add_options(parser, images=1000)
    options = parser.parse_args()

    torch.manual_seed(1)
    print("training", flush=True)
    model = fit(small_cnn(), *load(options.data, "train"), options.steps)
    images, labels = (x[:options.images] for x in load(options.data, "t10k"))
    in_float = (model(images).argmax(1) == labels).double().mean().item()

    net = dpe.torch.convert(model, "sim:cell=pcm")
    exact = (net(images).argmax(1) == labels).double().mean().item()
    print(dpe.torch.report(net))
    print(f"accuracy: {exact:.1%}, and {in_float:.1%} in float")

    rows = dpe.torch.sweep(model, (images, labels),
                           [f"sim:cell={cell}" for cell in CELLS], MODES)
    plot(rows, in_float, options.output)
    print("wrote", options.output)


if __name__ == "__main__":
    main()
