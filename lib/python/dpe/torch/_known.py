# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The matrices that well-known layers will multiply by.

They are uploaded together when a model is converted. All others are found
when it runs, so nothing here decides what runs on the array.
"""
from __future__ import annotations

from typing import Iterator, NamedTuple

from torch import Tensor, nn

from ._state import Slot

CONVOLUTIONS = nn.Conv1d, nn.Conv2d, nn.Conv3d
_TRANSPOSED = nn.ConvTranspose1d, nn.ConvTranspose2d, nn.ConvTranspose3d
_RECURRENT = nn.RNN, nn.LSTM, nn.GRU, nn.RNNCell, nn.LSTMCell, nn.GRUCell
_PROJECTIONS = ("in_proj_weight", "q_proj_weight", "k_proj_weight",
                "v_proj_weight")


class Known(NamedTuple):
    slot: Slot
    matrix: Tensor
    groups: int


def _acts_as(module: nn.Module, *bases: type) -> bool:
    """Whether it is one of these, and computes as PyTorch's own does."""
    return any(isinstance(module, base) and all(
        method not in vars(module)
        and _defined_by(type(module), method) is _defined_by(base, method)
        for method in ("forward", "_conv_forward")) for base in bases)


def _defined_by(kind: type, method: str) -> type | None:
    return next((base for base in kind.__mro__ if method in vars(base)
                 and "_dpe_original" not in vars(base)), None)


def essential(module: nn.Module) -> bool:
    """Whether a model is refused if this layer does not fit."""
    return _acts_as(module, nn.Linear, nn.MultiheadAttention, *CONVOLUTIONS)


def usable(weight: Tensor) -> bool:
    return weight.is_floating_point() and weight.numel() > 0


def blocks(name: str, matrix: Tensor) -> tuple[Tensor, ...]:
    """Attention takes any run of its three projections as one matrix."""
    if (name == "in_proj_weight" and matrix.dim() == 2
            and len(matrix) % matrix.shape[1] == 0 < len(matrix)
            <= 3 * matrix.shape[1]):
        return tuple(matrix[first:first + matrix.shape[1]]
                     for first in range(0, len(matrix), matrix.shape[1]))
    return matrix,


def spreading(weight: Tensor, groups: int) -> Tensor:
    """A transposed convolution's weight, with an output for each tap."""
    inputs = len(weight) // groups
    taps = weight.reshape(groups, inputs, -1).transpose(1, 2)
    return taps.reshape(-1, inputs, *[1] * (weight.dim() - 2))


def _weights(module: nn.Module) -> Iterator[tuple[str, Tensor | None, int]]:
    if _acts_as(module, nn.Linear, *CONVOLUTIONS):
        yield "weight", getattr(module, "weight"), getattr(module, "groups", 1)
    elif _acts_as(module, *_TRANSPOSED):
        groups = getattr(module, "groups")
        yield "weight", spreading(getattr(module, "weight"), groups), groups
    elif _acts_as(module, nn.MultiheadAttention):
        yield from ((name, getattr(module, name), 1) for name in _PROJECTIONS)
    elif _acts_as(module, *_RECURRENT):
        yield from ((name, weight, 1) for name, weight
                    in module._parameters.items() if name.startswith("weight"))
    elif (type(module).__name__ == "Conv1D"
          and type(module).__module__.startswith("transformers.")):
        yield "weight", getattr(module, "weight").T, 1


def known_matrices(module: nn.Module) -> list[Known]:
    return [Known(Slot.of(name, matrix), matrix, groups)
            for name, weight, groups in _weights(module)
            if weight is not None and usable(weight)
            for matrix in blocks(name, weight.detach())]
