# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A convolution's inputs as vectors, a piece at a time."""
from __future__ import annotations

import itertools
from dataclasses import dataclass
from typing import Any, Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from .._errors import refusal


@dataclass(frozen=True)
class Window:
    """A kernel's geometry on each spatial axis. A Linear has no such axis."""

    kernel: Sequence[int] = ()
    stride: Sequence[int] = ()
    dilation: Sequence[int] = ()
    padding: Sequence[int] = ()

    def positions(self, size: Sequence[int]) -> tuple[int, ...]:
        """The spatial size of the output, given the input's."""
        counts = []
        for length, taps, stride, dilation, pad in zip(
                size, self.kernel, self.stride, self.dilation, self.padding):
            room = length + 2 * pad - dilation * (taps - 1) - 1
            if room < 0 or not length:
                raise refusal(f"an input of size {tuple(size)} is too small "
                              f"for its kernel of {tuple(self.kernel)}")
            counts.append(room // stride + 1)
        return tuple(counts)

    def _pad(self, image: NDArray[Any]) -> NDArray[Any]:
        axes = list(zip(image.shape[1:], self.padding))
        size = [length + 2 * pad for length, pad in axes]
        inner = [slice(pad, pad + length) for length, pad in axes]
        padded = np.zeros((len(image), *size, image.shape[-1]), image.dtype)
        padded[(slice(None), *inner)] = image
        return padded

    def unfold(self, samples: NDArray[Any]) -> NDArray[Any]:
        """View (sample, channel, *size) as (sample, *position, *tap, channel).

        With the channels last, copying a vector moves long runs of bytes.
        """
        if not self.kernel:
            return samples
        padded = self._pad(channels_last(samples))
        first, *spatial, last = padded.strides
        return as_strided(
            padded,
            (len(padded), *self.positions(samples.shape[2:]), *self.kernel,
             padded.shape[-1]),
            (first, *(a * b for a, b in zip(spatial, self.stride)),
             *(a * b for a, b in zip(spatial, self.dilation)), last),
            writeable=False)


def channels_last(array: NDArray[Any]) -> NDArray[Any]:
    return array.transpose(0, *range(2, array.ndim), 1)


def pieces(shape: Sequence[int], most: int) -> Iterator[tuple[slice, ...]]:
    """Cover a grid with boxes of at most so many points."""
    steps: list[int] = []
    for length in reversed(shape):
        steps.insert(0, max(1, min(length, most)))
        most //= length
    return itertools.product(*(
        [slice(first, first + step) for first in range(0, length, step)]
        for length, step in zip(shape, steps)))
