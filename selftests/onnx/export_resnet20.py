# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""export_resnet20.py FOLDER: what only PyTorch can make for the tests.

That is the ResNet-20 of the benchmarks with its images, and a small float
network with the outputs that dpe.torch gives for it.
"""
import sys
from pathlib import Path
from typing import Any

import numpy as np
import resnet20
import torch
from torch import nn

import dpe.torch

folder = Path(sys.argv[1])


def export(name: str, model: nn.Module, x: torch.Tensor, **more: Any) -> None:
    torch.onnx.export(model, (x,), str(folder / f"{name}.onnx"),
                      opset_version=13, input_names=["x"],
                      dynamic_axes={"x": {0: "batch"}})
    np.savez(folder / f"{name}.npz", x=x.numpy(), **more)


torch.set_grad_enabled(False)
model, images, labels = resnet20.load()
export("resnet20", model, images, labels=labels.numpy())

small = nn.Sequential(
    nn.Conv2d(3, 8, 3, 2, 1), nn.ReLU(), nn.Conv2d(8, 8, 3, 1, 0, 2, groups=4),
    nn.Flatten(2), nn.Linear(144, 20), nn.Flatten(), nn.Linear(160, 5)).eval()
export("small", small, images[:4], **{
    f"bits{bits}": dpe.torch.convert(
        small, None, mode="reference", weight_bits=bits,
        input_bits=bits)(images[:4]).numpy() for bits in (4, 8, 12)})
