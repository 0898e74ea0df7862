# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""One product as a model asks for it, and how far a result lies from float."""
from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import torch
from torch import Tensor

from ._window import Window


class Operands(NamedTuple):
    """As for Product.apply(). weight names the tensor that matrix lies in."""

    weight: str
    matrix: Tensor
    groups: int
    samples: Tensor
    window: Window
    bias: Tensor | None

    def in_float(self) -> Tensor:
        kind = torch.promote_types(self.samples.dtype, torch.float32)
        samples, matrix = self.samples.to(kind), self.matrix.to(kind)
        bias, window = self.bias, self.window
        if bias is not None:
            bias = bias.to(kind)
        sums = (torch.convolution(
            samples, matrix, bias, [*window.stride], [*window.padding],
            [*window.dilation], False, [0] * len(window.kernel), self.groups)
            if window.kernel
            else torch.nn.functional.linear(samples, matrix, bias))
        return sums.to(self.samples.dtype)

    @property
    def vectors(self) -> int:
        return len(self.samples) * math.prod(
            self.window.positions(self.samples.shape[2:]))

    def by_channel(self) -> Tensor:
        """The weights that each input channel meets, a row for each."""
        grouped = self.matrix.detach().reshape(
            self.groups, len(self.matrix) // self.groups,
            self.matrix.shape[1], -1)
        return grouped.transpose(1, 2).flatten(0, 1).flatten(1).float()


@dataclass
class Distance:
    """The relative L2 distance of all results so far from float's."""

    missed: float = 0
    whole: float = 0

    def add(self, result: Tensor, wanted: Tensor) -> None:
        wanted = wanted.double()
        self.missed += float((result - wanted).square().sum())
        self.whole += float(wanted.square().sum())

    @property
    def value(self) -> float:
        return math.sqrt(self.missed / self.whole) if self.whole else 0.0
