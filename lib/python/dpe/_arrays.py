# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""From whatever NumPy holds to the integers that libdpe takes."""
from __future__ import annotations

import errno
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _libdpe as c
from ._errors import from_errno, refusal
from ._interop import to_numpy
from ._layer import Rule, round_reals


@dataclass(frozen=True, eq=False)
class Quantized:
    """Weights as values * scales, with one scale for each column."""

    values: NDArray[np.int32]
    scales: NDArray[np.float64]
    max_error: float
    relative_error: float


def as_numbers(data: ArrayLike, noun: str) -> NDArray[Any]:
    array = to_numpy(data, noun)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{noun}s must be integers, booleans or floats in an "
                        f"array, not {array.dtype}")
    if not array.ndim:
        raise refusal(f"{noun}s must be an array, not a single number")
    return array


def _require(good: NDArray[np.bool_], array: NDArray[Any], noun: str,
             code: int, why: str) -> None:
    if not good.all():
        where = np.unravel_index(np.argmin(good), array.shape)
        raise from_errno(code, f"{noun} {array[where]!s} at "
                         f"{[int(index) for index in where]} {why}")


def as_integers(array: NDArray[Any], noun: str) -> NDArray[Any]:
    """Whole floats become integers. libdpe checks the range of the rest."""
    if array.dtype.kind != "f":
        return array.astype(np.uint8) if array.dtype.kind == "b" else array
    _require(np.isfinite(array), array, noun, errno.EINVAL, "is not finite")
    # In float16 the upper limit would be infinity.
    wide = array.astype(np.float32) if array.itemsize < 4 else array
    _require((wide >= -2**15) & (wide < 2**16), array, noun, errno.ERANGE,
             "is out of range: values must fit in 16 bits")
    integers = array.astype(np.int32)
    _require(integers == array, array, noun, errno.EDOM,
             "is not a whole number; pass quantize=BITS to round")
    return integers


def width(integers: NDArray[Any]) -> int:
    """8 if one type of a byte holds all of them, else 16."""
    if integers.itemsize == 1 or not integers.size:
        return 8
    low, high = int(integers.min()), int(integers.max())
    return 8 if low >= -128 and high <= (127 if low < 0 else 255) else 16


def to_c(array: NDArray[Any]) -> c.Array:
    """A struct dpe_array of 2-D integers, which keeps its elements alive."""
    array = np.require(array, array.dtype.newbyteorder("="), ["C", "A"])
    view = c.Array(array.ctypes.data, *array.shape,
                   c.DTYPES.index(array.dtype) + 1)
    view.elements = array
    return view


def _as_reals(array: NDArray[Any], noun: str) -> NDArray[np.float64]:
    reals = array.astype(np.float64)
    _require(np.isfinite(reals), array, noun, errno.EINVAL, "is not finite")
    return reals


def as_scales(data: ArrayLike) -> NDArray[np.float64]:
    array = to_numpy(data, "scale").ravel()
    if array.dtype.kind == "c":
        raise TypeError(f"scales must be real, not {array.dtype}")
    return _as_reals(array, "scale")


def _errors(reals: NDArray[np.float64],
            rounded: NDArray[np.float64]) -> tuple[float, float]:
    error = np.abs(reals - rounded)
    if not error.any():
        return 0.0, 0.0
    unit = np.abs(reals).max()  # keeps the squares finite
    return float(error.max()), float(np.linalg.norm(error / unit)
                                     / np.linalg.norm(reals / unit))


def quantize(weights: ArrayLike, bits: int) -> Quantized:
    """Round each column symmetrically to signed integers of 2 to 16 bits.

    Whole weights that already fit that width are kept, with scales of 1.
    """
    bits = c.in_range("quantize", bits, 2, 16)
    reals = _as_reals(as_numbers(weights, "weight"), "weight")
    narrow, scales = round_reals(reals, Rule.COLUMNS, bits, "weight")
    values, scales = narrow.astype(np.int32), scales.reshape(reals.shape[1:])
    return Quantized(values, scales, *_errors(reals, values * scales))


def quantize_vectors(inputs: NDArray[Any],
                     bits: int) -> tuple[NDArray[Any], NDArray[np.float64]]:
    """Integers and a scale for each vector, by libdpe's rule for files."""
    bits = c.in_range("quantize", bits, 2, 16)
    if inputs.dtype.kind != "f" and inputs.itemsize <= 2:
        return inputs, np.ones(inputs.shape[:-1] + (1,))
    reals = _as_reals(inputs, "input")
    shape = reals.shape[:-1]
    values, scales = round_reals(reals.reshape(math.prod(shape),
                                               reals.shape[-1]),
                                 Rule.VECTORS, bits, "input")
    return values.reshape(reals.shape), scales.reshape(*shape, 1)
