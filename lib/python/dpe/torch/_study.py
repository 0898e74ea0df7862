# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Running a model on samples, with its products made by someone else."""
from __future__ import annotations

import inspect
from dataclasses import dataclass
from typing import Any, Callable, Iterable, Mapping, Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.utils.data import DataLoader, Dataset

from .._errors import refusal
from ._copy import unconverted_copy
from ._dispatch import study
from ._operands import Operands
from ._pool import Pool
from ._selection import ByName, Pattern, PerLayer, attach_all
from ._settings import Settings
from ._state import State, states

StandIn = Callable[[State, Operands], Tensor]

# A specimen has about so many multiply-adds, within these bounds.
_WORK, _LEAST_VECTORS, _MOST_VECTORS = 2**26, 128, 2048
_MOST_OUTPUTS = 256


def batches_of(samples: Any) -> list[Any]:
    """One batch is a tensor, a tuple or a dict. Anything else holds some."""
    if isinstance(samples, (Tensor, np.ndarray, tuple, Mapping)):
        samples = [samples]
    elif isinstance(samples, Dataset):
        samples = DataLoader(samples, 100)
    elif isinstance(samples, str) or not isinstance(samples, Iterable):
        raise TypeError("samples are a tensor, a tuple or a dict, or several "
                        f"of those, not a {type(samples).__name__}")
    batches = [torch.as_tensor(batch) if isinstance(batch, np.ndarray)
               else batch for batch in samples]
    if not batches:
        raise refusal("there are no samples")
    return batches


def _arguments(net: nn.Module, batch: Sequence[Any]) -> Sequence[Any]:
    """Without what forward() has no place for, as a DataLoader's labels."""
    try:
        inspect.signature(net.forward).bind_partial(*batch)
    except TypeError:
        return _arguments(net, batch[:-1])
    return batch


def outputs_of(net: nn.Module, batches: list[Any]) -> list[Any]:
    with torch.no_grad():
        return [net(**batch) if isinstance(batch, Mapping)
                else net(*_arguments(net, batch))
                if isinstance(batch, (tuple, list)) else net(batch)
                for batch in batches]


@dataclass
class Specimen:
    """A small product like all those of one weight, and their totals.

    peaks has the largest share that each channel had of a sample's peak.
    """

    operands: Operands
    peaks: Tensor
    multiply_adds: int

    @staticmethod
    def of(operands: Operands) -> Specimen:
        samples, matrix = operands.samples, operands.matrix
        sizes = samples.abs().reshape(*samples.shape[:2], -1).amax(2).float()
        peaks = (sizes / sizes.amax(1, True).clamp(min=1e-30)).amax(0)
        if operands.groups == 1:
            matrix = matrix[::-(-len(matrix) // _MOST_OUTPUTS)]
        vectors = min(max(_WORK // matrix.numel(), _LEAST_VECTORS),
                      _MOST_VECTORS)
        stride = max(min(operands.vectors // vectors, len(samples) // 4), 1)
        return Specimen(
            operands._replace(matrix=matrix.detach().clone(), bias=None,
                              samples=samples[::stride].clone()),
            peaks, operands.vectors * operands.matrix.numel())

    def add(self, other: Specimen) -> None:
        self.multiply_adds += other.multiply_adds
        if self.peaks.shape != other.peaks.shape:
            return
        self.peaks = self.peaks.maximum(other.peaks)
        mine, its = self.operands, other.operands
        if (mine.vectors < _LEAST_VECTORS
                and mine.samples.shape[1:] == its.samples.shape[1:]):
            self.operands = mine._replace(
                samples=torch.cat([mine.samples, its.samples]))


class Study:
    """A copy of a model in eval mode, which needs no device."""

    def __init__(self, model: nn.Module, batches: list[Any],
                 defaults: Settings, exclude: Iterable[Pattern],
                 layers: PerLayer, planned: ByName) -> None:
        pool = Pool([])
        pool.quiet = True
        self.batches, self.planned = batches, planned
        self.net = unconverted_copy(model).eval()
        self.given = attach_all(self.net, defaults, pool, exclude, layers,
                                planned)
        self.layers = states(self.net)

    def run(self, stand_in: StandIn) -> list[Any]:
        """The outputs of each batch."""
        study.stand_in = stand_in
        try:
            return outputs_of(self.net, self.batches)
        finally:
            study.stand_in = None

    def specimens(self) -> tuple[list[Any], dict[str, dict[str, Specimen]]]:
        """The outputs in float, and a specimen by layer and by weight."""
        found: dict[str, dict[str, Specimen]] = {}

        def watch(layer: State, operands: Operands) -> Tensor:
            if operands.samples.numel():
                if not operands.samples.isfinite().all():
                    raise refusal("the samples lead to NaN or infinity")
                new = Specimen.of(operands)
                old = found.setdefault(layer.name, {}).setdefault(
                    operands.weight, new)
                if old is not new:
                    old.add(new)
            return operands.in_float()

        return self.run(watch), found
