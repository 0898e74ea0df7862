# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""One matrix of weights on the crossbar, kept in step with PyTorch's copy."""
from __future__ import annotations

import math
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray

from .. import _libdpe as c
from .._device import Device
from .._errors import refusal
from .._layer import Outputs, Rule, Vectors, round_reals
from .._matrix import Matrix
from ._part import Part
from ._placement import Placement
from ._pool import Pool, clock
from ._reals import as_reals
from ._scales import Scales
from ._settings import Settings, naming, title
from ._warnings import clipping
from ._weights import Weights
from ._window import Window

# Unfolded inputs and their int64 sums are held so many bytes at a time.
_PIECE_BYTES = 2**21


class _Spent(Matrix):
    """Closes a matrix, and stands in for it in reports."""

    def __init__(self, matrix: Matrix) -> None:
        self._last = matrix._info()
        matrix.close()
        vars(self).update(vars(matrix))

    def _info(self, **request: int) -> c.MatrixInfo:
        return self._last


class Product:
    """Applies a weight of shape (output, channel of its group, *kernel).

    Its callers hold the lock of its pool.
    """

    # An idle one does not wait for tiles until it is used again.
    idle = False
    # How many layers have it, more than one if their weights are tied.
    sharers = 0
    # The name of its weight in its layer.
    weight_name = ""
    # Unfolded inputs for the trials of code="auto", if there are any yet.
    typical: Vectors | None = None

    def __init__(self, name: str, settings: Settings, pool: Pool,
                 weight: torch.Tensor, groups: int, weight_name: str) -> None:
        self.name = name
        self.settings = settings
        self.pool = pool
        self.weight_name = weight_name
        with naming(name):
            self.weights = self._rounded(weight, groups)
        self._start()
        self._remember(weight, groups)

    def _rounded(self, weight: torch.Tensor, groups: int) -> Weights:
        settings = self.settings
        return Weights.round(weight, groups, settings, Scales.pick(
            settings.weight_scales, settings.channel_scales, self.weight_name,
            weight, groups))

    def _start(self) -> None:
        self.parts: list[Part] = []
        # Those that gave up their tiles, for their counts.
        self.spent: list[Part] = []
        # What the drift clock showed when each part was written.
        self.written: dict[Part, int] = {}
        self.cramped = self.used = False
        self.last_pass, self.last_call = self.pool.passes, -1
        self._seen: object = None
        self.pool.join(self)

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in (
            "name", "settings", "pool", "weights", "idle", "sharers",
            "weight_name")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._start()

    @property
    def waiting(self) -> bool:
        return not (self.parts or self.idle
                    or self.settings.mode == "reference")

    def settle(self, placement: Placement) -> None:
        self.parts, self.cramped = placement.parts, placement.cramped
        self.written = {part: clock(part.device) for part in self.parts}

    def release(self, idle: bool = False) -> None:
        """Free its tiles, until it is used again."""
        parts, self.parts, self.idle = self.parts, [], idle
        for part in parts:
            if not part.matrix.closed:
                part.matrix = _Spent(part.matrix)
                self.spent.append(part)

    def _remember(self, weight: torch.Tensor, groups: int) -> None:
        *form, data = _contents(weight, groups)
        self._seen = *form, bytearray(data)

    def holds(self, weight: torch.Tensor, groups: int) -> bool:
        """The bytes are compared, as a write through .data leaves no trace."""
        return self._seen == _contents(weight, groups)

    def follow(self, weight: torch.Tensor, groups: int) -> None:
        """Take another weight, and program it if its integers differ."""
        with naming(self.name):
            old, new = self.weights, self._rounded(weight, groups)
            self.weights, self._seen = new, None
            if (old.values.shape, old.groups) != (new.values.shape, groups):
                self.release(self.idle)
            elif not np.array_equal(old.values, new.values):
                self.program()
            self._remember(weight, groups)

    def program(self, device: Device | None = None) -> None:
        """Write its parts again: all, or those on one device."""
        try:
            for part in self.parts:
                if device in (None, part.device):
                    part.vacate()
                    part.program(self.weights)
                    self.written[part] = clock(part.device)
        except BaseException:
            # Never run a mix of old and new weights.
            self.release()
            raise

    def prepare(self) -> None:
        """Be ready to run, or raise dpe.NoSpaceError."""
        self.idle, self.used = False, True
        self.last_pass, self.last_call = self.pool.passes, self.pool.calls
        if self.waiting:
            self.pool.upload()
        self.pool.ripen(self)

    def _multiply(self, vectors: Vectors, first: int, count: int,
                  outputs: Outputs) -> None:
        for part in self.parts:
            sums, troubled = part.multiply(
                vectors.take(first, count, part.channels))
            outputs.store(sums, first, part.outputs)
            if troubled:
                self.pool.warn_of_trouble(self, troubled)
            if part.clipped:
                self.pool.warn_once("clipped", clipping(title(self.name),
                                                        part.clipped))

    def round_inputs(self, samples: torch.Tensor
                     ) -> tuple[NDArray[Any], NDArray[Any]]:
        return round_reals(self.weights.balanced(samples), Rule.INPUTS,
                           self.settings.input_bits, "input",
                           self.settings.input_clip)

    def _run(self, samples: torch.Tensor, window: Window,
             bias: torch.Tensor | None, output: torch.Tensor,
             piece: int) -> None:
        values, scales = self.round_inputs(samples)
        direct = output.dtype in (torch.float32, torch.float64)
        results = (output.numpy() if direct
                   else np.empty(output.shape, scales.dtype))
        outputs = Outputs(results, scales, self.weights.scales,
                          None if bias is None else as_reals(bias))
        if self.settings.mode == "reference":
            sums = np.moveaxis(self.weights.multiply(values, window), 1, -1)
            outputs.store(sums.reshape(-1, sums.shape[-1]), 0,
                          range(sums.shape[-1]))
        else:
            assert self.parts
            vectors = window.unfold(values)
            for first in range(0, vectors.count, piece):
                self._multiply(vectors, first, piece, outputs)
        if not direct:
            output.copy_(torch.from_numpy(results))

    def apply(self, samples: torch.Tensor, window: Window,
              bias: torch.Tensor | None) -> torch.Tensor:
        """From (sample, channel, *size) to (sample, output, *position)."""
        weights = self.weights
        outputs, _, width = weights.values.shape
        if not samples.is_floating_point():
            raise refusal("its input must be of a floating type, not "
                          f"{samples.dtype}")
        if samples.shape[1] != weights.groups * width:
            noun = "channels" if window.kernel else "features"
            raise refusal(f"it takes {weights.groups * width} {noun}, and its "
                          f"input has {samples.shape[1]}")
        positions = window.positions(samples.shape[2:])
        output = torch.empty((len(samples), outputs, *positions),
                             dtype=samples.dtype, device="cpu")
        piece = max(1, _PIECE_BYTES // (
            weights.groups * weights.group_rows + 8 * outputs))
        step = max(1, min(piece // math.prod(positions),
                          _PIECE_BYTES // (4 * math.prod(samples.shape[1:]))))
        for first in range(0, len(samples), step):
            self._run(samples[first:first + step], window, bias,
                      output[first:first + step], piece)
        return output.to(samples.device)


def flipped(weight: torch.Tensor) -> bool:
    """Whether it is the transpose of a matrix as that lies in memory."""
    return (weight.dim() == 2 and min(weight.shape) > 1
            and weight.stride(0) < weight.stride(1))


def _contents(weight: torch.Tensor, groups: int) -> tuple[Any, ...]:
    turn = flipped(weight)
    data = as_reals(weight.T if turn else weight).ravel().view(np.uint8).data
    return weight.shape, groups, turn, data
