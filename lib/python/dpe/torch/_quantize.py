# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""From tensors to narrow integers, with a scale for each row."""
from __future__ import annotations

from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray

from .._errors import refusal


def as_reals(tensor: torch.Tensor) -> NDArray[Any]:
    """float64 stays, and the other types fit in float32."""
    kind = torch.float64 if tensor.dtype == torch.float64 else torch.float32
    array: NDArray[Any] = tensor.detach().to("cpu", kind).numpy()
    return array


def quantize(reals: NDArray[Any], bits: int, noun: str, *,
             unsigned: bool = True, keep_whole: bool = True,
             clip: float = 1) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return integers and scales, such that reals[i] ~ values[i] * scales[i].

    Each reals[i] is rounded by itself. With unsigned, one that has no negative
    element spends no bit on the sign. With keep_whole, whole numbers that fit
    are kept, with a scale of 1. The range of any other ends at clip times its
    peak.
    """
    rows = reals.reshape(len(reals), -1)
    low, high = rows.min(axis=1), rows.max(axis=1)
    peak = np.maximum(-low, high)
    if not np.isfinite(peak).all():
        what = "NaN" if np.isnan(peak).any() else "infinity"
        raise refusal(f"its {noun} holds {what}")

    # int16 must hold a batch of signed and unsigned rows.
    signed_top = 2**(bits - 1) - 1
    top = np.where((low >= 0) & unsigned, min(2**bits, 2**15) - 1,
                   signed_top).astype(rows.dtype)
    whole = (keep_whole & (peak % 1 == 0) & (low >= -signed_top - 1)
             & (high <= top))
    if whole.any():
        whole[whole] = (rows[whole] == np.rint(rows[whole])).all(axis=1)
    if clip < 1:
        peak[~whole] *= clip
        rows = rows.clip(-peak[:, np.newaxis], peak[:, np.newaxis])
        low, high = low.clip(-peak, peak), high.clip(-peak, peak)
    # Not np.maximum(): given a scalar it uses an AVX2 gather that QEMU 7.2
    # misdecodes, which crashes the guest's Python.
    scales, tiny = peak / top, np.finfo(rows.dtype).tiny
    scales[scales < tiny] = tiny
    scales[whole] = 1

    least, most = np.rint((low / scales).min()), np.rint((high / scales).max())
    narrow = least >= -128 and most <= (255 if least >= 0 else 127)
    kind = "i2" if not narrow else "u1" if least >= 0 else "i1"
    values = rows / scales[:, np.newaxis]
    np.rint(values, out=values)
    return values.astype(kind).reshape(reals.shape), scales
