# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A layer's weights as integers."""
from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray

from .._layer import Rule, round_reals
from ._reals import as_reals
from ._rounding import to_scales, with_feedback
from ._scales import Scales
from ._settings import Settings
from ._window import Window


@dataclass(frozen=True, eq=False)
class Weights:
    """values[output, tap, channel of its group] * scales[output].

    With channel_scales, each channel's weights were multiplied by its scale,
    so its inputs must be divided by it.
    """

    values: NDArray[Any]
    scales: NDArray[Any]
    groups: int
    channel_scales: NDArray[Any] | None = None

    @staticmethod
    def round(tensor: torch.Tensor, groups: int, settings: Settings,
              given: Scales) -> Weights:
        reals = as_reals(tensor).reshape(*tensor.shape[:2], -1)
        moved = given.channels
        if moved is not None:
            moved = moved.astype(reals.dtype)
            reals = (reals.reshape(groups, -1, *reals.shape[1:])
                     * moved.reshape(groups, 1, -1, 1)).reshape(reals.shape)
        # Analog weights must span the cells' range, or small whole ones would
        # drown in the noise.
        values, scales = round_reals(
            reals, Rule.SYMMETRIC if settings.analog else Rule.WEIGHTS,
            settings.weight_bits, "weight", settings.weight_clip)
        if given.outputs is not None:
            values, scales = to_scales(reals, given.outputs,
                                       settings.weight_bits, settings.analog)
        elif settings.rounding == "feedback":
            values, scales = with_feedback(reals, values, scales)
        return Weights(values.transpose(0, 2, 1).copy(), scales, groups, moved)

    def balanced(self, samples: torch.Tensor) -> NDArray[Any]:
        """Inputs of shape (sample, channel, *size), ready to be rounded."""
        reals = as_reals(samples)
        if self.channel_scales is not None:
            reals = reals / self.channel_scales.astype(reals.dtype).reshape(
                -1, *[1] * (reals.ndim - 2))
        return reals

    @property
    def group_rows(self) -> int:
        return math.prod(self.values.shape[1:])

    @property
    def group_outputs(self) -> int:
        return len(self.values) // self.groups

    def groups_of(self, outputs: range) -> range:
        return range(outputs[0] // self.group_outputs,
                     outputs[-1] // self.group_outputs + 1)

    def channels_of(self, outputs: range) -> slice:
        """The input channels that these outputs depend on."""
        groups, width = self.groups_of(outputs), self.values.shape[2]
        return slice(groups.start * width, groups.stop * width)

    def matrix(self, outputs: range) -> NDArray[Any]:
        """A row for each tap of those channels, and a column for each output.

        Where groups share it, each has zeros in the rows of the others.
        """
        groups = self.groups_of(outputs)
        _, taps, width = self.values.shape
        cells = np.zeros((taps, len(groups), width, len(outputs)),
                         self.values.dtype)
        columns = np.arange(len(outputs))
        owners = (columns + outputs.start) // self.group_outputs - groups.start
        cells[:, owners, :, columns] = self.values[outputs.start:outputs.stop]
        return cells.reshape(-1, len(outputs))

    @cached_property
    def _doubles(self) -> torch.Tensor:
        return torch.from_numpy(
            self.values.transpose(0, 2, 1).astype(np.float64, order="C"))

    def __reduce__(self) -> tuple[Any, ...]:
        """Without the doubles."""
        return Weights, (self.values, self.scales, self.groups,
                         self.channel_scales)

    def multiply(self, samples: NDArray[Any], window: Window) -> NDArray[Any]:
        """The product by PyTorch, which shares nothing with the array's.

        Each term is at most 2^30, so float64 holds sums of 2^23 exactly.
        """
        inputs = torch.from_numpy(samples.astype(np.float64))
        kernels = self._doubles.view(*self._doubles.shape[:2], *window.kernel)
        sums: NDArray[Any] = (torch.convolution(
            inputs, kernels, None, [*window.stride], [*window.padding],
            [*window.dilation], False, [0] * len(window.kernel), self.groups)
            if window.kernel else inputs @ kernels.T).numpy()
        return sums
