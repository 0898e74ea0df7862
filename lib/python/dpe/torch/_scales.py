# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Scales that a layer is given, by the user or by a calibration."""
from __future__ import annotations

from typing import Any, Dict, List, Mapping, NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray

from .._errors import refusal

# By the name of a layer's weight. The empty name stands for all others.
ByWeight = Dict[str, List[float]]


def by_weight(option: str, value: Any) -> ByWeight | None:
    """Take a number, a sequence or a tensor, or a dict of such."""
    if value is None:
        return None
    found = {}
    for name, scales in (value if isinstance(value, Mapping)
                         else {"": value}).items():
        if isinstance(scales, torch.Tensor):
            scales = scales.detach().cpu().double()
        try:
            array = np.asarray(scales, np.float64).ravel()
        except (TypeError, ValueError):
            array = np.empty(0)
        if not array.size or not ((array > 1e-37) & (array < 1e37)).all():
            raise refusal(f"{option} must be positive numbers")
        found[name] = array.tolist()
    return found


def _of(scales: ByWeight | None, weight: str) -> NDArray[Any] | None:
    values = scales and scales.get(weight, scales.get(""))
    return np.array(values) if values else None


class Scales(NamedTuple):
    """Those of one matrix: for each output, and for each input channel."""

    outputs: NDArray[Any] | None = None
    channels: NDArray[Any] | None = None

    @staticmethod
    def pick(weight_scales: ByWeight | None, channel_scales: ByWeight | None,
             weight: str, matrix: torch.Tensor, groups: int) -> Scales:
        """The matrix may be a part of the named weight, or its transpose.

        Any channel scales leave its product as it is, so those that were
        found for another width are only of no use.
        """
        outputs = _of(weight_scales, weight)
        channels = _of(channel_scales, weight)
        if outputs is not None:
            blocks, rest = divmod(len(outputs), len(matrix))
            if not rest and weight == "in_proj_weight":
                block = int(matrix.storage_offset()) // matrix.numel()
                outputs = outputs.reshape(blocks, -1)[block % blocks]
            return Scales(outputs)
        if channels is not None and len(channels) == groups * matrix.shape[1]:
            return Scales(None, channels)
        return Scales()
