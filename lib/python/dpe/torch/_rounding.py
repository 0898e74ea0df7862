# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Other ways to round a weight than to the nearest step below its peak."""
from __future__ import annotations

from typing import Any, Tuple

import numpy as np
from numpy.typing import NDArray

from .._errors import refusal

Rounded = Tuple[NDArray[Any], NDArray[Any]]


def _with_sums(reals: NDArray[Any], sums: NDArray[Any]) -> NDArray[Any]:
    """Round so that the last axis has these sums, by turning close calls."""
    values: NDArray[Any] = np.rint(reals)
    excess = (values.sum(axis=-1) - sums)[..., np.newaxis]
    sign = np.sign(excess)
    order = ((reals - values) * sign).argsort(kind="stable")
    turned = np.empty(order.shape, bool)
    np.put_along_axis(turned, order, np.arange(order.shape[-1]) < abs(excess),
                      axis=-1)
    values -= sign * turned
    return values


def with_feedback(reals: NDArray[Any], values: NDArray[Any],
                  scales: NDArray[Any]) -> Rounded:
    """Improve on the values and scales of reals[output, channel, tap].

    Neighbouring inputs are alike, and after a ReLU all are positive. So what
    harms most is the sum of the errors over a channel's taps, and over all of
    an output's weights. Both are kept below one step.
    """
    steps = reals.astype(np.float64) / scales[:, np.newaxis, np.newaxis]
    held = steps.clip(values.min(), values.max())
    channels = held.sum(axis=2)
    better = _with_sums(held, _with_sums(channels,
                                         np.rint(channels.sum(axis=1))))
    better = better.clip(values.min(), values.max())
    # Clipping, and rounding to 0, shrink an output. Its scale makes up for it.
    kept = (better * steps).sum(axis=(1, 2))
    gain = np.divide(np.square(steps).sum(axis=(1, 2)), kept,
                     out=np.ones_like(kept), where=kept > 0)
    return better.astype(values.dtype), (scales * gain).astype(scales.dtype)


def to_scales(reals: NDArray[Any], given: NDArray[Any], bits: int,
              symmetric: bool) -> Rounded:
    """Round to the user's scales: one in all, or one for each output."""
    if len(given) not in (1, len(reals)):
        raise refusal(f"it has {len(reals)} outputs, and {len(given)} "
                      "weight_scales")
    scales = np.resize(given, len(reals)).astype(reals.dtype)
    values = np.rint(reals / scales[:, np.newaxis, np.newaxis])
    least, most = values.min(), values.max()
    top = 2**(bits - 1) - 1
    low, high = ((-top, top) if symmetric else (-top - 1, top) if least < 0
                 else (0, min(2 * top + 1, 2**15 - 1)))
    if not low <= least <= most <= high:
        raise refusal(
            f"with its weight_scales, its weights run from {least:.0f} to "
            f"{most:.0f}, and weight_bits={bits} holds {low} to {high}")
    return values.astype("i2" if bits > 8 else "i1" if low else "u1"), scales
