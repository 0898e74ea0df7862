# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What the tests of dpe.torch share."""
from __future__ import annotations

from typing import Any, Callable

import torch
from torch import Tensor, nn
from torch.utils._pytree import tree_flatten

import dpe.torch


def small_cnn() -> nn.Module:
    """For images of 3 x 8 x 8. With 4 levels it takes 1 + 1 + 6 tiles."""
    return nn.Sequential(
        nn.Conv2d(3, 8, 3, padding=1), nn.ReLU(),
        nn.Conv2d(8, 16, 3, stride=2, padding=1), nn.ReLU(), nn.Flatten(),
        nn.Linear(256, 70)).eval()


class Calls(nn.Module):
    """Computes function(self, x), with weights of every kind at hand."""

    def __init__(self, function: Callable[[Any, Tensor], Any]) -> None:
        super().__init__()
        self.function = function
        self.fc = nn.Linear(6, 6)
        self.stack = nn.Parameter(torch.randn(3, 6, 6))
        self.register_buffer("table", torch.randn(6, 6))
        self.plain, self.listed = torch.randn(6, 6), [torch.randn(6, 6)]

    def forward(self, x: Tensor) -> Any:
        return self.function(self, x)


def reference(model: nn.Module, **options: Any) -> nn.Module:
    options["mode"] = "reference"
    return dpe.torch.convert(model, None, **options)


def error(actual: Tensor, expected: Tensor) -> float:
    """The RMS of the difference over that of what was expected."""
    assert (actual.shape, actual.dtype) == (expected.shape, expected.dtype)
    expected = expected.detach().double()
    miss = actual.detach() - expected
    return float((miss.square().sum() / expected.square().sum()).sqrt())


def assert_exact(model: nn.Module, device: Any, *inputs: Tensor,
                 **options: Any) -> dpe.torch.NetworkReport:
    """The crossbar gives the reference's bits, and does so in every layer."""
    net = dpe.torch.convert(model, device, **options)
    with torch.no_grad():
        assert torch.equal(net(*inputs), reference(model, **options)(*inputs))
    report = dpe.torch.report(net)
    assert report.layers and all(row.reads for row in report.layers.values())
    assert not report.total.failed and not report.total.assisted
    return report


def _floats(outputs: Any) -> Tensor:
    return torch.cat([x.flatten() for x in tree_flatten(outputs)[0]
                      if isinstance(x, Tensor) and x.is_floating_point()])


def assert_whole(model: nn.Module, device: Any, *inputs: Any,
                 **named: Any) -> nn.Module:
    """Every product is on the array and exact, and the same as PyTorch's."""
    def run(net: nn.Module) -> Tensor:
        return _floats(net(*inputs, **named))

    net = dpe.torch.convert(model, device)
    assert torch.equal(run(net), run(reference(model)))
    report = dpe.torch.report(net)
    assert report.share == 1 and report.total.reads
    assert not report.total.failed and not report.total.assisted
    fine = reference(model, weight_bits=16, input_bits=16)
    assert 0 < error(run(fine), run(model)) < 2e-3
    return net
