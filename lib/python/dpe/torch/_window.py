# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""How a convolution's kernel moves over its inputs."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Sequence

from numpy.typing import NDArray

from .._errors import refusal
from .._layer import Vectors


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

    def unfold(self, samples: NDArray[Any]) -> Vectors:
        """The vectors of samples[sample, channel, *size]."""
        size = samples.shape[2:]
        return Vectors(samples, zip(size, self.kernel, self.stride,
                                    self.dilation, self.padding,
                                    self.positions(size)))
